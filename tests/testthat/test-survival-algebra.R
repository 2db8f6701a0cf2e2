first <- define_surv_dist("weibull", shape = 1.5, scale = 6)
second <- define_surv_dist("lnorm", meanlog = 2, sdlog = 0.7)
s1 <- function(t) pweibull(t, 1.5, 6, lower.tail = FALSE)
s2 <- function(t) plnorm(t, 2, 0.7, lower.tail = FALSE)
times <- c(0, 0.5, 2, 3, 4.5, 8, 20)

# Each formula, with x = 0.4, and its survival from first principles.
operations <- list(
  list(quote(apply_hr(first, x)), s1(times)^0.4),
  list(quote(apply_hr(first, x, log_hr = TRUE)), s1(times)^exp(0.4)),
  list(quote(apply_af(second, 1 / x)), s2(times * 0.4)),
  list(quote(apply_or(first, x)), 1 / (1 + 0.4 * (1 - s1(times)) / s1(times))),
  list(quote(apply_shift(first, 5 * x)), s1(pmax(times - 2, 0))),
  list(quote(apply_shift(first, -x)), s1(times + 0.4)),
  list(quote(apply_cure(first, x)), 0.4 + 0.6 * s1(times)),
  list(quote(mix(first, second, weights = c(x, 1 - x))), 0.4 * s1(times) + 0.6 * s2(times)),
  list(quote(mix(first, second)), (s1(times) + s2(times)) / 2),
  list(quote(add_hazards(first, apply_hr(second, x))), s1(times) * s2(times)^0.4),
  list(
    quote(join(first, second, first, at = c(2, 10 * x))),
    s1(pmin(times, 2)) * s2(pmin(pmax(times, 2), 4)) / s2(2) * s1(pmax(times, 4)) / s1(4)
  ),
  list(quote(apply_waning(first, x, start = 3)), s1(pmin(times, 3))^0.4 * s1(pmax(times, 3)) / s1(3)),
  list(
    quote(apply_waning(first, x, start = 1, end = 5, steps = 2)),
    s1(pmin(times, 1))^0.4 * (s1(pmin(pmax(times, 1), 3)) / s1(1))^0.55 *
      (s1(pmin(pmax(times, 3), 5)) / s1(3))^0.85 * s1(pmax(times, 5)) / s1(5)
  )
)

for (operation in operations) {
  test_that(paste(deparse1(operation[[1]]), "is right in R, in the engine and backwards"), {
    written <- operation[[1]]
    expected <- operation[[2]]
    expect_near(survival_at(eval(written, list(x = 0.4)), times), expected, 1e-12)
    expect_near(exp(-in_engine(!!written, curve_hazard, times, list(x = 0.4))), expected, 1e-12)
    falling <- expected < 1 & times > 0
    expect_relative(in_engine(!!written, curve_time, -log(expected[falling]), list(x = 0.4)), times[falling])
  })
}

test_that("a waning effect approaches the integral of its hazard", {
  ratio <- approxfun(c(2, 10), c(0.5, 1), rule = 2)
  hazard <- integrate(function(t) ratio(t) * dweibull(t, 1.5, 6) / s1(t), 0, 12, rel.tol = 1e-9)$value
  expect_near(survival_at(apply_waning(first, 0.5, 2, 10), 12), exp(-hazard), 1e-4)
})

test_that("the cured never have the event", {
  expect_identical(in_engine(apply_cure(first, 0.5), curve_time, c(0.7, 3)), c(Inf, Inf))
  expect_identical(in_engine(mix(first, exponential(0)), curve_time, c(0.7, 3)), c(Inf, Inf))
  expect_near(survival_at(apply_cure(first, 1), 1e4), 1)
})

test_that("a mixture's far tail has the hazard of its longest-lived group", {
  expect_near(compute_surv(mix(exponential(1), exponential(2)), 5000), 1 - exp(-1))
  expect_near(compute_surv(mix(exponential(1), exponential(2), weights = 0:1), 5000), 1 - exp(-2))
})

test_that("both pipes and spliced lists work", {
  expect_near(first %>% apply_hr(2) %>% apply_af(2) %>% survival_at(3), s1(1.5)^2)
  expect_near(first |> apply_hr(2) |> join(second, at = 9) |> survival_at(3), s1(3)^2)
  expect_near(survival_at(add_hazards(!!!list(first, second)), 3), s1(3) * s2(3))
})

test_that("bad operations are refused by name", {
  expect_refusal(apply_hr(0.3, 2), "`dist`", "survival curve")
  expect_refusal(apply_hr(first), "`hr` is missing")
  expect_refusal(apply_hr(first, -1), "`hr`", "-1")
  expect_refusal(apply_af(first, 0), "`af`")
  expect_refusal(apply_cure(first, 1.2), "`fraction`", "1.2")
  expect_refusal(apply_waning(first, 0.5, 10, 2), "`start` at 10")
  expect_refusal(join(first, second), "`at` is missing")
  expect_refusal(join(first, at = 1), "not 1")
  expect_refusal(join(first, second, at = 1:2), "1 time for 2 curves")
  expect_refusal(join(first, second, first, at = 2:1), "must rise")
  expect_refusal(mix(first, second, weights = 1:3), "`weights`")
  expect_refusal(mix(first, second, weights = c(0, 0)), "all 0")
  expect_refusal(compute_surv(Reduce(apply_hr, rep(1, 60), first), 1), "layers")
})

test_that("bad times are refused", {
  expect_refusal(compute_surv(first, 0), "first cycle is 1")
  expect_refusal(compute_surv(first, c(1, NA)), "`time`")
  expect_refusal(compute_surv(first, 1, cycle_length = 0), "`cycle_length`")
  expect_warning(compute_surv(first, 1, tpye = "survival"), "tpye")
  expect_refusal(compute_surv(define_surv_spline(gamma = c(0, -1)), 2), "rises in cycle 2")
})

test_that("named weights go to the curves of those names", {
  expected <- 0.1 * s1(times) + 0.9 * s2(times)
  expect_near(survival_at(mix(a = first, b = second, weights = c(b = 0.9, a = 0.1)), times), expected)
  found <- in_engine(mix(a = first, b = second, weights = c(b = x, a = 1 - x)), curve_hazard, times, list(x = 0.9))
  expect_near(exp(-found), expected)
})
