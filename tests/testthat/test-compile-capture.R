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

test_that("a model keeps the user's S3 methods", {
  price <- function(x, ...) UseMethod("price")
  assign("price.default", function(x, ...) 0)
  assign("price.drug", function(x, dose, ...) x$unit * dose)
  drug <- structure(list(unit = 7), class = "drug")
  model <- run_two_states(define_state(cost = price(drug, dose), qaly = 1), parameters = define_parameters(dose = 2),
                          cycles = 1)
  rm("price.drug")
  expect_equal(mean_of(model), 14)
  expect_equal(run_dsa(model, define_dsa(dose, 1, 3))$dsa$.cost, c(7000, 21000))
})

test_that("strategies made in a loop have their own values, or say that they do not", {
  make <- function(price) two_states(define_state(cost = price, qaly = 1))
  made <- written <- fixed <- list()
  for (i in 1:2) {
    made[[i]] <- make(10 * i)
    written[[i]] <- two_states(define_state(cost = 10 * i, qaly = 1))
    fixed[[i]] <- two_states(define_state(cost = 10 * !!i, qaly = 1))
  }
  expect_equal(mean_of(expect_silent(run_model(!!!made))), c(10, 20))
  expect_equal(mean_of(expect_silent(run_model(!!!fixed))), c(10, 20))
  expect_warning(run_model(!!!written), "`i` changed between", fixed = TRUE)
})

test_that("get() and do.call() find the variables of the function that made the formula", {
  fee_care <- 7
  doubled <- function(x) 2 * x
  expect_equal(by_cycle_value(get(paste0("fee_", strategy)) + do.call("doubled", list(1)), cycles = 1), 9)
})
