test_that("a saved model carries its variables and functions, and nothing else", {
  price <- 7
  ballast <- runif(1e5)
  doubled <- function(x) {
    ballast <- 2
    vapply(x, function(one) ballast * one * price, 1)
  }
  model <- run_two_states(define_state(cost = price * k + doubled(k), qaly = 1), parameters = define_parameters(k = 1))
  saved <- serialize(model, NULL)
  expect_lt(length(saved), 1e5)
  price <- 1000
  for (kept in list(model, unserialize(saved))) {
    expect_near(run_dsa(kept, define_dsa(k, 2, 3))$dsa$.cost / 1000, 84 * 2:3)
  }
})

test_that("free names leave out columns, arguments and what is assigned first", {
  expect_equal(free_names(quote(table$column + stats::pnorm(x) + sapply(y, function(i, j = k) i + j))),
               c("table", "x", "y", "k"))
  expect_equal(free_names(body(function() {
    own <- 1
    outside <- outside + own
    for (i in places) own <- own + i
  })), c("outside", "places"))
})
