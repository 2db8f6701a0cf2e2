# Checks of the matrices and vectors that users give to the chain functions.

chain_tolerance <- 1e-9

# A plain square matrix of doubles, with the same state names, in the same order, on both sides.
state_matrix <- function(x, wanted) {
  if (!(is.matrix(x) || is.data.frame(x) || inherits(x, "Matrix"))) stop_argument("x", wanted, x)
  size <- nrow(x)
  if (size != ncol(x) || !size) {
    stop_hecate(c(
      sprintf("The matrix must be square, with a row and a column for each state, not %d by %d.", size, ncol(x)),
      i = if (is.data.frame(x) && ncol(x) == size + 1) "Make a column of state names the row names."
    ))
  }
  check_chain_size(size)
  x <- as.matrix(x)
  if (!is.numeric(x)) stop_hecate(sprintf("The matrix must hold numbers, not <%s> values.", typeof(x)))
  states <- rownames(x) %||% colnames(x) %||% as.character(seq_len(size))
  check_names(setNames(states, states), "state")
  columns <- colnames(x)
  # read.csv() respells the names of columns.
  order <- if (setequal(columns, states)) match(states, columns) else match(make.names(states, unique = TRUE), columns)
  if (!is.null(columns) && anyNA(order)) {
    stop_hecate(sprintf(
      "Rows and columns must name the same states, but `%s` has a row and no column.", setdiff(states, columns)[1]
    ))
  }
  if (!is.null(columns) && is.unsorted(order)) x <- x[, order]
  # A large matrix is copied only if it must change.
  if (!is.double(x)) storage.mode(x) <- "double"
  plain <- list(dim = dim(x), dimnames = list(states, states))
  if (identical(attributes(x), plain)) x else `attributes<-`(x, plain)
}

check_chain_size <- function(size) {
  if (size > limits$chain_states) {
    stop_hecate(sprintf(
      "The chain has %s states, above the limit of %s.", show_number(size), show_number(limits$chain_states)
    ))
  }
}

# 'from "well" to "dead" is 1.2', for the first cell, by row, at which `wrong` is true.
describe_first_cell <- function(x, wrong) {
  at <- which(t(wrong), arr.ind = TRUE)[1, 2:1]
  sprintf("from \"%s\" to \"%s\" is %s", rownames(x)[at[1]], colnames(x)[at[2]], show_number(x[at[1], at[2]]))
}

stochastic_matrix <- function(x) {
  x <- state_matrix(x, "a matrix of transition probabilities, a transition or a model")
  rows <- chain_row_sums(x)
  if (!isTRUE(rows$least >= -chain_tolerance && all(abs(rows$sums - 1) <= chain_tolerance))) {
    stop_not_stochastic(x, rows$sums)
  }
  if (rows$least < 0) x[x < 0] <- 0
  x
}

stop_not_stochastic <- function(x, sums) {
  if (anyNA(x)) stop_hecate(sprintf("The probability of moving %s.", describe_first_cell(x, is.na(x))))
  wrong <- x < -chain_tolerance | x > 1 + chain_tolerance
  if (any(wrong)) {
    stop_hecate(c(
      sprintf("The probability of moving %s, outside 0 to 1.", describe_first_cell(x, wrong)),
      i = if (isTRUE(all(abs(sums) < 1e-6))) "The rows sum to 0, as rates do. Convert them with `rates_to_probs()`.",
      i = if (min(x) >= 0) "Turn counts or percentages into probabilities with `prop.table(x, 1)`."
    ))
  }
  wrong <- which(abs(sums - 1) > chain_tolerance)[1]
  stop_hecate(c(
    sprintf("The probabilities from \"%s\" sum to %s, not 1.", rownames(x)[wrong], show_number(sums[wrong], 12)),
    i = if (all(abs(colSums(x) - 1) < 1e-6)) {
      "The columns sum to 1. A row must hold the moves from one state, so use `t(x)`."
    } else if (all(abs(sums - 1) < 0.02)) {
      "If they were rounded, scale each row with `prop.table(x, 1)`."
    }
  ))
}

rate_matrix <- function(x) {
  if (inherits(x, "hecate_rates")) {
    return(as.matrix(x))
  }
  x <- state_matrix(x, "a matrix of rates, or the result of `define_rates()` or `as_rates()`")
  given <- diag(x)
  diag(x) <- 0
  wrong <- !is.finite(x) | x < 0
  if (any(wrong)) {
    stop_hecate(sprintf("The rate %s, but a rate must be finite and at least 0.", describe_first_cell(x, wrong)))
  }
  leaving <- rowSums(x)
  if (!all(is.finite(2 * leaving))) stop_hecate("The rates are too large to add up.")
  wrong <- which(abs(given + leaving) > chain_tolerance * pmax(1, leaving))[1]
  if (!is.na(wrong)) {
    stop_hecate(c(
      sprintf("The rates from \"%s\" sum to %s, not 0.", rownames(x)[wrong], show_number((given + leaving)[wrong])),
      i = if (isTRUE(all(abs(given + leaving - 1) < 1e-6))) {
        "The rows sum to 1, as probabilities do. See `probs_to_rates()` and `rescale_matrix()`."
      },
      i = "The diagonal is minus the rest of the row. After `diag(x) <- NA` it is filled in for you."
    ))
  }
  with_row_sums(x, 0)
}

with_row_sums <- function(x, total) {
  diag(x) <- 0
  diag(x) <- total - rowSums(x)
  x
}

# A number for each state: by name if it has names, and then `omitted` is the value of a state left out.
values_by_state <- function(x, states, omitted = NULL, name = deparse(substitute(x))) {
  force(name)
  if (is.matrix(x)) x <- drop(x)
  check_numbers(x, min = 0, name = name)
  if (is.null(names(x))) {
    if (length(x) != length(states)) {
      stop_hecate(sprintf("`%s` has %d values, but the chain has %d states.", name, length(x), length(states)))
    }
    return(as.double(x))
  }
  check_names(x, sprintf("value of `%s`", name))
  check_known(names(x), states, "state")
  absent <- !states %in% names(x)
  if (any(absent) && is.null(omitted)) {
    stop_hecate(sprintf("`%s` has no value for %s.", name, enumerate(states[absent], "\"")))
  }
  replace(as.double(x[states]), absent, omitted)
}
