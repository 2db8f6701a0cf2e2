run_events <- function(..., patients = 2000, cycles = 80) {
  strategies <- lapply(list(...), function(course) {
    states <- lapply(setNames(nm = course$states), function(state) define_state(v = !!as.double(state != "dead")))
    define_strategy(transition = course, !!!states)
  })
  set.seed(1)
  run_microsim(!!!strategies, cycles = cycles, patients = patients, effect = v)
}
at_rate <- function(rate) define_surv_dist("exp", rate = !!rate)

test_that("an event on a running clock keeps its time through other events, and between strategies", {
  for (death in list(with_clock(define_surv_dist("gompertz", shape = 0.1, rate = 0.01), "start"),
                     define_surv_hazard(0.01 * model_time))) {
    busy <- define_event_times(well = list(ill = at_rate(1), dead = death), ill = list(well = at_rate(2), dead = death))
    lives <- with(get_patients(run_events(quiet = define_event_times(well = list(dead = death)), busy = busy)),
                  split(v, .strategy_names))
    expect_near(lives$busy, lives$quiet, 1e-9)
  }
})

test_that("another curve takes over from the moment of the move", {
  course <- define_event_times(
    well = list(ill = define_surv_fixed(2), dead = define_surv_hazard(0.1)),
    ill = list(dead = apply_hr(define_surv_hazard(ifelse(state_time <= 1, 0.1, 0.25)), 2))
  )
  model <- run_events(care = course, patients = 1e5)
  expect_near(get_totals(model)$v, (1 - exp(-0.2)) / 0.1 + exp(-0.2) * ((1 - exp(-0.2)) / 0.2 + exp(-0.2) / 0.5),
              4 * model$standard_errors$v)
})

test_that("a recurrent event on a running clock is a Poisson process", {
  course <- define_event_times(well = list(well = with_clock(define_surv_dist("weibull", shape = 2, scale = 2),
                                                             "start")))
  counts <- tabulate(get_events(run_events(care = course, cycles = 4, patients = 5000))$.patient, 5000)
  expect_near(c(mean(counts), var(counts)), c(4, 4), 0.3)
})

test_that("mistakes in clocks and chances are named", {
  late <- with_clock(define_surv_fixed(1), "ill")
  expect_refusal(run_events(care = define_event_times(well = list(ill = at_rate(1), dead = late))), "\"ill\"",
                 "not entered")
  expect_refusal(run_events(care = define_event_times(well = list(dead = late))), "no state `ill`")
  expect_refusal(run_events(care = define_event_times(well = by_chance(ill = 0.3, dead = 0.3))), "0.6, not 1")
  expect_refusal(define_event_times(a = by_chance(b = 0.5, dead = C), b = by_chance(a = C)), "loop")
  expect_refusal(define_surv_fixed(-1), "`time`")
  expect_refusal(by_chance(a = 1), "define_event_times")
})

test_that("rounding does not decide whether a fixed event comes", {
  doses <- function(every, cycles, until = Inf) {
    care <- define_strategy(
      transition = define_event_times(
        on = list(dose = define_surv_fixed(every), off = with_clock(define_surv_fixed(until), "start")),
        dose = by_chance(on = 1)
      ),
      on = define_state(v = 0), off = define_state(v = 0),
      dose = define_state(v = 0, starting_values = define_starting_values(v = 1))
    )
    get_totals(run_microsim(care = care, cycles = cycles, effect = v, patients = 2))$v
  }
  expect_equal(vapply(1:4, doses, 1, every = 0.1), c(10, 20, 30, 40))
  expect_equal(vapply(3:9, function(count) doses(3 / 52, 2, until = 3 * count / 52), 1), 3:9)
})

test_that("an infinite hazard, as at the end of a life table, ends a life at once", {
  last <- define_surv_hazard(ifelse(model_time > 3, Inf, 0))
  states <- list(alive = define_state(v = 1), dead = define_state(v = 0))
  events <- define_strategy(transition = define_event_times(alive = list(dead = last)), !!!states)
  expect_equal(get_totals(run_microsim(care = events, cycles = 6, effect = v, patients = 5))$v, 3)
  moves <- define_transition(state_names = names(states), C, compute_surv(last, time = model_time), 0, 1)
  cohort <- run_model(care = define_strategy(transition = moves, !!!states), cycles = 6, effect = v, method = "end")
  expect_equal(get_totals(cohort)$v, 3)
})

test_that("following patients no further than death leaves their totals as they are", {
  ageing <- define_surv_hazard(0.02 * model_time)
  onset <- with_clock(define_surv_dist("weibull", shape = 2, scale = 4), "start")
  buried <- define_starting_values(v = 3)
  run <- function(upkeep) {
    care <- define_strategy(
      transition = define_event_times(well = list(ill = onset, dead = ageing), ill = list(dead = ageing)),
      well = define_state(v = model_time, w = 0), ill = define_state(v = 0.5, w = 0),
      dead = define_state(v = 0, w = !!upkeep, starting_values = buried)
    )
    set.seed(1)
    get_patients(run_microsim(care = care, cycles = 30, effect = v, patients = 600))
  }
  followed <- run(1)
  expect_equal(run(0)$v, followed$v)
  alive <- sum(vapply(1:30, function(year) exp(-0.01 * year * (year - 1)) * -expm1(-0.02 * year) / (0.02 * year), 1))
  expect_near(mean(followed$w), 30 - alive, 0.6)
})

# The mean life under the hazard `rates` of each year, over those years.
life_under <- function(rates) sum(exp(-cumsum(c(0, head(rates, -1)))) * -expm1(-rates) / rates)
expect_life <- function(model, expected) expect_near(get_totals(model)$v, expected, 4 * model$standard_errors$v)
dying_by <- function(curve) define_event_times(well = list(dead = {{ curve }}))

test_that("a hazard given as a vector by cycle follows the cycles", {
  rates <- 0.02 * (1:20)
  expect_life(run_events(dying_by(define_surv_hazard(rates)), cycles = 20), life_under(rates))
  expect_life(run_events(dying_by(with_clock(apply_hr(at_rate(1), rates), "start")), cycles = 20), life_under(rates))
  expect_warning(run_events(dying_by(apply_hr(at_rate(1), rates)), cycles = 20), "stands still")
})

test_that("nothing is built on the past of a hazard that changes", {
  ageing <- define_surv_hazard(0.02 * model_time)
  curves <- list(apply_cure = apply_cure(ageing, 0.3), apply_af = apply_af(ageing, 2), apply_or = apply_or(ageing, 2),
                 apply_shift = apply_shift(ageing, 2), mix = mix(ageing, apply_hr(ageing, 2), weights = c(0.5, 0.5)))
  for (name in names(curves)) {
    expect_refusal(run_events(dying_by(!!curves[[name]])), sprintf("`%s()` needs a whole curve", name))
  }
  cured <- mix(ageing, add_hazards(ageing, at_rate(0.5)), weights = c(0.3, 0.7))
  expect_life(run_events(dying_by(cured), cycles = 20, patients = 20000),
              0.3 * life_under(0.02 * 1:20) + 0.7 * life_under(0.5 + 0.02 * 1:20))
  expect_life(run_events(dying_by(apply_cure(define_surv_hazard(2), 0.3)), cycles = 20), 0.3 * 20 + 0.7 / 2)
})

test_that("one part of a curve does not lend its clock to another", {
  wear <- define_surv_dist("weibull", shape = 2, scale = 3)
  due <- with_clock(define_surv_fixed(4), "start")
  after_two <- function(curve) define_event_times(well = list(ill = define_surv_fixed(2)), ill = list(dead = !!curve))
  expect_refusal(run_events(after_two(add_hazards(wear, due))), "count from \"entry\" and \"start\"")
  expect_life(run_events(after_two(add_hazards(at_rate(0.5), due))), 2 + -expm1(-1) / 0.5)

  course <- after_two(quote(if (frail) define_surv_fixed(1) else with_clock(define_surv_fixed(4), "start")))
  expect_equal(get_patients(run_events(course, patients = data.frame(frail = c(TRUE, FALSE))))$v, c(3, 4))

  course <- define_event_times(entry = list(ill = at_rate(1)), ill = list(dead = with_clock(wear, "entry")))
  expect_refusal(run_events(course), "also a state's name")
})

test_that("a yearly value of a state that is left at once gets a warning, unless a lasting state has it too", {
  run <- function(surgery) {
    care <- define_strategy(transition = define_event_times(surgery = by_chance(well = 1)), surgery = surgery,
                            well = define_state(v = 1))
    run_microsim(care = care, patients = 2)
  }
  expect_warning(run(define_state(v = 9000)), "never paid")
  expect_no_warning(run(define_state(v = 1)))
  expect_no_warning(run(define_state(v = discount(0, 0.03))))
})

test_that("discount() in a function that R calls says that it goes by whole cycles", {
  slowly <- function(x) repeat return(x)
  present <- function(x) repeat return(discount(x, 0.25))
  dated <- function(x, cycle) repeat return(discount(x, 0.25, time = cycle))
  run <- function(value) {
    care <- define_strategy(transition = define_event_times(well = list()), well = define_state(v = {{ value }}))
    get_totals(run_microsim(care = care, cycles = 2, patients = 2))$v
  }
  expect_warning(run(present(1)), "whole cycles in `present\\(\\)`")
  expect_near(expect_no_warning(run(dated(1, model_time))), 1.8)
  expect_near(expect_no_warning(run(discount(slowly(1), 0.25))), (1 - 0.64) / log(1.25))
})

test_that("events follow a helper's arguments, and warn of a loop's variable, as other formulas do", {
  course <- function(chance, years) {
    define_event_times(test = by_chance(ill = chance, dead = C), ill = list(dead = define_surv_fixed(years)))
  }
  span <- 1
  care <- define_strategy(transition = course(as.double(span < 4), 2 * span), test = define_state(v = 0),
                          ill = define_state(v = 1), dead = define_state(v = 0))
  model <- run_microsim(care = care, parameters = define_parameters(span = 1), cycles = 20, patients = 2, effect = v)
  expect_equal(with(run_dsa(model, define_dsa(span, 3, 5))$dsa, v / .n_indiv), c(6, 0))

  courses <- list()
  for (years in 1:2) courses[[years]] <- define_event_times(well = list(dead = define_surv_fixed(years)))
  expect_warning(do.call(run_events, courses), "`years` changed")
})

test_that("a series is read across cycles alike in a cohort and in continuous time", {
  total <- function(formula, transition, run) {
    care <- define_strategy(transition = transition, on = define_state(v = !!rlang::enquo(formula)),
                            off = define_state(v = 0))
    parameters <- define_parameters(delay = 0, root = sqrt(model_time))
    get_totals(run(care = care, parameters = parameters, cycles = 4, effect = v))$v
  }
  kinds <- list(
    list(define_moves(on = list(off = 0)), run_model),
    list(define_event_times(on = list(off = define_surv_fixed(9))), function(...) run_microsim(..., patients = 2))
  )
  for (kind in kinds) {
    expect_equal(total(cumsum(model_time > delay), kind[[1]], kind[[2]]), 10)
    expect_equal(total(cumsum(delay == 0), kind[[1]], kind[[2]]), 10)
    expect_equal(total(cumprod(ifelse(model_time > delay, 0.5, 1)), kind[[1]], kind[[2]]), sum(0.5^(1:4)))
    expect_equal(total(diff(c(0, root)), kind[[1]], kind[[2]]), 2)
    expect_equal(total(root[pmax(model_time - 1, 1)], kind[[1]], kind[[2]]), sum(sqrt(c(1, 1:3))))
  }
})

test_that("a cohort too refuses what needs the past of a changing hazard", {
  cured <- apply_cure(define_surv_hazard(0.02 * model_time), 0.3)
  expect_refusal(by_cycle_value(compute_surv(cured, model_time)), "`apply_cure()`")
  expect_equal(by_cycle_value(compute_surv(define_surv_hazard(0.02 * model_time), model_time)), 1 - exp(-0.02 * 1:4))
  expect_warning(by_cycle_value(compute_surv(with_clock(at_rate(1), "entry"), model_time)), "no effect")
})

test_that("a state that is left at once is not reported as unreached", {
  course <- define_event_times(well = list(test = at_rate(1)), test = by_chance(dead = 0.5, well = C))
  expect_false("unreached_state" %in% check_model(run_events(care = course, patients = 50))$check)
})
