test_that("the drunkard's walk has Grinstead and Snell's answers", {
  expect_equal(fundamental_matrix(drunkards_walk), chain_by_rows(c("1", "2", "3"), 1.5, 1, 0.5, 1, 2, 1, 0.5, 1, 1.5))
  expect_equal(absorption_time(drunkards_walk), c(`1` = 3, `2` = 4, `3` = 3))
  expect_equal(absorption_probs(drunkards_walk)[, "0"], c(`1` = 0.75, `2` = 0.5, `3` = 0.25))
  expect_near(first_passage_time(oz_weather), c(0, 8 / 3, 10 / 3, 4, 0, 4, 10 / 3, 8 / 3, 0), 1e-12)
})

test_that("chains that absorb nobody, some or only the absorbed", {
  for (ask in list(fundamental_matrix, absorption_time, absorption_probs)) {
    expect_refusal(ask(oz_weather), "no absorbing state", "stationary_distribution")
    expect_length(ask(diag(2)), 0)
  }
  p <- diag(5)[c(3, 3, 3, 5, 4), ]
  p[1, ] <- c(0.5, 0, 0.125, 0.375, 0)
  expect_warning(times <- absorption_time(p), "\"4\" and \"5\"", class = "hecate_warning")
  expect_equal(times, c(`1` = Inf, `2` = 1))
  expect_near(suppressWarnings(absorption_probs(p)), c(0.25, 1))
})

test_that("rare exits keep their digits", {
  rare <- 1e-15
  p <- rbind(c(0.5, 0.5 - rare, rare, 0), c(0.5 - 3 * rare, 0.5, 0, 3 * rare), c(0, 0, 1, 0), c(0, 0, 0, 1))
  expect_near(absorption_time(p) * 2 * rare, c(1, 1), 1e-12)
  expect_near(absorption_probs(p)[1, ], c(0.25, 0.75), 1e-12)
  # On a ladder, the time to climb from rung k is the sum of (down / up)^(0:(k - 1)), over `up`.
  times <- first_passage_time(ladder_chain(30, 0.005, 0.5))
  expect_near(times[cbind(1:29, 2:30)] / (cumsum(100^(0:28)) / 0.005), rep(1, 29), 1e-12)
  expect_near(times[cbind(30:2, 29:1)], cumsum(0.01^(0:28)) / 0.5, 1e-12)
  expect_refusal(first_passage_time(ladder_chain(200, 0.0005, 0.5)), "so rarely")
})

test_that("passage times in reducible chains agree with one solve for each target", {
  withr::local_seed(4)
  closure <- function(p) Reduce(function(reach, i) sign(reach + reach %*% p), seq_len(nrow(p)), diag(nrow(p))) > 0
  for (round in 1:60) {
    size <- sample(1:9, 1)
    p <- random_chain(size, density = runif(1, 0, 0.3))
    expected <- vapply(seq_len(size), function(target) {
      p[target, ] <- 0
      reach <- closure(p)
      sure <- setdiff(which(rowSums(reach[, !reach[, target], drop = FALSE]) == 0), target)
      times <- replace(rep(Inf, size), target, 0)
      if (length(sure)) times[sure] <- rowSums(solve(diag(length(sure)) - p[sure, sure]))
      times
    }, numeric(size))
    expect_equal(unname(first_passage_time(p)), matrix(expected, size))
  }
})

test_that("absorption and passage times agree with markovchain", {
  skip_if_not_installed("markovchain")
  withr::local_seed(5)
  for (size in c(4, 9, 50, 51, 110)) {
    p <- random_chain(size, absorbing = 2)
    expect_equal(absorption_time(p), markovchain::meanAbsorptionTime(as_markovchain(p)))
    expect_equal(absorption_probs(p), markovchain::absorptionProbabilities(as_markovchain(p)))
    p <- random_chain(size)
    expect_equal(first_passage_time(p), markovchain::meanFirstPassageTime(as_markovchain(p)))
  }
})
