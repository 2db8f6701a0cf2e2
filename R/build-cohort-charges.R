# What a cohort pays. A charge adds `people` times an `amount` to a `value`, on behalf of the `state` at that place.

# A list of one vector of charges.
charges <- function(state, value, people, amount) {
  list(list(state = rep_len(state, length(value)), value = value, people = people, amount = amount))
}

join_charges <- function(charges, graph) {
  joined <- function(field) unlist(lapply(charges, .subset2, field), use.names = FALSE)
  nodes <- function(field) {
    ids <- lapply(charges, function(own) rep_len(node_ids(node_vector(graph, own[[field]])), length(own$value)))
    nodes_at(graph, as.integer(unlist(ids)))
  }
  list(state = joined("state"), value = as.character(joined("value")), people = nodes("people"),
       amount = nodes("amount"))
}

state_charges <- function(cohort) {
  values <- cohort$values
  own <- which(!depend_on(values$nodes, by_clock) & !are_zero(values$nodes))
  people <- if (is.null(cohort$rule)) cohort$counted else cohort$start
  charges(values$group[own], values$name[own], people[values$group[own]], checked_values(values, own))
}

# Values that depend on the clock, for those counted at the start (`moment` 1) or the end (2) of the cycle.
slot_charges <- function(cohort, moment) {
  values <- cohort$values
  weight <- cohort$weights[moment]
  own <- if (weight > 0 && length(cohort$views)) which(depend_on(values$nodes, by_clock))
  do.call(c, lapply(own, function(i) {
    view <- cohort$views[[cohort$states[values$group[i]]]]
    amount <- checked_values(values, i, tunnel = view)[[1]]
    charges(values$group[i], values$name[i], over_slots("tunnel_sum", view, amount, "value"), weight)
  }))
}

move_charges <- function(cohort) {
  moves <- cohort$moves
  do.call(c, lapply(cohort$paid, function(paid) {
    move <- rep(paid$moves, each = length(paid$name))
    value <- rep(seq_along(paid$name), length(paid$moves))
    from <- moves$from[move]
    view_of <- function(i) cohort$views[[cohort$states[from[i]]]]
    for (i in if (cohort$scope$graph$explains) seq_along(move)) checked_values(paid, value[i], tunnel = view_of(i))
    amount <- node_probability(moves$p[move]) * paid$nodes[value]
    people <- cohort$start[from]
    for (i in which(depend_on(amount, by_clock))) {
      people[i] <- over_slots("tunnel_sum", view_of(i), amount[[i]], "value")
      amount[i] <- 1
    }
    charges(from, paid$name[value], people, amount)
  }))
}

# Newcomers pay the strategy's and their first state's starting values in full; those who move in, as they are counted.
arrival_charges <- function(cohort, strategy) {
  scope <- cohort$scope
  graph <- scope$graph
  everyone <- compile_starting_values(strategy$starting_values, scope, "the strategy")
  paying <- which(lengths(each_field(strategy$states, "starting_values")) > 0)
  entry <- if (length(paying)) compile_entry_values(strategy, scope)
  newcomers <- function(i) node_ifelse(model_time(scope) == 1, cohort$initial[[i]], 0) + cohort$later[[i]]
  joined <- if (length(everyone)) which(!are_zero(cohort$initial) | !are_zero(cohort$later))
  on_joining <- lapply(joined, function(i) {
    pays <- newcomers(i) != 0
    amounts <- lapply(everyone, function(value) node_ifelse(pays, checked_value(value, only_if = pays), 0))
    charges(i, names(everyone), newcomers(i), amounts)
  })
  on_entering <- lapply(paying, function(i) entry_charges(cohort, i, entry[[i]], newcomers(i)))
  on_arriving <- lapply(strategy[["arrival_values"]], function(paid) {
    values <- compile_starting_values(paid$values, scope, sprintf("the line of \"%s\"", paid$to))
    entry_charges(cohort, match(paid$to, cohort$states), values, 0, paid$from)
  })
  do.call(c, c(on_joining, on_entering, on_arriving))
}

entry_charges <- function(cohort, i, values, newcomers, from = cohort$states) {
  graph <- cohort$scope$graph
  just_entered <- variable_node(graph, 0)
  entering <- set_next(just_entered, entrants(cohort, cohort$states[i], from))
  weights <- if (is.null(cohort$rule)) cohort$weights else c(0, 1)
  payers <- node_dot(graph, list(newcomers, 1, just_entered, weights[1], entering, weights[2]))
  charges(i, names(values), payers, lapply(values, checked_value))
}
