# Curves in a PSA: their draws, and the uses of a fit that those do not reach.

#' @export
draw_term.hecate_resampling <- function(term, n, name, spec = NULL, ...) {
  sources <- resampled_sources(name, term$env, spec)
  fitted <- vapply(sources, function(curve) curve$kind == "fit", NA)
  if (is.null(term$n) && !any(fitted)) {
    stop_hecate(c(
      sprintf("`%s` was not fitted to data, so its uncertainty is not known.", name),
      i = "Say how many people it rests on, as in `resample_surv(n = 200)`."
    ))
  }
  if (!is.null(term$n) && all(fitted)) {
    warn_hecate(sprintf("`%s` is drawn from its fit's own uncertainty, so `n` is not used.", name))
  }
  held <- if (name %in% names(spec$parameters)) resampled_parameter(name, spec)
  columns <- lapply(sources[fitted | !is.null(term$n)], function(curve) {
    if (curve$kind == "fit") {
      return(draw_fit(curve, n, name))
    }
    as_resampled_columns(owned_id(curve, held$owner), draw_unfitted(curve, n, term$n, name))
  })
  if (!is.null(spec)) warn_of_direct_reading(names(sources)[fitted], name, isTRUE(held$is_fit), spec)
  remade <- isTRUE(held$may_change) || any(vapply(sources, function(curve) isTRUE(curve$made_by_r), NA))
  variants <- if (remade && !is.null(held)) wrapped_parameter(name, "as_in_base_case", held$owner)
  drawn <- lapply(sources[fitted | !is.null(term$n)], function(curve) {
    if (curve$kind != "fit") curve$id <- owned_id(curve, held$owner)
    curve
  })
  list(columns = do.call(c, unname(columns)), targets = character(), variants = as.list(variants),
       curves = setNames(list(drawn), name))
}

# Whether the parameter `is_fit` and `may_change` with others. It is the `owner` of the curves that R makes for it,
# unless it may have them from another parameter.
resampled_parameter <- function(name, spec) {
  holds <- function(name, test) {
    any(unlist(in_each_strategy(spec, function(scope) {
      tryCatch(test(parameter_term(name, scope)), hecate_error = function(e) FALSE)
    })))
  }
  others <- intersect(all.vars(spec$parameters[[name]]), c(names(spec$parameters), names(spec$patients$columns)))
  borrows <- vapply(others, holds, NA, function(term) !is_node(term) && is.list(term) && !is.data.frame(term))
  list(is_fit = holds(name, is_surv_fit), may_change = length(others) > 0,
       owner = if (any(borrows)) "" else fingerprint(name))
}

wrapped_parameter <- function(name, function_name, ...) {
  setNames(list(rlang::new_quosure(rlang::call2(function_name, as.symbol(name), ...), topenv())), name)
}

# A draw changes the curves that are made of a fit, but not the fit itself, as in `coef(fit)` or `fit$res`.
warn_of_direct_reading <- function(ids, name, is_fit, spec) {
  is_drawn <- function(x) is_surv_fit(x) && tryCatch(curve_from_fit(x)$id %in% ids, hecate_error = function(e) FALSE)
  found <- curves_within(spec)
  fits <- Filter(is_drawn, found)
  # The numbers of a curve that was made beforehand are worked out once, so changing the fit would not show them.
  in_numbers <- function(curve) is_curve(curve) && any(vapply(curves_within(curve$args), is_drawn, NA))
  variants <- if (is_fit) wrapped_parameter(name, "with_other_estimates")
  if (!length(fits) && !is_fit) {
    return()
  }
  if (any(vapply(found, in_numbers, NA)) || totals_follow_estimates(fits, variants, spec)) {
    warn_hecate(c(
      sprintf("The model reads estimates straight from `%s`, and those stay at their base values in every draw.", name),
      i = "Only its curves are resampled: use it in `compute_surv()`, `set_covariates()` or `define_part_surv()`.",
      i = "Or make the estimate a parameter, with a distribution of its own."
    ))
  }
}

# Runs the base case with the estimates of `fits` and `variants` changed, and their curves as they were.
totals_follow_estimates <- function(fits, variants, spec) {
  changed <- hashtab("address")
  for (fit in fits) sethash(changed, fit, with_other_estimates(fit))
  seed <- random_state()
  on.exit(restore_random_state(seed))
  totals <- function(spec, variants = NULL) {
    restore_random_state(seed)
    batch <- new_batch(1, variants = lapply(variants, function(formula) list(formulas = list(formula))))
    tryCatch(suppressMessages(suppressWarnings(run_batch(spec, batch)$totals)), hecate_error = function(e) NULL)
  }
  !identical(totals(capture_outside(spec, copies = changed), variants), totals(capture_outside(spec)))
}

with_other_estimates <- function(fit) {
  if (!is_surv_fit(fit)) {
    return(fit)
  }
  curve <- curve_from_fit(fit)
  # Unequal changes show in ratios and differences too.
  nudge <- function(x) x * (1 - 1e-6 * sqrt(seq_along(x)))
  for (field in intersect(c("coefficients", "res", "res.t", "scale", "icoef", "surv", "cumhaz"), names(fit))) {
    if (is.numeric(fit[[field]])) fit[[field]] <- nudge(fit[[field]])
  }
  if (!is.null(fit[["opt"]])) fit$opt$par <- nudge(fit$opt$par)
  attr(fit, "hecate_curve") <- list(curve = curve, of = fingerprint(fit))
  fit
}
