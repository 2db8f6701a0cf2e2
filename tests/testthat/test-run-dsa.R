test_that("one parameter changes at a time, and bounds are formulas", {
  parameters <- define_parameters(a = 10, b = 2 * a, table = data.frame(x = 1))
  model <- run_two_states(define_state(cost = a + b + table$x, qaly = 1), cycles = 2, parameters = parameters)
  table <- run_dsa(model, define_dsa(a, a / 2, 2 * a, b, 0, model_time))$dsa
  expect_equal(table$.cost / 1000, c(32, 122, 22, 25))
  expect_equal(table$.par_value_eval, c(5, 20, 0, NA))
  expect_equal(table$.bound, rep(c("low", "high"), 2))
  other <- data.frame(x = 5)
  expect_equal(run_dsa(model, define_dsa(table, other, table, a, 1, 10))$dsa$.cost / 1000, c(70, 62, 8, 62))
})

test_that("a bad DSA is refused", {
  model <- run_two_states(p_die = p_death, parameters = define_parameters(p_death = 0.1))
  expect_refusal(run_dsa(model, define_dsa(p_deth, 0.05, 0.2)), "p_deth", "p_death")
  expect_refusal(define_dsa(a, 1), "threes")
  expect_refusal(define_dsa(1, a, 2), "name of a parameter")
})
