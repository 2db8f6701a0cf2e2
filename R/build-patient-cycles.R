# A patient in discrete time: a step is one cycle.

step_one_cycle <- function(patient, strategy, scope) {
  states <- patient$states
  patient <- patient_at(patient, cycle_node(scope$graph) - 1)
  now <- patient_scope(patient, scope)
  now$on_entering <- function(state) entering_scope(patient, match(state, states), scope)
  moves <- compile_transition(strategy$transition, now)
  rows <- moves_rows(moves)
  checked <- moves_rows(checked_moves(moves))
  chance <- patient$uniform(cycle_node(scope$graph), 1)
  state <- node_choose(patient$state, lapply(seq_along(states), function(i) {
    if (scope$graph$explains) moves$register(i, only_if = if_here(patient, patient$state == i))
    sample_state(chance, in_model_order(checked[[i]]$cells, scope), states)
  }))
  state <- if_here(patient, state, patient$state)
  rule <- counting_rule(scope)
  if (!is.null(rule)) state <- node_ifelse(rule$closing, patient$state, state)
  after <- move_patient(patient, state, state != patient$state, ticks = patient$here)
  advance_trackers(patient, now, TRUE)

  destinations <- lapply(rows, function(row) names(row$cells))
  weights <- if (is.null(rule)) counting_weights(scope$spec$method) else c(0, 1)
  counted <- function(who, scope, weight, entered) {
    if (weight > 0) {
      list(who = who, weight = weight, entered = entered, on_entry = compile_entry_values(strategy, scope),
           on_arrival = arrival_payments(strategy, who, weight, entered, scope),
           values = if (is.null(rule)) compile_state_values(strategy, scope))
    }
  }
  moments <- Filter(length, list(
    counted(patient, now, weights[1], patient$clock == 1 & patient$previous > 0),
    counted(after, patient_scope(after, scope), weights[2], after$moved)
  ))
  values <- if (!is.null(rule)) compile_state_values(strategy, now)
  ends <- rule$ends %||% weights
  goes_on <- if (is.null(rule)) TRUE else !rule$closing
  paid_moves <- compile_move_values(strategy, now, destinations)
  list(
    scope = now, after = after, destinations = destinations, ends_cycle = TRUE, counts_flows = TRUE,
    counted = function(i) ends[[1]] * (patient$state == i) + ends[[2]] * (state == i),
    moves = list(moved = after$moved, from = patient$state, to = state, time = cycle_node(scope$graph)),
    engine = list(settled = is_settled(after, rows, c(moments, list(list(values = values))), paid_moves)),
    payments = c(
      starting_payments(strategy, replace(patient, "arriving", list(patient$arriving & goes_on)), now),
      if (!is.null(rule)) payments_by_rule(values, patient, rule),
      unlist(lapply(moments, function(at) {
        c(if (is.null(rule)) payment(at$values, at$who, at$weight), payment(at$on_entry, at$who, at$weight, at$entered),
          at$on_arrival)
      }), recursive = FALSE),
      move_payments(paid_moves, patient, after, goes_on)
    )
  )
}

# Whether the patient is in a state, such as death, that no one leaves and that has nothing more to pay. NULL if there
# is no such state.
is_settled <- function(after, rows, moments, paid_moves) {
  all_zero <- function(state, part) {
    values <- unlist(lapply(moments, function(at) at[[part]][[state]]), recursive = FALSE)
    all(vapply(values, function(value) is_zero(value$node), NA))
  }
  final <- Filter(function(state) {
    cells <- rows[[state]]$cells
    identical(names(cells), state) && equals_constant(cells[[1]], 1) && all_zero(state, "values")
  }, setdiff(after$states, vapply(paid_moves, .subset2, "", "from")))
  if (length(moments[[1]]$on_arrival)) final <- final[!grepl(": ", final, fixed = TRUE)]
  rests_in <- lapply(final, function(state) {
    there <- after$state == match(state, after$states)
    # Part of a value on entry is paid in the cycle after the move.
    if (all_zero(state, "on_entry")) there else there & !after$moved
  })
  if (length(final)) if_here(after, Reduce(`|`, rests_in))
}
