partition_of <- function(transition, ..., cycles = 12) {
  states <- lapply(setNames(seq_along(transition$states), transition$states), function(i) define_state(v = !!i))
  care <- define_strategy(transition = transition, !!!states)
  run_model(care = care, cycles = cycles, effect = v, method = "end", init = c(1, numeric(length(states) - 1)), ...)
}

test_that("any number of curves give their counts and sound flows, crossing or not", {
  set.seed(18)
  for (count in rep(1:5, 3)) {
    shape <- runif(count, 0.5, 3)
    scale <- runif(count, 1, 4)
    curves <- Map(function(a, b) define_surv_dist("weibull", !!a, !!b), shape, scale)
    under <- Map(pweibull, list(1:12 / 4), shape, scale, lower.tail = FALSE)
    capped <- do.call(cbind, Reduce(pmin, under, accumulate = TRUE, right = TRUE))
    transition <- define_partition(!!!setNames(curves, letters[seq_len(count)]), dead = C)
    said <- capture_warnings(model <- partition_of(transition, cycle_length = 1 / 4))
    expect_equal(length(said), sum(colSums(do.call(cbind, under) > capped) > 0))
    expect_near(get_counts(model)$count, as.vector(cbind(capped, 1) - cbind(0, capped)), 1e-12)
    expect_gte(min(get_flows(model)$count), -1e-15)
  }
})

test_that("everyone under a curve has the same risk of crossing it", {
  transition <- define_partition(a = exponential(0.9), b = exponential(0.5), c = exponential(0.2), d = C)
  flows <- get_flows(partition_of(transition))
  moved <- function(from, to) flows$count[flows$model_time == 2 & flows$from == from & flows$to == to]
  present <- diff(c(0, exp(-c(0.9, 0.5, 0.2))))
  expect_near(c(moved("a", "d"), moved("b", "d"), moved("c", "d")), present * (1 - exp(-0.2)))
  expect_near(c(moved("a", "c"), moved("b", "c")), present[1:2] * (exp(-0.2) - exp(-0.5)))
})

test_that("the plain evaluator agrees on who moves where", {
  weibull <- function(shape, scale) define_surv_dist("weibull", !!shape, !!scale)
  state <- function(v) define_state(v = !!v)
  for (floored in c(FALSE, TRUE)) {
    os <- apply_floor(weibull(2, 5), exponential(0.1))
    pfs <- if (floored) apply_floor(weibull(0.6, 3), os) else weibull(0.6, 3)
    care <- define_strategy(
      transition = define_partition(a = weibull(1.5, 2), b = pfs, c = os, d = C),
      a = state(1), b = state(2), c = state(3), d = state(0),
      transition_values = list(define_transition_values(from = "a", to = "d", v = 100),
                               define_transition_values(from = "b", to = "c", v = 10))
    )
    model <- suppressWarnings(run_model(care = care, cycles = 20, cycle_length = 0.5, effect = v))
    expect_equal(plain_model(model)$totals$v, model$run_model$v, tolerance = 1e-10)
  }
})

test_that("curves may have their own units", {
  transition <- define_partition(a = exponential(0.1), b = exponential(0.6), c = C, cycle_length = c(b = 1 / 12, a = 1))
  expect_near(get_counts(partition_of(transition))$count[c(12, 36)], c(exp(-1.2), 1 - exp(-0.6)))
})

test_that("a PSA counts the draws in which curves cross, however it is run", {
  transition <- define_partition(a = define_surv_dist("exp", rate = rate), b = exponential(0.3), c = C)
  model <- partition_of(transition, parameters = define_parameters(rate = 0.35), cycles = 2)
  draws <- data.frame(rate = rep(c(0.4, 0.25, 0.4, 0.2), c(10, 7, 23, 10)))
  expect_warning(run_psa(model, draws), "\"a\" rises above .*\"b\".*17 of 50 draws.*draw 11")
  by_r <- function(rate) define_surv_table(data.frame(time = c(1, 2 + rate), survival = exp(-rate * 1:2)))
  in_parts <- partition_of(define_partition(a = by_r(rate), b = exponential(0.3), c = C),
                           parameters = define_parameters(rate = 0.7), cycles = 1)
  said <- capture_warnings(suppressMessages(run_psa(in_parts, data.frame(rate = seq(0.21, 0.45, by = 0.02)))))
  expect_length(said, 1)
  expect_match(said, "5 of 13 draws")
})

test_that("a partition that is not one is refused", {
  expect_refusal(define_partition(a = exponential(1), b = exponential(0.5)), "the last, which is `C`")
  expect_refusal(define_partition(dead = C, a = exponential(1)), "the last")
  expect_refusal(define_partition(), "the last")
  expect_refusal(define_partition(exponential(1), dead = C), "needs a name")
  expect_refusal(define_partition(a = 0.3, dead = C), "`a`", "survival curve")
  expect_refusal(define_partition(a = exponential(1), dead = C, cycle_length = 1:2), "`cycle_length`")
  expect_refusal(define_partition(a = exponential(1), b = exponential(1), d = C, cycle_length = c(b = 2)),
                 "`cycle_length`")
  expect_output(print(define_partition(a = exponential(1), dead = C)), "up to \"a\".*Exponential.*in years")
})

test_that("a partition with floors, a population and waning is a live workbook", {
  skip_without_spreadsheet()
  life <- data.frame(age = rep(60:70, 2), sex = rep(c("F", "M"), each = 11), qx = c(1:10 / 50, 1, 1:10 / 40, 1))
  usual <- define_surv_dist("lnorm", meanlog = 1.5, sdlog = 1.2)
  parameters <- define_parameters(
    age = 61.3, men = 0.4, hr = 0.6, wane = 2,
    population = define_surv_population(life, age, men),
    os = apply_floor(apply_waning(apply_hr(usual, hr), towards = usual, start = wane, end = 5, steps = 4), population),
    seen = compute_surv(mix(os, usual), model_time, cycle_length, "survival")
  )
  state <- function(v) define_state(v = !!v * seen)
  care <- define_strategy(
    transition = define_partition(a = apply_floor(exponential(1), os), b = apply_floor(exponential(0.2), os), c = os,
                                  d = C),
    a = state(3), b = state(2), c = state(1), d = state(0)
  )
  model <- run_model(care = care, parameters = parameters, cycles = 24, cycle_length = 0.5, effect = v)
  expect_live_workbooks(list(partition = list(model, list(age = 63, men = 0.9, hr = 0.8, wane = 1.2))))
})
