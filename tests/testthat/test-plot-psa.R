test_that("variance is shared as in a sum of independent inputs", {
  set.seed(1)
  psa <- run_psa(old_and_new(), data.frame(care = rnorm(4000, 0, 1), price = rnorm(4000, 0, 2)))
  shares <- plot(psa, type = "cov")$data
  expect_near(with(shares, .prop[.result == "Cost"]), c(100, 20, 0, 80), 3)
  expect_equal(with(shares, .prop[.result == "Effect"]), rep(0, 4))
  figure <- plot(psa, type = "cov", diff = TRUE, threshold = 100)
  expect_near(with(figure$data, .prop[.result == "Net benefit"]), c(0, 100), 1)
  expect_draws(figure)
})

test_that("a curved or categorical input is credited", {
  x <- seq(-1, 1, length.out = 100)
  expect_near(share_explained(x, cbind(x^2)), 1)
  expect_near(share_explained(rep(c("a", "b"), 50), cbind(rep(1:2, 50))), 1)
})

test_that("curves span the chosen willingness to pay", {
  psa <- run_psa(old_and_new(), data.frame(price = c(100, 300)))
  expect_equal(unique(plot(psa, type = "ac", max_wtp = 4000, n = 3, log_scale = FALSE)$data$wtp), c(0, 2000, 4000))
  expect_equal(plot(psa, type = "evpi", n = 6)$data$wtp, 10^(0:5))
  for (type in c("ce", "ac", "evpi")) expect_draws(plot(psa, type = type, bw = TRUE))
  expect_refusal(plot(psa, type = "cov"), "10 draws")
  expect_refusal(plot(psa, type = "ac", max_wtp = 0), "max_wtp")
  expect_refusal(plot(psa, threshold = 1, wtp = 2), "not both")
})

test_that("a resampled curve's coefficient explains the variance that it causes", {
  curve <- exponential(0.1)
  model <- run_model(
    a = priced_strategy(risk, 1), parameters = define_parameters(risk = compute_surv(curve, 1)),
    cost = cost, effect = qaly
  )
  psa <- run_psa(model, define_psa(curve ~ resample_surv(50)), 20)
  shares <- plot(psa, type = "cov")$data
  expect_gt(shares$.prop[shares$.par_names == "curve.rate" & shares$.result == "Cost"], 99)
})
