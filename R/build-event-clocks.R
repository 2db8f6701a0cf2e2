# Events whose clock or hazard runs on through other events. Each has an amount of hazard, drawn once, that the patient
# uses up while at risk; the event comes when it is gone. So it keeps its time for as long as its curve stays the same.

# `destinations` has for each state those that it leads to, and `onward` all that can ever follow it.
new_clocks <- function(patient, time, destinations) {
  onward <- lapply(destinations, function(newest) {
    found <- newest
    while (length(newest)) {
      newest <- setdiff(unlist(destinations[newest], use.names = FALSE), found)
      found <- c(found, newest)
    }
    found
  })
  list2env(list(patient = patient, time = time, destinations = destinations, onward = onward, first_entries = list(),
                budgets = list(), events = list()))
}

# Which stay in `state` this is, for someone in it. Where it is a constant, what is drawn for it is drawn only once.
stay_number <- function(clocks, state) if (state %in% clocks$onward[[state]]) clocks$patient$visits[[state]] else 1

# Whether no patient can be at risk of moving to `to` before or after their stay in `from`.
is_only_exposure <- function(clocks, from, to) {
  exposed <- names(Filter(function(leads) to %in% leads, clocks$destinations))
  !any(exposed %in% clocks$onward[[from]]) && !from %in% unlist(clocks$onward[exposed], use.names = FALSE)
}

# When this event would come if nothing changed.
running_event_time <- function(clocks, curve, since, from, to, in_state, scope) {
  if (length(since) > 1) {
    stop_formula(scope, c(
      sprintf("The parts of one curve cannot have different clocks, and these count from %s.", enumerate(since, "\"")),
      i = "Put `with_clock()` round the whole curve, or give each part a move of its own."
    ))
  }
  years <- scope$spec$cycle_length
  origin <- clock_origin(clocks, since, in_state, scope)
  key <- paste(c(to, since, if (since == "entry") from), collapse = "\n")
  hazard_at <- function(time) curve_hazard(curve, node_max(time - origin, 0) * years)
  if (is_only_exposure(clocks, from, to) && !any(vapply(curve$nodes, depends_on, NA, by_time))) {
    # Nothing can change, so the time follows from the moment of entry, which for a first state is known at once.
    patient <- clocks$patient
    is_first <- !from %in% unlist(clocks$destinations)
    so_far <- hazard_at(if (is_first) node_max(patient$arrival - 1, 0) else patient$entered)
    left <- -log(patient$uniform(0, event_stream(key)))
  } else {
    budget <- clocks$budgets[[key]] <- clocks$budgets[[key]] %||% new_budget(key, clocks$patient)
    so_far <- hazard_at(clocks$time)
    left <- budget$left
    clocks$events <- c(clocks$events, list(list(
      key = key, from = from, to = to, in_state = in_state, nodes = curve$nodes,
      spent = function(until) hazard_at(until) - so_far
    )))
  }
  when <- node_max(clocks$time, node_ifelse(so_far == Inf, 0, origin + curve_time(curve, so_far + left) / years))
  add_check(scope, "value", node_min(when, 0), scope$where, only_if = in_state)
  when
}

# The stream follows the event's name and clock, so a patient is as lucky in every strategy.
new_budget <- function(key, patient) {
  stream <- event_stream(key)
  draw <- function(count) -log(patient$uniform(count, stream))
  graph <- patient$state$graph
  list(left = variable_node(graph, draw(0)), count = variable_node(graph, 0), draw = draw)
}

event_stream <- function(names) 2 + strtoi(substr(fingerprint(names), 1, 7), 16)

clock_origin <- function(clocks, since, in_state, scope) {
  patient <- clocks$patient
  if (since %in% c("start", "entry")) {
    return(if (since == "start") 0 else patient$entered)
  }
  in_formula(scope,
             check_known(since, c(patient$states, "start", "entry"), "state", i = "It is named in `with_clock()`."))
  if (is.null(clocks$first_entries[[since]])) {
    before <- variable_node(scope$graph, NaN)
    here <- patient$state == match(since, patient$states)
    clocks$first_entries[[since]] <- set_next(before, node_ifelse(node_is_na(before) & here, patient$entered, before))
  }
  add_check(scope, "value", clocks$first_entries[[since]], only_if = in_state,
            message = sprintf("%s is counted from entering \"%s\", which this patient has not entered.",
                              as_sentence(scope$where), since))
}

# Spends each amount of hazard as far as `until`, and draws another for the event that has come.
advance_clocks <- function(clocks, until, moved, state) {
  for (key in names(clocks$budgets)) {
    budget <- clocks$budgets[[key]]
    events <- Filter(function(event) event$key == key, clocks$events)
    spent <- Reduce(`+`, lapply(events, function(event) node_ifelse(event$in_state, event$spent(until), 0)))
    left <- node_ifelse(node_is_na(spent - spent), budget$left, node_max(budget$left - spent, 0))
    to <- events[[1]]$to
    can_recur <- any(unlist(each_field(events, "from")) %in% c(to, clocks$onward[[to]]))
    came <- moved & state == match(to, clocks$patient$states) & Reduce(`|`, each_field(events, "in_state"))
    count <- set_next(budget$count, budget$count + came)
    set_next(budget$left, if (can_recur) node_ifelse(came, budget$draw(count), left) else left)
  }
}

# The state that someone in the instant state `from` goes to.
chance_outcome <- function(clocks, transition, from, in_state, scope) {
  patient <- clocks$patient
  formulas <- transition$events[[from]]
  row <- match(from, patient$states)
  listed <- new_listed_transition(patient$states, rep(row, length(formulas)), match(names(formulas), patient$states),
                                  unname(formulas))
  moves <- compile_transition(listed, scope)
  if (scope$graph$explains) moves$register(row, only_if = in_state)
  chances <- in_model_order(moves_row(checked_moves(moves), row)$cells, scope)
  sample_state(patient$uniform(stay_number(clocks, from), event_stream(from)), chances, patient$states)
}
