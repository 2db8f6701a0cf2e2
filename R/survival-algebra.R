#' Apply an effect to a survival curve
#'
#' Each gives a new curve from one with survival \eqn{S(t)}. The effect may be a model's parameter; see
#' [define_surv_dist()].
#'
#' | Function | New survival |
#' |---|---|
#' | `apply_hr()` | \eqn{S(t)^{hr}}{S(t)^hr} |
#' | `apply_af()` | \eqn{S(t / af)}: above 1, events come later |
#' | `apply_or()` | the odds of having had the event, \eqn{(1 - S) / S}, are multiplied by `or` |
#' | `apply_shift()` | \eqn{S(t - shift)}, and 1 until then; a negative shift starts below 1 |
#' | `apply_cure()` | \eqn{fraction + (1 - fraction) S(t)} |
#' | `apply_waning()` | the hazard is multiplied by `hr` until `start`, and by 1 from `end` |
#' | `apply_waning(towards = )` | the hazard is that of `dist` until `start`, and that of `towards` from `end` |
#'
#' The cured never have the event, so add other causes of death with [add_hazards()].
#'
#' Between `start` and `end` a waning hazard ratio moves along a straight line to 1, and the weight of `towards` in the
#' mean of the two hazards from 0 to 1. That time is cut into `steps` equal parts, each with the value at its middle. To
#' match a spreadsheet that changes it once a cycle, set `steps` to the number of cycles.
#'
#' @param dist A survival curve, or a fit that [define_surv_fit()] takes.
#' @param hr,af,or A hazard ratio, acceleration factor or odds ratio.
#' @param log_hr,log_af,log_or Whether it is given as its logarithm.
#' @param shift,start,end Times, in the curve's own unit.
#' @param fraction The share who are cured.
#' @param towards In place of `hr`: the curve whose hazard takes over, such as the comparator's.
#' @param steps The number of steps in which the effect wanes.
#' @return A `hecate_curve`.
#' @examples
#' usual <- define_surv_dist("weibull", shape = 1.2, scale = 30)
#' compute_surv(apply_hr(usual, 0.7), time = c(12, 60), type = "survival")
#' compute_surv(apply_af(usual, 1.5), time = c(12, 60), type = "survival")
#' compute_surv(apply_or(usual, 0.7), time = c(12, 60), type = "survival")
#' compute_surv(apply_shift(usual, 6), time = c(12, 60), type = "survival")
#' compute_surv(apply_waning(usual, 0.7, start = 24, end = 48), time = c(12, 60),
#'              type = "survival")
#' new <- define_surv_dist("lnorm", meanlog = 3.6, sdlog = 1)
#' apply_waning(new, towards = usual, start = 24, end = 48)
#'
#' usual |>
#'   apply_cure(0.2) |>
#'   add_hazards(define_surv_dist("gompertz", shape = 0.008, rate = 0.001))
#' @export
apply_hr <- function(dist, hr, log_hr = FALSE) {
  new_curve("hr", list(dist = rlang::enquo(dist)), list(hr = rlang::enquo(hr)), log = check_flag(log_hr))
}

#' @rdname apply_hr
#' @export
apply_af <- function(dist, af, log_af = FALSE) {
  new_curve("af", list(dist = rlang::enquo(dist)), list(af = rlang::enquo(af)), log = check_flag(log_af))
}

#' @rdname apply_hr
#' @export
apply_or <- function(dist, or, log_or = FALSE) {
  new_curve("or", list(dist = rlang::enquo(dist)), list(or = rlang::enquo(or)), log = check_flag(log_or))
}

#' @rdname apply_hr
#' @export
apply_shift <- function(dist, shift) {
  new_curve("shift", list(dist = rlang::enquo(dist)), list(shift = rlang::enquo(shift)))
}

#' @rdname apply_hr
#' @export
apply_cure <- function(dist, fraction) {
  new_curve("cure", list(dist = rlang::enquo(dist)), list(fraction = rlang::enquo(fraction)))
}

#' @rdname apply_hr
#' @export
apply_waning <- function(dist, hr, start, end = start, steps = 24, towards) {
  check_number(steps, min = 1, max = limits$curve_parts, whole = TRUE)
  if (!missing(towards) && !missing(hr)) {
    stop_hecate(c(
      "Waning takes `hr` or `towards`, not both.",
      i = "With `towards`, write `start = ` and `end = ` by name, and give `dist` its effect with `apply_hr()`."
    ))
  }
  parts <- c(list(dist = rlang::enquo(dist)), if (!missing(towards)) list(towards = rlang::enquo(towards)))
  args <- c(if (missing(towards)) list(hr = rlang::enquo(hr)), list(start = rlang::enquo(start)))
  if (!missing(end)) args$end <- rlang::enquo(end)
  new_curve("waning", parts, args, steps = if (missing(end)) 0 else steps)
}

#' Combine survival curves
#'
#' * `join()` follows the hazard of each curve in turn, changing at the times in `at`, so survival has no jump. Every
#'   curve keeps its own clock from time 0; to start one afresh at the join, use [apply_shift()].
#' * `mix()` is the survival of a population made of groups: the weighted mean of their curves.
#' * `add_hazards()` is survival from independent risks: the product of the curves.
#'
#' @param ... Survival curves, or fits that [define_surv_fit()] takes. `!!!` splices a list.
#' @param at Rising times, one fewer than the curves.
#' @param weights A weight for each curve: in their order, or by the names of the curves or of their variables. They
#'   need not sum to 1. By default they are equal.
#' @return A `hecate_curve`.
#' @examples
#' early <- define_surv_dist("lnorm", meanlog = 3.1, sdlog = 0.8)
#' late <- define_surv_dist("exp", rate = 0.03)
#' join(early, late, at = 24)
#' compute_surv(mix(early, late, weights = c(1, 3)), time = 1:3)
#' compute_surv(add_hazards(early, late), time = 1:3)
#' @export
join <- function(..., at) new_curve("join", curves_in_dots(2, ...), list(at = rlang::enquo(at)))

#' @rdname join
#' @export
mix <- function(..., weights = 1) {
  curves <- curves_in_dots(1, ...)
  new_curve("mix", curves, list(weights = rlang::enquo(weights)), groups = group_names(curves))
}

# A curve without a name goes by that of its variable.
group_names <- function(curves) {
  written <- vapply(curves, function(curve) if (is.symbol(rlang::quo_squash(curve))) show_formula(curve) else "", "")
  unname(ifelse(nzchar(rlang::names2(curves)), rlang::names2(curves), written))
}

#' @rdname join
#' @export
add_hazards <- function(...) new_curve("sum", curves_in_dots(1, ...))

curves_in_dots <- function(least, ...) {
  curves <- capture_formulas(...)
  if (length(curves) < least || length(curves) > limits$curve_parts) {
    most <- show_number(limits$curve_parts)
    stop_hecate(sprintf("From %d to %s curves are needed, not %d.", least, most, length(curves)))
  }
  curves
}
