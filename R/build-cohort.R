# A Markov cohort as part of the graph: its counts are variables, and a cycle is a few sums of products.

# `arrivals` is as from model_arrivals(); its `counts`, if any, are what state_count() sees in place of the cohort's
# own. See build_strategy() for the result.
build_cohort <- function(strategy, scope, arrivals) {
  check_arrivals(strategy$transition, arrivals, scope)
  cohort <- open_tunnels(new_cohort(strategy, scope, arrivals))
  cohort$opening <- cohort$views
  recurring <- slot_charges(cohort, 1)
  one_off <- move_charges(cohort)
  cohort <- counted_cohort(advance_cohort(cohort))
  set_next(cohort$carried, cohort$end)
  cohort_result(cohort, strategy, one_off, recurring)
}

# `one_off` and `recurring` are the charges made before the cohort moved.
cohort_result <- function(cohort, strategy, one_off, recurring = NULL) {
  closing <- c(slot_charges(cohort, 2), state_charges(cohort))
  arriving <- arrival_charges(cohort, strategy)
  ruled <- if (!is.null(cohort$rule)) charges_by_rule(cohort, c(recurring, closing), c(one_off, arriving))
  charges <- ruled$all %||% join_charges(c(recurring, one_off, closing, arriving), cohort$scope$graph)
  states <- cohort$states
  value_names <- names(strategy$states[[1]]$values)
  sum_charges <- function(charges, own = seq_along(charges$value)) {
    sums <- dots_by(charges$people[own], charges$amount[own], match(charges$value[own], value_names),
                    length(value_names))
    as.list(setNames(sums, value_names))
  }
  by_state <- function(charges) each_state(function(i) sum_charges(charges, which(charges$state == i)))
  flows <- cohort$flows
  each_state <- function(make) lapply(setNames(seq_along(states), states), make)
  list(
    scope = cohort$scope, states = states, size = cohort$size, values = sum_charges(charges),
    initial = cohort$initial, start = cohort$start, end = cohort$end, counted = cohort$counted,
    clocked = names(cohort$tunnels), sound = until_closing(c(cohort$end, cohort$guards), cohort$rule),
    absorbed = cohort$end[!seq_along(states) %in% flows$from[flows$from != flows$to]],
    by_state = function() by_state(charges),
    earlier = function(table) (if (table == "values") sum_charges else by_state)(ruled$earlier()),
    flows = function() {
      moving <- setNames(flows$people * flows$chance, states[flows$to])
      each_state(function(i) moving[flows$from == i])
    },
    moves = cohort$moves, cohort = cohort
  )
}

# Vectors of nodes by state: those there at first, those `carried` from the last cycle, those who come `later`, and all
# at the `start` of the cycle. States with a clock get `tunnels`, and a view of each as it now stands. advance_cohort()
# adds the `flows`, the `guards` of rows that must sum to 1, and those at the `end` of the cycle and `counted` in it.
new_cohort <- function(strategy, scope, arrivals) {
  graph <- scope$graph
  states <- names(strategy$states)
  initial <- node_vector(graph, arrivals$initial)
  carried <- variable_node(graph, initial)
  later <- setNames(node_vector(graph, numeric(length(states))), states)
  size <- node_sum(graph, initial)
  rule <- counting_rule(scope)
  if (!is.null(arrivals$later)) {
    # A birth rate may depend on the counts, which are then those before the newcomers arrive.
    later <- node_vector(graph, arrivals$later(with_leaves(scope, counts = carried))[states])
    if (!is.null(rule)) later[!are_zero(later)] <- node_ifelse(rule$closing, 0, later[!are_zero(later)])
    size <- size + running_total(node_sum(graph, later))
  }
  start <- carried + later
  scope <- with_leaves(scope, counts = arrivals$counts %||% start)
  moves <- compile_transition(strategy$transition, scope)
  values <- state_value_table(strategy, scope)
  list(
    scope = scope, states = states, initial = initial, carried = carried, later = later, start = start, size = size,
    rule = rule, weights = if (is.null(rule)) counting_weights(scope$spec$method) else c(1, 0),
    dust = size * 1e-14, moves = moves, values = values,
    paid = lapply(strategy$transition_values, function(paid) {
      table <- compile_groups(list(paid$values), scope, function(i) describe_move(paid))
      c(table, list(moves = which(pays_on(paid, states[moves$from], states[moves$to]))))
    }),
    faded = if (isTRUE(scope$spec$forgives_faded)) has_faded(start, size),
    tunnels = list(), views = list(), opening = NULL, flows = NULL, guards = list(), end = NULL, counted = NULL
  )
}

# Whether a state has dwindled to nothing, cycle by cycle. One that was emptied at a stroke, or never reached, has not.
has_faded <- function(counts, size) {
  negligible <- counts <= size * 1e-100
  dwindled <- variable_node(size$graph, node_vector(size$graph, numeric(length(counts))))
  set_next(dwindled, negligible & (dwindled | counts > 0))
}

open_tunnels <- function(cohort) {
  moves <- cohort$moves
  paying <- lapply(cohort$paid, function(paid) if (any(depend_on(paid$nodes, by_clock))) moves$from[paid$moves])
  clocked <- c(moves$from[depend_on(moves$p, by_clock)], cohort$values$group[depend_on(cohort$values$nodes, by_clock)],
               unlist(paying))
  for (state in cohort$states[seq_along(cohort$states) %in% clocked]) {
    cohort$tunnels[[state]] <- new_tunnel(state, cohort$initial[[state]], cohort$scope)
    cohort$views[[state]] <- tunnel_view(tunnel_add(cohort$tunnels[[state]], cohort$later[[state]]), cohort$dust)
  }
  for (i in if (cohort$scope$graph$explains) seq_along(cohort$states)) {
    moves$register(i, tunnel = cohort$views[[cohort$states[i]]],
                   only_if = if (!is.null(cohort$faded)) !cohort$faded[[i]])
  }
  cohort
}

# A flow's `people` times its `chance` are the number who make that move.
advance_cohort <- function(cohort) {
  graph <- cohort$scope$graph
  states <- cohort$states
  clocked <- match(names(cohort$tunnels), states)
  checked <- checked_moves(cohort$moves)
  plain <- !checked$from %in% clocked
  from <- checked$from[plain]
  flows <- list(from = from, to = checked$to[plain], people = unname(cohort$start[from]), chance = checked$p[plain])
  if (!is.null(cohort$faded)) flows$chance <- node_ifelse(cohort$faded[from], 0, flows$chance)
  left <- lapply(clocked,
                 function(row) leave_tunnel(cohort$views[[states[row]]], moves_row(cohort$moves, row), states[row]))
  if (length(left)) {
    pairs <- lapply(seq_along(left), function(k) {
      c(left[[k]]$moves, setNames(list(list(left[[k]]$staying, 1)), states[clocked[k]]))
    })
    all <- unlist(pairs, recursive = FALSE)
    flows <- Map(c, flows, list(rep(clocked, lengths(pairs)), match(names(all), states), unname(lapply(all, `[[`, 1)),
                                unname(lapply(all, `[[`, 2))))
    flows <- lapply(flows, `[`, order(flows$from))
    cohort$guards <- lapply(Filter(Negate(is.null), lapply(left, .subset2, "guard")), running_total)
  }
  cohort$flows <- flows
  arriving <- flows$from != flows$to | !flows$to %in% clocked
  cohort$end <- setNames(dots_by(flows$people[arriving], flows$chance[arriving], flows$to[arriving], length(states)),
                         states)
  for (k in seq_along(clocked)) {
    total <- set_next(cohort$tunnels[[k]], tunnel_add(left[[k]]$staying, cohort$end[[clocked[k]]]))
    cohort$end[clocked[k]] <- total
    cohort$views[[k]] <- tunnel_view(total, cohort$dust)
  }
  cohort
}

counted_cohort <- function(cohort) {
  states <- cohort$states
  ends <- cohort$rule$ends
  weights <- rep(if (is.null(ends)) cohort$weights else node_ids(ends), each = length(states))
  if (!is.null(ends)) weights <- nodes_at(cohort$scope$graph, weights)
  cohort$counted <- setNames(dots_by(c(cohort$start, cohort$end), weights, rep(seq_along(states), 2), length(states)),
                             states)
  cohort
}

# Those who move into `state` from another in this cycle, of those named.
entrants <- function(cohort, state, from = cohort$states) {
  flows <- cohort$flows
  own <- which(flows$to == match(state, cohort$states) & flows$from != flows$to & cohort$states[flows$from] %in% from)
  dots_by(flows$people[own], flows$chance[own], rep(1L, length(own)), 1)[[1]]
}
