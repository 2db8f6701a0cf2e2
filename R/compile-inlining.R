# A user's function that works element by element becomes part of the graph.

can_be_inlined_argument <- function(arg) is_single(arg) || is_known(arg) && !is.function(arg)

# Only what means the same for one cycle as for a vector of them.
can_be_inlined <- function(fun, depth = 1) {
  is_user_function(fun) && !"..." %in% names(formals(fun)) && depth <= 8 &&
    is_elementwise(body(fun), fun, depth, last = TRUE) && all(vapply(formals(fun), is_elementwise, NA, fun, depth))
}

# `last` says that the function returns this expression's value.
is_elementwise <- function(expr, fun, depth, last = FALSE) {
  if (!is.call(expr)) {
    return(TRUE)
  }
  all_are <- function(exprs, last = FALSE) all(vapply(exprs, is_elementwise, NA, fun, depth, last))
  name <- if (rlang::is_call_simple(expr)) call_name(expr) else ""
  args <- as.list(expr)[-1]
  steps <- head(args, -1)
  switch(name,
    `{` = last && all(vapply(steps, is_assignment, NA)) && all_are(lapply(steps, `[[`, 3)) &&
      all_are(tail(args, 1), last),
    `if` = all_are(args[1]) && all_are(args[-1], last),
    return = last && length(args) == 1 && all_are(args),
    is_elementwise_function(name, expr, fun, depth) && all_are(args)
  )
}

is_elementwise_function <- function(name, call, caller, depth) {
  if (name == "" || name %in% names(formals(caller))) {
    return(FALSE)
  }
  fun <- if (is.symbol(call[[1]])) get0(name, environment(caller), mode = "function")
  if (!is.null(fun) && is_user_function(fun)) {
    return(can_be_inlined(fun, depth + 1))
  }
  !is.null(builtin_function(name)) || name %in% compiled_survival_functions ||
    name %in% c("(", "ifelse", "&&", "||", "switch", "[", "[[", "$", "%in%", "look_up", "discount", "dispatch_strategy",
                "rr_to_prob")
}

inline_call <- function(fun, args, scope) {
  places <- match_arguments(as.call(c(quote(fun), setNames(as.list(seq_along(args)), names(args)))), fun, scope)
  scope$locals <- lapply(places, function(place) args[[place]])
  scope$env <- environment(fun)
  scope$in_function <- TRUE
  defaults <- Filter(Negate(rlang::is_missing), formals(fun)[setdiff(names(formals(fun)), names(places))])
  # R would look for these names in the function, and inlining would look outside it.
  unset <- c(setdiff(names(formals(fun)), c(names(places), names(defaults))), names(defaults))
  if (any(setdiff(unset, names(defaults)) %in% all.vars(body(fun)))) {
    return(NULL)
  }
  for (name in names(defaults)) {
    if (any(all.vars(defaults[[name]]) %in% c(unset, assigned_names(body(fun))))) {
      return(NULL)
    }
    scope$locals[name] <- list(compile_expr(defaults[[name]], scope))
    unset <- setdiff(unset, name)
  }
  compile_expr(body(fun), scope)
}
