test_that("states are matched by name, whatever holds the matrix", {
  expect_equal(as.matrix(as_chain(oz_weather[, 3:1])), oz_weather)
  expect_equal(as.matrix(as_chain(as.data.frame(oz_weather))), oz_weather)
  expect_equal(as.matrix(as_chain(data.frame(drunkards_walk))), drunkards_walk)
  expect_equal(as.matrix(as_chain(as.table(oz_weather))), oz_weather)
  expect_equal(as.matrix(as_chain(Matrix::Matrix(oz_weather, sparse = TRUE))), oz_weather)
  expect_named(stationary_distribution(unname(oz_weather)), c("1", "2", "3"))
})

test_that("a matrix that is not stochastic is refused, with the likely cure", {
  expect_refusal(as_chain(), "`x` is missing")
  expect_refusal(n_step("p", 1), "matrix of transition probabilities")
  expect_refusal(as_chain(oz_weather[, 1:2]), "square", "3 by 2")
  expect_refusal(as_chain(matrix("a")), "numbers")
  expect_refusal(as_chain(replace(oz_weather, 4, NA)), "\"rain\" to \"nice\" is NA")
  expect_refusal(as_chain(replace(oz_weather, 2, Inf)), "\"nice\" to \"rain\" is Inf")
  expect_refusal(as_chain(t(oz_weather)), "\"rain\" sum to 1.25", "t(x)")
  expect_refusal(as_chain(100 * oz_weather), "prop.table")
  expect_refusal(as_chain(matrix(0.333, 3, 3)), "0.999", "rounded")
  expect_refusal(as_chain(oz_weather - diag(3)), "rates_to_probs")
  expect_refusal(as_chain(`colnames<-`(oz_weather, c("rain", "nice", "sleet"))), "`snow`")
  expect_refusal(as_chain(chain_by_rows(c("a", "a"), 0, 1, 1, 0)), "twice")
  expect_refusal(as_chain(Matrix::Diagonal(1e5)), "limit of 2,000")
  expect_refusal(as_chain(oz_weather, strategy = "a"), "`strategy`")
})

test_that("rounding is forgiven, and makes no move possible", {
  p <- chain_by_rows(c("a", "b"), 0.5, 0.5, -1e-12, 1 + 1e-12)
  expect_equal(classify_states(p)$type, c("transient", "absorbing"))
  expect_identical(as.matrix(as_chain(p))["b", "a"], 0)
})

test_that("a matrix that does not hold rates is refused", {
  expect_refusal(rates_to_probs(oz_weather), "\"rain\" sum to 1", "probs_to_rates")
  expect_refusal(rates_to_probs(chain_by_rows(c("a", "b"), 1, -1, 0, 0)), "\"a\" to \"b\" is -1")
  expect_refusal(rates_to_probs(chain_by_rows(c("a", "b"), NA, NA, 0, 0)), "\"a\" to \"b\" is NA")
  expect_refusal(rates_to_probs(chain_by_rows(c("a", "b"), 0, 2, 0, 0)), "diag(x) <- NA")
})
