test_that("each distribution has its textbook mean and spread, alone and through the copula", {
  logit_moment <- function(k) integrate(function(z) plogis(z)^k * dnorm(z, 1, 0.5), -Inf, Inf)$value
  cases <- list(
    list(x ~ normal(3, 2), 3, 2),
    list(x ~ lognormal(3, 1), 3, 1),
    list(x ~ lognormal(meanlog = 1, sdlog = 0.2), exp(1.02), exp(1.02) * sqrt(expm1(0.04))),
    list(x ~ lognormal(mean = 3, sdlog = 0.2), 3, 3 * sqrt(expm1(0.04))),
    list(x ~ gamma(3, 2), 3, 2),
    list(x ~ binomial(0.3, 10), 0.3, sqrt(0.021)),
    list(x ~ beta(2, 3), 0.4, 0.2),
    list(x ~ logitnormal(1, 0.5), logit_moment(1), sqrt(logit_moment(2) - logit_moment(1)^2)),
    list(x ~ triangle(0, 3, 1), 4 / 3, sqrt(7 / 18)),
    list(x ~ triangle(0, 2), 1, sqrt(1 / 6)),
    list(x ~ poisson(4), 4, 2),
    list(x ~ define_distribution(function(x) qexp(x, 0.5)), 2, 2),
    list(x ~ use_distribution(0:10, smooth = FALSE), 5, sqrt(100 / 12)),
    list(x ~ use_distribution(-5:5), 0, sqrt(100 / 12 + bw.nrd0(0:10)^2))
  )
  set.seed(1)
  for (case in cases) {
    for (correlation in list(NULL, define_correlation(x, y, 0.6))) {
      x <- draw_inputs(define_psa(case[[1]], y ~ normal(0, 1), correlation = correlation), 2e4)$columns$x
      expect_type(x, "double")
      expect_near(c(mean(x), sd(x)), c(case[[2]], case[[3]]), 0.04 * case[[3]])
    }
  }
})

test_that("impossible arguments are refused with their formula", {
  expect_refusal(define_psa(a ~ normal(1, -1)), "`sd`", "a ~ normal(1, -1)")
  expect_refusal(define_psa(a ~ normal(1)), "`sd` is missing")
  expect_refusal(define_psa(a ~ normal(1:2, 1)), "`mean`")
  expect_refusal(define_psa(a ~ gamma(-1, 1)), "`mean`")
  expect_refusal(define_psa(a ~ gamma(alpha = 2, beta = 3)), "shape")
  expect_refusal(define_psa(a ~ lognormal(0, 1)), "`mean`")
  expect_refusal(define_psa(a ~ lognormal(meanlog = 0, sd = 1)), "`sdlog`")
  expect_refusal(define_psa(a ~ beta(0, 1)), "`shape1`")
  expect_refusal(define_psa(a ~ binomial(1.2, 10)), "`prob`")
  expect_refusal(define_psa(a ~ binomial(0.2, 10.5)), "`size`")
  expect_refusal(define_psa(a ~ triangle(0, 1, 2)), "`peak`")
  expect_refusal(define_psa(a ~ triangle(1, 0)), "`upper`")
  expect_refusal(define_psa(a ~ poisson(NA)), "`mean`")
  expect_refusal(define_psa(a + b ~ multinomial(0, 0)), "above 0")
  expect_refusal(define_psa(a + b ~ multinomial(-1, 2)), "-1")
  expect_refusal(define_distribution(3), "quantile function")
  expect_refusal(use_distribution(c(1, NA)), "NA")
  expect_refusal(use_distribution(1), "two observations")
})

test_that("a distribution prints its quantiles", {
  expect_output(print(use_distribution(c(0, 100), smooth = FALSE)), "2 observations.*2.5 +25.0 +50.0 +75.0 +97.5")
})
