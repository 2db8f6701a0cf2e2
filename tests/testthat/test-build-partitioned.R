partitioned_model <- function(transition, ..., paid = list(), cycles = 6) {
  states <- lapply(setNames(nm = transition$states), function(state) define_state(cost = 0, years = 1))
  care <- define_strategy(transition = transition, !!!states, transition_values = paid)
  run_model(care = care, cycles = cycles, cost = cost, effect = years, method = "end", ...)
}
shares <- function(model) get_counts(model)$count / 1000

test_that("counts follow the curves, crossing or not", {
  set.seed(6)
  for (i in 1:15) {
    shape <- runif(2, 0.4, 3)
    scale <- runif(2, 2, 8)
    free <- pweibull(1:12, shape[1], scale[1], lower.tail = FALSE)
    alive <- pweibull(1:12, shape[2], scale[2], lower.tail = FALSE)
    transition <- define_part_surv(
      define_surv_dist("weibull", shape[1], scale[1]), define_surv_dist("weibull", shape[2], scale[2])
    )
    expect_warning(model <- partitioned_model(transition, cycles = 12), if (any(free > alive)) "capped" else NA)
    expect_near(shares(model), c(pmin(free, alive), pmax(alive - free, 0), 1 - alive), 1e-13)
    expect_gte(min(get_flows(model)$count), 0)
  }
})

test_that("the dying spend one cycle in a terminal state, and each curve has its unit of time", {
  transition <- define_part_surv(exponential(0.3), exponential(0.01), terminal_state = TRUE, cycle_length = c(1, 10))
  alive <- exp(-0.1 * 0:6)
  expected <- c(exp(-0.3 * 1:6), alive[-1] - exp(-0.3 * 1:6), -diff(alive), 1 - alive[-7])
  expect_near(shares(partitioned_model(transition)), expected)
})

test_that("moves assume one risk of death for all the living", {
  transition <- define_part_surv(exponential(0.3), exponential(0.1))
  model <- partitioned_model(transition, paid = define_transition_values(from = "A", to = "C", cost = 1))
  expect_near(model$run_model$cost, 1000 * sum(exp(-0.3 * 0:5)) * (1 - exp(-0.1)))
})

test_that("curves are formulas of the parameters and of time", {
  overall <- exponential(0.1)
  transition <- define_part_surv(apply_hr(free, model_time), overall, cycle_length = step)
  parameters <- define_parameters(free = exponential(0.3), overall = apply_hr(overall, 2), step = 0.5)
  found <- matrix(shares(partitioned_model(transition, parameters = parameters)), 6)
  expect_near(found[, c(1, 3)], c(exp(-0.15 * cumsum(1:6)), 1 - exp(-0.1 * 1:6)))
  built_on <- define_part_surv(free, apply_hr(overall, 0.5))
  expect_near(tail(shares(partitioned_model(built_on, parameters = parameters)), 6), 1 - exp(-0.1 * 1:6))
})

test_that("states are known by role, by word or by place", {
  roles <- function(names) define_part_surv(exponential(2), exponential(1), names)$roles
  expect_equal(unname(roles(c(death = "x", progression_free = "y", progression = "z"))), c(2, 3, 1))
  expect_equal(unname(roles(c("Progressive", "Death", "ProgressionFree", "Terminal"))), c(3, 1, 4, 2))
  expect_equal(unname(roles(c("well", "ill", "gone"))), 1:3)
  expect_refusal(roles(c(dead = "x", progression_free = "y", progression = "z")), "`dead`", "`death`")
  expect_refusal(roles(c("a", "b")), "three or four")
})

test_that("what the curves cannot say is refused", {
  transition <- define_part_surv(exponential(0.3), exponential(0.1))
  expect_refusal(partitioned_model(transition, init = c(5, 5, 0)), "start in \"A\"", "\"B\"")
  expect_refusal(partitioned_model(transition, inflow = c(5, 0, 0)), "join later")
  clocked <- define_part_surv(apply_hr(exponential(1), state_time), exponential(1))
  expect_refusal(partitioned_model(clocked), "state_time")
  expect_refusal(define_part_surv(0.3, exponential(1)), "`pfs`")
  expect_refusal(define_part_surv(exponential(1)), "`os` is missing")
  expect_refusal(define_part_surv(exponential(2), exponential(1), cycle_length = 1:3), "`cycle_length`")
  skip_if_not_installed("survival")
  km <- survival::survfit(survival::Surv(1:3, c(1, 1, 0)) ~ 1)
  expect_refusal(partitioned_model(define_part_surv(exponential(2), km)), "Overall survival", "cycle 4", "past the end")
})

test_that("curves without a unit get one warning when cycles are not years", {
  monthly <- function(...) {
    partitioned_model(define_part_surv(exponential(0.3), exponential(0.1), ...), cycle_length = 1 / 12)
  }
  said <- capture_warnings(model <- monthly())
  expect_length(said, 1)
  expect_match(said, "one year 0.301.*one year 0.905")
  expect_equal(shares(expect_silent(monthly(cycle_length = 1))), shares(model))
  expect_near(tail(shares(expect_silent(monthly(cycle_length = cycle_length))), 1), 1 - exp(-0.05))
})

test_that("a fourth state is terminal, with a warning unless the user says so", {
  four <- function(names, ...) define_part_surv(exponential(2), exponential(1), names, ...)
  expect_warning(four(c("on_treatment", "off_treatment", "progressed", "dead")), "\"off_treatment\" .* terminal")
  expect_warning(four(c("a", "b", "c", "d")), "\"c\" .* terminal")
  expect_silent(four(c("a", "b", "c", "d"), terminal_state = TRUE))
  expect_silent(four(c(progression_free = "a", progression = "b", terminal = "c", death = "d")))
  expect_equal(unname(expect_silent(four(c("stable", "End of life", "worse", "dead")))$roles), c(1, 3, 2, 4))
  expect_equal(unname(four(c("on treatment", "treatment-free", "dead"))$roles), 1:3)
})

test_that("states that only the strategy names are known by their words too", {
  care <- define_strategy(
    transition = define_part_surv(exponential(0.3), exponential(0.1)),
    dead = define_state(years = 0), progressed = define_state(years = 1), stable = define_state(years = 1)
  )
  model <- run_model(care = care, init = c(stable = 1), cycles = 3, method = "end", effect = years)
  expect_near(model$run_model$years, sum(exp(-0.1 * 1:3)))
})
