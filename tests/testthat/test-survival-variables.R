base <- exponential(0.1)
years_at <- function(rates) vapply(rates, function(rate) sum(exp(-rate * 1:5)), 1)
years <- function(model) model$run_model$.effect
years_of <- function(curve, ...) curve_model(p = compute_surv(!!curve, model_time), ...)
varied <- function(model, ...) compiled_years(model, data.frame(...))

test_that("two curves from one helper stay two curves, without a warning", {
  helpers <- list(
    function(rate) define_surv_dist("exp", rate = rate),
    function(rate) {
      stopifnot(rate > 0)
      apply_hr(base, rate / 0.1)
    },
    function(x) {
      rate <- x
      define_surv_dist("exp", rate = rate)
    },
    function(x, rate = x) define_surv_dist("exp", rate = rate),
    function(rate) join(base, exponential(rate), at = 0)
  )
  for (helper in helpers) {
    curves <- c(list(helper(0.2), helper(0.3)), lapply(0.4, helper), Map(helper, 0.5), list(do.call(helper, list(0.6))))
    for (i in seq_along(curves)) {
      expect_near(years(expect_silent(years_of(curves[[i]], rate = 0.035))), years_at((i + 1) / 10))
    }
  }
})

test_that("a helper's argument follows the formula of parameters that it was passed", {
  treated <- function(hr) apply_hr(base, hr)
  braced <- function(hr) apply_hr(base, 1 * {{ hr }})
  outer <- function(effect, hr = effect / 2) treated(hr * 2)
  through_dots <- function(...) treated(...)
  on_curve <- function(curve, hr) apply_hr(curve, hr)
  by_dist <- function(hr) define_surv_dist("exp", rate = hr / 10)
  check <- function(curve) {
    model <- expect_silent(years_of(curve, ratio = 1.5, hr = 7, held = base))
    expect_near(c(years(model), varied(model, ratio = 1:2)), years_at(c(0.3, 0.2, 0.4)))
    expect_near(plain_model(model, list(ratio = 2))$trace$care[-1, "alive"], exp(-0.4 * 1:5))
    expect_near(varied(unserialize(serialize(model, NULL)), ratio = 3), years_at(0.6))
  }
  for (helper in list(treated, braced, outer, through_dots, by_dist)) check(expect_silent(helper(2 * ratio)))
  check(expect_silent(on_curve(held, 2 * ratio)))
  ratio <- 1.5
  checking <- function(hr) if (hr > 0) treated(hr)
  for (helper in list(treated, braced, outer, by_dist, checking)) check(helper(2 * ratio))
  expect_refusal(years_of(treated(ratoi), ratio = 1), "`ratoi`", "`ratio`")
})

test_that("a variable keeps a value that differs from the parameter's, with one warning", {
  rate <- 0.1
  curve <- define_surv_dist("exp", rate = rate)
  expect_warning(model <- years_of(curve, rate = 0.035), "`rate` was 0.1 .* is 0.035. The curve keeps 0.1")
  expect_near(c(years(model), expect_silent(run_grid(model, rate = c(0.1, 0.2)))$grid$.effect), years_at(rep(0.1, 3)))
  expect_warning(years_of(curve, rate = model_time / 10), "varies")
  expect_near(years(expect_silent(years_of(define_surv_dist("exp", rate = !!rate), rate = 0.035))), years_at(0.1))
})

test_that("a variable with the parameter's base value is the parameter, in every analysis", {
  inputs <- list(hr = 2)
  treated <- function(hr) apply_hr(base, hr)
  model <- expect_silent(years_of(treated(inputs$hr), half = 1, hr = 2 * half))
  expect_near(varied(model, half = c(1, 2)), years_at(c(0.2, 0.4)))
  many <- seq(1, 3, length.out = 2e4)
  expect_near(tail(varied(model, hr = many), 1), years_at(0.3))
  fitted <- calibrate_model(model, "hr", years, years_at(0.3), initial_values = data.frame(hr = 1))
  expect_near(fitted$hr, 3, 1e-3)
})

test_that("covariates are read as a curve's numbers are", {
  skip_if_not_installed("survival")
  fit <- survival::survreg(survival::Surv(time / 365, status) ~ age, survival::lung, dist = "exponential")
  rate_at <- function(age) exp(-unname(predict(fit, data.frame(age = age), type = "lp")))
  aged <- function(age) set_covariates(fit, age = age)
  expect_near(years(expect_silent(years_of(aged(50), age = 70 + model_time))), years_at(rate_at(50)))
  expect_near(varied(years_of(aged(start + 5), start = 60, age = 1), start = c(45, 75)), years_at(rate_at(c(50, 80))))

  age <- c(50, 80)
  patients_years <- function(curve) {
    care <- define_strategy(transition = define_transition(1, state_names = "x"),
                            x = define_state(v = compute_surv(curve, 1, type = "survival")))
    get_patients(expect_silent(run_microsim(care = care, patients = data.frame(age))))$v
  }
  expect_near(patients_years(set_covariates(fit, age = age)), exp(-rate_at(age)))
  expect_near(patients_years(aged(60)), exp(-rate_at(c(60, 60))))
})

test_that("a partition from a helper has the helper's numbers and curves", {
  lived <- function(transition, ...) {
    alive <- define_state(years = 1)
    care <- define_strategy(transition = transition, alive, alive, define_state(years = 0))
    run_model(care = care, parameters = define_parameters(...), init = c(1, 0, 0), cycles = 5, method = "end",
              effect = years)
  }
  arm <- function(os, hr) define_part_surv(exponential(5), apply_hr(os, hr))
  expect_near(years(expect_silent(lived(arm(base, 2), hr = 3, os = exponential(1)))), years_at(0.2))
  expect_near(varied(lived(arm(held, ratio), held = base, ratio = 1), ratio = 2:3), years_at(c(0.2, 0.3)))
  hr <- 2
  written <- define_part_surv(exponential(5), apply_hr(base, hr))
  expect_near(years(expect_silent(lived(written, hr = 2 * hr))), years_at(0.4))
  expect_warning(expect_near(years(lived(written, hr = 3)), years_at(0.3)), "was 2 .* is 3")
})

test_that("a function that R calls may use a finished curve, but not one that follows the model", {
  treated <- function(hr) apply_hr(base, hr)
  by_loop <- function(time) local(compute_surv(curve, time))
  curve <- treated(2)
  expect_near(years(curve_model(hr = 3, p = by_loop(model_time))), years_at(0.2))
  ratio <- 2
  curve <- treated(ratio)
  expect_refusal(curve_model(ratio = 2, p = by_loop(model_time)), "as an argument")
})

test_that("a curve that was saved without its variables still follows the parameters", {
  curve <- apply_hr(base, 2)
  curve$args$hr <- structure(list(formula = rlang::quo(ratio), value = 2), class = "hecate_lazy")
  expect_near(survival_at(curve, 1), exp(-0.2))
  expect_near(varied(years_of(curve, ratio = 2), ratio = 2:3), years_at(c(0.2, 0.3)))
})
