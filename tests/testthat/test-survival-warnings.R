base <- exponential(0.1)
monthly <- function(p) {
  care <- two_states(p_die = {{ p }})
  run_model(a = care, b = care, cycles = 12, cycle_length = 1 / 12, parameters = define_parameters(t = model_time))
}

test_that("a curve without a unit gets one warning when cycles are not years", {
  for (time in rlang::quos(model_time, state_time, t, model_time + 1)) {
    said <- capture_warnings(monthly(compute_surv(base, !!time)))
    expect_length(said, 1)
    expect_match(said, "one year 0.301.*one year 0.905")
  }
  expect_silent(monthly(compute_surv(base, model_time, cycle_length = 1)))
  expect_silent(monthly(compute_surv(base, model_time, cycle_length)))
  expect_silent(monthly(1 - compute_surv(base, model_time / 12, type = "survival")))
})

test_that("survival from a curve that changes gives both numbers", {
  left <- function(formula) curve_model(hr = model_time, p = 1 - {{ formula }})
  expect_warning(left(compute_surv(apply_hr(base, hr), model_time, type = "survival")), "then 0.0821; .* is 0.223")
  expect_silent(left(cumprod(1 - compute_surv(apply_hr(base, hr), model_time))))
  expect_silent(left(compute_surv(base, model_time, type = "survival")^hr))
  expect_silent(left(compute_surv(apply_hr(base, hr), 5, type = "survival")))
})

test_that("a year's mortality in a shorter cycle gets a warning", {
  life <- data.frame(age = 60:70, qx = 0.02)
  expect_warning(monthly(get_mortality(60, table = life)), "rescale_prob")
  expect_warning(monthly(combine_probs(0.01, get_mortality(60, table = life))), "rescale_prob")
  expect_silent(monthly(rescale_prob(get_mortality(60, table = life), to = cycle_length)))
  expect_silent(monthly(1 - (1 - get_mortality(60, table = life))^(1 / 12)))
})

test_that("the qx of an abridged table gets a warning", {
  abridged <- data.frame(age = seq(60, 80, 5), qx = 1 - 0.98^5)
  expect_warning(get_mortality(62, table = abridged), "0.0961.* 0.02 a year")
  expect_length(capture_warnings(curve_model(p = get_mortality(60 + model_time, table = abridged))), 1)
  expect_silent(get_mortality(62, table = setNames(abridged, c("age", "prob"))))
  expect_silent(get_mortality(62, table = cbind(abridged, mx = 0.02)))
})

test_that("named weights go to the curves of their names", {
  other <- exponential(0.5)
  right <- 0.2 * exp(-0.1 * 1:5) + 0.8 * exp(-0.5 * 1:5)
  expect_near(survival_at(mix(base, other, weights = c(other = 0.8, base = 0.2)), 1:5), right)
  expect_near(survival_at(mix(low = base, high = other, weights = c(high = 0.8, rest = 0.2)), 1:5), right)
  expect_near(survival_at(mix(base, other, weights = c(x = 0.2, y = 0.8)), 1:5), right)
  model <- curve_model(w = 0.5, p = compute_surv(mix(base, other, weights = c(other = w, base = 1 - w)), model_time))
  expect_near(compiled_years(model, data.frame(w = c(0.8, 0.8))), rep(sum(right), 2))
})
