# A helper that makes states or strategies may be passed a formula of the model's parameters, which R would evaluate.

# For each name in `formula` that is an argument of a function now running: the `frame` of that function, and the
# `formula` that it was passed, which keeps the values of its own outside names and what was passed to those in turn.
passed_arguments <- function(formula, siblings = character(), depth = 1) {
  passed <- list()
  for (name in setdiff(all.vars(formula), siblings)) {
    frame <- rlang::quo_get_env(formula)
    while (is_local(frame) && !exists(name, frame, inherits = FALSE)) frame <- parent.env(frame)
    place <- if (is_local(frame) && !startsWith(name, "..")) Position(function(x) identical(x, frame), sys.frames())
    if (length(place) && !is.na(place) && name %in% names(formals(sys.function(place)))) {
      passed[[name]] <- list(frame = frame, formula = argument_formula(name, frame, sys.parents()[place], depth))
    }
  }
  if (length(passed)) passed
}

is_local <- function(env) !nzchar(environmentName(env))

# NULL for an argument that is a plain value, is missing, or has been given another.
argument_formula <- function(name, frame, caller, depth) {
  written <- do.call(substitute, list(as.symbol(name), frame))
  if (missing(written) || !is.language(written) || rlang::is_quosure(written) || depth > 20) {
    return(NULL)
  }
  formula <- tryCatch(eval(as.call(list(rlang::enquo0, as.symbol(name))), frame), error = function(e) NULL)
  if (is.null(formula) || !identical(rlang::quo_get_expr(formula), written)) {
    is_default <- eval(call("missing", as.symbol(name)), frame)
    formula <- rlang::new_quosure(written, if (is_default) frame else sys.frame(caller))
  }
  passed <- passed_arguments(formula, depth = depth + 1)
  structure(formula, passed = passed, as_passed = values_now(formula, character()))
}
