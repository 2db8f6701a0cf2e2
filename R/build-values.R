# A strategy's values as nodes: all at once for a cohort, and one by one, as from compile_siblings(), for patients.

state_words <- function(state) sprintf("the state \"%s\"", state)

# As compile_groups(), with a group for each state.
state_value_table <- function(strategy, scope) {
  compile_groups(each_field(strategy$states, "values"), scope, function(i) state_words(names(strategy$states)[i]))
}

compile_state_values <- function(strategy, scope) {
  Map(function(state, name) compile_siblings(state$values, scope, state_words(name)), strategy$states,
      names(strategy$states))
}

# Paid on arrival, when the clock is at 1.
compile_starting_values <- function(formulas, scope, where) {
  values <- if (length(formulas)) compile_siblings(formulas, scope, paste("the starting values of", where))
  lapply(values, function(value) {
    value$node <- at_first_slot(value$node)
    value
  })
}

compile_entry_values <- function(strategy, scope) {
  values <- for_each_name(names(strategy$states), function(state) list())
  formulas <- each_field(strategy$states, "starting_values")
  for (i in which(lengths(formulas) > 0)) {
    values[[i]] <- compile_starting_values(formulas[[i]], scope, sprintf("\"%s\"", names(values)[i]))
  }
  values
}

# One element for each move that pays: `from`, `to` and `values`. `destinations` lists where each state can lead.
compile_move_values <- function(strategy, scope, destinations) {
  from <- rep(names(destinations), lengths(destinations))
  to <- unlist(destinations, use.names = FALSE)
  do.call(c, lapply(strategy$transition_values, function(paid) {
    values <- compile_siblings(paid$values, scope, describe_move(paid))
    lapply(which(pays_on(paid, from, to)), function(i) list(from = from[i], to = to[i], values = values))
  }))
}

checked_value <- function(value, ...) add_check(value$scope, "value", value$node, value$what, ...)

# The nodes at `places` of a table from compile_groups().
checked_values <- function(table, places, ...) {
  if (attr(table$nodes, "graph")$explains) for (i in places) checked_value(table$record(i), ...)
  table$nodes[places]
}
