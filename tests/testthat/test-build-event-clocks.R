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
