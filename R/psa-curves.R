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
  columns <- lapply(sources[fitted | !is.null(term$n)], function(curve) {
    if (curve$kind == "fit") {
      return(draw_fit(curve, n, name))
    }
    as_resampled_columns(curve$id, draw_unfitted(curve, n, term$n, name))
  })
  if (!is.null(spec)) warn_of_direct_reading(names(sources)[fitted], name, spec)
  remade <- any(vapply(sources, function(curve) isTRUE(curve$made_by_r), NA)) && name %in% names(spec$parameters)
  variant <- if (remade) setNames(list(rlang::new_quosure(call("as_in_base_case", as.symbol(name)), topenv())), name)
  list(columns = do.call(c, unname(columns)), targets = character(), variants = as.list(variant))
}

# A draw changes the curves that are made of a fit, but not the fit itself, as in `coef(fit)` or `fit$res`.
warn_of_direct_reading <- function(ids, name, spec) {
  is_drawn <- function(x) is_surv_fit(x) && tryCatch(curve_from_fit(x)$id %in% ids, hecate_error = function(e) FALSE)
  found <- curves_within(spec)
  fits <- Filter(is_drawn, found)
  # The numbers of a curve that was made beforehand are worked out once, so changing the fit would not show them.
  in_numbers <- function(curve) is_curve(curve) && any(vapply(curves_within(curve$args), is_drawn, NA))
  if (length(fits) && (any(vapply(found, in_numbers, NA)) || totals_follow_estimates(fits, spec))) {
    warn_hecate(c(
      sprintf("The model reads estimates straight from `%s`, and those stay at their base values in every draw.", name),
      i = "Only its curves are resampled: use it in `compute_surv()`, `set_covariates()` or `define_part_surv()`.",
      i = "Or make the estimate a parameter, with a distribution of its own."
    ))
  }
}

# Runs the base case with the estimates of `fits` changed and their curves as they were.
totals_follow_estimates <- function(fits, spec) {
  changed <- hashtab("address")
  for (fit in fits) sethash(changed, fit, with_other_estimates(fit))
  seed <- random_state()
  on.exit(restore_random_state(seed))
  totals <- function(spec) {
    restore_random_state(seed)
    tryCatch(suppressMessages(suppressWarnings(run_batch(spec, new_batch(1))$totals)), hecate_error = function(e) NULL)
  }
  !identical(totals(capture_outside(spec, copies = changed)), totals(capture_outside(spec)))
}

with_other_estimates <- function(fit) {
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
