test_that("acceptability and EVPI plots draw at one, few and many thresholds", {
  set.seed(1)
  psa <- normal_psa(200)
  for (wtp in list(30000, c(0, 30000, 40000), seq(0, 5e4, 1000))) {
    expect_draws(plot(get_ceac(psa, wtp)))
    expect_draws(plot(get_evpi(psa, wtp, population = 100), bw = TRUE))
  }
  expect_refusal(plot(get_ceac(psa)["wtp"]), "`probability`")
})

test_that("EVPPI and EVSI plots draw", {
  skip_if_not_installed("mgcv")
  set.seed(2)
  psa <- normal_psa(200)
  for (wtp in list(30000, c(0, 30000, 40000))) {
    expect_draws(plot(get_evppi(psa, wtp = wtp)))
    expect_draws(plot(get_evsi(psa, function(draws, n) draws$gain + rnorm(200) / n, c(10, 100), wtp)))
  }
})
