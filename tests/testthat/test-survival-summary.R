test_that("means and medians are those of the closed forms", {
  curves <- list(
    heavy = define_surv_dist("llogis", 1.05, 2), endless = define_surv_dist("llogis", 0.9, 2),
    days = define_surv_dist("weibull", 0.7, 900), cured = apply_cure(exponential(1), 0.6),
    floored = apply_floor(exponential(0.1), exponential(0.25))
  )
  found <- summary(exponential(0.5), compare = curves, times = 2)
  expect_equal(found$mean, c(2, 2 * (pi / 1.05) / sin(pi / 1.05), Inf, 900 * gamma(1 + 1 / 0.7), Inf, 4),
               tolerance = 1e-7)
  expect_equal(found$median, c(2 * log(2), 2, 2, qweibull(0.5, 0.7, 900), Inf, 4 * log(2)))
  expect_equal(found$survival_2[1:2], c(exp(-1), 0.5))
  expect_equal(summary(curves$cured, horizon = 3)$mean, 1.8 - 0.4 * expm1(-3))
  expect_refusal(summary(exponential(1), compare = list(exponential(2))), "needs a name")
  expect_refusal(summary(exponential(1), compare = exponential(2)), "`compare`")
  expect_refusal(summary(exponential(1), compare = list(a = 1)), "compare$a")
})

test_that("fits are compared as their own packages compare them", {
  skip_if_not_installed("flexsurv")
  formula <- survival::Surv(time, status) ~ 1
  km <- survival::survfit(formula, data = survival::lung)
  fits <- list(a = flexsurv::flexsurvreg(formula, data = survival::lung, dist = "gamma"),
               b = survival::survreg(formula, data = survival::lung, model = TRUE))
  found <- summary(define_surv_fit(km), compare = fits, times = c(365, 2000), horizon = 800)
  expect_equal(found$curve, c("Kaplan-Meier", "a", "b"))
  expect_equal(found$AIC, c(NA, AIC(fits$a), AIC(fits$b)))
  expect_equal(found$BIC, found$AIC + 2 * (log(228) - 2))
  expect_equal(c(found$mean[1], found$median[1]), unname(summary(km, rmean = 800)$table[c("rmean", "median")]))
  expect_equal(c(found$survival_365[1], found$survival_2000[1]), c(summary(km, times = 365)$surv, NA))
  expect_equal(summary(define_surv_fit(km))$mean, NA_real_)

  lines <- expect_silent(plot(define_surv_fit(km), compare = fits, times = 0:4 * 500))$data
  expect_equal(as.vector(tapply(lines$time, lines$curve, max)), c(1022, 2000, 2000))
  hazards <- plot(define_surv_fit(km), compare = fits, type = "hazard")$data
  gamma <- hazards[hazards$curve == "a" & hazards$time > 50, ]
  expect_equal(gamma$value, flexsurv::hgamma(gamma$time, fits$a$res[1], fits$a$res[2]), tolerance = 1e-4)
  bins <- hazards[hazards$curve == "Kaplan-Meier", ]
  expect_equal(sum(diff(bins$time) * bins$value[-1]), -log(min(km$surv)))
})

test_that("cure fits give flexsurvcure's survival, with each link, and can be resampled", {
  skip_if_not_installed("flexsurvcure")
  withr::local_package("flexsurv")
  cases <- list(list("weibull", "logistic", TRUE), list("lnorm", "probit", TRUE), list("llogis", "loglog", FALSE))
  for (case in cases) {
    fit <- flexsurvcure::flexsurvcure(survival::Surv(recyrs, censrec) ~ group, data = flexsurv::bc, dist = case[[1]],
                                      link = case[[2]], mixture = case[[3]])
    curve <- set_covariates(fit, group = "Medium")
    expected <- summary(fit, data.frame(group = "Medium"), t = c(1, 5, 40), ci = FALSE, tidy = TRUE)$est
    expect_near(compute_surv(curve, c(1, 5, 40), type = "survival"), expected)
    expect_near(compute_surv(curve, summary(curve)$median, type = "survival"), 0.5)
  }
  expect_output(print(curve), "non-mixture cure")
  care <- define_strategy(transition = define_partition(a = curve, b = C),
                          a = define_state(v = 1), b = define_state(v = 0))
  model <- run_model(care = care, cycles = 5, init = c(1, 0), effect = v)
  set.seed(1)
  drawn <- run_psa(model, define_psa(curve ~ resample_surv()), 300)$psa$v
  expect_equal(mean(drawn), model$run_model$v, tolerance = 0.02)
  expect_gt(sd(drawn), 0.02)
})
