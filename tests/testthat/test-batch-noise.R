simulated <- function(risk = 0.2, price = 100) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, risk * dispatch_strategy(old = 1, new = 0.5), 0,
                                   1),
    alive = define_state(cost = dispatch_strategy(old = 10, new = price), qaly = 1),
    dead = define_state(cost = 0, qaly = 0)
  )
  set.seed(1)
  run_microsim(old = care, new = care, cycles = 5, cost = cost, effect = qaly, patients = 400,
               parameters = define_parameters(risk = !!risk, price = !!price))
}
gains <- function(model, wtp) with(get_patients(model), diff(t(matrix(wtp * qaly - cost, ncol = 2))))
error_of <- function(x) sd(x) / sqrt(length(x))

test_that("each run of an analysis has the errors of the same patients run by themselves", {
  model <- simulated()
  alone <- list(simulated(0.1), simulated(0.4))
  results <- list(
    run_dsa(model, define_dsa(risk, 0.1, 0.4)), run_grid(model, risk = c(0.1, 0.4)),
    update(model, data.frame(risk = c(0.1, 0.4))),
    run_scenarios(model, base = define_scenario(define_parameters(risk = 0.1), cycles = 5),
                  b = define_parameters(risk = 0.4))
  )
  for (result in results) {
    expect_equal(result$standard_errors$cost, as.vector(t(sapply(alone, function(x) x$standard_errors$cost))))
    expect_equal(difference_errors(result$noise, "new", "old", -1, 500),
                 vapply(alone, function(x) error_of(gains(x, 500)), 1))
    expect_output(print(result), "Monte Carlo standard errors")
    expect_no_error(ggplot2::ggplot_build(plot(result)))
  }
  expect_equal(summary(results[[2]], wtp = 500)$.mc_error[1], error_of(gains(alone[[1]], 500)))
  mixed <- error_of((gains(alone[[1]], 500) + gains(alone[[2]], 500)) / 2)
  expect_equal(summary(results[[3]]$combined_model, threshold = 500)$differences$mc_error[3], mixed)
  expect_equal(summary(run_grid(results[[3]], price = c(100, 200)), wtp = 500)$.mc_error[1], mixed)
})

test_that("a threshold has the error of the difference over its slope", {
  model <- simulated()
  found <- find_threshold(model, "price", c(0, 400), wtp = 500)
  expect_equal(found$mc_error, error_of(gains(simulated(price = found$value), 500)) / get_totals(model)$qaly[2],
               tolerance = 0.01)
})
