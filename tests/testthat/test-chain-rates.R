progression <- function(fall_ill, die_ill, die_well = 0) {
  chain_by_rows(c("well", "ill", "dead"), -fall_ill - die_well, fall_ill, die_well, 0, -die_ill, die_ill, 0, 0, 0)
}

random_rates <- function(size, scale) {
  rates <- scale * random_chain(size, density = 0.3, absorbing = 1)
  rates - diag(rowSums(rates))
}

test_that("competing rates have their closed form", {
  rates <- progression(0.3, 0.5, 0.1)
  ill <- 3 * (exp(-0.4) - exp(-0.5))
  yearly <- rates_to_probs(rates)
  expect_near(yearly["well", ], c(exp(-0.4), ill, 1 - exp(-0.4) - ill), 1e-15)
  expect_identical(yearly[lower.tri(yearly)], c(0, 0, 0))
  expect_equal(rates_to_probs(`diag<-`(rates, NA)), yearly)
  expect_equal(rates_to_probs(5 * rates, to = 1, per = 5), yearly)
  expect_near(rates_to_probs(rates, to = 0), diag(3), 0)
  expect_equal(probs_to_rates(yearly, per = 2), rates / 2)
  expect_identical(probs_to_rates(diag(2))[, 1], c(`1` = 0, `2` = 0))
})

test_that("equal rates, and rates far apart, stay accurate", {
  erlang <- 2 * (ladder_chain(12, 1, 0) - diag(12))
  expect_near(rates_to_probs(erlang)[1, 1:11] / dpois(0:10, 2), rep(1, 11), 1e-13)
  expect_near(probs_to_rates(rates_to_probs(erlang)), erlang, 1e-10)
  for (fast in c(1e3, 1e6, 1e12)) {
    p <- rates_to_probs(progression(0.1, fast))
    expect_near(p["well", 1:2] / (exp(-0.1) * c(1, 0.1 / (fast - 0.1))), c(1, 1), 1e-13)
  }
  stiff <- progression(1e-5, 10, 1e-7)
  expect_near((probs_to_rates(rates_to_probs(stiff)) / stiff)[stiff != 0], rep(1, 5), 1e-9)
})

test_that("random rates agree with expm, and come back from their probabilities", {
  skip_if_not_installed("expm")
  withr::local_seed(6)
  for (round in 1:30) {
    rates <- random_rates(sample(2:10, 1), 10^runif(1, -3, 0.4))
    p <- rates_to_probs(rates)
    expect_near(p, expm::expm(rates), 1e-13)
    expect_near(probs_to_rates(p), rates, 1e-11)
    exponent <- runif(1, 0.01, 3)
    expect_near(rescale_matrix(p, to = exponent), expm::expm(exponent * rates), 1e-11)
  }
})

test_that("a root is found where there are no rates", {
  monthly <- chain_by_rows(c("well", "ill", "dead"), 0.9, 0.1, 0, 0, 0.9, 0.1, 0, 0, 1)
  yearly <- rescale_matrix(monthly, to = 12)
  expect_near(yearly["well", 1:2], dbinom(0:1, 12, 0.1), 1e-15)
  expect_equal(rescale_matrix(yearly, from = 12), monthly)
  expect_refusal(probs_to_rates(yearly), "\"well\" to \"dead\" is -", "as_rates")
  expect_equal(rescale_matrix(flip_chain, from = 3), flip_chain)
  fatal <- chain_by_rows(c("well", "dying", "dead"), 0.8, 0.1, 0.1, 0, 0, 1, 0, 0, 1)
  expect_equal(rescale_matrix(fatal %*% fatal, from = 2), fatal)
  expect_refusal(probs_to_rates(fatal), "Nobody stays in \"dying\"")
})

test_that("a root or logarithm that is no valid matrix is refused", {
  yearly <- chain_by_rows(c("well", "ill", "dead"), 0.8, 0.2, 0, 0, 0.7, 0.3, 0, 0, 1)
  expect_refusal(rescale_matrix(yearly, from = 12), "\"well\" to \"dead\" is -", "define_rates")
  expect_refusal(rescale_matrix(flip_chain, from = 2), "no valid principal root")
  expect_refusal(rescale_matrix(diag(4)[c(2:4, 4), ], from = 2), "no valid principal root")
  expect_refusal(probs_to_rates(chain_by_rows(c("a", "b"), 0.2, 0.8, 0.8, 0.2)), "eigenvalue")
  expect_refusal(probs_to_rates(matrix(1 / 3, 3, 3)), "eigenvalue")
  expect_refusal(rescale_matrix(yearly, from = 0), "`from`")
  expect_refusal(rates_to_probs(progression(1e300, 1), to = 1e300), "too large")
})
