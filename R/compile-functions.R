# Calls of functions that the engine lacks: a user's simple function is inlined, and the rest go to R.

compile_r_call <- function(call, callee, scope) {
  if (is_row_count(callee)) {
    return(scope$graph$cycles)
  }
  if (quotes_its_arguments(call, callee)) {
    return(compile_in_r(call, scope))
  }
  outer <- scope
  scope$allow_function <- TRUE
  args <- tryCatch(compile_arguments(call, scope), hecate_error_unknown_name = identity)
  if (inherits(args, "condition")) {
    # The function may give the name a meaning itself, as a column of its data.
    return(tryCatch(compile_in_r(call, outer), hecate_error = function(e) stop(args)))
  }
  if (!is.function(callee$fun)) {
    return(call_r(callee$name, function(.fun, ...) .fun(...), c(list(callee$fun), args), outer))
  }
  refuse_split_summary(callee, args, outer)
  contextual <- is_user_function(callee$fun) && needs_context(body(callee$fun), environment(callee$fun))
  from_model <- contextual || any(vapply(args, function(arg) is_node(arg) || is_curve(arg), NA))
  if (from_model && all(vapply(args, can_be_inlined_argument, NA)) && can_be_inlined(callee$fun)) {
    term <- tryCatch(inline_call(callee$fun, args, outer), hecate_error = function(e) NULL)
    if (!is.null(term)) {
      return(term)
    }
  }
  caller <- if (contextual) call_r_in_context else call_r
  # The arguments are compiled already, so they are no part of the code that R runs.
  code <- as.call(c(call[[1]], lapply(args, function(arg) 0)))
  tryCatch(
    caller(callee$name, callee$fun, args, outer, site = list(call, callee$fun), code = code),
    hecate_error = function(e) {
      # `beta` or `gamma` may be a parameter that was never defined, and not R's function.
      takes_function <- any(c("f", "FUN", "fn", "fun", ".f", "what") %in% names(formals(callee$fun)))
      if (!takes_function && any(vapply(args, is.function, NA))) compile_arguments(call, outer)
      stop(e)
    }
  )
}

# To R the second number of mean(100, 200) is `trim`, and the result is 100.
refuse_split_summary <- function(callee, args, scope) {
  name <- callee$name
  if (name %in% c("mean", "median", "sd") && sum(!nzchar(rlang::names2(args))) > 1 && is_single(args[[1]]) &&
        home_of(callee$fun) %in% c("base", "stats")) {
    stop_formula(scope, c(sprintf("`%s()` would use only the first of its values.", name),
                          i = sprintf("Join them with `c()`: `%s(c(a, b))`.", name)))
  }
}

# get(paste0("cost_", strategy)) finds the model's names too.
compile_form_get <- function(call, scope) {
  scope$graph$calls_r <- TRUE
  name <- if (length(call) == 2) compile_known(call[[2]], scope, "The name in `get()`")
  if (rlang::is_string(name) && nzchar(name)) compile_name(name, scope) else compile_in_r(call, scope)
}

home_of <- function(fun) if (is.primitive(fun)) "base" else environmentName(topenv(environment(fun)))

# heemod's formulas may ask dplyr for the number of cycles.
is_row_count <- function(callee) callee$name == "n" && is.function(callee$fun) && home_of(callee$fun) == "dplyr"

quoting_functions <- c(
  "function", "~", "for", "while", "repeat", "<-", "<<-", "=", "@", "::", ":::", "quote", "bquote", "substitute",
  "expression", "eval", "evalq", "local", "try", "tryCatch", "suppressWarnings", "suppressMessages", "replicate",
  "with", "within", "subset", "transform", "filter", "mutate", "pull", "select", "summarise", "summarize", "arrange",
  "slice", "group_by", "exists"
)

quotes_its_arguments <- function(call, callee) {
  is_code <- function(arg) rlang::is_call(arg, c("function", "~")) && !rlang::is_quosure(arg)
  callee$name %in% quoting_functions || any(vapply(as.list(call)[-1], is_code, NA))
}

# R evaluates the whole expression, with the model's names that occur in it bound to their values.
compile_in_r <- function(expr, scope) {
  site <- expr
  expr <- resolve_dispatch(expr, scope)
  # A parameter's own name may be a column of the data, but in a DSA's bound it is the base value.
  own <- if (!isTRUE(scope$in_variant)) scope$defining
  names <- Filter(function(name) is_model_name(name, scope), setdiff(free_names(expr), own))
  terms <- for_each_name(union(names, outside_curve_names(expr, scope)), function(name) compile_name(name, scope))
  held <- for_each_name(setdiff(called_names(expr), names(terms)), function(name) held_function(name, scope))
  terms <- c(terms, Filter(Negate(is.null), held))
  env <- scope$env
  evaluate <- function(...) rlang::eval_tidy(expr, env = list2env(list(...), parent = env))
  caller <- if (needs_context(expr, env)) call_r_in_context else call_r
  name <- if (rlang::is_call_simple(expr)) call_name(expr) else "R"
  caller(name, evaluate, terms, scope, repeat_singles = FALSE, site = list(site, scope$strategy), code = expr)
}

# The other strategies' branches may name what this strategy cannot compile.
resolve_dispatch <- function(expr, scope) {
  if (!is.call(expr) || !"dispatch_strategy" %in% all.names(expr)) {
    return(expr)
  }
  if (rlang::is_call(expr, "dispatch_strategy") && isTRUE(scope$strategy %in% names(expr))) {
    return(resolve_dispatch(expr[[scope$strategy]], scope))
  }
  for (i in seq_along(expr)) if (is.call(expr[[i]])) expr[[i]] <- resolve_dispatch(expr[[i]], scope)
  expr
}

needs_context <- function(expr, env, depth = 1) {
  names <- all.names(expr, unique = TRUE)
  functions <- Filter(is.function, lapply(names, get0, env, mode = "function"))
  any(c("discount", "dispatch_strategy") %in% names) || depth < 4 && any(vapply(functions, function(fun) {
    is_user_function(fun) && needs_context(body(fun), environment(fun), depth + 1)
  }, NA))
}

call_r_in_context <- function(name, fun, args, scope, site, ...) {
  context <- list(strategy = scope$strategy, years = if (scope$spec$yearly_rates) scope$spec$cycle_length)
  in_context <- function(..., .time) {
    before <- formula_context$now
    on.exit(formula_context$now <- before)
    formula_context$now <- c(context, list(time = .time))
    fun(...)
  }
  time <- scope$leaves$fixed_time %||% if (is_node(scope$leaves$model_time)) model_time(scope) else 1
  call_r(name, in_context, c(args, list(.time = time)), scope, site = list(site, scope$strategy), ...)
}

is_user_function <- function(fun) !is.primitive(fun) && !isNamespace(environment(fun)) && !is_package_made(fun)

# Made by a package's function, as approxfun() makes one. A test or vignette of this package is a user.
is_package_made <- function(fun) isNamespace(topenv(environment(fun))) && home_of(fun) != "hecate"
