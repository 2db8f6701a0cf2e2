solved_model <- function(transition, ..., cycles = 6, years = 0.25, parameters = define_parameters(k = 2),
                         init = c(99, 1)) {
  run_model(care = define_strategy(transition = transition, ...), parameters = parameters, cycles = cycles,
            cycle_length = years, init = init, method = "end", effect = v)
}
logistic <- define_rates(state_names = c("S", "I"), C, k * state_count("I") / 100, 0, 0, continuous = TRUE)
infected <- function(k, years) 100 / (1 + 99 * exp(-k * years))

test_that("logistic growth is solved, with its flows, entries and discounting", {
  model <- solved_model(
    logistic, S = define_state(v = 0, w = 0), transition_values = define_transition_values("S", "I", w = model_time),
    I = define_state(v = discount(1, model_time / 10), w = 0, starting_values = define_starting_values(w = 10))
  )
  right <- infected(2, 0:6 / 4)
  expect_near(with(get_trace(model), count[state_names == "I"]), right, 1e-6)
  expect_near(get_flows(model)$count, diff(right), 1e-6)
  expect_near(model$run_model$v, sum(right[-1] * cumprod(c(1, (1 + 1:5 / 10)^-0.25))), 1e-6)
  expect_near(model$run_model$w, sum(diff(right) * (1:6 + 10)) + 10, 1e-5)
})

test_that("each draw is solved as if it were alone", {
  model <- solved_model(logistic, S = define_state(v = 0), I = define_state(v = model_time == 6))
  rates <- c(0, 0.5, 40, seq(1, 9, length.out = 300))
  all <- run_psa(model, data.frame(k = rates))$psa$v
  expect_near(all, infected(rates, 1.5), 1e-6)
  expect_identical(run_psa(model, data.frame(k = rates[c(9, 2)]))$psa$v, all[c(9, 2)])
})

test_that("constant rates with an inflow give what their matrix exponential does", {
  totals <- lapply(c(FALSE, TRUE), function(continuous) {
    care <- define_strategy(transition = define_rates(C, 0.7 * model_time, 0.2, C, continuous = continuous),
                            define_state(v = 1), define_state(v = 0.3))
    run_model(care = care, cycles = 5, inflow = c(10, 2), effect = v)$run_model
  })
  expect_equal(totals[[2]], totals[[1]], tolerance = 1e-8)
})

test_that("what cannot be solved says why", {
  two <- function(rate, back = 0, ...) {
    solved_model(define_rates(C, {{ rate }}, !!back, C, continuous = TRUE), define_state(v = 1), define_state(v = 0),
                 ...)
  }
  expect_refusal(two(1e9, 1e9), "too stiff")
  expect_refusal(two(3 - model_time), "below 0", "cycle 4")
  expect_refusal(two(state_time), "state_time")
  expect_refusal(export_workbook(two(1), tempfile(fileext = ".xlsx")), "continuous")
})

test_that("check_model() points out only a cycle that is too long", {
  held <- define_rates(state_names = c("S", "I"), C, k * state_count("I") / 100, 0, 0)
  checks <- function(...) check_model(solved_model(held, S = define_state(v = 0), I = define_state(v = 1), ...))$check
  expect_true("coarse_cycle" %in% checks())
  expect_false("coarse_cycle" %in% checks(years = 0.001))
})

test_that("a wave that passes between the ends of a cycle is not counted in silence", {
  years_ill <- function(per_year) {
    care <- define_strategy(
      transition = define_rates(C, 104 * state_count("B") / 1000, 0, 0, C, 52, 0, 0, C, continuous = TRUE),
      define_state(v = 0), define_state(v = cycle_length), define_state(v = 0)
    )
    run_model(care = care, init = c(999, 1, 0), cycles = per_year, cycle_length = 1 / per_year, effect = v)
  }
  expect_warning(years_ill(2), "`v` is off by more than 10%")
  expect_true("coarse_cycle" %in% check_model(expect_no_warning(years_ill(12)))$check)
  weekly <- years_ill(52)
  expect_false("coarse_cycle" %in% check_model(weekly)$check)
  # Each of those ever ill, by the final-size equation, is so for a week.
  spared <- uniroot(function(s) s - 0.999 * exp(-2 * (1 - s)), c(0, 0.9), tol = 1e-12)$root
  expect_near(get_totals(weekly)$v, (1 - spared) / 52, 1e-5)
})
