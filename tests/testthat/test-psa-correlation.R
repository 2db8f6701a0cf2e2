test_that("correlations are met, however they are given", {
  wanted <- matrix(c(1, 0.5, -0.3, 0.5, 1, 0, -0.3, 0, 1), 3, dimnames = rep(list(c("a", "b", "c")), 2))
  set.seed(2)
  for (given in list(define_correlation(c, a, -0.3, "a", b, 0.5), wanted[3:1, c(2, 1, 3)], unname(wanted))) {
    psa <- define_psa(a ~ normal(5, 2), b ~ lognormal(3, 2), c ~ gamma(4, 2), correlation = given)
    x <- draw_inputs(psa, 1e4)$columns
    expect_near(cor(cbind(x$a, log(x$b), qnorm(pgamma(x$c, 4)))), wanted, 0.035)
  }
})

test_that("impossible correlations are refused", {
  with_correlation <- function(x) {
    define_psa(alpha ~ normal(0, 1), b ~ normal(0, 1), p + q ~ multinomial(1, 2), correlation = x)
  }
  expect_refusal(define_correlation(a, b), "three")
  expect_refusal(define_correlation(a, 0.3, b), "`0.3`")
  expect_refusal(define_correlation(a, a, 0.3), "itself")
  expect_refusal(define_correlation(a, b, 1.3), "1.3")
  expect_refusal(define_correlation(a, b, 0.3, b, a, 0.2), "twice")
  expect_refusal(define_correlation(a, b, 0.9, b, c, 0.9, d, a, 0.1), "positive definite", "`a`, `b` and `c`")
  expect_refusal(with_correlation(define_correlation(alpah, b, 0.3)), "alpah", "`alpha`")
  expect_refusal(with_correlation(define_correlation(p, b, 0.3)), "`p`", "joint distribution")
  expect_refusal(with_correlation(matrix(1, 2, 2)), "positive definite")
  expect_refusal(with_correlation(diag(3)), "3 rows")
  expect_refusal(with_correlation(2 * diag(2)), "cov2cor")
  expect_refusal(with_correlation(matrix(c(1, 0, 0.2, 1), 2)), "symmetric")
  expect_refusal(with_correlation(matrix(c(1, NA, NA, 1), 2)), "missing")
  expect_refusal(with_correlation(0.3), "matrix")
  expect_null(with_correlation(diag(4))$correlation)
})
