# Curves in formulas. A curve is a term like any other R value, except that its arguments may be nodes.

# The settled curve of a term, for curve_hazard() and curve_time(). `nodes` are its arguments, `deps` theirs. A cycle
# is `step` in the curve's time; if the curve is read `in_cycles` of the model, that shows its unit.
compile_curve <- function(term, scope, step = scope$spec$cycle_length, in_cycles = FALSE) {
  curve <- bind_curve(term, scope)
  if (in_cycles) check_read_by_cycle(curve, scope)
  years <- if (in_cycles && isTRUE(scope$spec$yearly_rates)) scope$spec$cycle_length
  context <- list(scope = scope, step = step, years = years)
  found <- with_curve_notes(as_formula_error(scope, settle_curve(curve, context)), scope)
  found$nodes <- c(list(), unlist(lapply(live_terms(curve), nodes_in_term), recursive = FALSE))
  found$deps <- joint_dependence(found$nodes)
  if (has_last_time(curve)) {
    found$at_horizon <- function() {
      horizon <- constant_node(scope$graph, as.double(scope$spec$cycles * scope$spec$cycle_length))
      with_curve_notes(curve_hazard(found, horizon), scope)
    }
  }
  found
}

has_last_time <- function(curve) {
  curve$kind %in% c("steps", "population") || any(vapply(curve$parts, has_last_time, NA))
}

# As in_formula(), but an error that names its formula already is left alone.
as_formula_error <- function(scope, code) {
  tryCatch(code, hecate_error = function(e) {
    if (any(startsWith(as.character(e$body), "In "))) stop(e)
    stop_formula(scope, c(e$message, e$body))
  })
}

# The curve with the model's meaning for each name in it, and with this draw's deviations if it is resampled.
bind_curve <- function(term, scope) {
  if (is_varied(term)) term <- stack_curves(term, scope)
  if (!is_curve_like(term)) {
    shown <- if (is_known(term)) show_value(known_value(term)) else "a number"
    stop_formula(scope, c(
      sprintf("A survival curve is needed, not %s.", shown),
      i = "Make one with `define_surv_dist()`, `define_surv_fit()` or `define_surv_table()`."
    ))
  }
  curve <- as_formula_error(scope, as_curve(term, "dist"))
  if (isTRUE(curve$bound)) {
    return(curve)
  }
  scope$layers <- (scope$layers %||% 0) + 1
  if (scope$layers > limits$curve_depth) stop_formula(scope, "The curve is built on itself, or in too many layers.")
  curve$parts <- lapply(curve$parts, function(part) bind_curve(bind_lazy(part, scope), scope))
  curve$args <- lapply(curve$args, function(arg) if (is_lazy(arg)) as_curve_term(bind_lazy(arg, scope), scope) else arg)
  curve$bound <- TRUE
  with_draws(curve, scope)
}

with_draws <- function(curve, scope) {
  for (name in resampled_columns(curve$id, scope$batch)) {
    term <- parameter_term(name, scope)
    if (is_varied(term)) attr(term, "draw") <- scope$batch$draw
    curve$args[[resampled_argument(name)]] <- if (is_constant(term)) term$value else term
  }
  curve
}

# A curve that R makes during a run is known by its numbers, and so would be a stranger in a draw that changes them.
# A PSA wraps the parameter that it resamples in this, which gives each such part the draws of its base case. With
# `owner` they are the parameter's own, and not those of every curve with the same numbers.
as_in_base_case <- function(curve, owner) curve

owned_id <- function(curve, owner) if (isTRUE(curve$made_by_r)) paste0(curve$id, owner) else curve$id

compile_form_as_in_base_case <- function(call, scope) {
  name <- as.character(call[[2]])
  is_drawn <- function(id) length(resampled_columns(id, scope$batch)) > 0
  match_parts <- function(curve, base) {
    id <- owned_id(base, call[[3]])
    if (curve$kind == "choice" && !identical(base$kind, "choice")) {
      curve$parts <- lapply(curve$parts, match_parts, base)
    } else if (is_drawn(id)) {
      shape <- c("kind", "family", "knots", "made_by_r", if (curve$kind == "steps") "hazards")
      if (isTRUE(curve$made_by_r) && identical(curve[shape], base[shape])) {
        return(with_draws(replace(curve, "id", id), scope))
      }
      if (!any(vapply(names(sources_of(list(curve))), is_drawn, NA))) warn_of_undrawn_curve(name, scope)
    } else if (length(curve$parts) == length(base$parts)) {
      curve$parts <- Map(match_parts, curve$parts, base$parts)
    }
    curve
  }
  term <- compile_expr(call[[2]], scope)
  curve <- bind_curve(term, scope)
  base <- in_base_case(replace(scope, "active", list(NULL)), function(base) {
    bind_curve(parameter_term(name, base), base)
  })
  matched <- match_parts(curve, base)
  # A fit stays a fit, for functions such as coef().
  if (identical(matched, curve)) term else matched
}

warn_of_undrawn_curve <- function(name, scope) {
  warn_once(scope, c(
    sprintf("`%s` is not the base case's curve in some draws or subgroups, and is not resampled there.", name),
    i = "Make each curve before the model, and name each in `define_psa()`."
  ))
}

# These say how a curve is built, and so cannot differ between lanes.
structural_arguments <- c("distribution", "since", "knots", "timescale", "steps", "log_hr", "log_af", "log_or", "data")

# The exported function is called with terms in place of its arguments.
compile_curve_maker <- function(call, scope) {
  name <- call_name(call)
  maker <- get(name, topenv())
  structural <- c(structural_arguments, switch(name, define_surv_spline = "scale",
                                               define_surv_population = c("table", "year")))
  exprs <- match_arguments(call, maker, scope)
  args <- Map(function(expr, name) {
    if (name %in% structural) {
      return(compile_known(expr, scope, sprintf("`%s`", name)))
    }
    as_curve_term(compile_expr(expr, scope), scope)
  }, exprs, rlang::names2(exprs))
  curve <- withCallingHandlers(as_formula_error(scope, call_with(maker, args)), hecate_warning = function(w) {
    warn_once(scope, conditionMessage(w))
    invokeRestart("muffleWarning")
  })
  if (name == "mix") curve$groups <- group_names(exprs[rlang::names2(exprs) != "weights"])
  if (!is.null(curve$id)) curve$id <- fingerprint(list(scope$defining, call))
  curve$made_by_r <- NULL
  bind_curve(curve, scope)
}

compiled_survival_functions <- c(
  "define_surv_dist", "define_surv_spline", "set_covariates", "apply_hr", "apply_af", "apply_or", "apply_shift",
  "apply_cure", "apply_waning", "join", "mix", "add_hazards", "compute_surv", "get_mortality", "apply_floor",
  "define_surv_population", "define_surv_hazard", "define_surv_fixed", "with_clock"
)

compile_form_define_surv_dist <- compile_curve_maker
compile_form_define_surv_spline <- compile_curve_maker
compile_form_set_covariates <- compile_curve_maker
compile_form_apply_hr <- compile_curve_maker
compile_form_apply_af <- compile_curve_maker
compile_form_apply_or <- compile_curve_maker
compile_form_apply_shift <- compile_curve_maker
compile_form_apply_cure <- compile_curve_maker
compile_form_apply_waning <- compile_curve_maker
compile_form_apply_floor <- compile_curve_maker
compile_form_define_surv_population <- compile_curve_maker
compile_form_join <- compile_curve_maker
compile_form_mix <- compile_curve_maker
compile_form_add_hazards <- compile_curve_maker
