test_that("subgroups are combined by their weights", {
  model <- run_two_states(p_die = p, cycles = 1, method = "end", parameters = define_parameters(p = 0.1))
  groups <- update(model, data.frame(p = c(0.2, 0.6), .weights = c(3, 1)))
  expect_near(groups$updated_model$.effect, c(800, 400))
  expect_near(get_counts(groups)$count, c(700, 300))
  expect_near(get_flows(groups)$count, c(700, 300, 0))
})

test_that("bad subgroups are refused", {
  model <- run_two_states(p_die = risk, parameters = define_parameters(risk = 0.1))
  expect_refusal(update(model, data.frame(risk = 0.1, .weights = -1)), ".weights")
  expect_refusal(update(model, data.frame(risk = 0.1, .weights = 0)), "all zero")
  expect_refusal(update(model, data.frame(riks = 0.1)), "riks", "risk")
  expect_refusal(update(model, data.frame(risk = c(0.1, NA))), "row 2", "risk")
})
