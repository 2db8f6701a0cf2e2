# Whether code that only R can run looks across cycles, by the test of R/compile-across.R, read from its text.

# The names of those `terms` that `code` takes across the cycles.
names_taken_across <- function(code, terms, env, depth = 1) {
  lone <- vapply(terms, is_node, NA)
  # For each variable, the lone numbers that it is computed from element by element; NA if it is a vector.
  sources <- as.list(ifelse(lone, names(terms), NA))
  sources[!lone & vapply(terms, is_single, NA)] <- list(character())
  reading <- list2env(list(
    sources = sources, terms = terms, env = env, depth = depth, taken = character(), indexed = character(),
    changing = names(terms)[vapply(terms, changes_with_time, NA)]
  ))
  read_code(code, reading)
  if (length(reading$taken)) union(reading$taken, reading$indexed) else character()
}

# Returns the sources of `expr`, and notes in `reading` what it takes across.
read_code <- function(expr, reading) {
  if (is.symbol(expr)) {
    return(read_name(as.character(expr), reading))
  }
  if (!is.call(expr)) {
    return(if (is.atomic(expr) && length(expr) > 1) NA)
  }
  name <- if (rlang::is_call_simple(expr)) call_name(expr) else ""
  args <- Filter(Negate(rlang::is_missing), as.list(unclass(expr))[-1])
  if (name %in% c("stopifnot", "stop", "function", "~", "quote")) {
    return(NULL)
  }
  if (name == "if" && any(c("length", "any", "all") %in% all.names(args[[1]]))) args <- args[-1]
  if (name == "for") reading$sources[as.character(args[[1]])] <- list(NULL)
  found <- lapply(args, read_code, reading)
  if (is_assignment(expr)) reading$sources[as.character(args[[1]])] <- found[2]
  read_call(name, expr, args, found, reading)
}

read_name <- function(name, reading) {
  outside <- if (nzchar(name) && !name %in% names(reading$sources)) get0(name, reading$env)
  if (is.list(outside) || is.atomic(outside) && length(outside) > 1) NA else reading$sources[[name, exact = TRUE]]
}

read_call <- function(name, call, args, found, reading) {
  note_taken(name, call, args, found, reading)
  if (name %in% c("[", "[[") && length(found) > 1) {
    return(unlist(found[-1]))
  }
  if (name %in% c(sequence_makers, "c", "$", "cbind")) NA else setdiff(unlist(found), if (name %in% reductions) NA)
}

note_taken <- function(name, call, args, found, reading) {
  first <- if (length(found)) found[[if (name %in% c("Reduce", "for") && length(found) > 1) 2 else 1]]
  lone <- if (!anyNA(first)) first
  take <- function(names) reading$taken <- union(reading$taken, names)
  if (name %in% order_functions) take(lone)
  indexes <- name == "[" && is.symbol(args[[1]]) && as.character(args[[1]]) %in% names(reading$terms)
  if (indexes || name %in% c(summary_functions, "Reduce", "for") && is_alone(name, args)) {
    take(intersect(lone, reading$changing))
  }
  if (name == "[") reading$indexed <- union(reading$indexed, lone)
  if (name == "diff" && rlang::is_call(args[[1]], "c", 2)) {
    take(intersect(read_code(args[[1]][[3]], reading), reading$changing))
  }
  fun <- if (nzchar(name) && reading$depth < 4) get0(name, reading$env, mode = "function")
  if (!is.null(fun) && is_user_function(fun)) take(taken_within(fun, call, reading))
}

taken_within <- function(fun, call, reading) {
  args <- tryCatch(as.list(match.call(fun, call, envir = emptyenv()))[-1], error = function(e) list())
  sources <- lapply(args[nzchar(rlang::names2(args))], read_code, reading)
  # A number stands in for those that it is computed from.
  terms <- lapply(sources, function(names) {
    if (anyNA(names)) {
      list()
    } else if (length(names)) {
      reading$terms[[c(intersect(names, reading$changing), names)[1]]]
    } else {
      0
    }
  })
  unlist(sources[names_taken_across(body(fun), terms, environment(fun), reading$depth + 1)])
}

# The places among `args` of those that the user's function `fun` takes across the cycles.
places_taken_across <- function(fun, args) {
  numbered <- as.call(c(quote(fun), setNames(as.list(seq_along(args)), names(args))))
  places <- tryCatch(unlist(as.list(match.call(fun, numbered))[-1]), error = function(e) NULL)
  places <- places[nzchar(rlang::names2(places))]
  if (length(places)) {
    unname(places[names_taken_across(body(fun), setNames(args[places], names(places)), environment(fun))])
  }
}
