# Curves in formulas. A curve is a term like any other R value, except that its arguments may be nodes.

# The settled curve of a term, for curve_hazard() and curve_time(). `nodes` are its arguments, `deps` theirs.
compile_curve <- function(term, scope) {
  curve <- bind_curve(term, scope)
  found <- with_curve_notes(as_formula_error(scope, settle_curve(curve, list(scope = scope))), scope)
  found$nodes <- c(list(), unlist(lapply(live_terms(curve), nodes_in_term), recursive = FALSE))
  found$deps <- joint_dependence(found$nodes)
  if (any(vapply(curve_sources(curve), function(source) source$kind == "steps" || length(source$parts) > 0, NA))) {
    found$at_horizon <- function() {
      horizon <- constant_node(scope$graph, as.double(scope$spec$cycles * scope$spec$cycle_length))
      with_curve_notes(curve_hazard(found, horizon), scope)
    }
  }
  found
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
  for (name in resampled_columns(curve$id, scope$batch)) {
    term <- parameter_term(name, scope)
    if (is_varied(term)) attr(term, "draw") <- scope$batch$draw
    curve$args[[resampled_argument(name)]] <- if (is_constant(term)) term$value else term
  }
  curve$bound <- TRUE
  curve
}

bind_lazy <- function(x, scope) {
  if (!is_lazy(x)) {
    return(x)
  }
  scope[c("siblings", "locals", "in_function", "allow_function")] <- NULL
  scope$env <- rlang::quo_get_env(x$formula)
  names <- setdiff(free_names(rlang::quo_squash(x$formula)), scope$defining)
  if (!is.null(x$value) && !any(vapply(names, is_model_name, NA, scope))) {
    return(x$value)
  }
  compile_formula(x$formula, scope, "a survival curve")
}

# These say how a curve is built, and so cannot differ between lanes.
structural_arguments <- c("distribution", "knots", "timescale", "steps", "log_hr", "log_af", "log_or", "data")

# The exported function is called with terms in place of its arguments.
compile_curve_maker <- function(call, scope) {
  name <- call_name(call)
  maker <- get(name, topenv())
  structural <- c(structural_arguments, if (name == "define_surv_spline") "scale")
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
  if (!is.null(curve$id)) curve$id <- fingerprint(list(scope$defining, call))
  bind_curve(curve, scope)
}

compiled_survival_functions <- c(
  "define_surv_dist", "define_surv_spline", "set_covariates", "apply_hr", "apply_af", "apply_or", "apply_shift",
  "apply_cure", "apply_waning", "join", "mix", "add_hazards", "compute_surv", "get_mortality"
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
compile_form_join <- compile_curve_maker
compile_form_mix <- compile_curve_maker
compile_form_add_hazards <- compile_curve_maker
