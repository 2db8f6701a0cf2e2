rates_model <- function(cells, size, ...) {
  states <- rep(list(full_health), size)
  run_model(care = define_strategy(!!!states, transition = define_rates(!!!cells)), ...)
}

last_counts <- function(model) with(get_trace(model), count[model_time == max(model_time)]) / 1000

test_that("rates agree with expm on random matrices, however far apart the rates are", {
  skip_if_not_installed("expm")
  set.seed(5)
  for (round in 1:15) {
    size <- sample(2:6, 1)
    rates <- matrix(10^runif(size^2, -3, if (round > 8) 3 else 0.5) * (runif(size^2) < 0.6), size)
    diag(rates) <- 0
    cells <- lapply(t(rates), function(rate) if (rate > 0) call("*", rate, quote(k * model_time)) else 0)
    diag(rates) <- -rowSums(rates)
    expected <- function(k) (expm::expm(rates * k / 2) %*% expm::expm(rates * k))[1, ]
    for_each_instruction_set(function() {
      model <- rates_model(cells, size, parameters = define_parameters(k = 1), cycles = 2, cycle_length = 0.5)
      expect_near(last_counts(model), expected(1), 1e-11)
      groups <- update(model, data.frame(k = c(0, 0.01, 7, 2, 30), .weights = c(0, 1, 1, 0, 0)))
      expect_near(last_counts(groups), (expected(0.01) + expected(7)) / 2, 1e-11)
    })
  }
})

test_that("equal rates, and rates a million times apart, give the closed form", {
  chain <- function(first, second) last_counts(rates_model(list(0, first, 0, 0, 0, second, 0, 0, 0), 3))
  expect_equal(chain(0.7, 0.7)[1:2], exp(-0.7) * c(1, 0.7), tolerance = 1e-14)
  stiff <- chain(1e-2, 1e4)
  expect_equal(stiff[1], exp(-1e-2), tolerance = 1e-11)
  expect_equal(stiff[2] / (1e-2 / (1e4 - 1e-2) * exp(-1e-2)), 1, tolerance = 1e-11)
})

test_that("a rate takes the clock of the state in which the cycle begins", {
  model <- rates_model(alist(C, 0.3, 0, 0, C, 0.5 * state_time, 0, 0, C), 3, cycles = 2)
  arrives <- 0.3 / 0.2 * (exp(-0.3) - exp(-0.5))
  expect_near(last_counts(model)[2], arrives * exp(-0.5) + exp(-0.3) * arrives)
  expect_near(last_counts(rates_model(alist(C, 0.5 * state_time, 0, C), 2, cycles = 3))[1], exp(-3))
})

test_that("a bad rate is named", {
  expect_refusal(rates_model(alist(C, 0.3 - 0.2 * model_time, 0, C), 2, cycles = 3), "rate", "-0.1", "cycle 2")
  expect_refusal(define_rates(0.1, C, 0, C), "diagonal")
})

test_that("rounding is forgiven and leaves no negative count", {
  care <- define_strategy(transition = define_transition(C, 0.1 + 0.2, 0.7 + 2e-16, 0, 1, 0, 0, 0, 1),
                          full_health, full_health, no_values)
  counts <- get_counts(run_model(care = care, method = "end"))$count
  expect_identical(counts[1], 0)
  expect_near(counts, c(0, 300, 700))
})
