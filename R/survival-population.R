#' The general population's survival, and a floor under a hazard
#'
#' `define_surv_population()` is the survival curve, **in years**, of people of a given age. The hazard is constant
#' within each year of age. Men and women each survive by their own mortality, so the share of men falls over time.
#'
#' `apply_floor()` gives a curve that has, in each cycle, the larger of two hazards. It keeps the mortality of patients
#' from falling below the population's, or the hazard of progression or death from falling below that of death.
#'
#' Both curves must have the same unit of time. For a fit in months, write `apply_af(fit, 1 / 12)` to have it in years.
#' A model warns if it reads the population's curve in another unit.
#'
#' Past the table's last age, its last mortality goes on, with a warning unless that band is open, as `"100+"` is. Where
#' the probability is 1, no one lives past that birthday.
#'
#' # The cycles of a floor
#'
#' They are those of [compute_surv()] or [define_partition()], so their `cycle_length` matters, and in
#' `define_event_times()` those of the model. Put the floor last: a hazard ratio that is applied after it can take the
#' hazard below it again. An effect that wanes on or towards a curve with a floor changes once a cycle, whatever its
#' `steps`.
#'
#' @param table A life table or rate table, as for [get_mortality()].
#' @param age The age at time 0, in years. It may be a formula of a model's parameters, as may `male`.
#' @param male The share who are male at time 0, from 0 to 1. It is needed if the table has both sexes.
#' @param year The calendar year whose mortality holds throughout. By default the table's last.
#' @param dist,floor Survival curves, or fits that [define_surv_fit()] takes.
#' @return A `hecate_curve`.
#' @examples
#' life <- data.frame(age = 60:110, mx = 0.008 * exp(0.09 * 0:50))
#' population <- define_surv_population(life, age = 62)
#' fitted <- define_surv_dist("lnorm", meanlog = 1.5, sdlog = 1.4)
#' floored <- apply_floor(fitted, population)
#' compute_surv(floored, time = c(120, 360), cycle_length = 1 / 12, type = "survival")
#' plot(floored, times = 0:40, compare = list(fitted = fitted, population = population))
#' @export
define_surv_population <- function(table, age, male, year = NULL) {
  check_given(table)
  if (!is.null(year)) check_number(year)
  table <- with_curve_notes(read_life_table(table))
  if (missing(male) && length(table$sexes) > 1) {
    stop_hecate(sprintf("`male` is needed, as the life table has %s.", enumerate(table$sexes, "\"")))
  }
  args <- c(list(age = rlang::enquo(age)), if (!missing(male)) list(male = rlang::enquo(male)))
  sexes <- if (missing(male) || is.null(table$sexes)) list(all = NULL) else list(female = "female", male = "male")
  if (length(table$sexes) == 1 && !missing(male)) {
    in_table <- function(sex) tryCatch(sex_place(sex, table$sexes) == 1, hecate_error = function(e) FALSE)
    sexes <- Filter(in_table, sexes)
    if (!length(sexes)) sexes <- list(all = NULL)
  }
  rates <- lapply(sexes, function(sex) -log1p(-with_curve_notes(mortality_at(table, table$ages, sex, year))))
  end <- if (table$open) Inf else table$end
  new_curve("population", args = args, ages = as.double(table$ages), rates = rates, end = end)
}

#' @rdname define_surv_population
#' @export
apply_floor <- function(dist, floor) new_curve("floor", list(dist = rlang::enquo(dist), floor = rlang::enquo(floor)))

checked_population <- function(curve, args) {
  if (!is.null(args$age) && !is_vector_term(args$age)) {
    inside <- args$age + age_rounding >= curve$ages[1] & args$age < curve$end
    args$age <- require_that(args$age, inside, list(args$age), function(at) {
      sprintf("The age %s is outside the life table, which runs from %s to %s.", at[[1]], curve$ages[1], curve$end)
    })
  }
  sex <- names(curve$rates)
  if (length(sex) == 1 && sex != "all" && !is.null(args$male) && !is_vector_term(args$male)) {
    guarded <- if (is.null(args$age) || is_vector_term(args$age)) "male" else "age"
    args[[guarded]] <- require_that(args[[guarded]], args$male == (sex == "male"), list(args$male), function(at) {
      sprintf("`male` is %s, but the life table is only for the sex \"%s\".", show_value(at[[1]]), sex)
    })
  }
  args
}

settle_population <- function(curve, args, context) {
  if (!is.null(context$years)) note_when(abs(context$step / context$years - 1) > 0.05, c(
    "The general population's curve is in years, but it is read in another unit of time.",
    i = "Put the other curves in years, as with `apply_af(fit, 1 / 12)` for months, and use the model's cycle length."
  ))
  sexes <- lapply(curve$rates, settle_life_table, curve$ages, args$age)
  found <- settle_mix(unname(sexes), if (length(sexes) > 1) list(1 - args$male, args$male))
  closed <- curve$end == Inf || all(vapply(curve$rates, function(rates) any(rates == Inf), NA))
  hazard <- function(t) {
    if (!closed) note_when(args$age + t > curve$end + age_rounding, sprintf(
      "The life table ends at age %s, so older people are given the mortality of age %s.", curve$end, max(curve$ages)
    ))
    found$hazard(t)
  }
  c(settled(hazard, found$time), list(never_rises = TRUE))
}

# `rates` are the yearly hazards from each of `ages` on.
settle_life_table <- function(rates, ages, age) {
  kept <- seq_len(match(Inf, rates, length(rates)))
  # Certain death is a hazard that no one outlives by a second. An infinite one would leave errors in a workbook.
  rates <- pmin(rates[kept], 1e9)
  ages <- ages[kept]
  totals <- cumsum(c(0, head(rates, -1) * diff(ages)))
  # A birthday belongs to the year before it, so that rounding kills no one early.
  total_at <- function(age) {
    place <- node_max(node_interval(age - age_rounding, ages), 1)
    node_index(totals, place) + node_max(age - node_index(ages, place), 0) * node_index(rates, place)
  }
  at_first <- total_at(age)
  settled(
    function(t) total_at(age + t) - at_first,
    function(h) {
      total <- at_first + h
      place <- node_interval(total, totals)
      reached <- node_index(ages, place) + (total - node_index(totals, place)) / node_index(rates, place)
      node_max(reached - age, 0)
    }
  )
}
