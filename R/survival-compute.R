#' Probabilities from a survival curve
#'
#' Gives the probability of the event in a cycle for those who have not had it before, or the probability of being free
#' of it at the cycle's end. In a formula it is compiled, with `model_time` or `state_time` as `time`.
#'
#' Both are worked out from cumulative hazards, so they stay exact where survival is too small to hold in a number. Once
#' survival is 0, the probability of the event is 1.
#'
#' If an argument of the curve changes over time, each cycle uses that cycle's curve. That is what a changing hazard
#' ratio means for `"prob"`. For `"survival"` it forgets the earlier ratios, and a warning says what to write.
#'
#' @param x A survival curve, or a fit that [define_surv_fit()] takes.
#' @param time Cycles, in any order. Cycle `time` runs from `(time - 1) * cycle_length`, or from 0 if that is later, to
#'   `time * cycle_length`.
#' @param cycle_length The length of a cycle in the curve's unit of time: 365.25 for yearly cycles and a curve in days.
#'   Left out, the curve's unit is the cycle, with a warning if [run_model()] has cycles that are not years.
#' @param type `"prob"` or `"survival"`.
#' @param ... Not used.
#' @return A probability for each element of `time`.
#' @examples
#' curve <- define_surv_dist("weibull", shape = 1.5, scale = 8)
#' compute_surv(curve, time = 1:5)
#' compute_surv(curve, time = 0:5, type = "survival")
#'
#' define_transition(
#'   state_names = c("alive", "dead"),
#'   C, compute_surv(apply_hr(curve, hr), time = model_time),
#'   0, 1
#' )
#' @export
compute_surv <- function(x, time, cycle_length = 1, type = c("prob", "survival"), ...) {
  warn_unused_dots(...)
  curve <- as_curve(x, "x")
  check_numbers(time, min = 0)
  check_numbers(cycle_length)
  type <- match_choice(type, c("prob", "survival"))
  if (!length(cycle_length) %in% c(1, length(time))) stop_argument("cycle_length", "one number", cycle_length)
  if (length(live_terms(curve))) stop_hecate("This curve belongs to a model, and must be passed as an argument.")
  cycle_length <- checked_number(cycle_length, "cycle_length", "positive")
  step <- if (length(unique(cycle_length)) == 1) cycle_length[1] else cycle_length
  found <- with_curve_notes(curve_probability(settle_curve(curve, list(step = step)), as.double(time), step, type))
  rep_len(as.double(found), max(length(found), length(time)))
}

curve_probability <- function(curve, time, cycle_length, type) {
  is_clock <- is_node(time) && time$op %in% c("cycle", "clock")
  started <- if (is_clock) TRUE else if (type == "prob") time > 0 else time >= 0
  time <- require_that(time, started, list(time), function(at) {
    sprintf("`time` is %s, but the first cycle is 1, and it starts at time 0.", show_value(at[[1]]))
  })
  if (type == "survival") {
    return(exp(-curve_hazard(curve, time * cycle_length)))
  }
  hazard <- hazard_of_cycle(curve, time, cycle_length)
  risk <- node_ifelse(hazard >= -probability_tolerance, node_max(-expm1(-hazard), 0), NaN)
  undefined_because(risk, list(time, hazard), function(at) {
    sprintf("The survival curve rises in cycle %s, as a spline can where its coefficients are extreme.", at[[1]])
  })
}

compile_form_compute_surv <- function(call, scope) {
  args <- match_arguments(call, compute_surv, scope, c("x", "time"))
  extra <- args[!rlang::names2(args) %in% names(formals(compute_surv))]
  if (length(extra)) warn_once(scope, unused_arguments(extra))
  type <- compile_known(args[["type"]] %||% "prob", scope, "`type`")
  type <- in_formula(scope, match_choice(type, c("prob", "survival")))
  term <- compile_expr(args[["x"]], scope)
  time <- compile_expr(args[["time"]], scope)
  cycle_length <- as_number_node(compile_expr(args[["cycle_length"]] %||% 1, scope), scope)
  clocks <- clock_leaves(scope)
  in_cycles <- is_node(time) && time$id %in% node_ids(clocks) || counts_cycles(args[["time"]])
  cycle_length <- in_formula(scope, checked_number(cycle_length, "cycle_length", "positive"))
  curve <- compile_curve(term, scope, cycle_length, in_cycles)
  if (in_cycles && is.null(args[["cycle_length"]])) {
    warn_of_unknown_unit(function(base) compile_expr(args[["x"]], base), "compute_surv", scope)
  }
  if (type == "survival" && bitwAnd(curve$deps, by_time) && is_node(time)) {
    if (follows_any(curve$nodes, clocks) && follows_any(list(time), clocks)) warn_of_changing_curve(args, scope)
  }
  at <- function(time, cycle_length) {
    with_curve_notes(curve_probability(curve, as_number_node(time, scope), cycle_length, type), scope)
  }
  map_elements(at, list(time, cycle_length), scope, "compute_surv") %||% stop_not_single(time, scope)
}

# Such as `model_time - 1`, but not `model_time / 12`, which changes the unit.
counts_cycles <- function(expr) {
  names <- all.names(expr)
  any(names %in% clock_names) && all(names %in% c(clock_names, "+", "-", "(", "~"))
}
