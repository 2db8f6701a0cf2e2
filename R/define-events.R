#' Define moves in continuous time
#'
#' A transition for [run_microsim()] in which each move has a survival curve, and the earliest event wins: a
#' discrete-event simulation.
#'
#' Curves are in years, and are evaluated when a patient enters the state. `entry_time` is that moment, in years. A
#' curve that uses `model_time`, `state_time` or a tracker keeps their values on entry, with a warning.
#'
#' States' values accrue per year, and [discount()] discounts them to the moment, also within another `discount()`.
#' The horizon is `cycles` times `cycle_length`; `method` has no effect.
#' `model_time` and `state_time` are the whole cycle, from 1, in which a moment falls, and trackers are updated at the
#' end of each cycle, from the state of that moment. One-off values are paid at the moment of the move. A move from a
#' state to itself is a recurrent event, which counts as a new visit.
#'
#' @param ... For each state, `list(to = curve, ...)`, written out. The curves are [formulas], so they may use
#'   parameters and a patient's characteristics and past. A state that is only moved to is absorbing.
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
  events <- check_names(capture_formulas(...), "state")
  if (!length(events)) stop_hecate("`define_event_times()` needs at least one state.")
  events <- Map(events_of_state, events, names(events))
  states <- unique(c(names(events), unlist(lapply(events, names), use.names = FALSE)))
  if (length(states) > limits$states) stop_hecate(sprintf("A model may have at most %d states.", limits$states))
  events <- for_each_name(states, function(state) events[[state]] %||% list())
  new_object(list(states = states, events = events, clock = clock), "hecate_event_times")
}

events_of_state <- function(formula, state) {
  env <- rlang::quo_get_env(formula)
  written <- rlang::quo_get_expr(formula)
  curves <- if (rlang::is_call(written, "list")) {
    as.list(written)[-1]
  } else {
    tryCatch(rlang::eval_tidy(formula) %||% list(), error = function(e) NULL)
  }
  if (!rlang::is_bare_list(curves)) {
    stop_hecate(sprintf("The events of \"%s\" must be given as `list(to = curve, ...)`.", state))
  }
  lapply(check_names(curves, sprintf("event of \"%s\"", state)), rlang::as_quosure, env)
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
  }
  invisible(x)
}
