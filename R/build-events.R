# A patient in continuous time. A step goes to the next event, or to the next moment at which a value may change, so
# that within a step everything but discounting is constant. Time is counted in cycles.

step_to_event <- function(patient, strategy, scope) {
  graph <- scope$graph
  horizon <- scope$spec$cycles
  time <- variable_node(graph, 0)
  patient <- patient_at(patient, time)
  arrives <- node_max(patient$arrival - 1, 0)
  entered <- variable_node(graph, arrives)
  cycle <- node_min(floor(time) + 1, horizon)
  destinations <- lapply(strategy$transition$events, function(events) as.character(names(events)))
  gives_entry_time <- !hides_entry_time(strategy, scope)
  scope_for <- function(who, discount) {
    scope <- patient_scope(who, scope, model_time = cycle, discount = discount, continuous = TRUE)
    if (gives_entry_time) scope$extras$entry_time <- who$entered * scope$spec$cycle_length
    scope
  }
  patient$entered <- entered
  discounts <- discount_at_start(time)
  now <- scope_for(patient, discounts$leaf)
  warn_of_values_by_cycle(strategy, scope)
  warn_of_values_never_paid(strategy, scope)

  clocks <- new_clocks(patient, time, destinations)
  event <- next_event(patient, strategy$transition, clocks, now)
  stops <- step_stops(strategy, now, destinations, discounts, clocks)
  until <- node_min(if_here(patient, event$time, arrives), if (stops[["model_time"]]) cycle else horizon)
  if (stops[["state_time"]]) until <- node_min(until, entered + patient$clock)
  running <- time < horizon
  moved <- if_here(patient, running & event$time <= until)
  span <- until - time
  after <- move_patient(patient, node_ifelse(moved, event$state, patient$state), moved,
                        ticks = if (stops[["state_time"]]) until >= entered + patient$clock else 0)
  advance_clocks(clocks, until, moved, event$state)
  set_next(event$is_new, if_here(patient, moved, TRUE))
  after$entered <- set_next(entered, node_ifelse(moved, until, entered))
  can_loop <- any(unlist(Map(`%in%`, names(clocks$onward), clocks$onward)))
  reached <- set_next(time, if (can_loop) until + loop_guard(moved, span, now) else until)
  ends_cycle <- running & until == cycle & span > 0
  at <- function(who, moment = NULL) scope_for(who, continuous_discount(time, span, moment))
  at_end <- at(patient, 1)
  advance_trackers(patient, at_end, ends_cycle)

  paid_moves <- compile_move_values(strategy, at_end, destinations)
  pay_states <- function(moment = NULL, weight = 1) {
    years <- span * (weight * scope$spec$cycle_length)
    payment(compile_state_values(strategy, at(patient, moment)), patient, years, span > 0)
  }
  after$state <- after$state + 0 * reached
  warn_of_discount_by_cycle(scope, cycle)
  list(
    scope = now, after = after, destinations = destinations, ends_cycle = ends_cycle, counts_flows = moved,
    counted = function(i) span * (patient$state == i),
    moves = list(moved = moved, from = patient$state, to = after$state, time = until),
    engine = list(steps = limits$events + 2 * horizon + 2, bin = cycle, present = ends_cycle,
                  until = Reduce(`|`, lapply(stops$final, function(place) if_here(patient, after$state == place)),
                                 reached >= horizon)),
    payments = c(
      starting_payments(strategy, patient, at(patient, 0)),
      if (stops[["compounds"]]) do.call(c, Map(pay_states, step_moments$at, step_moments$weight)) else pay_states(),
      payment(compile_entry_values(strategy, at(after, 1)), after, 1, moved),
      move_payments(paid_moves, patient, after, moved)
    )
  )
}

# Most times are drawn on entering a state, and kept until the patient leaves it. The others run on clocks of
# their own, in R/build-event-clocks.R.
next_event <- function(patient, transition, clocks, scope) {
  graph <- scope$graph
  is_new <- variable_node(graph, 1)
  events <- lapply(patient$states, state_events, patient, transition, clocks, is_new, scope)
  of_own_state <- function(runs, part) {
    earliest <- Map(events, seq_along(events), f = function(own, place) {
      Reduce(earlier_event, Filter(function(event) event$runs == runs, own), list(time = Inf, state = place))
    })
    node_choose(patient$state, each_field(earliest, part))
  }
  parts <- c(time = "time", state = "state")
  kept <- lapply(parts, function(part) {
    held <- variable_node(graph, 0)
    set_next(held, node_ifelse(is_new, of_own_state(FALSE, part), held))
  })
  if (any(unlist(lapply(events, each_field, "runs")))) {
    kept <- earlier_event(kept, lapply(parts, of_own_state, runs = TRUE))
  }
  if (any(unlist(lapply(events, each_field, "fixed")))) {
    whole <- floor(node_min(kept$time, scope$spec$cycles) + 0.5)
    kept$time <- node_ifelse(abs(kept$time - whole) < same_moment, node_max(whole, clocks$time), kept$time)
  }
  list(time = kept$time, state = kept$state, is_new = is_new)
}

# In cycles. Ten fixed times of 0.1 must end with the cycle, and tie with one of 1, whichever way their sum is rounded.
same_moment <- 1e-9

earlier_event <- function(first, second) {
  list(time = if (is_node(first$time)) node_min(second$time, first$time) else second$time,
       state = node_ifelse(second$time < first$time - same_moment, second$state, first$state))
}

# For each, its `time`, the `state` that it leads to, and whether it `runs` on a clock of its own or is `fixed`.
state_events <- function(from, patient, transition, clocks, is_new, scope) {
  in_state <- if_here(patient, patient$state == match(from, patient$states))
  if (from %in% transition[["by_chance"]]) {
    outcome <- chance_outcome(clocks, transition, from, in_state, scope)
    return(list(list(time = clocks$time, state = outcome, runs = FALSE)))
  }
  events_of <- function(term, to, in_state, scope) {
    place <- term$args$place
    if (term$kind == "choice" && !changes_in_stay(place, patient, scope) &&
          length(unique(lapply(term$parts, clock_of, transition$clock))) > 1) {
      # Each option keeps the clock that it would have alone.
      return(do.call(c, Map(term$parts, seq_along(term$parts), f = function(option, k) {
        lapply(events_of(option, to, in_state & place == k, scope), function(event) {
          replace(event, "time", list(node_ifelse(place == k, event$time, Inf)))
        })
      })))
    }
    curve <- compile_curve(term, scope)
    since <- clock_of(term, transition$clock)
    time <- if (is.null(since)) {
      draw_event_time(clocks, curve, transition$clock, from, to, in_state, is_new, scope)
    } else {
      running_event_time(clocks, curve, since, from, to, in_state, scope)
    }
    list(list(time = time, state = match(to, patient$states), runs = !is.null(since),
              fixed = "fixed" %in% curve_kinds(term)))
  }
  do.call(c, lapply(names(transition$events[[from]]), function(to) {
    scope$formula <- transition$events[[from]][[to]]
    scope$where <- sprintf("the time from \"%s\" to \"%s\"", from, to)
    term <- with_numbers_by_cycle(bind_curve(compile_expr(scope$formula, scope), scope), scope)
    check_changing_hazards(term, function(rate) changes_in_stay(rate, patient, scope), scope)
    check_clock_names(term, from, patient$states, scope)
    events_of(term, to, in_state, scope)
  }))
}

draw_event_time <- function(clocks, curve, clock, from, to, in_state, is_new, scope) {
  patient <- clocks$patient
  time <- clocks$time
  warn_of_frozen_curve(curve, patient, in_state & time < scope$spec$cycles, is_new, scope)
  years <- scope$spec$cycle_length
  # The stream follows the names of the move, so a patient's nth stay in a state is as lucky in every strategy.
  hazard <- -log(patient$uniform(stay_number(clocks, from), event_stream(c(from, to))))
  when <- if (clock == "reset") {
    time + curve_time(curve, hazard) / years
  } else {
    # Whoever enters after the curve has fallen to 0 has the event at once.
    so_far <- curve_hazard(curve, time * years)
    node_ifelse(so_far == Inf, time, node_max(time, curve_time(curve, so_far + hazard) / years))
  }
  add_check(scope, "value", node_min(when, 0), scope$where, only_if = is_new & in_state)
  when
}

# A parameter or a column of this name comes first anyway.
hides_entry_time <- function(strategy, scope) {
  is_outside <- function(formula) {
    "entry_time" %in% all.vars(formula) && has_outside_value("entry_time", rlang::quo_get_env(formula))
  }
  formulas <- formulas_within(list(strategy, scope$spec$parameters, scope$spec$trackers))
  "entry_time" %in% names(scope$spec$trackers) || any(vapply(formulas, is_outside, NA))
}

# Whether a step must end with each cycle of the model, and with each cycle in the state; and whether discounting
# `compounds` in the states' values. In the `final` states, such as death, a patient need be followed no further.
step_stops <- function(strategy, scope, destinations, discounts, clocks) {
  by_state <- compile_state_values(strategy, scope)
  accruing <- unlist(by_state, recursive = FALSE)
  compounds <- !is_linear_in(lapply(accruing, .subset2, "node"), discounts$factors(), clocks$time)
  values <- c(accruing,
              unlist(lapply(compile_move_values(strategy, scope, destinations), .subset2, "values"), recursive = FALSE))
  trackers <- compile_trackers(scope)
  one_off <- unlist(compile_entry_values(strategy, scope), recursive = FALSE)
  used <- ancestor_ids(c(lapply(values, .subset2, "node"), trackers, do.call(c, each_field(clocks$events, "nodes"))))
  # A one-off value needs no stop of its own, but it needs to know its cycle.
  dated <- c(used, if (length(one_off)) ancestor_ids(lapply(one_off, .subset2, "node")))
  counted <- isTRUE(scope$batch$by_cycle) || !is.null(scope$spec[["readings"]])
  by_cycle <- counted || !is.null(scope$spec[["budget"]]) || length(trackers) > 0 || compounds
  is_free <- vapply(by_state, function(own) all(vapply(own, function(value) is_zero(value$node), NA)), NA)
  list(
    model_time = by_cycle || scope$leaves$model_time$id %in% dated, state_time = scope$leaves$state_time$id %in% used,
    compounds = compounds, final = if (!counted) which(is_free & !lengths(destinations[names(by_state)]))
  )
}

# Zero, or NaN for a patient who goes round and round.
loop_guard <- function(moved, span, scope) {
  instant <- variable_node(scope$graph, 0)
  in_a_row <- set_next(instant, node_ifelse(span > 0, 0, instant + moved))
  guard <- function(broken, message) {
    add_check(scope, "value", node_ifelse(broken, NaN, 0), only_if = broken, message = message)
  }
  guard(in_a_row > limits$states, "Events follow one another in a loop that takes no time.") +
    guard(running_total(moved) > limits$events, sprintf(
      "A patient has more than %s events, in a loop that takes almost no time. Are the curves in years?",
      show_number(limits$events)
    ))
}

#' @export
compile_transition.hecate_event_times <- function(transition, scope) {
  stop_formula(scope, c("`define_event_times()` follows patients in continuous time, which a cohort cannot do.",
                        i = "Use `run_microsim()` in place of `run_model()`."))
}
