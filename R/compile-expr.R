# From an R expression to a term: calls are special forms, built-in functions, inlined functions or calls to R.

compile_expr <- function(expr, scope) {
  if (!is.language(expr)) {
    return(expr)
  }
  if (is.null(scope$stack)) {
    return(compile_deep_end_first(expr, scope))
  }
  if (scope$stack >= 24 && is.null(scope$locals)) {
    found <- deferred_term(expr, scope)
    if (!is.null(found)) {
      return(found[[1]])
    }
  }
  scope$stack <- scope$stack + 1
  if (is.symbol(expr)) {
    return(compile_name(as.character(expr), scope))
  }
  if (rlang::is_quosure(expr)) {
    scope$env <- rlang::quo_get_env(expr)
    if (identical(scope$env, emptyenv())) scope$env <- baseenv()
    return(compile_expr(rlang::quo_get_expr(expr), scope))
  }
  scope$depth <- scope$depth + 1
  if (scope$depth > limits$formula_depth) {
    stop_formula(scope, c(sprintf("The formula is nested more than %d deep.", limits$formula_depth),
                          i = "Split it into several parameters."))
  }
  scope$allow_function <- NULL
  callee <- find_callee(expr[[1]], scope)
  if (is.null(callee$builtin)) {
    return(compile_r_call(expr, callee, scope))
  }
  if (is.null(builtin_function(callee$builtin))) {
    return(special_form(callee$builtin)(expr, scope))
  }
  if (is_chain_link(expr)) {
    return(compile_chain(expr, scope))
  }
  apply_builtin(callee$builtin, compile_arguments(expr, scope), scope)
}

# A deep formula or a long chain of parameters would overflow R's stack. So whatever lies too deep is put off: it is
# compiled by itself and remembered, and then what led to it is tried again.
compile_deep_end_first <- function(expr, scope) {
  pending <- list(list(expr = expr, scope = scope))
  repeat {
    deepest <- pending[[length(pending)]]
    deepest$scope$stack <- 0
    outcome <- tryCatch(list(compile_expr(deepest$expr, deepest$scope)), hecate_deferred = identity)
    if (inherits(outcome, "hecate_deferred")) {
      pending <- c(pending, list(outcome))
    } else if (length(pending) == 1) {
      return(outcome[[1]])
    } else {
      sethash(scope$graph$deferred, deepest$key, outcome)
      pending[length(pending)] <- NULL
    }
  }
}

deferred_term <- function(expr, scope) {
  key <- list(expr, scope$terms, scope$env, scope$siblings$terms, scope$where, scope$guarded, scope$in_variant)
  gethash(scope$graph$deferred, key) %||%
    signalCondition(structure(list(expr = expr, scope = scope, key = key), class = c("hecate_deferred", "condition")))
}

is_builtin <- function(name) !is.null(builtin_function(name)) || !is.null(special_form(name))

# A special form sees its call uncompiled. Each is a function compile_form_<name>(call, scope), or is listed here.
# None is also among `builtin_functions`.
special_form <- function(name) {
  switch(name,
    `(` = compile_parentheses, `{` = compile_block, `&&` = , `||` = compile_short_circuit, `%>%` = compile_pipe,
    `[` = , `[[` = compile_index, `$` = compile_dollar, `%in%` = compile_membership,
    sum = , prod = , min = , max = compile_reduction,
    cumsum = , cumprod = compile_cumulative,
    get0(paste0("compile_form_", name), topenv(), inherits = FALSE)
  )
}

call_name <- function(call) as.character(if (is.call(call[[1]])) call[[1]][[3]] else call[[1]])

# The function that a call's head stands for. `builtin` is set only if the user has not redefined the name.
find_callee <- function(head, scope) {
  if (rlang::is_call(head, "::")) {
    name <- as.character(head[[3]])
    package <- as.character(head[[2]])
    if (package == "heemod") package <- "hecate"
    fun <- tryCatch(getExportedValue(package, name), error = function(e) stop_formula(scope, conditionMessage(e)))
  } else if (is.symbol(head)) {
    name <- as.character(head)
    fun <- get0(name, scope$env, mode = "function")
    held <- held_function(name, scope, required = is.null(fun))
    if (!is.null(held)) {
      return(list(name = name, fun = held))
    }
    fun <- fun %||% get0(name, topenv(), mode = "function")
    if (is.null(fun)) {
      stop_formula(scope, c(sprintf("There is no function `%s()`.", name),
                            i = suggest_name(name, c(getNamespaceExports(topenv()), names(builtin_functions)))))
    }
  } else {
    return(list(name = show_formula(head, 40), fun = compile_expr(head, scope)))
  }
  own <- is_builtin(name) && identical(fun, get0(name, topenv(), mode = "function"))
  list(name = name, fun = fun, builtin = if (own) name)
}

# The function that a parameter or a local variable holds, if it does. As in R, a number named `gamma` does not hide
# the function, even where it is made from a call of that function.
held_function <- function(name, scope, required = FALSE) {
  # Most calls are of operators, so the quick test goes first.
  named <- required || is_parameter(name, scope) || name %in% names(scope$locals)
  if (named && is_model_name(name, scope) && !name %in% scope$active) {
    term <- tryCatch(compile_name(name, scope), hecate_error = function(e) if (required) stop(e))
    if (is.function(if (is_varied(term)) term[[1]] else term)) term
  }
}

absent_argument <- structure(list(), class = "hecate_absent")

compile_arguments <- function(call, scope) {
  lapply(as.list(call)[-1], function(arg) if (rlang::is_missing(arg)) absent_argument else compile_expr(arg, scope))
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
  matched <- tryCatch(match.call(definition, call, envir = emptyenv()), error = function(e) {
    stop_formula(scope, sprintf("`%s()` cannot be called so: %s.", call_name(call), conditionMessage(e)))
  })
  for (name in setdiff(required, names(matched))) {
    stop_formula(scope, sprintf("`%s()` needs the argument `%s`.", call_name(call), name))
  }
  as.list(matched)[-1]
}

# An argument that shapes the graph, and so must be the same in every cycle and lane.
compile_known <- function(expr, scope, what) {
  term <- compile_expr(expr, scope)
  if (!is_known(term)) {
    if (!is_node(term) || !depends_on(term, by_time)) split_batch(scope, 1)
    stop_formula(scope, sprintf("%s must not change during the run.", what))
  }
  known_value(term)
}

# Evaluates a check of arguments, adding the formula to its error.
in_formula <- function(scope, code) {
  tryCatch(code, hecate_error = function(e) stop_formula(scope, c(e$message, e$body)))
}

compile_parentheses <- function(call, scope) compile_expr(call[[2]], scope)

is_assignment <- function(expr) rlang::is_call(expr, c("<-", "=")) && is.symbol(expr[[2]])

compile_block <- function(call, scope) {
  statements <- as.list(call)[-1]
  if (!length(statements) || !all(vapply(head(statements, -1), is_assignment, NA))) {
    return(compile_in_r(call, scope))
  }
  for (statement in statements) {
    assigns <- is_assignment(statement)
    term <- compile_expr(if (assigns) statement[[3]] else statement, scope)
    if (assigns) scope$locals[as.character(statement[[2]])] <- list(term)
  }
  term
}

compile_form_return <- function(call, scope) if (length(call) > 1) compile_expr(call[[2]], scope)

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
