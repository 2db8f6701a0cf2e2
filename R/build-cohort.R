# A Markov cohort as part of the graph: its counts are variables, and a cycle is a few sums of products.

# `arrivals` is as from model_arrivals(); its `counts`, if any, are what state_count() sees in place of the cohort's
# own. See build_strategy() for the result.
build_cohort <- function(strategy, scope, arrivals) {
  check_arrivals(strategy$transition, arrivals, scope)
  graph <- scope$graph
  states <- names(strategy$states)
  carried <- lapply(arrivals$initial, function(count) variable_node(graph, count))
  # A birth rate may depend on the counts, which are then those before the newcomers arrive.
  later <- if (!is.null(arrivals$later)) arrivals$later(with_leaves(scope, counts = carried))
  later <- for_each_name(states, function(state) later[[state]] %||% constant_node(graph, 0))
  start <- Map(`+`, carried, later)
  scope <- with_leaves(scope, counts = arrivals$counts %||% start)
  size <- node_sum(graph, arrivals$initial)
  if (!is.null(arrivals$later)) size <- size + running_total(node_sum(graph, later))

  cohort <- list(
    scope = scope, states = states, initial = arrivals$initial, later = later, start = start,
    weights = counting_weights(scope$spec$method), size = size, dust = size * 1e-14,
    rows = compile_transition(strategy$transition, scope)[states], values = compile_state_values(strategy, scope)
  )
  cohort$paid_moves <- compile_move_values(strategy, scope, lapply(cohort$rows, function(row) names(row$cells)))
  cohort <- open_tunnels(cohort)
  cohort[c("carried", "opening")] <- list(carried, cohort$views)
  charges <- c(slot_charges(cohort, 1), move_charges(cohort))
  cohort <- advance_cohort(cohort)
  Map(set_next, carried, cohort$end)
  charges <- c(list(), charges, slot_charges(cohort, 2), state_charges(cohort), arrival_charges(cohort, strategy))

  value_names <- names(cohort$values[[1]])
  sum_charges <- function(charges) {
    by_value <- split(charges, factor(vapply(charges, .subset2, "", "value"), value_names))
    lapply(by_value, function(own) node_dot(graph, unlist(lapply(own, .subset2, "factors"), recursive = FALSE)))
  }
  list(
    scope = scope, states = states, size = size, values = sum_charges(charges), rows = cohort$rows,
    initial = arrivals$initial, start = start, end = cohort$end, counted = cohort$counted,
    clocked = names(cohort$tunnels), sound = c(cohort$end, cohort$guards), cohort = cohort,
    absorbed = cohort$end[vapply(states, function(state) all(names(cohort$moves[[state]]) == state), NA)],
    by_state = function() {
      lapply(split(charges, factor(vapply(charges, .subset2, "", "state"), states)), sum_charges)
    },
    flows = function() lapply(cohort$moves, lapply, function(factors) node_dot(graph, factors))
  )
}

has_clock <- function(cohort, state) {
  paid <- unlist(lapply(cohort$paid_moves, function(move) if (move$from == state) move$values), recursive = FALSE)
  nodes <- c(cohort$rows[[state]]$cells, lapply(c(cohort$values[[state]], paid), .subset2, "node"))
  bitwAnd(joint_dependence(nodes), by_clock) != 0
}

open_tunnels <- function(cohort) {
  clocked <- Filter(function(state) has_clock(cohort, state), cohort$states)
  cohort$tunnels <- for_each_name(clocked, function(state) new_tunnel(state, cohort$initial[[state]], cohort$scope))
  cohort$views <- Map(function(tunnel, people) tunnel_view(tunnel_add(tunnel, people), cohort$dust), cohort$tunnels,
                      cohort$later[clocked])
  if (isTRUE(cohort$scope$spec$forgives_faded)) cohort$faded <- lapply(cohort$start, has_faded, cohort$size)
  for (state in cohort$states) {
    faded <- cohort$faded[[state]]
    cohort$rows[[state]]$register(tunnel = cohort$views[[state]], only_if = if (!is.null(faded)) !faded)
  }
  cohort
}

# Whether a state has dwindled to nothing, cycle by cycle. One that was emptied at a stroke, or never reached, has not.
has_faded <- function(count, size) {
  negligible <- count <= size * 1e-100
  dwindled <- variable_node(count$graph, 0)
  set_next(dwindled, negligible & (dwindled | count > 0))
}

# `moves[[from]][[to]]` is a pair of nodes whose product is the number who make that move.
advance_cohort <- function(cohort) {
  graph <- cohort$scope$graph
  states <- cohort$states
  left <- Map(leave_tunnel, cohort$views, cohort$rows[names(cohort$views)], names(cohort$views))
  cohort$guards <- lapply(Filter(Negate(is.null), lapply(left, .subset2, "guard")), running_total)
  moves <- for_each_name(states, function(from) {
    if (!is.null(left[[from]])) {
      return(c(left[[from]]$moves, setNames(list(list(left[[from]]$staying, 1)), from)))
    }
    lapply(checked_row(cohort$rows[[from]], from), function(p) {
      list(cohort$start[[from]], node_ifelse(cohort$faded[[from]] %||% FALSE, 0, p))
    })
  })
  arriving <- function(to, sources) node_dot(graph, unlist(lapply(moves[sources], .subset2, to), recursive = FALSE))
  cohort$moves <- moves
  cohort$entrants <- function(state) arriving(state, states != state)
  cohort$end <- for_each_name(states, function(state) {
    if (is.null(left[[state]])) {
      return(arriving(state, states))
    }
    set_next(cohort$tunnels[[state]], tunnel_add(left[[state]]$staying, cohort$entrants(state)))
  })
  cohort$views <- lapply(cohort$end[names(left)], tunnel_view, cohort$dust)
  weights <- cohort$weights
  cohort$counted <- Map(function(start, end) node_dot(graph, list(start, weights[1], end, weights[2])), cohort$start,
                        cohort$end)
  cohort
}

# A charge adds the product of its two factors to a value, on behalf of a state.
charge <- function(state, value, people, amount) {
  list(list(state = state, value = value, factors = list(people, amount)))
}

for_each_value <- function(values_by_state, make) {
  charges <- Map(function(values, state) Map(make, values, state, names(values)), values_by_state,
                 names(values_by_state))
  unlist(unlist(charges, recursive = FALSE, use.names = FALSE), recursive = FALSE, use.names = FALSE)
}

state_charges <- function(cohort) {
  for_each_value(cohort$values, function(value, state, name) {
    if (!depends_on(value$node, by_clock) && !is_zero(value$node)) {
      charge(state, name, cohort$counted[[state]], checked_value(value))
    }
  })
}

# Values that depend on the clock, for those counted at the start (`moment` 1) or the end (2) of the cycle.
slot_charges <- function(cohort, moment) {
  weight <- cohort$weights[moment]
  for_each_value(cohort$values[names(cohort$views)], function(value, state, name) {
    if (weight > 0 && depends_on(value$node, by_clock)) {
      view <- cohort$views[[state]]
      charge(state, name, over_slots("tunnel_sum", view, checked_value(value, tunnel = view), "value"), weight)
    }
  })
}

move_charges <- function(cohort) {
  unlist(lapply(cohort$paid_moves, function(move) {
    view <- cohort$views[[move$from]]
    chance <- cohort$rows[[move$from]]$cells[[move$to]]
    for_each_value(setNames(list(move$values), move$from), function(value, state, name) {
      amount <- node_probability(chance) * checked_value(value, tunnel = view)
      if (depends_on(amount, by_clock)) {
        charge(state, name, over_slots("tunnel_sum", view, amount, "value"), 1)
      } else {
        charge(state, name, cohort$start[[state]], amount)
      }
    })
  }), recursive = FALSE)
}

# Newcomers pay the strategy's and their first state's starting values in full; those who move in, as they are counted.
arrival_charges <- function(cohort, strategy) {
  scope <- cohort$scope
  graph <- scope$graph
  everyone <- compile_starting_values(strategy$starting_values, scope, "the strategy")
  entry <- compile_entry_values(strategy, scope)
  first_cycle <- model_time(scope) == 1
  newcomers <- function(state) node_ifelse(first_cycle, cohort$initial[[state]], 0) + cohort$later[[state]]
  joined <- Filter(function(state) !is_zero(cohort$initial[[state]]) || !is_zero(cohort$later[[state]]), cohort$states)
  on_joining <- for_each_value(for_each_name(joined, function(state) everyone), function(value, state, name) {
    paying <- newcomers(state) != 0
    charge(state, name, newcomers(state), node_ifelse(paying, checked_value(value, only_if = paying), 0))
  })
  payers <- for_each_name(names(Filter(length, entry)), function(state) {
    just_entered <- variable_node(graph, 0)
    entering <- set_next(just_entered, cohort$entrants(state))
    node_dot(graph, list(newcomers(state), 1, just_entered, cohort$weights[1], entering, cohort$weights[2]))
  })
  c(on_joining, for_each_value(entry, function(value, state, name) {
    charge(state, name, payers[[state]], checked_value(value))
  }))
}
