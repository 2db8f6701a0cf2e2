test_that("parameters are matched by name or by place", {
  expected <- pweibull(3, 2, 5, lower.tail = FALSE)
  expect_near(survival_at(define_surv_dist("weibull", scale = 5, 2), 3), expected)
  expect_near(survival_at(define_surv_dist("gamma", shape = 2, scale = 3), 4), 1 - pgamma(4, 2, scale = 3))
  expect_warning(curve <- define_surv_dist("weibull", shape = 2), "no `scale`")
  expect_near(survival_at(curve, 1), exp(-1))
})

test_that("wrong and missing parameters are named", {
  expect_refusal(define_surv_dist("weibul1", shape = 1), "`distribution`", "weibull")
  expect_refusal(define_surv_dist("weibull", scale = 1), "needs `shape`")
  expect_refusal(define_surv_dist("weibull", shape = 1, rate = 2), "no `rate`", "`scale`")
  expect_refusal(define_surv_dist("exp", rate = -1), "`rate`", "-1")
  expect_refusal(define_surv_dist("exp", rate = NA), "`rate`", "NA")
  expect_refusal(define_surv_dist("exp", rate = "1"), "`rate`")
  expect_refusal(define_surv_dist("exp", rate = 1:2), "one number")
  expect_refusal(define_surv_dist("exp", rate = 1, rate = 2), "twice")
  expect_refusal(define_surv_dist("gamma", shape = 1, rate = 1, scale = 1), "not both")
  expect_refusal(define_surv_spline(knots = 1:2), "`gamma`")
  expect_refusal(define_surv_spline(gamma = 1:3, knots = 1:2), "`gamma`", "2 `knots`")
  expect_refusal(define_surv_spline(gamma = 1:2, knots = 2:1), "rising")
})

test_that("a curve keeps the values that its variables had", {
  curves <- list()
  for (rate in 1:3) curves[[rate]] <- define_surv_dist("exp", rate = rate / 10)
  expect_near(lapply(curves, survival_at, 1), exp(-(1:3) / 10))
  expect_near(survival_at(unserialize(serialize(curves[[2]], NULL)), 1), exp(-0.2))
})

test_that("a curve that waits for a model says so, and prints its formulas", {
  curve <- apply_hr(define_surv_dist("weibull", shape = 2, scale = scale), exp(log_ratio))
  expect_refusal(compute_surv(curve, 1), "log_ratio", "model")
  expect_output(print(curve), "hr = exp(log_ratio)\n    Weibull: shape = 2, scale = scale", fixed = TRUE)
})
