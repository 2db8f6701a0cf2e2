test_that("patients who pick the same table are compiled together, and come back in their own order", {
  tables <- list(young = data.frame(price = c(1, 2)), old = data.frame(price = c(10, 20)))
  calls <- 0
  count_compiles <- function() {
    calls <<- calls + 1
    0
  }
  set.seed(1)
  patients <- data.frame(age = runif(300, 30, 90), own = 1:300, group = c("young", "old", "old"))
  simulate <- function(table) {
    run_two_states(define_state(cost = count_compiles() + own + table$price[model_time], qaly = 1), cycles = 2,
                   p_die = (own %% 2) * (model_time == 2), method = "beginning", run = run_microsim,
                   patients = patients, parameters = define_parameters(table = !!rlang::enquo(table)))
  }
  by_age <- simulate(if (age > 60) tables$old else tables$young)
  expect_equal(get_patients(by_age)$cost, 2 * 1:300 + ifelse(patients$age > 60, 30, 3))
  expect_equal(get_events(by_age)$.patient, seq(1, 300, by = 2))
  expect_equal(get_patients(simulate(tables[[group]]))$cost, 2 * 1:300 + c(3, 30, 30))
  scenarios <- run_scenarios(by_age, old = define_parameters(table = tables$old))
  expect_equal(get_totals(scenarios)$cost, c(mean_of(by_age), 301 + 30))
  expect_lt(calls, 100)
})
