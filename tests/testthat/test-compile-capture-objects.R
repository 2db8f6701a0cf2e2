test_that("changing a table in place changes no model or result that was made from it", {
  skip_if_not_installed("data.table")
  table <- data.frame(price = c(3, 5))
  column <- table$price
  priced <- function(...) {
    run_two_states(define_state(cost = price + (table$price[1] + column[1]) / 2, qaly = 1), cycles = 1, ...)
  }
  model <- priced(parameters = define_parameters(price = 1))
  groups <- update(model, table)
  patients <- priced(patients = table, parameters = define_parameters(idle = 0), run = run_microsim)
  data.table::set(table, 1L, "price", 100)
  expect_near(get_totals(run_psa(model, data.frame(price = 2)))$cost, 5)
  expect_equal(groups$newdata$price, c(3, 5))
  expect_near(get_totals(update(patients, data.frame(idle = 1)))$cost, 7)

  totals <- groups$updated_model
  data.table::set(totals, 1L, "cost", 0)
  expect_near(totals$.cost / totals$.n_indiv, c(6, 8))
})

test_that("sorting a table in place leaves alone the result that it came from", {
  skip_if_not_installed("data.table")
  psa <- run_psa(old_and_new(), data.frame(price = 1:10000 / 10))
  patients <- run_two_states(p_die = 0.5, patients = 30, run = run_microsim)
  before <- serialize(list(psa$psa, psa$model$run_model, patients$patients), NULL)
  for (table in list(get_totals(psa), summary(psa$model)$res_values, get_patients(patients))) {
    data.table::setorderv(table, "qaly", -1)
  }
  expect_true(identical(list(psa$psa, psa$model$run_model, patients$patients), unserialize(before)))
})

test_that("a user's function indexes a data.table as it does outside the model", {
  skip_if_not_installed("data.table")
  costs <- data.table::data.table(price = c(100, 200, 300), quantity = 1:3)
  later <- function(from) sum(costs[from:3]$price) + costs[quantity == 1, price]
  expect_equal(by_cycle_value(later(2), cycles = 1), 600)
  expect_equal(by_cycle_value(costs[quantity == model_time, price], quantity = 1, cycles = 3), c(100, 200, 300))
})

test_that("a saved model gives its totals in a session that has none of its variables or packages", {
  skip_if_not_installed("data.table")
  skip_if_not_installed("survival")
  skip_if_not(file.exists(system.file("Meta", "package.rds", package = "hecate")), "needs an installed package")
  path <- withr::local_tempfile()
  in_new_session <- function(code) {
    script <- withr::local_tempfile(lines = c("library(hecate)", deparse(rlang::enexpr(code), control = "digits17")))
    withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
    system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, path)), stdout = TRUE, stderr = TRUE)
  }
  in_new_session({
    costs <- data.table::data.table(price = c(100, 200, 300), quantity = 1:3)
    price_at <- approxfun(c(0, 10), c(0, 50))
    fee_care <- 7
    times <- data.frame(time = c(1, 2, 3, 6))
    fit <- survival::survreg(survival::Surv(time) ~ 1, times, dist = "exponential")
    state <- define_state(
      rows = k * sum(costs[2:3]$price), made = price_at(model_time), found = get(paste0("fee_", strategy)),
      fitted = compute_surv(fit, 3, type = "survival")
    )
    saveRDS(run_model(care = define_strategy(transition = define_transition(1), state), init = 1,
                      parameters = define_parameters(k = 1)), commandArgs(TRUE))
  })
  said <- in_new_session({
    price_at <- function(x) 0
    fee_care <- 0
    totals <- get_totals(run_psa(readRDS(commandArgs(TRUE)), data.frame(k = 2)))
    cat(unlist(totals[c("rows", "made", "found", "fitted")]), sep = "\n")
  })
  expect_near(as.double(said), c(1000, 5, 7, exp(-1)), 1e-6)
})

test_that("a fit whose numbers a formula changes is not taken for the fit that was kept", {
  skip_if_not_installed("survival")
  fit <- survival::survreg(survival::Surv(time) ~ 1, data.frame(time = c(1, 2, 3, 6)), dist = "exponential")
  kept <- with_its_curve(fit)
  kept$coefficients[] <- log(6)
  kept$linear.predictors[] <- log(6)
  expect_near(compute_surv(kept, 3, type = "survival"), exp(-0.5))
})
