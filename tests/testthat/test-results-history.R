test_that("the trace, the flows and the values by state can be checked by hand", {
  model <- run_two_states(define_state(cost = 10, qaly = 1), define_state(cost = 1, qaly = 0), p_die = 0.1, cycles = 2)
  expect_equal(get_trace(model), data.frame(
    .strategy_names = "care", model_time = rep(0:2, 2), state_names = rep(c("alive", "dead"), each = 3),
    count = c(1000, 900, 810, 0, 100, 190)
  ))
  expect_equal(get_counts(model)$count, c(950, 855, 50, 145))
  expect_equal(subset(get_flows(model), from != to)$count, c(100, 90))
  expect_equal(subset(get_values(model, by_state = TRUE), value_names == "cost")$value, c(9500, 8550, 50, 145))
})

test_that("the tables add up in random models", {
  set.seed(3)
  for (round in 1:8) {
    model <- run_random_model(random_model(), 0.5)
    expect_equal(sum(get_values(model, by_state = TRUE)$value), model$run_model$cost)
    expect_equal(sum(get_flows(model)$count), sum(subset(get_trace(model), model_time > 0)$count))
  }
})
