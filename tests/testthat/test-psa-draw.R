test_that("independent inputs are R's own draws, in order", {
  set.seed(3)
  expected <- list(a = rbeta(5, 2, 98), b = rgamma(5, shape = 25, scale = 0.4))
  set.seed(3)
  expect_identical(
    draw_inputs(define_psa(a ~ beta(2, 98), b ~ gamma(10, 2)), 5),
    list(columns = expected, targets = c("a", "b"), variants = list())
  )
})

test_that("a multinomial row is Dirichlet and sums to one, with tiny and zero counts too", {
  set.seed(4)
  for (counts in list(c(12, 5, 0, 3), c(0.001, 0.002, 0, 0.001))) {
    x <- do.call(cbind, draw_inputs(define_psa(a + b + c + d ~ multinomial(counts)), 2e4)$columns)
    share <- counts / sum(counts)
    expect_near(rowSums(x), rep(1, 2e4), 1e-14)
    expect_near(colMeans(x), share, 0.012)
    expect_near(apply(x, 2, sd), sqrt(share * (1 - share) / (sum(counts) + 1)), 0.008)
    expect_true(all(x[, "c"] == 0))
  }
})

test_that("a user's distribution that misbehaves is named", {
  draw <- function(f) draw_inputs(define_psa(delay ~ define_distribution(f)), 10)
  expect_refusal(draw(function(x) 1), "`delay`", "one number for each")
  expect_refusal(draw(function(x) x / 0), "`delay`", "Inf")
  expect_refusal(draw(function(x) stop("no luck")), "delay", "no luck")
})

test_that("a table of draws is checked", {
  expect_identical(
    check_draws(data.frame(a = 1:2, b = c(TRUE, FALSE), .chain = 1)),
    list(columns = list(a = c(1, 2), b = c(1, 0)), targets = c("a", "b"), variants = list())
  )
  expect_identical(check_draws(cbind(a = c(1, 2)))$columns, list(a = c(1, 2)))
  expect_refusal(check_draws(data.frame(a = c(1, NA))), "Draw 2 of `a` is NA")
  expect_refusal(check_draws(data.frame(a = factor("x"))), "`a`", "factor")
  expect_refusal(check_draws(data.frame(a = numeric())), "empty")
  expect_refusal(check_draws(data.frame(a = 1, a = 2, check.names = FALSE)), "twice")
  expect_refusal(check_draws(list(a = 1)), "data frame")
})
