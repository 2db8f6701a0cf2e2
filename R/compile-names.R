# The names that an expression calls, reads and assigns.

called_names <- function(expr) {
  uses <- all.names(expr)
  variables <- all.vars(expr, unique = FALSE)
  names <- unique(uses)
  names[tabulate(match(uses, names), length(names)) > tabulate(match(variables, names), length(names))]
}

# Whether `expr` holds a call such as approxfun(x, y)(age), in which all.vars() misses x and y.
calls_a_result <- function(expr) {
  pending <- list(expr)
  while (length(pending)) {
    last <- pending[[length(pending)]]
    pending[length(pending)] <- NULL
    if (is.call(last)) {
      parts <- as.list(unclass(last))
      if (is.call(parts[[1]])) {
        return(TRUE)
      }
      pending <- c(pending, parts[vapply(parts, is.call, NA)])
    }
  }
  FALSE
}

# The variables that `expr` reads and does not itself define first.
free_names <- function(expr) {
  if (!any(c("function", "$", "@", "::", "<-", "=", "for") %in% all.names(expr)) && !calls_a_result(expr)) {
    return(all.vars(expr))
  }
  found <- character()
  walk <- function(expr, bound) {
    if (is.symbol(expr)) found <<- c(found, setdiff(as.character(expr), c(bound, "")))
    if (!is.call(expr)) {
      return(bound)
    }
    expr <- unclass(expr)
    parts <- as.list(expr)
    switch(if (is.symbol(expr[[1]])) as.character(expr[[1]]) else "call",
      `::` = , `:::` = NULL,
      `$` = , `@` = walk(parts[[2]], bound),
      `function` = lapply(c(as.list(parts[[2]]), parts[3]), walk, c(bound, names(parts[[2]]))),
      `for` = Map(walk, parts[3:4], list(bound, c(bound, as.character(parts[[2]])))),
      `<-` = , `=` = {
        lapply(if (is.symbol(parts[[2]])) parts[3] else parts[2:3], walk, bound)
        bound <- c(bound, all.vars(parts[[2]])[1])
      },
      `{` = for (part in parts[-1]) bound <- walk(part, bound),
      call = lapply(parts, walk, bound),
      lapply(parts[-1], walk, bound)
    )
    bound
  }
  walk(expr, character())
  unique(found)
}

assigned_names <- function(expr, operators = c("<-", "=")) {
  if (!is.call(expr) || !any(operators %in% all.names(expr))) {
    return(character())
  }
  own <- if (rlang::is_call(expr, operators)) all.vars(expr[[2]])[1]
  unique(c(own, unlist(lapply(as.list(expr)[-1], assigned_names, operators))))
}
