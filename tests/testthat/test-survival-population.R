life <- data.frame(age = rep(60:100, 2), sex = rep(c("female", "male"), each = 41),
                   qx = c(rep(0.02, 5), rep(0.1, 35), 1, rep(0.04, 5), rep(0.2, 35), 1))
left <- function(curve, time, ...) compute_surv(curve, time, type = "survival", ...)
by_cycle_of <- function(formula, ..., cycles = 24) {
  care <- define_strategy(transition = define_transition(state_names = "a", 1), a = define_state(v = {{ formula }}))
  run_model(care = care, cycles = cycles, init = 1, effect = v, ...)
}

test_that("each sex survives by its own mortality, from any age", {
  both <- define_surv_population(life, age = 63.5, male = 0.25)
  expect_near(left(both, c(0, 1, 4)), 0.75 * c(1, 0.98, 0.98^1.5 * 0.9^2.5) + 0.25 * c(1, 0.96, 0.96^1.5 * 0.8^2.5))
  women <- define_surv_population(life, age = 98, male = FALSE)
  expect_near(expect_silent(left(women, c(2, 2.01, 30))), c(0.81, 0, 0))
  expect_near(compute_surv(women, 1:4), c(0.1, 0.1, 1, 1))
  expect_near(summary(define_surv_population(life, 60, 1))$median, 5 + log(0.5 / 0.96^5) / log(0.8))
  skip_if_not_installed("survival")
  daily <- survival::survexp.us[c("70", "71"), "male", "2000"]
  expect_near(left(define_surv_population(survival::survexp.us, 70, 1, year = 2000), 2), exp(-365.25 * sum(daily)))
})

test_that("a population that the table cannot give is refused or told", {
  expect_refusal(define_surv_population(life, age = 60), "`male` is needed")
  expect_refusal(define_surv_population(life, age = 50, male = 0), "50", "60 to 101")
  expect_refusal(define_surv_population(life, age = 60, male = 40), "`male`", "0 to 1")
  expect_refusal(define_surv_population(life[1:41, ], age = 60, male = 0.5), "only for", "female")
  expect_refusal(define_surv_population(life[-3, ], age = 60, male = 0.5), "no row", "62")
  expect_refusal(define_surv_population(life, male = 0), "`age` is missing")
  short <- define_surv_population(life[1:10, ], age = 60, male = 0)
  expect_silent(by_cycle_of(compute_surv(apply_floor(exponential(0.05), short), state_time), cycles = 8))
  expect_warning(by_cycle_of(compute_surv(apply_floor(exponential(0.05), short), model_time)), "ends at age 70")
  people <- define_surv_population(life, 60, 0)
  expect_warning(by_cycle_of(compute_surv(people, model_time, 1), cycle_length = 1 / 12), "is in years")
  expect_silent(by_cycle_of(compute_surv(apply_af(people, 12), model_time, 1), cycle_length = 1 / 12))
})

test_that("a floor takes the larger hazard of each cycle, whatever is built on it and however it is asked", {
  own <- function(sdlog) diff(-plnorm(0:24 / 4, 1, sdlog, lower.tail = FALSE, log.p = TRUE))
  cases <- list(
    list(quote(floored), function(h) h),
    list(quote(apply_hr(floored, 2)), function(h) 2 * h),
    list(quote(add_hazards(floored, exponential(0.4))), function(h) h + 0.1),
    list(quote(join(exponential(0.4), floored, at = 2)), function(h) c(rep(0.1, 8), h[-(1:8)])),
    list(quote(apply_cure(floored, 0.3)), function(h) diff(-log(0.3 + 0.7 * exp(-cumsum(c(0, h)))))),
    list(quote(apply_shift(floored, 1)), function(h) c(numeric(4), h[1:20])),
    list(quote(apply_waning(exponential(0.4), towards = floored, start = 1, end = 3)), function(h) {
      gone <- c(numeric(4), (1:8 - 0.5) / 8, rep(1, 12))
      0.1 * (1 - gone) + gone * h
    })
  )
  parameters <- define_parameters(
    sdlog = 1.2, step = 0.25, floored = apply_floor(define_surv_dist("lnorm", 1, sdlog), exponential(0.22))
  )
  floored <- apply_floor(define_surv_dist("lnorm", 1, 1.2), exponential(0.22))
  outside <- lapply(cases, function(case) eval(case[[1]]))
  rm(floored)
  for (i in seq_along(cases)) {
    curve <- cases[[i]][[1]]
    hazard <- function(sdlog) cases[[i]][[2]](pmax(own(sdlog), 0.055))
    expect_near(left(outside[[i]], 24:1, 0.25), rev(exp(-cumsum(hazard(1.2)))))
    expected <- function(sdlog) {
      alive <- exp(-cumsum(hazard(sdlog)))
      sum(-expm1(-hazard(sdlog)), 2 * alive, 3 * c(1, alive[-24]), 5 * rev(alive), 24 * alive[7])
    }
    model <- by_cycle_of(parameters = parameters, {
      compute_surv(!!curve, model_time, step) + 2 * compute_surv(!!curve, model_time, step, "survival") +
        3 * compute_surv(!!curve, model_time - 1, step, "survival") +
        5 * compute_surv(!!curve, 25 - model_time, step, "survival") + compute_surv(!!curve, 7, step, "survival")
    })
    expect_near(model$run_model$v, expected(1.2), 1e-10)
    expect_near(run_psa(model, data.frame(sdlog = c(1, 1.5)))$psa$v, c(expected(1), expected(1.5)), 1e-10)
  }
})

test_that("events in continuous time follow a floor", {
  women <- define_surv_population(life, 60, 0)
  care <- define_strategy(
    transition = define_event_times(alive = list(dead = apply_floor(exponential(rate), women))),
    alive = define_state(years = 1), dead = define_state(years = 0)
  )
  set.seed(1)
  model <- expect_silent(run_microsim(care = care, parameters = define_parameters(rate = 0.05), patients = 20000,
                                      cycles = 20, effect = years))
  later <- -log(0.9)
  expected <- -expm1(-0.25) / 0.05 + exp(-0.25) * -expm1(-15 * later) / later
  expect_equal(get_totals(model)$years, expected, tolerance = 0.015)
})

test_that("an effect wanes towards another curve", {
  waned <- apply_waning(exponential(0.1), towards = exponential(0.3), start = 2, end = 4)
  expect_near(left(waned, c(2, 3, 4, 5)), exp(-c(0.2, 0.35, 0.6, 0.9)))
  expect_near(left(apply_waning(exponential(0.1), towards = exponential(0.3), start = 2), 5), exp(-1.1))
  base <- define_surv_dist("weibull", 1.4, 3)
  expect_near(left(apply_waning(apply_hr(base, 0.6), towards = base, start = 1, end = 4), 1:12 / 2),
              left(apply_waning(base, 0.6, 1, 4), 1:12 / 2))
  expect_refusal(apply_waning(base, towards = base, 1, 4), "not both", "by name")
  expect_refusal(apply_waning(base, towards = 0.3, start = 1), "`towards`")
})

test_that("a life table's ages may be bands, and an open one has no end", {
  bands <- data.frame(age = c("<1", "1-59", "60-79", "80+"), mx = c(0.005, 0.002, 0.02, 0.12))
  survival <- function(table) compute_surv(define_surv_population(table, 50), 60, cycle_length = 1, type = "survival")
  expect_equal(expect_silent(survival(bands)), exp(-10 * 0.002 - 20 * 0.02 - 30 * 0.12))
  expect_warning(survival(bands[1:3, ]), "ends at age 80")
  expect_refusal(survival(bands[-3, ]), "\"1-59\" leaves a gap")
  skip_if_not_installed("wpp2019")
  women <- get_life_table("Japan")
  women <- women[women$sex == "female", ]
  expect_silent(survival(women))
  expect_warning(get_mortality(95, table = women[women$age < 80, ]), "ends at age 80")
})
