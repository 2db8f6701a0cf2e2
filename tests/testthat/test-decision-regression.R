skip_if_not_installed("mgcv")

test_that("curves and interactions are recovered from noise, in groups of any size", {
  set.seed(1)
  for (size in c(2, 3, 4, 7, 12)) {
    x <- as.data.frame(matrix(rnorm(5000 * size), ncol = size))
    truth <- cbind(x[[1]]^2 + x[[1]] * x[[size]], 1e6 + 1e3 * x[[2]])
    fitted <- fit_splines(x, truth + rnorm(1e4))
    expect_lt(max(sqrt(colMeans((fitted - truth)^2))), 0.25)
  }
})

test_that("constant, binary, skewed and collinear predictors and exact fits are handled", {
  set.seed(2)
  p <- runif(2000)
  x <- data.frame(p = p, q = 1 - p, fixed = 3, flag = rbinom(2000, 1, 0.3), rare = c(1, 2, rep(0, 1998)))
  truth <- cbind(p * x$flag, 5, 2 * p)
  expect_near(fit_splines(x, truth), truth, 1e-3)
  expect_near(fit_splines(x["fixed"], truth)[1, ], colMeans(truth))
  skewed <- rlnorm(5000, 0, 1.5)
  expect_lt(mean(abs(fit_splines(list(skewed), cbind(log(skewed) + rnorm(5000))) - log(skewed))), 0.12)
})

test_that("a regression too large for its draws is refused", {
  expect_refusal(choose_spline_knots(20, 500), "too few draws")
  expect_refusal(choose_spline_knots(500, 1e6), "too large")
})

test_that("the smoothing is what mgcv chooses by REML", {
  set.seed(3)
  x <- rnorm(1000)
  y <- sin(2 * x) + rnorm(1000)
  reference <- mgcv::gam(y ~ s(x, bs = "cs", k = 20), method = "REML")
  expect_near(fit_splines(list(x), cbind(y)), fitted(reference), 0.01)
})
