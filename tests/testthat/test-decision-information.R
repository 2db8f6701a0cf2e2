skip_if_not_installed("mgcv")

test_that("EVPPI and EVSI agree with the normal loss integral", {
  set.seed(1)
  psa <- normal_psa(3e4)
  evppi <- get_evppi(psa, list("gain", "idle", both = c("gain", "price")), wtp = c(20000, 30000), population = 10)
  expect_equal(evppi$parameters, rep(c("gain", "idle", "both"), each = 2))
  expected <- c(normal_loss(c(0, 500), c(400, 600)), 0, 0, normal_loss(c(0, 500), sqrt(400^2 + c(400, 600)^2)))
  expect_near(evppi$evppi, expected, 6)
  expect_near(evppi$population_evppi, 10 * evppi$evppi)
  trial <- function(draws, n) rnorm(nrow(draws), draws$gain, 0.2 / sqrt(n))
  evsi <- get_evsi(psa, trial, n = c(100, 300), wtp = 30000)
  expect_near(evsi$evsi, normal_loss(500, 600 * sqrt(c(1 / 2, 3 / 4))), 3)
  expect_output(print(evppi), "partial perfect.*both")
  expect_output(print(evsi), "sample information")
})

test_that("the standard error is the spread of repeated estimates", {
  set.seed(2)
  repeats <- do.call(rbind, replicate(80, get_evppi(normal_psa(1000), "gain", 30000), simplify = FALSE))
  expect_near(mean(repeats$se) / sd(repeats$evppi), 1, 0.25)
  expect_near(mean(repeats$evppi), normal_loss(500, 600), 3)
})

test_that("a study with few possible results matches the exact beta-binomial value", {
  set.seed(3)
  p <- rbeta(2e4, 3, 5)
  psa <- psa_of(cbind(a = 0, b = rep(400, 2e4)), cbind(0, p), data.frame(p = p))
  exact <- function(n) {
    sum(choose(n, 0:n) * beta(3 + 0:n, 5 + n:0) / beta(3, 5) * pmax(1000 * (3 + 0:n) / (8 + n) - 400, 0))
  }
  evsi <- get_evsi(psa, function(draws, n) rbinom(nrow(draws), n, draws$p), c(1, 2, 30), 1000)
  expect_near(evsi$evsi, vapply(c(1, 2, 30), exact, 1), 2)
})

test_that("bad input is refused", {
  set.seed(4)
  psa <- normal_psa(200)
  expect_refusal(get_evppi(psa, "gian", 1), "gian", "`gain`")
  expect_refusal(get_evppi(psa, list(1), 1), "`parameters`")
  expect_refusal(get_evppi(psa, "gain"), "`wtp` is missing")
  expect_refusal(get_evppi(normal_psa(30), "gain", 1), "too few draws", "100")
  expect_refusal(get_evsi(psa, 1, 10, 1), "`study`")
  expect_refusal(get_evsi(psa, function(draws, n) 1:3, 10, 1), "200 draws")
  expect_refusal(get_evsi(psa, function(draws, n) stop("no funding"), 10, 1), "no funding", "10")
  expect_refusal(get_evsi(psa, function(draws, n) data.frame(seen = draws$gain + NA), 10, 1), "`seen`", "NA")
  expect_refusal(get_evsi(psa, function(draws, n) draws, 0, 1), "`n`")
})
