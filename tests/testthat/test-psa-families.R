quantiles_of <- function(formula, p = c(0.025, 0.5, 0.975)) {
  values_at_scores(define_psa(formula)$terms[[1]]$distribution, qnorm(p), "x")
}

test_that("each way of giving a distribution gives that distribution", {
  p <- c(0.025, 0.5, 0.975)
  expect_equal(quantiles_of(x ~ gamma(shape = 3, rate = 2)), qgamma(p, 3, 2))
  expect_equal(quantiles_of(x ~ gamma(scale = 2, shape = 3)), qgamma(p, 3, scale = 2))
  expect_equal(quantiles_of(x ~ gamma(mean = 6, shape = 3)), qgamma(p, 3, scale = 2))
  expect_equal(quantiles_of(x ~ gamma(s = 2, 4)), qgamma(p, 4, 1))
  expect_equal(quantiles_of(x ~ normal(lower = 1, upper = 5)), c(1, 3, 5))
  expect_equal(quantiles_of(x ~ lognormal(lower = 0.5, upper = 2)), c(0.5, 1, 2))
  expect_equal(quantiles_of(x ~ uniform(2, 4)), qunif(p, 2, 4))
  withr::local_seed(1)
  for (i in 1:20) {
    a <- rexp(1, 0.1)
    b <- rexp(1, 0.1)
    expect_equal(quantiles_of(x ~ beta(mean = a / (a + b), sd = sqrt(a * b / (a + b + 1)) / (a + b))), qbeta(p, a, b))
  }
})

test_that("arguments that make no distribution are refused in words", {
  expect_refusal(define_psa(x ~ gamma(shape = 1, rate = 1, scale = 1)), "`shape` and `rate`, or")
  expect_refusal(define_psa(x ~ normal(1, 2, 3)), "3 arguments")
  expect_refusal(define_psa(x ~ normal(sd = 1, sd = 2)), "twice")
  expect_refusal(define_psa(x ~ beta(sd = 0.1)), "`mean` is missing")
  expect_refusal(define_psa(x ~ lognormal(lower = 0, upper = 1)), "`lower` must be above 0")
  expect_refusal(define_psa(x ~ uniform(2, 1)), "`upper`")
})

test_that("a multivariate normal has its moments, and follows names", {
  covariance <- matrix(c(1, -1.2, -1.2, 4), 2, dimnames = list(c("b", "a"), c("b", "a")))
  withr::local_seed(1)
  for (mean in list(c(a = 10, b = -1), c(b = -1, a = 10))) {
    drawn <- list2DF(draw_inputs(define_psa(a + b ~ mvnormal(mean, covariance)), 5e4)$columns)
    expect_equal(colMeans(drawn), c(a = 10, b = -1), tolerance = 0.01)
    expect_equal(cov(drawn), covariance[2:1, 2:1], tolerance = 0.03)
  }
  expect_refusal(define_psa(a + b ~ mvnormal(1:2, matrix(c(1, 2, 2, 1), 2))), "not positive definite")
  expect_refusal(define_psa(a + b ~ mvnormal(1:2, matrix(c(1, 0.5, 0, 1), 2))), "not symmetric")
  expect_refusal(define_psa(a + b ~ mvnormal(1:2, diag(3))), "3 by 3")
  expect_refusal(define_psa(a + b + c ~ mvnormal(1:2, diag(2))), "names 3")
  expect_refusal(define_psa(a + b ~ mvnormal(1:2, sigma = diag(2))), "no argument `sigma`")
})

test_that("rows are sampled whole, by the names of their columns", {
  data <- data.frame(note = c("p", "q", "r"), b = c(10, 20, 30), a = 1:3)
  drawn <- withr::with_seed(1, draw_inputs(define_psa(a + b ~ sample_rows(data)), 100))$columns
  expect_equal(drawn$b, 10 * drawn$a)
  expect_setequal(drawn$a, 1:3)
  expect_refusal(define_psa(a + c ~ sample_rows(data)), "no column `c`")
  expect_refusal(define_psa(note ~ sample_rows(data)), "numbers")
  expect_refusal(define_psa(a ~ sample_rows(data[0, ])), "empty")
})
