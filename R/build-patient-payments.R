# What a patient pays in a step, in discrete and continuous time alike.

# A payment adds `weight` times each of its `amounts` to the values, on behalf of `state`. A formula is checked, and
# may be undefined, only for a patient who pays it.
payment <- function(values_by_state, patient, weight, when = TRUE) {
  when <- if_here(patient, when)
  names <- unique(unlist(lapply(values_by_state, names), use.names = FALSE))
  amounts <- for_each_name(names, function(name) {
    amount <- node_choose(patient$state, Map(function(values, i) {
      if (is.null(values[[name]])) 0 else checked_value(values[[name]], only_if = patient$state == i & when)
    }, values_by_state, seq_along(values_by_state)))
    node_ifelse(when, amount, 0)
  })
  list(list(state = patient$state, weight = weight, amounts = amounts))
}

# What everyone pays on arrival.
starting_payments <- function(strategy, patient, scope) {
  everyone <- compile_starting_values(strategy$starting_values, scope, "the strategy")
  c(payment(lapply(strategy$states, function(state) everyone), patient, 1, patient$arriving),
    payment(compile_entry_values(strategy, scope), patient, 1, patient$arriving))
}

move_payments <- function(paid_moves, patient, after, happens = TRUE) {
  lapply(paid_moves, function(move) {
    pays <- makes_move(patient, after, move$from, move$to) & happens
    amounts <- lapply(move$values, function(value) node_ifelse(pays, checked_value(value, only_if = pays), 0))
    list(state = patient$state, weight = 1, amounts = amounts)
  })
}

# What is paid on coming to a line of treatment, by a patient who has just `entered` their state.
arrival_payments <- function(strategy, patient, weight, entered, scope) {
  lapply(strategy[["arrival_values"]], function(paid) {
    came <- !node_is_na(node_match(patient$previous, match(paid$from, patient$states)))
    pays <- if_here(patient, entered & came & patient$state == match(paid$to, patient$states))
    values <- compile_starting_values(paid$values, scope, sprintf("the line of \"%s\"", paid$to))
    amounts <- lapply(values, function(value) node_ifelse(pays, checked_value(value, only_if = pays), 0))
    list(state = patient$state, weight = weight, amounts = amounts)
  })
}
