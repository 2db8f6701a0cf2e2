# sapply() and its kin over a few values are written out, so that the function that they apply is compiled too.

as_function_term <- function(fun, scope) {
  if (rlang::is_string(fun)) fun <- find_callee(as.symbol(fun), scope)$fun
  if (is.function(fun) || is_closure(fun)) fun
}

# NULL if there are too many.
few_elements <- function(x) {
  plain <- is_listable(x) && !is.factor(x) || is_list_term(x) || rlang::is_bare_list(x)
  if (plain && is.null(attr(x, "call")) && term_length(x) %in% seq_len(most_turns)) vector_elements(x)
}

# The list of `fun`'s results for each row of `columns`, or NULL.
applied_to_each <- function(fun, columns, more, scope) {
  fun <- as_function_term(fun, scope)
  elements <- lapply(columns, few_elements)
  if (is.null(fun) || !length(columns) || !all(lengths(elements))) {
    return(NULL)
  }
  # Each of several values is no lone number, though it may change by cycle.
  if (!is_node(columns[[1]])) scope$one_cycle <- is.function(fun) && !is_user_function(fun)
  scope$frame <- replace_frame(scope, in_loop = !is_node(columns[[1]]))
  places <- seq_len(max(lengths(elements)))
  results <- tryCatch(hecate_cannot_compile = function(signal) NULL, lapply(places, function(i) {
    compile_application(fun, c(lapply(elements, function(own) own[[(i - 1) %% length(own) + 1]]), more), scope)
  }))
  if (length(results)) setNames(results, names(elements[[1]]))
}

replace_frame <- function(scope, in_loop) {
  frame <- new_frame(scope$locals, scope$frame)
  frame$in_loop <- frame$in_loop || in_loop
  frame
}

# As sapply() would join them, if they are single values.
joined_results <- function(results, x) {
  results <- lapply(results, as_single)
  if (!length(results) || !all(vapply(results, is_single, NA)) || any(vapply(results, term_is_text, NA))) {
    return(NULL)
  }
  if (is.character(x) && is.null(names(results))) names(results) <- x
  if (is_node(x)) results[[1]] else vector_term(results)
}

compile_rule_lapply <- function(X, FUN, ..., .scope) {
  results <- applied_to_each(FUN, list(X), list(...), .scope)
  if (!is.null(results)) list_term(results)
}

compile_rule_sapply <- function(X, FUN, ..., simplify = TRUE, USE.NAMES = TRUE, .scope) {
  if (isTRUE(simplify) && isTRUE(USE.NAMES)) joined_results(applied_to_each(FUN, list(X), list(...), .scope), X)
}

compile_rule_vapply <- function(X, FUN, FUN.VALUE, ..., .scope) {
  if (is_single(FUN.VALUE)) compile_rule_sapply(X, FUN, ..., .scope = .scope)
}

compile_rule_mapply <- function(FUN, ..., MoreArgs = NULL, SIMPLIFY = TRUE, USE.NAMES = TRUE, .scope) {
  if (is.null(MoreArgs) && isTRUE(SIMPLIFY) && isTRUE(USE.NAMES)) {
    joined_results(applied_to_each(FUN, list(...), list(), .scope), ..1)
  }
}

compile_rule_Reduce <- function(f, x, init, ..., .scope) {
  fun <- as_function_term(f, .scope)
  elements <- c(if (!missing(init)) list(init), few_elements(x))
  if (!...length() && !is.null(fun) && !is.null(few_elements(x))) {
    Reduce(function(so_far, term) compile_application(fun, list(so_far, term), .scope), unname(elements))
  }
}

compile_rule_do.call <- function(what, args, ..., .scope) {
  fun <- as_function_term(what, .scope)
  if (!...length() && !is.null(fun) && (is_list_term(args) || rlang::is_bare_list(args))) {
    # How many they are is up to the list, so one of them is not a lone number.
    if (is.function(fun) && !is_user_function(fun)) .scope$one_cycle <- TRUE
    compile_application(fun, unclass(args), .scope)
  }
}
