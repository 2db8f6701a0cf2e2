#' Life expectancy and endings of an absorbing Markov chain
#'
#' What a cohort model would give if it ran for ever, without running it.
#'
#' Times are in cycles, and count the cycle in which a person starts, as `method = "beginning"` does in [run_model()].
#' Take off half a cycle to match the half-cycle correction, and multiply by the cycle length for years.
#'
#' A chain with no absorbing state is an error. If some people end in a closed class of several states instead, there is
#' a warning: their mean time to absorption is `Inf`, and their probabilities sum to less than 1.
#'
#' The equations are solved without subtraction, so results keep their digits even when the chance of leaving a group
#' of states is as small as 1e-15.
#'
#' @inheritParams classify_states
#' @return Each has a row, or an element, for each transient state in which a person may start.
#'   * `fundamental_matrix()`: the mean number of cycles spent in each transient state.
#'   * `absorption_time()`: a named vector of the mean number of cycles until absorption.
#'   * `absorption_probs()`: a matrix of the probability of ending in each absorbing state.
#' @family chain functions
#' @examples
#' course <- define_transition(
#'   state_names = c("well", "ill", "died of it", "died otherwise"),
#'   C,   0.1, 0,   0.02,
#'   0.3, C,   0.2, 0.02,
#'   0,   0,   1,   0,
#'   0,   0,   0,   1
#' )
#' fundamental_matrix(course)
#' absorption_time(course)
#' absorption_probs(course)
#' @export
fundamental_matrix <- function(x) {
  chain <- absorbing_chain(x)
  states <- rownames(chain$p)[chain$transient]
  structure(accumulate_until_exit(chain$p, chain$transient, diag(length(states))), dimnames = list(states, states))
}

#' @rdname fundamental_matrix
#' @export
absorption_time <- function(x) {
  chain <- absorbing_chain(x)
  trapped <- rowSums(chain$p[chain$transient, chain$recurrent, drop = FALSE])
  totals <- accumulate_until_exit(chain$p, chain$transient, cbind(rep(1, length(trapped)), trapped))
  setNames(replace(totals[, 1], totals[, 2] > 0, Inf), rownames(chain$p)[chain$transient])
}

#' @rdname fundamental_matrix
#' @export
absorption_probs <- function(x) {
  chain <- absorbing_chain(x)
  pmin(accumulate_until_exit(chain$p, chain$transient, chain$p[chain$transient, chain$absorbing, drop = FALSE]), 1)
}

# The matrix `p`, and the positions of the states of each type.
absorbing_chain <- function(x) {
  p <- chain_matrix(x)
  chain <- split(seq_len(nrow(p)), factor(state_classes(p)$type, c("transient", "recurrent", "absorbing")))
  if (!length(chain$absorbing)) {
    stop_hecate(c(
      "The chain has no absorbing state: every state can be left.",
      i = "Use `stationary_distribution()` for long-run shares, or `first_passage_time()` for times to a state."
    ))
  }
  if (length(chain$recurrent)) {
    warn_hecate(sprintf(
      "Not everyone is absorbed: no absorbing state can be reached from %s.",
      enumerate(rownames(p)[chain$recurrent], "\"")
    ))
  }
  c(list(p = p), chain)
}

# From each of the states `inside`, the mean sum of `rewards`, a row a state, over the cycles before leaving them.
accumulate_until_exit <- function(p, inside, rewards) {
  exits <- rowSums(p[inside, -inside, drop = FALSE])
  check_representable(chain_solve(p, inside, exits, rewards))
}

#' Mean first passage times of a Markov chain
#'
#' The mean number of cycles that it takes to reach one state from another for the first time.
#'
#' @inheritParams classify_states
#' @return A matrix of times from the row's state to the column's. A time is `Inf` if some people never arrive, as
#'   when they may die first. The diagonal is 0; the mean time to return to a state is
#'   `1 / stationary_distribution(x)`.
#' @family chain functions
#' @examples
#' states <- c("stable", "manic", "depressed")
#' p <- rbind(c(0.8, 0.05, 0.15), c(0.6, 0.3, 0.1), c(0.4, 0.1, 0.5))
#' dimnames(p) <- list(states, states)
#' first_passage_time(p)
#' @export
first_passage_time <- function(x) {
  p <- chain_matrix(x)
  classes <- state_classes(p)
  closed <- closed_classes(classes)
  times <- array(Inf, dim(p), dimnames(p))
  for (members in closed) {
    none <- numeric(length(members))
    times[members, members] <- passage_rewards(p[members, members, drop = FALSE], none, none + 1)
  }
  transient <- which(classes$type == "transient")
  if (!length(transient)) {
    return(times)
  }
  entries <- lapply(closed, function(members) rowSums(p[transient, members, drop = FALSE]))
  exits <- Reduce(`+`, entries)
  moves <- p[transient, transient, drop = FALSE]
  # Summed over cycles, the chance of an exit is the chance of missing the target. It is exactly 0 if that cannot be.
  missed <- passage_rewards(moves, exits, exits) > 0
  times[transient, transient] <- replace(passage_rewards(moves, exits, rep(1, length(exits))), missed, Inf)

  endings <- accumulate_until_exit(p, transient, do.call(cbind, entries)) > 0
  for (class in seq_along(closed)) {
    bound <- transient[endings[, class] & rowSums(endings) == 1]
    members <- closed[[class]]
    onward <- chain_product(p[bound, members, drop = FALSE], times[members, members, drop = FALSE])
    times[bound, members] <- accumulate_until_exit(p, bound, 1 + onward)
  }
  times
}

# The mean sum of `rewards` from each state until each other state is reached or the set is left. Half of the states
# are folded into the moves between the rest, which are solved alike. That takes cubic time for all targets together,
# and none of the differences that make the textbook formula fail in a nearly reducible chain.
passage_rewards <- function(moves, exits, rewards) {
  size <- nrow(moves)
  totals <- matrix(0, size, size)
  if (size == 1) {
    return(totals)
  }
  first <- seq_len(size) <= size / 2
  for (kept in list(first, !first)) {
    outward <- cbind(rewards, exits, moves[, kept, drop = FALSE])
    leaving <- outward[!kept, , drop = FALSE]
    folded <- chain_solve(moves, which(!kept), rowSums(leaving[, -1, drop = FALSE]), leaving)
    reduced <- outward[kept, , drop = FALSE] + chain_product(moves[kept, !kept, drop = FALSE], folded)
    within <- passage_rewards(reduced[, -(1:2), drop = FALSE], reduced[, 2], reduced[, 1])
    totals[kept, kept] <- within
    totals[!kept, kept] <- folded[, 1] + chain_product(folded[, -(1:2), drop = FALSE], within)
  }
  check_representable(totals)
}
