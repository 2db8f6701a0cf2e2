#' Times to events: hazards, fixed times and clocks
#'
#' Curves for [define_event_times()], in years.
#'
#' `define_surv_hazard()` is a hazard that follows its formula cycle by cycle, as one that rises with age does.
#' `define_surv_fixed()` is an event that comes at one time for certain.
#'
#' `with_clock()` says what a curve's time counts from. An event on such a clock, or with a hazard that follows a
#' formula, runs on through other events: if the next state has a move to the same state, on the same clock and with the
#' same curve, it comes at the same time. If the curve is another, its hazard takes over from that moment. The curve's
#' own numbers follow `model_time`, `state_time` and trackers. All parts of one curve must have the same clock.
#'
#' A hazard that changes can be scaled, added, joined, waned or be a floor. [apply_cure()], [apply_af()], [apply_or()]
#' and [apply_shift()] refuse it, as does [mix()] unless it is added to every group alike.
#'
#' @param rate The yearly hazard, a [formula][formulas]. At `Inf` the event comes at once.
#' @param time The time of the event.
#' @param curve A survival curve.
#' @param since `"start"`, the start of the model; `"entry"`, entering the present state; or the name of a state, for
#'   the first time that the patient entered it.
#' @return A survival curve.
#' @examples
#' ageing <- define_surv_hazard(exp(-10 + 0.09 * (69 + model_time)))
#' care <- define_strategy(
#'   transition = define_event_times(
#'     well = list(fracture = define_surv_dist("exp", rate = 0.05), dead = ageing),
#'     fracture = by_chance(dead = 0.2, mending = C),
#'     mending = list(well = define_surv_fixed(0.5), dead = ageing)
#'   ),
#'   well = define_state(qaly = 0.8), mending = define_state(qaly = 0.5),
#'   fracture = define_state(qaly = 0), dead = define_state(qaly = 0)
#' )
#' set.seed(1)
#' run_microsim(care = care, cycles = 40, effect = qaly, patients = 5000)
#'
#' # Death comes four years after falling ill, whatever happens between.
#' with_clock(define_surv_fixed(4), since = "ill")
#' @export
define_surv_hazard <- function(rate) new_curve("hazard", args = list(rate = rlang::enquo(rate)))

#' @rdname define_surv_hazard
#' @export
define_surv_fixed <- function(time) new_curve("fixed", args = list(time = rlang::enquo(time)))

#' @rdname define_surv_hazard
#' @export
with_clock <- function(curve, since) {
  new_curve("clock", parts = list(curve = rlang::enquo(curve)), since = check_string(since))
}

compile_form_define_surv_hazard <- compile_curve_maker
compile_form_define_surv_fixed <- compile_curve_maker
compile_form_with_clock <- compile_curve_maker

settle_hazard <- function(rate) {
  settled(function(t) node_ifelse(t == 0, 0 * node_min(rate, 1), rate * t),
          function(h) either_of(rate == 0, Inf, either_of(rate == Inf, 0, h / rate)))
}

settle_fixed <- function(time) {
  settled(function(t) node_ifelse(t >= time, Inf, 0), function(h) time + 0 * node_min(h, 1))
}

curve_kinds <- function(curve) c(curve$kind, unlist(lapply(curve$parts, curve_kinds)))

# A vector by cycle becomes a node, so that the curve is seen to follow `model_time`.
with_numbers_by_cycle <- function(curve, scope) {
  curve["args"] <- list(single_arguments(curve, curve$args, scope))
  curve$parts <- lapply(curve$parts, with_numbers_by_cycle, scope)
  curve
}

# A step knows only the present value of a hazard that changes, so nothing can be built on its past. Returns the ids of
# such hazards in the curve, with NA for one that is not just added to the rest. `changes(term)` says if a rate does.
check_changing_hazards <- function(curve, changes, scope) {
  if (curve$kind == "hazard") {
    return(if (changes(curve$args$rate)) curve$args$rate$id)
  }
  within <- lapply(curve$parts, check_changing_hazards, changes, scope)
  ids <- unlist(within)
  if (!length(ids) || curve$kind %in% c("sum", "clock")) {
    return(ids)
  }
  # A hazard that all groups of a mixture share does not change who is left.
  if (curve$kind == "mix" && !anyNA(ids) && length(unique(lapply(within, sort))) == 1) {
    return(within[[1]])
  }
  maker <- c(mix = "mix", cure = "apply_cure", or = "apply_or", af = "apply_af", shift = "apply_shift")[curve$kind]
  if (!is.na(maker)) {
    stop_formula(scope, c(
      sprintf("`%s()` needs a whole curve, and a `define_surv_hazard()` that changes is known only cycle by cycle.",
              maker),
      i = "Add that hazard afterwards with `add_hazards()`, or give it as a curve, as by `define_surv_table()`.",
      i = "For groups with hazards of their own, give each a state."
    ))
  }
  NA
}

check_read_by_cycle <- function(curve, scope) {
  kinds <- curve_kinds(curve)
  if (!any(c("hazard", "clock") %in% kinds)) {
    return()
  }
  if ("clock" %in% kinds) {
    warn_once(scope, c("`with_clock()` is for `define_event_times()`, and has no effect here.",
                       i = "Choose the clock by the `time` of `compute_surv()`: `model_time` or `state_time`."))
  }
  changes <- function(rate) is_node(rate) && follows_any(list(rate), clock_leaves(scope))
  check_changing_hazards(with_numbers_by_cycle(curve, scope), changes, scope)
}
