# A user's function becomes part of the graph: its body is compiled with its arguments' terms for its variables.

# The variables of a block or of a call of a function. `name` is that of the formula's own call, and `steps`
# is what is left of the effort that one call may take.
new_frame <- function(locals, outer, name = NULL, missing = character(), code = outer$code) {
  steps <- outer$steps %||% list2env(list(left = 2000))
  list2env(parent = emptyenv(), list(
    locals = locals, name = outer$name %||% name, missing = missing, steps = steps, in_loop = isTRUE(outer$in_loop),
    code = code, formals = NULL, calls = (outer$calls %||% 0) + 1
  ))
}

# Leaves the innermost function or block to R.
cannot_compile <- function(scope, construct) {
  signalCondition(structure(list(construct = construct), class = c("hecate_cannot_compile", "condition")))
}

compile_form_function <- function(call, scope) {
  structure(list(formals = call[[2]], body = call[[3]], scope = scope), class = "hecate_closure")
}

closure_code <- function(closure) call("function", closure$formals, closure$body)

# Its variables as they are now, which may be later than it was written.
closure_scope <- function(closure) {
  scope <- closure$scope
  if (!is.null(scope$frame)) scope$locals <- scope$frame$locals
  scope
}

# list(term), or list(construct = ) if R must run the function. R also says best what is wrong with one.
try_inlining <- function(fun, name, args, scope) {
  tryCatch(
    list(term = inline_call(fun, name, args, scope)),
    hecate_cannot_compile = function(signal) list(construct = signal$construct),
    hecate_error = function(e) list(construct = NULL)
  )
}

inline_call <- function(fun, name, args, scope) {
  inner <- scope
  if (is_closure(fun)) {
    own <- c("locals", "env", "in_function", "siblings", "defining", "in_variant")
    inner[own] <- lapply(own, function(field) closure_scope(fun)[[field]])
    code <- fun
  } else {
    inner[c("locals", "env", "in_function")] <- list(NULL, environment(fun), TRUE)
    code <- list(formals = formals(fun), body = body(fun))
  }
  if ("<<-" %in% all.names(code$body)) cannot_compile(scope, "`<<-`")
  own <- bind_arguments(code$formals, args, scope)
  inner$locals[names(own$terms)] <- own$terms
  inner$frame <- new_frame(inner$locals, scope$frame, name, own$missing, code$body)
  # A call takes more of R's stack than an operator does.
  inner$stack <- (scope$stack %||% 0) + 1
  inner$frame$formals <- as.list(code$formals)
  if (inner$frame$calls > 20) cannot_compile(scope, "recursion")
  settled_term(run_statements(list(code$body), inner), inner)
}

# The `terms` of a function's arguments, and the names of those that are `missing`.
bind_arguments <- function(formals, args, scope) {
  numbered <- as.call(c(quote(fun), setNames(as.list(seq_along(args)), names(args))))
  definition <- as.function(c(as.list(formals), list(NULL)))
  places <- tryCatch(as.list(match.call(definition, numbered, expand.dots = FALSE))[-1],
                     error = function(e) cannot_compile(scope, NULL))
  terms <- lapply(places[names(places) != "..."], function(place) args[[place]])
  terms <- Filter(function(term) !inherits(term, "hecate_absent"), terms)
  if ("..." %in% names(formals)) {
    dots <- unlist(places[["..."]])
    terms[["..."]] <- structure(setNames(args[dots], names(dots)), class = "hecate_dots")
  }
  missing <- setdiff(names(formals), names(terms))
  defaults <- lapply(as.list(formals)[missing], function(default) {
    if (rlang::is_missing(default)) {
      absent_argument
    } else {
      structure(list2env(list(expr = default)), class = "hecate_default")
    }
  })
  list(terms = c(terms, defaults), missing = missing)
}

# In a function's call of one of ours, `!!x` is the value of `x` and no double negation. R parses `!!x + 1` as
# `!!(x + 1)`, so what holds an operator, or splices, is left to R and rlang.
without_injection <- function(expr, scope) {
  is_not <- function(expr) rlang::is_call(expr, "!", 1)
  if (!is.call(expr) || rlang::is_quosure(expr) || !"!" %in% all.names(expr)) {
    return(expr)
  }
  if (is_not(expr) && is_not(expr[[2]])) {
    value <- expr[[2]][[2]]
    if (is.call(value) && !grepl("^[[:alpha:].($[]", deparse(value[[1]])[1])) cannot_compile(scope, "`!!`")
    return(value)
  }
  for (i in seq_along(expr)) if (is.call(expr[[i]])) expr[[i]] <- without_injection(expr[[i]], scope)
  expr
}

# As in R, a default is worked out when it is first used.
local_term <- function(name, scope) {
  term <- scope$locals[[name]]
  if (inherits(term, c("hecate_absent", "hecate_dots"))) cannot_compile(scope, NULL)
  if (!inherits(term, "hecate_default")) {
    return(term)
  }
  if (is.null(term$value)) {
    if (isTRUE(scope$guarded) && any(all.vars(term$expr) %in% assigned_names(scope$frame$code))) {
      cannot_compile(scope, "a default that changes")
    }
    scope$locals[[name]] <- absent_argument
    scope$allow_function <- TRUE
    term$value <- list(compile_expr(term$expr, scope))
  }
  term$value[[1]]
}

compile_form_missing <- function(call, scope) {
  if (is.null(scope$frame)) compile_in_r(call, scope) else as.character(call[[2]]) %in% scope$frame$missing
}

compile_form_match.arg <- function(call, scope) {
  name <- if (length(call) == 2 && is.symbol(call[[2]])) as.character(call[[2]])
  default <- if (!is.null(name)) scope$frame$formals[[name]]
  if (!rlang::is_call(default, "c")) {
    return(compile_in_r(call, scope))
  }
  choices <- compile_expr(default, scope)
  if (name %in% scope$frame$missing) {
    choices[1]
  } else {
    call_r("match.arg", match.arg, list(local_term(name, scope), choices), scope, pure = TRUE)
  }
}

compile_form_return <- function(call, scope) {
  cannot_compile(scope, "`return()` within an expression")
  if (length(call) > 1) compile_expr(call[[2]], scope)
}

# These look at the frame that calls them, or change something besides their value.
frame_functions <- c(
  "UseMethod", "NextMethod", "match.call", "sys.call", "sys.function", "parent.frame", "environment", "on.exit",
  "assign", "nargs", "Recall", "get0", "mget", "ls", "rm", "deparse", "warning", "message", "print", "cat", "set.seed",
  "...length", "...elt", "...names", "break", "next", "match.fun", "formula", "as.formula", "lm", "glm", "model.frame",
  "model.matrix"
)

# Any other package's function may do so too, or give the names in its arguments a meaning of its own.
require_standard_evaluation <- function(callee, scope) {
  if (is.null(scope$frame) || !is.function(callee$fun) || is_user_function(callee$fun) || !is.null(callee$builtin)) {
    return()
  }
  known <- home_of(callee$fun) %in% standard_packages || callee$name %in% c(order_functions, summary_functions) ||
    grepl("^[dpqhH][a-z]", callee$name) && home_of(callee$fun) == "flexsurv"
  if (!known || callee$name %in% frame_functions) cannot_compile(scope, sprintf("`%s()`", callee$name))
}
