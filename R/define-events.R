#' Define moves in continuous time
#'
#' A transition for [run_microsim()] in which each move has a survival curve, and the earliest event wins: a
#' discrete-event simulation.
#'
#' Curves are in years, and are evaluated when a patient enters the state. `entry_time` is that moment, in years. A
#' curve that uses `model_time`, `state_time` or a tracker keeps their values on entry, with a warning. For a hazard
#' that follows them, a fixed time or a clock of the move's own, see [define_surv_hazard()].
#'
#' States' values accrue per year, and [discount()] discounts them to the moment, also within another `discount()`.
#' In a function that is not compiled it goes by whole cycles, with a warning.
#' The horizon is `cycles` times `cycle_length`; `method` has no effect.
#' `model_time` and `state_time` are the whole cycle, from 1, in which a moment falls, and trackers are updated at the
#' end of each cycle, from the state of that moment. One-off values are paid at the moment of the move. A move from a
#' state to itself is a recurrent event, which counts as a new visit. Of events at the same time, the first written
#' comes first, and those that run on a clock of their own come last.
#'
#' @param ... For each state, `list(to = curve, ...)`, written out. The curves are [formulas], so they may use
#'   parameters and a patient's characteristics and past. A state that is only moved to is absorbing. One given as
#'   `by_chance(to = probability, other = C)` is left at once, and only its one-off values are paid.
#' @param clock `"reset"`: a curve's time starts on entering the state. `"forward"`: it is the time since the start
#'   of the model, also for a patient who arrives later.
#' @return A transition for [define_strategy()].
#' @examples
#' care <- define_strategy(
#'   transition = define_event_times(
#'     well = list(ill = define_surv_dist("weibull", shape = 1.4, scale = 5)),
#'     ill = list(dead = define_surv_dist("exp", rate = 0.3))
#'   ),
#'   well = define_state(qaly = discount(0.8, 0.03)),
#'   ill = define_state(qaly = discount(0.5, 0.03)),
#'   dead = define_state(qaly = 0)
#' )
#' set.seed(1)
#' run_microsim(care = care, cycles = 40, effect = qaly, patients = 10000)
#' @export
define_event_times <- function(..., clock = c("reset", "forward")) {
  clock <- match_choice(clock, c("reset", "forward"))
  events <- check_names(quoted_formulas(...), "state")
  if (!length(events)) stop_hecate("`define_event_times()` needs at least one state.")
  instant <- names(Filter(function(formula) rlang::quo_is_call(formula, "by_chance"), events))
  # The names of states hide no variable, so the formulas are noted without them.
  events <- lapply(Map(events_of_state, events, names(events)), function(own) {
    setNames(noted_formulas(unname(own)), names(own))
  })
  check_no_instant_loop(lapply(events[instant], names))
  states <- unique(c(names(events), unlist(lapply(events, names), use.names = FALSE)))
  if (length(states) > limits$states) stop_hecate(sprintf("A model may have at most %d states.", limits$states))
  events <- for_each_name(states, function(state) events[[state]] %||% list())
  new_object(list(states = states, events = events, clock = clock, by_chance = instant), "hecate_event_times")
}

#' @rdname define_event_times
#' @export
by_chance <- function(...) stop_hecate("`by_chance()` must be written in `define_event_times()`, as a state's events.")

events_of_state <- function(formula, state) {
  written <- rlang::quo_get_expr(formula)
  if (!rlang::is_call(written, "by_chance")) {
    return(listed_formulas(formula, state, "events", "to = curve"))
  }
  written[[1]] <- quote(list)
  chances <- listed_formulas(rlang::quo_set_expr(formula, written), state, "chances", "to = probability")
  if (!length(chances) || sum(formula_kinds(chances) == formula_kind$complement) > 1) {
    stop_hecate(sprintf("`by_chance()` of \"%s\" needs at least one state, and at most one `C`.", state))
  }
  chances
}

# `leads` has, for each state that is left at once, where it may lead.
check_no_instant_loop <- function(leads) {
  while (length(leads)) {
    ending <- !vapply(leads, function(to) any(to %in% names(leads)), NA)
    if (!any(ending)) {
      stop_hecate(c(sprintf("Left at once, %s may lead round in a loop that takes no time.",
                            enumerate(names(leads), "\"")),
                    i = "Put a state that lasts between them, as with `define_surv_fixed()`."))
    }
    leads <- leads[!ending]
  }
}

#' @export
as_transition.hecate_event_times <- function(x) x

#' @export
print.hecate_event_times <- function(x, ...) {
  cat("Times to events between ", count_of(length(x$states), "state"), ", counted from ",
      if (x$clock == "reset") "entering the state" else "the start", "\n", sep = "")
  for (from in x$states) {
    events <- x$events[[from]]
    if (length(events)) cat_formulas(setNames(events, paste(from, "->", names(events))))
    if (from %in% x[["by_chance"]]) cat(sprintf("    (\"%s\" is left at once, by these chances)\n", from))
  }
  invisible(x)
}
