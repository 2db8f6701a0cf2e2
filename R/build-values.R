# A strategy's values as nodes, for cohorts and patients alike. Each is list(node, scope, what).

counting_weights <- function(method) switch(method, beginning = c(1, 0), end = c(0, 1), `life-table` = c(0.5, 0.5))

compile_values <- function(formulas, scope, where) {
  lapply(compile_siblings(formulas, scope, where), function(value) c(value, what = value$scope$where))
}

compile_state_values <- function(strategy, scope) {
  Map(function(state, name) compile_values(state$values, scope, sprintf("the state \"%s\"", name)), strategy$states,
      names(strategy$states))
}

# Paid on arrival, when the clock is at 1.
compile_starting_values <- function(formulas, scope, where) {
  lapply(compile_values(formulas, scope, paste("the starting values of", where)), function(value) {
    value$node <- at_first_slot(value$node)
    value
  })
}

compile_entry_values <- function(strategy, scope) {
  Map(function(state, name) compile_starting_values(state$starting_values, scope, sprintf("\"%s\"", name)),
      strategy$states, names(strategy$states))
}

# One element for each move that pays: `from`, `to` and `values`. `destinations` lists where each state can lead.
compile_move_values <- function(strategy, scope, destinations) {
  moves <- list()
  for (paid in strategy$transition_values) {
    values <- compile_values(paid$values, scope, describe_move(paid))
    for (from in paid$from %||% names(destinations)) {
      # Staying counts as a move only if the state is named at both ends.
      ends <- paid$to %||% names(destinations)
      if (is.null(paid$from) || is.null(paid$to)) ends <- setdiff(ends, from)
      for (to in intersect(ends, destinations[[from]])) {
        moves <- c(moves, list(list(from = from, to = to, values = values)))
      }
    }
  }
  moves
}

checked_value <- function(value, ...) add_check(value$scope, "value", value$node, value$what, ...)
