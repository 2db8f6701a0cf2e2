test_that("the clock stops one past its limit", {
  clock <- define_state(cost = state_time, qaly = 1)
  limited <- function(limit) mean_of(run_two_states(clock, cycles = 6, method = "beginning", state_time_limit = limit))
  expect_near(lapply(list(1, 2, c(alive = 3), list(care = 3), c(dead = 1), NULL), limited), c(11, 15, 18, 18, 21, 21))
  expect_refusal(limited(c(alvie = 3)), "alvie", "alive", "state_time_limit")
  expect_refusal(limited(0.5), "state_time_limit")
})

test_that("an invalid probability matters only in a slot that someone has reached", {
  leaving_by_five <- run_two_states(p_die = 0.2 * state_time, cycles = 12, method = "end")
  expect_near(mean_of(leaving_by_five, "qaly"), sum(cumprod(1 - 0.2 * 1:5)))
  short_table <- c(0.5, 1)
  expect_near(mean_of(run_two_states(p_die = short_table[state_time], cycles = 6, method = "end"), "qaly"), 0.5)
  undefined_at_first <- define_state(cost = 1 / (model_time + 1 - state_time), qaly = 0)
  expect_near(mean_of(run_two_states(dead = undefined_at_first, p_die = 1, cycles = 1, method = "end")), 1)
  expect_refusal(run_two_states(p_die = 0.3 * state_time, cycles = 6), "1.2", "cycle 4", "state_time 4")
  expect_refusal(run_two_states(define_state(cost = short_table[state_time], qaly = 1)), "cost", "state_time 3",
                 "length 2")
})

test_that("a row without C is checked in every slot", {
  care <- define_strategy(transition = define_transition(0.5, 0.5 / state_time, 0, 1), full_health, no_values)
  expect_refusal(run_model(care = care, cycles = 3), "sum", "0.75", "state_time 2")
})

test_that("work in a slot does not depend on the cycle where the formula separates", {
  graph <- new_graph(5)
  risk <- helper_arithmetic$combine_probs(0.1 / clock_node(graph), 0.01 * cycle_node(graph))
  for (x in list(risk, 1 - risk, 1 - (0.1 / clock_node(graph) + 0.01 * cycle_node(graph)))) {
    parts <- separate_clock(x)
    expect_false(depends_on(parts$g, by_cycle))
    values <- evaluate_nodes(list(x, parts$a + parts$b * parts$g))
    expect_equal(values[[1]], values[[2]])
  }
})

test_that("the explicit matrix has a state for each slot", {
  tunnels <- expand_tunnels(run_two_states(p_die = 0.1 * model_time / state_time, state_time_limit = 2), cycle = 3)
  expect_equal(rownames(tunnels), c("alive[1]", "alive[2]", "alive[3]", "dead"))
  expect_near(as.matrix(tunnels), rbind(c(0, 0.7, 0, 0.3), c(0, 0, 0.85, 0.15), c(0, 0, 0.9, 0.1), c(0, 0, 0, 1)))
  expect_refusal(expand_tunnels(run_two_states(), "cure"), "cure", "care")
  expect_refusal(expand_tunnels(run_two_states(), cycle = 5), "cycle")
})
