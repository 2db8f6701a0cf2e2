# From an R expression to a term. The walk in src/walk.h takes what is ordinary. Of the rest, a call is a special form,
# a built-in function, a user's function, or another of R's.

compile_expr <- function(expr, scope) {
  if (!is.language(expr)) {
    return(expr)
  }
  if (is.null(scope$stack)) {
    return(compile_deep_end_first(expr, scope))
  }
  put_off <- if (scope$stack >= most_stack) deferred_term(expr, scope)
  if (!is.null(put_off)) {
    return(put_off[[1]])
  }
  scope$stack <- scope$stack + 1
  if (is.symbol(expr)) {
    return(compile_name(as.character(expr), scope))
  }
  if (rlang::is_quosure(expr)) {
    scope[c("env", "frame")] <- list(rlang::quo_get_env(expr), NULL)
    if (identical(scope$env, emptyenv())) scope$env <- baseenv()
    return(compile_expr(rlang::quo_get_expr(expr), scope))
  }
  repeat {
    walked <- walk_expression(expr, scope)
    if (!is.symbol(walked)) break
    parameter_term(as.character(walked), scope)
  }
  if (is.null(walked)) shared_call(expr, scope) else walked[[1]]
}

# A call that only one strategy has to compile, if it reads nothing that is that strategy's own.
shared_call <- function(call, scope) {
  graph <- scope$graph
  if (graph$annotated || !is.null(scope$locals) || !is.null(scope$siblings) || isTRUE(scope$in_variant)) {
    return(compile_call(call, scope))
  }
  calls <- scope$shared$.calls %||% assign(".calls", hashtab("address"), scope$shared)
  place <- list(scope$env, scope$defining, scope$guarded, scope$one_cycle)
  known <- gethash(calls, call)
  if (identical(known$place, place)) {
    return(known$term)
  }
  reads <- graph$own_reads
  term <- compile_call(call, scope)
  if (graph$own_reads == reads && !is_closure(term)) sethash(calls, call, list(place = place, term = term))
  term
}

compile_call <- function(call, scope) {
  scope$depth <- scope$depth + 1
  if (scope$depth > limits$formula_depth) {
    stop_formula(scope, c(sprintf("The formula is nested more than %d deep.", limits$formula_depth),
                          i = "Split it into several parameters."))
  }
  scope$allow_function <- NULL
  callee <- find_callee(call[[1]], scope)
  if (!is.null(scope$locals[["..."]]) && any(vapply(as.list(call), identical, NA, quote(...)))) {
    call <- with_dots(call, scope$locals[["..."]])
    # How many they are is up to the caller, so one of them is not a lone number.
    if (callee$name %in% summary_functions) scope$one_cycle <- TRUE
  }
  name <- callee$builtin
  if (!is.null(scope$frame) && is.function(callee$fun) && home_of(callee$fun) == "hecate") {
    call <- without_injection(call, scope)
  }
  form <- if (!is.null(name)) special_form(name)
  if (!is.null(form)) {
    call[[1]] <- as.symbol(name)
    return(form(call, scope))
  }
  if (is.null(name) || is.null(builtin_function(name))) {
    return(compile_function_call(call, callee, scope))
  }
  if (is_chain_link(call)) compile_chain(call, scope) else apply_builtin(name, compile_arguments(call, scope), scope)
}

# A special form sees its call uncompiled. Each is a function compile_form_<name>(call, scope), or is listed here.
special_form <- function(name) {
  switch(name,
    `(` = compile_parentheses, `{` = compile_block, `&&` = , `||` = compile_short_circuit, `%>%` = compile_pipe,
    `[` = , `[[` = compile_index, `$` = compile_dollar,
    get0(paste0("compile_form_", name), topenv(), inherits = FALSE)
  )
}

# See R/compile-vectors.R.
rule_named <- function(name) get0(paste0("compile_rule_", name), topenv(), inherits = FALSE)

is_builtin <- function(name) !is.null(builtin_function(name) %||% special_form(name) %||% rule_named(name))

call_name <- function(call) as.character(if (is.call(call[[1]])) call[[1]][[3]] else call[[1]])

# The function that a call's head stands for. It is `builtin` by what it is, and not by what it is called.
find_callee <- function(head, scope) {
  if (rlang::is_call(head, "::")) {
    name <- as.character(head[[3]])
    package <- as.character(head[[2]])
    if (package == "heemod") package <- "hecate"
    fun <- tryCatch(getExportedValue(package, name), error = function(e) stop_formula(scope, conditionMessage(e)))
  } else if (is.symbol(head)) {
    name <- as.character(head)
    fun <- get0(name, scope$env, mode = "function")
    fun <- held_function(name, scope, required = is.null(fun)) %||% fun %||% get0(name, topenv(), mode = "function")
    if (is.null(fun)) {
      stop_formula(scope, c(sprintf("There is no function `%s()`.", name),
                            i = suggest_name(name, c(getNamespaceExports(topenv()), names(builtin_functions)))))
    }
  } else {
    name <- if (is.language(head)) show_formula(head, 40) else "FUN"
    fun <- compile_expr(head, replace(scope, "allow_function", TRUE))
  }
  builtin <- if (is.function(fun)) builtin_name(fun, name)
  list(name = builtin %||% name, fun = fun, builtin = builtin)
}

builtin_name <- function(fun, name) {
  if (identical(fun, get0(name, topenv(), mode = "function")) && home_of(fun) %in% standard_packages) {
    return(if (is_builtin(name)) name)
  }
  if (is_user_function(fun)) {
    return(NULL)
  }
  if (home_of(fun) == "dplyr") {
    return(if (name %in% dplyr_functions) name)
  }
  own <- sub("^compile_(form|rule)_", "", grep("^compile_(form|rule)_", names(topenv()), value = TRUE))
  names <- c(own, names(builtin_functions), names(helper_arithmetic), "[", "[[")
  Find(function(name) identical(fun, get0(name, topenv(), mode = "function")), setdiff(names, dplyr_functions))
}

# The function that a parameter or a local variable holds, if it does. As in R, a number named `gamma` does not hide
# the function, even where it is made from a call of that function.
held_function <- function(name, scope, required = FALSE) {
  named <- required || is_parameter(name, scope) || name %in% names(scope$locals)
  if (named && is_model_name(name, scope) && !name %in% scope$active) {
    term <- tryCatch(compile_name(name, scope), hecate_error = function(e) if (required) stop(e))
    held <- if (is_varied(term)) term[[1]] else if (is_pending(term)) term$sample else term
    if (is.function(held) || is_closure(held)) term
  }
}

absent_argument <- structure(list(), class = "hecate_absent")

compile_arguments <- function(call, scope) {
  lapply(as.list(call)[-1], function(arg) if (rlang::is_missing(arg)) absent_argument else compile_expr(arg, scope))
}

# The term for a call of `fun`, a term, on terms.
compile_application <- function(fun, terms, scope) compile_call(as.call(c(list(fun), as_arguments(terms))), scope)

# A term stands for itself in a call, unless it is code.
as_arguments <- function(terms) lapply(terms, function(term) if (is.language(term)) call("quote", term) else term)

with_dots <- function(call, dots) {
  parts <- as.list(call)
  as.call(do.call(c, lapply(seq_along(parts), function(i) {
    if (identical(parts[[i]], quote(...))) as_arguments(unclass(dots)) else parts[i]
  })))
}

is_chain_link <- function(expr) {
  is.call(expr) && length(expr) == 3 && is.symbol(expr[[1]]) &&
    as.character(expr[[1]]) %in% c("+", "-", "*", "/", "|", "&")
}

# a + b + c + ... nests to the left as deep as it is long, so it is walked in a loop.
compile_chain <- function(expr, scope) {
  links <- list()
  repeat {
    links[[length(links) + 1]] <- list(name = as.character(expr[[1]]), right = expr[[3]])
    expr <- expr[[2]]
    if (!is_chain_link(expr) || is.null(find_callee(expr[[1]], scope)$builtin)) break
  }
  term <- compile_expr(expr, scope)
  for (link in rev(links)) term <- apply_builtin(link$name, list(term, compile_expr(link$right, scope)), scope)
  term
}

# The arguments of `call`, uncompiled, by the names of `definition`.
match_arguments <- function(call, definition, scope, required = character()) {
  matched <- withCallingHandlers(match.call(definition, call, envir = emptyenv()), error = function(e) {
    stop_formula(scope, sprintf("`%s()` cannot be called so: %s.", call_name(call), conditionMessage(e)))
  })
  for (name in required[!required %in% names(matched)]) {
    stop_formula(scope, sprintf("`%s()` needs the argument `%s`.", call_name(call), name))
  }
  as.list(matched)[-1]
}

# An argument that shapes the graph, and so must be the same in every cycle and lane.
compile_known <- function(expr, scope, what) {
  term <- as_single(compile_expr(expr, scope), scope)
  if (!is_known(term)) {
    if (!changes_with_time(term)) split_batch(scope, 1)
    stop_formula(scope, sprintf("%s must not change during the run.", what))
  }
  known_value(term)
}

# Evaluates a check of arguments, adding the formula to its error.
in_formula <- function(scope, code) {
  withCallingHandlers(code, hecate_error = function(e) stop_formula(scope, c(e$message, e$body)))
}

compile_parentheses <- function(call, scope) compile_expr(call[[2]], scope)

compile_pipe <- function(call, scope) {
  target <- call[[3]]
  if (!is.call(target) || rlang::is_call(target, c("::", "("))) target <- as.call(list(target))
  dots <- vapply(as.list(target), identical, NA, quote(.))
  if (rlang::is_call(target, "{") || "." %in% all.vars(target[!dots])) {
    return(compile_in_r(call, scope))
  }
  parts <- as.list(target)
  if (any(dots)) parts[dots] <- list(call[[2]]) else parts <- append(parts, list(call[[2]]), 1)
  compile_expr(as.call(parts), scope)
}

compile_form_in_model <- function(call, scope) {
  scope[c("siblings", "locals", "frame")] <- list(NULL)
  compile_expr(call[[2]], scope)
}
