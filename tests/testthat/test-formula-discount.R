test_that("discounting follows the cycle wherever it is written", {
  expect_equal(by_cycle_value(paid, paid = discount(100, 0.5)), 100 / 1.5^(0:3))
  expect_equal(by_cycle_value(discount(100, 0.5, first = TRUE)), 100 / 1.5^(1:4))
  expect_equal(by_cycle_value(discount(100, 0.5, period = 2)), 100 / 1.5^c(0, 0, 1, 1))
  expect_equal(by_cycle_value(discount(100, 0.5, period = 2, linear = TRUE)), 100 / 1.5^(0:3 / 2))
  expect_equal(by_cycle_value(discount(100, 0.5, time = 3)), rep(100 / 1.5^2, 4))
  inlined <- function(x) discount(x, 0.5)
  in_r <- function(x) local(discount(sum(x, 0), 0.5))
  expect_equal(by_cycle_value(inlined(100)), 100 / 1.5^(0:3))
  expect_equal(by_cycle_value(in_r(100)), 100 / 1.5^(0:3))
  picks <- function() sum(dispatch_strategy(care = in_r(10), other = 0), 0)
  expect_equal(expect_no_warning(by_cycle_value(picks())), 10 / 1.5^(0:3))
  expect_equal(by_cycle_value(local(discount(100, 0.5))), 100 / 1.5^(0:3))
})

test_that("a rate that changes compounds", {
  expected <- 100 / cumprod(c(1, 1.1, 1.2, 1.3))
  expect_equal(by_cycle_value(discount(100, model_time / 10)), expected)
  expect_equal(by_cycle_value(discount(100, model_time / 10, first = TRUE)), 100 / cumprod(1 + 1:4 / 10))
  expect_equal(by_draw_total(discount(100, model_time * r), data.frame(r = c(0, 0.1))), c(400, sum(expected)))
  expect_equal(discount(rep(100, 4), 1:4 / 10), expected)
})

test_that("a cycle length makes rates yearly", {
  monthly <- function(period) {
    mean_of(run_two_states(define_state(cost = discount(1, 0.035, period = period), qaly = 1), cycles = 24,
                           cycle_length = 1 / 12))
  }
  expect_near(c(monthly(1), monthly(12)), c(sum(1.035^(-(0:23) / 12)), 12 + 12 / 1.035))
  expect_near((1 + rescale_discount_rate(0.035, 12, 1))^12, 1.035)
})

test_that("an impossible rate is refused", {
  expect_refusal(by_cycle_value(discount(1, -2)), "discount()", "r = -2")
  expect_refusal(discount(1:3, c(0.1, 0.2)), "`r`")
})
