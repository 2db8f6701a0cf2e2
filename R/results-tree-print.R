#' @rdname plot.hecate_tree
#' @export
print.hecate_tree <- function(x, ..., max_branches = 60) {
  check_number(max_branches, min = 1, whole = TRUE)
  shape <- tree_shape(x)
  cat(sprintf(
    "A decision tree with %s and %s\n",
    count_of(length(shape$forks), "chance node"), count_of(length(shape$branches), "branch", "branches")
  ))
  # The route by which each fork was first printed, so that a shared subtree is printed once.
  printed <- rep(NA_character_, length(shape$forks))
  open_fork <- function(fork, route) {
    starting <- formulas_in_line(shape$forks[[fork]]$starting_values, 200)
    if (nzchar(starting)) cat(strrep("  ", length(route) + 1), "For everyone here: ", starting, "\n", sep = "")
    lapply(head(shape$own[[fork]], max_branches), function(i) list(branch = i, route = c(route, shape$name[i])))
  }
  pending <- open_fork(1, NULL)
  count <- min(max_branches, length(shape$branches))
  for (line in seq_len(count)) {
    item <- pending[[1]]
    to <- shape$to[item$branch]
    again <- if (!is.na(printed[to])) paste("then as after", printed[to])
    cat(strrep("  ", length(item$route)), shape$name[item$branch], " ", sep = "")
    cat(describe_branch(shape$branches[[item$branch]], again), "\n", sep = "")
    fresh <- !is.na(to) && is.null(again)
    if (fresh) printed[to] <- paste(item$route, collapse = " > ")
    pending <- c(if (fresh) open_fork(to, item$route), pending[-1])
  }
  left <- length(shape$branches) - count
  if (left > 0) cat(sprintf("... and %s more; raise `max_branches` to see them.\n", show_number(left)))
  invisible(x)
}

formulas_in_line <- function(formulas, width = 50) {
  shorten_label(toString(sprintf("%s = %s", names(formulas), vapply(formulas, show_formula, ""))), width)
}

describe_start <- function(then) {
  if (!is_start(then)) {
    return("")
  }
  delay <- rlang::quo_get_expr(then$delay)
  delay <- if (is.numeric(delay)) show_number(delay) else show_formula(delay, 30)
  if (delay == "0") then$state else sprintf("%s, delay %s", then$state, delay)
}

describe_branch <- function(branch, then = NULL) {
  if (is_start(branch$then)) then <- paste("then Markov state", describe_start(branch$then))
  parts <- c(if (length(branch$values)) formulas_in_line(branch$values, 200), then)
  paste0("(", show_formula(branch$probability), ")", if (length(parts)) ": ", paste(parts, collapse = "; "))
}

#' @export
print.hecate_branch <- function(x, ...) {
  cat("A branch ", describe_branch(x, if (is_tree(x$then)) "then:"), "\n", sep = "")
  if (is_tree(x$then)) print(x$then)
  invisible(x)
}

#' @export
print.hecate_start_in <- function(x, ...) {
  cat("A start in the Markov state ", describe_start(x), "\n", sep = "")
  invisible(x)
}
