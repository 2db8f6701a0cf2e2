#' Doses and vials
#'
#' `doses_given()` counts the doses of a regimen that fall in a cycle, and `vial_cost()` is the cost of one dose with
#' its waste. In a [formula][formulas] both are compiled, and their arguments may follow parameters, time and patients.
#'
#' @section Doses:
#' Day 1 is time 0, a year has 365.25 days, and a dose at the very end of a cycle belongs to the next. So a week is
#' `cycle_length = 7 / 365.25`; a cycle of `1 / 52` is a little longer, and the first holds both day 1 and day 8. The
#' model needs a `cycle_length`. The doses are paid for those who are counted in the cycle, by the model's `method`:
#' `"beginning"` charges everyone who starts it. `"trapezoid"` and `"simpson"` would miscount doses that differ from
#' cycle to cycle, and give a warning.
#'
#' @section Vials:
#' Each patient gets the cheapest set of whole vials that holds their dose. With `sd`, doses are lognormal among
#' patients, and the result is the mean cost, to about twelve digits. The share `sharing` wastes nothing, and pays the
#' lowest price for each unit.
#'
#' In a [workbook][export_workbook()] several `sizes` are fixed, and a dose more than twice the exported one may give
#' `#N/A`. R itself, which is slower, prices a dose that follows the counts or a simulated patient's history.
#'
#' @param days The days of a course on which a dose is given, from 1. Name a day twice for two doses.
#' @param every The days from the start of one course to the start of the next.
#' @param limit The most courses. With 4.5, the fifth counts half.
#' @param time The cycle, from 1. By default `model_time`; use `state_time` for a regimen that starts on entering a
#'   state.
#' @param cycle_length In years. By default the model's. Outside a model, give it and `time`.
#' @param dose The mean dose, in the unit of `sizes`.
#' @param sizes,prices What each vial holds, and what it costs.
#' @param sd The standard deviation of the dose among patients, in the same unit.
#' @param sharing The share of doses that are made up from shared vials.
#' @return A numeric vector.
#' @examples
#' # Days 1 and 8 of four courses of three weeks, by week
#' doses_given(c(1, 8), every = 21, limit = 4, time = 1:13, cycle_length = 7 / 365.25)
#'
#' # 2 mg a kilogram, for weights of 75 kg with a standard deviation of 15
#' vial_cost(2 * 75, sizes = c(100, 40), prices = c(500, 220), sd = 2 * 15)
#'
#' define_state(cost = doses_given(1, every = 21, limit = 35) * vial_cost(2 * weight, 100, price))
#' @export
doses_given <- function(days, every, limit = Inf, time, cycle_length) {
  check_numbers(days)
  check_given(every)
  if (missing(time)) time <- formula_context$now$time %||% stop_hecate("Outside a model, `time` is needed.")
  if (missing(cycle_length)) cycle_length <- formula_context$now$years %||% stop_hecate(doses_need_cycle_length)
  check_recycled(list(every = every, limit = limit, time = time, cycle_length = cycle_length))
  doses_in_cycle(as.list(days), every, limit, time, cycle_length)
}

doses_need_cycle_length <- c(
  "`doses_given()` needs a `cycle_length`, to know how many days a cycle has.",
  i = "Give it in years, as in `run_model(cycle_length = 7 / 365.25)` for a week."
)

# Of plain numbers or nodes. `days` is a list.
doses_in_cycle <- function(days, every, limit, time, cycle_length) {
  check_short(days, limits$dosing_days)
  every <- checked_number(every, "every", "positive")
  limit <- checked_number(limit, "limit", "bound")
  time <- checked_number(time, "time", "positive")
  span <- 365.25 * checked_number(cycle_length, "cycle_length", "positive")
  Reduce(`+`, lapply(unname(days), function(day) {
    day <- checked_number(day, "days", "finite")
    day <- require_that(day, day >= 1 & day < every + 1, list(day, every), function(at) {
      sprintf("Day %s is outside its course, which runs from day 1 to day %s.", show_value(at[[1]]),
              show_value(at[[2]]))
    })
    # A millionth of a day keeps rounding from moving a dose into the cycle before.
    before <- function(cycles) {
      courses <- node_max(ceiling((cycles * span - (day - 1 + 1e-6)) / every), 0)
      if (is_node(limit) && equals_constant(limit, Inf)) courses else node_min(courses, limit)
    }
    before(time) - before(time - 1)
  }))
}

compile_form_doses_given <- function(call, scope) {
  args <- lapply(match_arguments(call, doses_given, scope, c("days", "every")), compile_expr, scope)
  if (isTRUE(scope$leaves$continuous)) {
    stop_formula(scope, c("`doses_given()` counts the doses of a cycle, so it cannot serve in continuous time.",
                          i = "Give the cost as a rate, or make each dose an event."))
  }
  if (is.null(args[["cycle_length"]]) && !scope$spec$yearly_rates) stop_formula(scope, doses_need_cycle_length)
  args$limit <- args[["limit"]] %||% Inf
  args$time <- args[["time"]] %||% model_time(scope)
  args$cycle_length <- args[["cycle_length"]] %||% scope$spec$cycle_length
  warn_of_weighted_doses(args, scope)
  days <- listed_nodes(args$days, scope)
  count <- function(...) with_label(in_formula(scope, doses_in_cycle(days, ...)), scope, "step", "doses given")
  found <- if (length(days)) map_elements(count, args[names(args) != "days"], scope, "doses_given")
  found %||% call_r("doses_given", doses_given, args, scope, pure = TRUE)
}

# A rule for smooth curves charges half or a third of a dose on day 1. It suits only the same doses in every cycle.
warn_of_weighted_doses <- function(args, scope) {
  method <- scope$spec$method
  if (!rlang::is_string(method, c("trapezoid", "simpson"))) {
    return()
  }
  given <- lapply(args[c("every", "limit", "cycle_length")], function(x) if (is_known(x)) known_value(x))
  courses <- if (all(vapply(given, is.numeric, NA))) 365.25 * given$cycle_length / given$every else NA
  if (!isTRUE(all(given$limit == Inf, abs(courses - round(courses)) < 1e-9))) {
    warn_once(scope, c(
      sprintf("`method = \"%s\"` weights cycles unequally, so it does not count each dose once.", method),
      i = "The first cycle's doses count half or less. Use `method = \"life-table\"` or `\"beginning\"`."
    ))
  }
}
