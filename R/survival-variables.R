# What the names in a curve mean, when it is made before the model that uses it. ?define_surv_dist states the rule.

# Taken down as the curve is made: its `formula` with a name in place of each `{{ }}`, and for each of its `variables`
# - `value`, if it has one;
# - `helper`: whether it belongs to a function that makes part of a model;
# - `passed`: the same reading of the formula that was passed for it, if it is such a function's argument.
read_variables <- function(formula, depth = 1) {
  if (depth > limits$curve_depth) stop_hecate("An argument of the function that makes the curve is defined by itself.")
  env <- rlang::quo_get_env(formula)
  injected <- list()
  name_injected <- function(expr) {
    if (rlang::is_quosure(expr)) {
      name <- sprintf(".passed%d", length(injected) + 1)
      injected[[name]] <<- list(passed = read_variables(expr, depth + 1))
      return(as.symbol(name))
    }
    if (is.call(expr) && "~" %in% all.names(expr)) {
      for (i in seq_along(expr)) if (is.call(expr[[i]])) expr[[i]] <- name_injected(expr[[i]])
    }
    expr
  }
  expr <- name_injected(rlang::quo_get_expr(formula))
  names <- setdiff(free_names(expr), names(injected))
  variables <- for_each_name(names[!startsWith(names, "..")], function(name) read_variable(name, env, depth))
  variables <- c(Filter(length, variables), injected)
  list(formula = capture_outside(rlang::new_quosure(expr, env), names(variables)), variables = variables)
}

read_variable <- function(name, env, depth) {
  while (!identical(env, emptyenv()) && !exists(name, env, inherits = FALSE)) env <- parent.env(env)
  if (identical(env, emptyenv())) {
    return(NULL)
  }
  helper <- helper_running_in(env)
  passed <- if (name %in% names(formals(helper %||% function() NULL))) formula_passed_for(name, env, helper)
  # A parameter's name has no value yet.
  value <- tryCatch(suppressWarnings(get(name, env)), error = function(e) NULL)
  if (!is.function(value) && !(is.null(value) && is.null(passed))) {
    list(
      value = capture_outside(value), helper = !is.null(helper),
      passed = if (!is.null(passed)) read_variables(passed, depth + 1)
    )
  }
}

# The function whose variables are in `env`. One that defines the parameters too is a script, not a helper.
helper_running_in <- function(env) {
  frame <- Position(function(frame) identical(frame, env), sys.frames())
  fun <- if (!is.na(frame)) sys.function(frame)
  is_helper <- is.function(fun) && identical(environment(fun), parent.env(env)) &&
    !any(c("define_parameters", "run_model", "run_microsim") %in% all.names(body(fun)))
  if (is_helper) fun
}

# NULL if it was a plain value, or the helper has since assigned to it.
formula_passed_for <- function(name, env, helper) {
  ask <- function(fun, ...) rlang::eval_bare(as.call(c(fun, ...)), env)
  expr <- list(ask(substitute, as.symbol(name)))
  if (!is.language(expr[[1]]) || rlang::is_missing(expr[[1]])) {
    return(NULL)
  }
  # Once an argument has been used, R forgets where it was written.
  passed <- if (rlang::env_binding_are_lazy(env, name)) {
    ask(rlang::enquo0, as.symbol(name))
  } else {
    is_default <- identical(expr[[1]], formals(helper)[[name]]) && ask(missing, as.symbol(name))
    rlang::new_quosure(expr[[1]], if (is_default) env else ask(parent.frame))
  }
  # `X[[i]]` is lapply()'s formula, not the user's.
  home <- topenv(rlang::quo_get_env(passed))
  if (has_names(passed) && (!isNamespace(home) || environmentName(home) == "hecate")) passed
}

# Without a model.
evaluate_reading <- function(reading) {
  values <- lapply(reading$variables, function(variable) variable$value %||% evaluate_reading(variable$passed))
  rlang::eval_tidy(reading$formula, values)
}

# What a lazy argument or part is in this model.
bind_lazy <- function(x, scope) {
  if (!is_lazy(x)) {
    return(x)
  }
  scope[c("siblings", "locals", "frame", "in_function", "allow_function")] <- NULL
  scope[c("formula", "where")] <- list(x$formula, "a survival curve")
  reading <- settled_reading(x, scope)
  if (reading$follows || is.null(x$value)) compile_reading(reading, scope) else x$value
}

lazy_follows_model <- function(x, scope) {
  scope[c("siblings", "locals", "frame", "in_function")] <- NULL
  scope[c("formula", "where")] <- list(x$formula, "a survival curve")
  settled_reading(x, scope)$follows
}

# A curve that was saved without a reading lets every parameter take the place of a variable.
settled_reading <- function(x, scope) {
  settle_reading(x$reading %||% list(formula = x$formula), isTRUE(x$in_formula), scope)
}

# Returns the `formula`; the names in it that are `kept` as values or stand for `passed` formulas, the others being
# the model's; and whether it `follows` the model at all.
settle_reading <- function(reading, in_formula, scope) {
  scope$env <- rlang::quo_get_env(reading$formula)
  found <- list(formula = reading$formula, kept = list(), passed = list())
  found$follows <- "dispatch_strategy" %in% all.names(reading$formula)
  for (name in free_names(rlang::quo_squash(reading$formula))) {
    variable <- reading$variables[[name]]
    passed <- if (!is.null(variable$passed)) settle_reading(variable$passed, in_formula, scope)
    if (!is.null(passed) && (passed$follows || is.null(variable$value))) {
      found$passed[[name]] <- passed
      found$follows <- found$follows || passed$follows
    } else if (means_model(name, variable, in_formula, scope)) {
      found$follows <- TRUE
    } else if (!is.null(variable)) {
      found$kept[[name]] <- variable$value
    }
  }
  found
}

compile_reading <- function(reading, scope) {
  scope$locals <- c(reading$kept, lapply(reading$passed, compile_reading, scope))
  compile_expr(reading$formula, scope)
}

# Whether the model gives `name` its meaning, although the curve was made where it is a `variable`.
means_model <- function(name, variable, in_formula, scope) {
  if (identical(name, scope$defining) || !is_model_name(name, scope)) {
    return(FALSE)
  }
  if (is.null(variable)) {
    return(TRUE)
  }
  base <- if (!name %in% scope$active) base_value(name, scope)
  if (is_same_value(variable$value, base)) {
    return(TRUE)
  }
  if (variable$helper) {
    return(FALSE)
  }
  # In `hr = dispatch_strategy(usual = 1, new = hr)` the variable is there to make the parameter.
  if (!in_formula || is.atomic(variable$value) && !name %in% all.vars(scope$spec$base_parameters[[name]])) {
    warn_of_two_values(name, variable$value, base, in_formula, scope)
  }
  in_formula
}

warn_of_two_values <- function(name, value, base, in_formula, scope) {
  warn_once(scope, key = paste("curve variable", name), c(
    sprintf(
      "`%s` was %s when a curve was made, but in the model it %s. The curve %s.", name, show_value(value),
      if (is.null(base)) "varies" else paste("is", show_value(base)),
      if (in_formula) "follows the model" else paste("keeps", show_value(value))
    ),
    i = sprintf("To keep the variable's value, write `!!%s` in the curve.", name),
    i = "To follow the model, make the curve inside `define_parameters()`, or rename the variable."
  ))
}

is_same_value <- function(x, y) {
  plain <- function(x) if (is.factor(x)) as.character(x) else if (is.logical(x)) x + 0 else x
  if (is.atomic(x) && is.atomic(y)) {
    return(isTRUE(all.equal(as.vector(plain(x)), as.vector(plain(y)), tolerance = 1e-12)))
  }
  identical(x, y) || is_curve_like(x) && is_curve_like(y) && identical(fingerprint(x), fingerprint(y))
}

# What `name` is in this strategy's base case, whatever the analysis; NULL if it changes during the run.
base_value <- function(name, scope) {
  column <- scope$spec$patients$columns[[name]]
  if (!is.null(column)) {
    return(if (length(unique(column)) == 1) column[1] else column)
  }
  in_base_case(scope, function(base) {
    term <- compile_formula(rlang::new_quosure(as.symbol(name), baseenv()), base, "a survival curve")
    if (is_known(term)) known_value(term)
  })
}

# What `make(scope)` gives, silently and on a graph of its own, for the model as it was defined. NULL if it fails.
in_base_case <- function(scope, make) {
  # The variables of a function that is being compiled are nodes of the other graph.
  if (length(scope$locals)) {
    return(NULL)
  }
  spec <- scope$spec
  spec$parameters <- spec$base_parameters %||% spec$parameters
  base <- new_scope(new_graph(scope$graph$cycles), spec, new_batch(1), scope_strategy(scope))
  place <- c("active", "formula", "where", "env")
  base[place] <- lapply(place, function(field) scope[[field]])
  tryCatch(suppressMessages(suppressWarnings(make(base))), hecate_error = function(e) NULL)
}
