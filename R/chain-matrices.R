# A model's transition matrices, as numbers.

# The nodes of a strategy's checked matrix, in a plan for that strategy alone.
markov_strategy <- function(spec, strategy) {
  if (is.null(strategy) && length(spec$strategies) == 1) strategy <- 1
  if (is.numeric(strategy)) strategy <- names(spec$strategies)[check_number(strategy, 1, length(spec$strategies), TRUE)]
  if (is.null(strategy)) {
    stop_hecate(sprintf("Say which `strategy`: %s.", enumerate(names(spec$strategies), "\"", last = "or")))
  }
  check_known(check_string(strategy), names(spec$strategies), "strategy")
  if (!inherits(spec$strategies[[strategy]]$transition, "hecate_transition") || !is.null(spec$patients)) {
    stop_hecate(sprintf("The strategy \"%s\" is not a Markov cohort, so it has no transition matrix.", strategy))
  }
  spec$strategies <- spec$strategies[strategy]
  # Without counts in them, the rates give the same matrix either way.
  spec$strategies[[1]]$transition$continuous <- NULL
  spec[c("cost", "effect")] <- list(NULL)
  suppressWarnings(compile_plan(spec))$strategies[[1]]
}

# `probabilities`: an array of from x to x cycle, for someone who has just entered their state. `clock` and `counts`
# say whether it also depends on the time in state, and on the counts.
transition_matrices <- function(spec, strategy = NULL) {
  built <- markov_strategy(spec, strategy)
  moves <- checked_moves(built$moves)
  cells <- as.list(moves$p)
  values <- evaluate_nodes(lapply(cells, at_first_slot))
  size <- length(built$states)
  probabilities <- array(0, c(size, size, max(lengths(values))), list(built$states, built$states, NULL))
  for (i in seq_along(cells)) probabilities[moves$from[i], moves$to[i], ] <- values[[i]]
  deps <- list(deps = joint_dependence(cells))
  list(probabilities = probabilities, cycle = depends_on(deps, by_cycle), clock = depends_on(deps, by_clock),
       counts = depends_on(deps, by_history))
}

# As transition_matrices(), for a transition by itself, which is checked by running it for `cycles`.
evaluate_transition <- function(transition, parameters = define_parameters(), cycle_length = NULL, cycles = 1) {
  states <- for_each_name(transition$states, function(state) define_state(people = 1))
  model <- run_model(transition = define_strategy(!!!states, transition = transition), parameters = parameters,
                     init = rep(1, length(states)), cycles = cycles, cycle_length = cycle_length)
  transition_matrices(with_second_cycle(model$spec))
}

#' The explicit tunnel matrix
#'
#' hecate runs states with a clock without ever building their tunnel states. This builds the matrix that those tunnels
#' stand for, so that it can be checked or used elsewhere.
#'
#' @param model From [run_model()].
#' @param strategy The name of a strategy; not needed if there is only one.
#' @param cycle The cycle whose probabilities are wanted.
#' @return A sparse matrix of the Matrix package. A state with a clock has a row and a column for each time in state,
#'   named as in `"ill[3]"`; those who stay in the last one remain there. Slots that no one can have reached show what
#'   their formulas give, valid or not.
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("ill", "dead"), C, 0.4 / state_time, 0, 1),
#'   ill = define_state(years = 1), dead = define_state(years = 0)
#' )
#' expand_tunnels(run_model(care = care, cycles = 10, state_time_limit = 3, effect = years))
#' @export
expand_tunnels <- function(model, strategy = NULL, cycle = 1) {
  check_model_result(model)
  check_number(cycle, min = 1, max = model$spec$cycles, whole = TRUE)
  built <- markov_strategy(model$spec, strategy)
  states <- built$states
  slots <- vapply(states, function(state) if (state %in% built$clocked) state_slots(state, built$scope) else 1, 1)
  before <- cumsum(slots) - slots
  cells <- lapply(moves_rows(built$moves), .subset2, "cells")
  values <- evaluate_at_step(unlist(unname(cells), recursive = FALSE), cycle)
  entries <- Map(function(from, to, p) {
    slot <- seq_len(slots[[from]])
    p <- rep_len(p, length(slot))
    cbind(before[[from]] + slot, before[[to]] + if (to == from) pmin(slot + 1, slots[[to]]) else 1,
          ifelse(is.na(forgive_rounding(p)), p, forgive_rounding(p)))
  }, rep(states, lengths(cells)), names(values), values)
  entries <- do.call(rbind, entries)
  entries <- entries[!entries[, 3] %in% 0, , drop = FALSE]
  names <- ifelse(rep(states %in% built$clocked, slots), sprintf("%s[%d]", rep(states, slots), sequence(slots)),
                  rep(states, slots))
  Matrix::sparseMatrix(entries[, 1], entries[, 2], x = entries[, 3], dims = rep(sum(slots), 2),
                       dimnames = list(names, names))
}
