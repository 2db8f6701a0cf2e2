test_that("states are classified and put in canonical order", {
  expect_equal(classify_states(drunkards_walk), data.frame(
    state = as.character(0:4), class = c(1L, 2L, 2L, 2L, 3L),
    type = c("absorbing", rep("transient", 3), "absorbing"), period = c(1L, 2L, 2L, 2L, 1L)
  ))
  expect_equal(canonical_form(drunkards_walk), drunkards_walk[c(2:4, 1, 5), c(2:4, 1, 5)])
  expect_equal(classify_states(rbind(c(0, 1), c(0, 1)))$period, c(NA, 1))
  expect_equal(classify_states(diag(1500)[c(2:1500, 1), ])$period[1], 1500)
  expect_equal(rownames(canonical_form(diag(6)[c(1, 4, 5, 2, 3, 1), ])), c("6", "2", "4", "3", "5", "1"))
})

test_that("classes and periods agree with the powers of random chains", {
  withr::local_seed(1)
  for (round in 1:60) {
    size <- sample(1:9, 1)
    p <- random_chain(size, density = runif(1, 0, 0.2))
    powers <- Reduce(function(power, i) sign(power %*% p), seq_len(3 * size), diag(size), accumulate = TRUE)
    reach <- unname(Reduce(`+`, powers) > 0)
    periods <- vapply(seq_len(size), function(i) {
      returns <- which(vapply(powers[-1], function(power) power[i, i] > 0, NA))
      if (length(returns)) max(Filter(function(d) all(returns %% d == 0), seq_len(size))) else NA_integer_
    }, 0L)
    found <- classify_states(p)
    expect_equal(outer(found$class, found$class, `==`), reach & t(reach))
    expect_equal(found$type == "transient", rowSums(reach & !t(reach)) > 0)
    expect_equal(found$period, periods)
  }
})

test_that("n steps are n products", {
  withr::local_seed(2)
  p <- random_chain(6, density = 0.4)
  power <- diag(6)
  for (n in 0:13) {
    expect_near(n_step(p, n), power, 1e-14)
    expect_near(n_step(p, n, init = 1:6), 1:6 %*% power, 1e-13)
    power <- power %*% p
  }
  expect_equal(n_step(oz_weather, 1, init = c(snow = 4, rain = 8)), c(rain = 5, nice = 3, snow = 4))
  expect_equal(n_step(oz_weather, 1, init = "nice"), oz_weather["nice", ])
  expect_equal(n_step(flip_chain, 1e15 - 1), flip_chain)
  expect_near(n_step(rbind(c(1 - 1e-13, 1e-13), c(0, 1)), 1e13)[1, 1], exp(-1), 1e-12)
  expect_refusal(n_step(p, 1.5), "`n`", "whole")
  expect_refusal(n_step(p, 1, init = 1:2), "`init` has 2 values")
  expect_refusal(n_step(oz_weather, 1, init = c(rian = 1)), "`rain`")
})

test_that("long-run shares, with and without sojourn times", {
  expect_equal(stationary_distribution(oz_weather), c(rain = 0.4, nice = 0.2, snow = 0.4))
  expect_near(stationary_distribution(flip_chain), c(0.5, 0.5))
  expect_near(stationary_distribution(oz_weather, c(snow = 2, rain = 1, nice = 3)), c(0.4, 0.6, 0.8) / 1.8)
  expect_near(stationary_distribution(rbind(c(0.5, 0.5, 0), c(0, 0, 1), c(0, 1, 0))), c(0, 0.5, 0.5))
  expect_equal(stationary_distribution(matrix(1)), c(`1` = 1))
  expect_refusal(stationary_distribution(drunkards_walk), "(\"0\") and (\"4\")", "absorption_probs")
  expect_refusal(stationary_distribution(oz_weather, c(rain = 1)), "no value for \"nice\" and \"snow\"")
  expect_refusal(stationary_distribution(oz_weather, c(1, 0, 1)), "\"nice\" is 0")
})

test_that("every long-run share keeps its digits, however small", {
  expect_near(stationary_distribution(ladder_chain(2, 1e-17, 3e-17)), c(0.75, 0.25), 1e-15)
  exact <- 0.001^(0:399) * 0.999
  expect_near(stationary_distribution(ladder_chain(400, 0.0005, 0.5))[1:100] / exact[1:100], rep(1, 100), 1e-12)
  expect_near(rev(stationary_distribution(ladder_chain(400, 0.5, 0.0005)))[1:100] / exact[1:100], rep(1, 100), 1e-12)
})

test_that("long-run shares agree with markovchain", {
  skip_if_not_installed("markovchain")
  withr::local_seed(3)
  for (size in c(2, 7, 48, 49, 50, 97, 130)) {
    p <- random_chain(size)
    expect_near(stationary_distribution(p), markovchain::steadyStates(as_markovchain(p)), 1e-12)
  }
})
