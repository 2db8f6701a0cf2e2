#' Classify the states of a Markov chain
#'
#' States that can each be reached from the other form a communicating class. A class that nobody leaves is closed.
#' A state is `"absorbing"` if it is a closed class by itself, `"recurrent"` if it is in a larger closed class, and
#' `"transient"` otherwise. Any probability above 0, however small, counts as a possible move.
#'
#' @param x A chain, or a matrix or anything else that [as_chain()] takes.
#' @return `classify_states()`: a data frame with a row for each state.
#'   * `state`
#'   * `class`: the number of its communicating class, in order of first appearance.
#'   * `type`: `"transient"`, `"recurrent"` or `"absorbing"`.
#'   * `period`: the greatest common divisor of the numbers of cycles in which a return is possible, or `NA` if none is.
#'
#'   `canonical_form()`: the matrix with the transient states first, then each larger closed class, then the absorbing
#'   states. Otherwise states keep their order.
#' @family chain functions
#' @examples
#' states <- c("dead", "well", "ill")
#' p <- rbind(c(1, 0, 0), c(0.05, 0.8, 0.15), c(0.3, 0.1, 0.6))
#' dimnames(p) <- list(states, states)
#' classify_states(p)
#' canonical_form(p)
#' @export
classify_states <- function(x) state_classes(chain_matrix(x))

#' @rdname classify_states
#' @export
canonical_form <- function(x) {
  p <- chain_matrix(x)
  classes <- state_classes(p)
  ranks <- order(match(classes$type, c("transient", "recurrent")), classes$class * (classes$type != "transient"))
  p[ranks, ranks, drop = FALSE]
}

state_classes <- function(p) {
  found <- chain_classes(p)
  own <- found$of_state + 1L
  period <- found$period[own]
  data.frame(
    state = rownames(p),
    class = match(own, unique(own)),
    type = ifelse(found$closed[own], ifelse(tabulate(own)[own] == 1, "absorbing", "recurrent"), "transient"),
    period = replace(period, period == 0, NA)
  )
}

# The positions of the states of each closed class.
closed_classes <- function(classes) {
  closed <- which(classes$type != "transient")
  unname(split(closed, classes$class[closed]))
}

describe_classes <- function(members, states) {
  shown <- vapply(head(members, 6), function(at) sprintf("(%s)", enumerate(states[at], "\"", most = 4)), "")
  enumerate(c(shown, character(length(members) - length(shown))), quote = "", most = 6)
}

#' Where a Markov chain is after n cycles, and in the long run
#'
#' `n_step()` is the transition matrix to the power `n`. `stationary_distribution()` is the long-run share of time in
#' each state. It exists when the chain has one closed class; transient states get 0. A periodic chain never settles,
#' but its shares of time do.
#'
#' @inheritParams classify_states
#' @param n The number of cycles: a whole number, 0 or more. For part of a cycle see [rescale_matrix()].
#' @param init Where people start: counts or shares for each state, or the name of one state. Named values are matched
#'   by name, and states left out get 0.
#' @param sojourn For a semi-Markov process, the mean length of one stay in each state, matched by name if it has
#'   names. `x` is then the chain of jumps, and each of its steps is one stay.
#' @return `n_step()`: the matrix of probabilities of being in the column's state `n` cycles after being in the row's;
#'   with `init`, a named vector of the counts or shares in each state. `stationary_distribution()`: a named vector that
#'   sums to 1.
#' @family chain functions
#' @examples
#' states <- c("stable", "manic", "depressed")
#' p <- rbind(c(0.8, 0.05, 0.15), c(0.6, 0.3, 0.1), c(0.4, 0.1, 0.5))
#' dimnames(p) <- list(states, states)
#' n_step(p, 4)
#' n_step(p, 4, init = c(manic = 300, depressed = 700))
#' stationary_distribution(p)
#' stationary_distribution(p, sojourn = c(stable = 12, manic = 2, depressed = 5))
#' @export
n_step <- function(x, n, init = NULL) {
  p <- chain_matrix(x)
  check_number(n, min = 0, max = 1e15, whole = TRUE)
  if (is.null(init)) {
    return(structure(stochastic_power(p, n), dimnames = dimnames(p)))
  }
  if (rlang::is_string(init)) init <- setNames(1, init)
  counts <- t(values_by_state(init, rownames(p), omitted = 0))
  # Up to here, stepping a vector costs less than one product of matrices.
  if (n <= nrow(p)) {
    for (cycle in seq_len(n)) counts <- chain_product(counts, p)
  } else {
    counts <- chain_product(counts, stochastic_power(p, n))
  }
  setNames(counts[1, ], rownames(p))
}

#' @rdname n_step
#' @export
stationary_distribution <- function(x, sojourn = NULL) {
  p <- chain_matrix(x)
  states <- rownames(p)
  sojourn <- if (is.null(sojourn)) rep(1, nrow(p)) else values_by_state(sojourn, states)
  if (any(sojourn == 0)) {
    stop_hecate(sprintf("The mean stay in \"%s\" is 0, but `sojourn` must be above 0.", states[sojourn == 0][1]))
  }
  closed <- closed_classes(state_classes(p))
  if (length(closed) > 1) {
    stop_hecate(c(
      "The chain has more than one stationary distribution: the long run depends on where people start.",
      i = sprintf("Nobody leaves any of these %d classes: %s.", length(closed), describe_classes(closed, states)),
      i = "Use `absorption_probs()` for the chance of each ending, or `n_step()` with `init`, or give one class alone."
    ))
  }
  members <- closed[[1]]
  shares <- setNames(numeric(nrow(p)), states)
  shares[members] <- check_representable(chain_stationary(p[members, members, drop = FALSE])) * sojourn[members]
  shares / sum(shares)
}

check_representable <- function(x) {
  if (!all(is.finite(x))) {
    stop_hecate(c(
      "Some states are reached so rarely that the answer cannot be computed.",
      i = "It involves a probability below 1e-308, the smallest number that R can hold."
    ))
  }
  x
}
