# The cost of "new" is the risk of an event in the first year of `curve`.
risk_model <- function(curve) {
  arm <- function(...) {
    define_strategy(transition = define_transition(1, state_names = "alive"), alive = define_state(...))
  }
  run_model(old = arm(cost = 0, qaly = 0), new = arm(cost = compute_surv(os, model_time), qaly = 1),
            parameters = define_parameters(os = define_input(!!curve, resample_surv(n = 50))),
            cost = cost, effect = qaly)
}

drawn_risks <- function(psa) with(get_totals(psa), cost[.strategy_names == "new"])

test_that("a curve's coefficients are those that each draw ran on", {
  skip_if_not_installed("survival")
  withr::local_seed(1)
  psa <- run_psa(risk_model(define_surv_dist("weibull", shape = 1.5, scale = 2)), N = 20)
  expect_equal(with(as_voi(psa)$inputs, pweibull(1, os.shape, os.scale)), drawn_risks(psa))
  psa$psa <- psa$psa[psa$psa$.index > 10, ]
  expect_equal(with(as_voi(psa)$inputs, pweibull(1, os.shape, os.scale)), drawn_risks(psa))

  data <- data.frame(time = rweibull(60, 1.5, 2))
  fit <- survival::survreg(survival::Surv(time) ~ 1, data)
  psa <- run_psa(risk_model(define_surv_fit(fit)), define_psa(os ~ resample_surv()), N = 20)
  expect_equal(with(as_voi(psa)$inputs, survival::psurvreg(1, os.intercept, exp(os.log_scale))), drawn_risks(psa))

  steps <- survival::survfit(survival::Surv(time) ~ 1, data.frame(time = rep(1:4, 5)))
  psa <- run_psa(risk_model(define_surv_fit(steps)), define_psa(os ~ resample_surv()), N = 20)
  expect_equal(1 - as_voi(psa)$inputs$os.survival_1, drawn_risks(psa))
})

test_that("learning the only uncertain curve is worth perfect information", {
  skip_if_not_installed("mgcv")
  psa <- withr::with_seed(1, run_psa(risk_model(define_surv_dist("weibull", shape = 1.5, scale = 2)), N = 1000))
  evpi <- get_evpi(psa, 0.3)$evpi
  evppi <- get_evppi(psa, wtp = 0.3)
  expect_equal(evppi$parameters, "os")
  expect_equal(evppi$evppi / evpi, 1, tolerance = 0.02)
  expect_lt(get_evppi(psa, "os.shape", wtp = 0.3)$evppi, 0.9 * evpi)
  exact <- function(draws, n) pweibull(1, draws$os.shape, draws$os.scale)
  expect_equal(get_evsi(psa, exact, n = 1, wtp = 0.3)$evsi / evpi, 1, tolerance = 0.02)
})

test_that("the EVPPI of a whole curve of steps says that it is understated", {
  skip_if_not_installed("mgcv")
  skip_if_not_installed("survival")
  steps <- define_surv_fit(survival::survfit(survival::Surv(time) ~ 1, data.frame(time = 1:40 / 4)))
  psa <- withr::with_seed(1, run_psa(risk_model(steps), define_psa(os ~ resample_surv()), N = 500))
  expect_message(get_evppi(psa, wtp = 0.1), "`os` may be too low")
  expect_silent(get_evppi(psa, "os.survival_5", wtp = 0.1))
})
