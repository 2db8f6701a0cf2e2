test_that("an invalid number is traced to its strategy, states, cycle, formula and inputs", {
  expect_refusal(
    run_two_states(p_die = p * hr, parameters = define_parameters(p = 0.12 * model_time, hr = 3)),
    "from \"alive\" to \"dead\" is 1.08, above 1", "\"care\", cycle 3", "`p * hr`, with p = 0.36 and hr = 3"
  )
  expect_refusal(run_two_states(p_die = -0.1), "below 0")
  expect_refusal(run_two_states(define_state(cost = NA, qaly = 1)), "`cost` of the state \"alive\" is NA")
  expect_refusal(run_two_states(dead = define_state(cost = 1 / (model_time - 2), qaly = 1)), "infinite", "cycle 2")
  expect_refusal(by_cycle_value(far, far = 2 * near, near = log(-1)), "near = NaN")
  rows <- function(...) {
    run_model(define_strategy(transition = define_transition(..., 0, 1, 0, 0, 0, 1), no_values, no_values, no_values))
  }
  expect_refusal(rows(0.5, 0.2, 0.2), "0.9, not 1")
  expect_refusal(rows(0, 0, 0), "0, not 1")
  expect_refusal(rows(C, 0.6, 0.6), "before `C`", "1.2")
})

test_that("the first bad draw is named with the inputs behind it, and R goes on working", {
  model <- run_two_states(p_die = p, parameters = define_parameters(p = 2 * half, half = 0.1))
  draws <- data.frame(half = replace(rep(0.1, 5000), c(4321, 4999), 0.7))
  expect_refusal(run_psa(model, draws), "draw 4321", "p = 1.4", "half = 0.7")
  expect_refusal(run_dsa(model, define_dsa(half, 0.1, 0.8)), "`half` at its high value")
  expect_near(run_psa(model, draws, 10)$psa$.effect, rep(model$run_model$.effect, 10))
})

test_that("a probability that turns invalid long after a state has dwindled away is only a warning", {
  expect_warning(late <- run_two_states(p_die = ifelse(model_time < 200, 0.9, 2), cycles = 300, method = "end"),
                 "cycle 200", class = "hecate_warning")
  expect_near(mean_of(late, "qaly"), 1 / 9)
  expect_refusal(run_two_states(p_die = ifelse(model_time < 50, 0.9, 2), cycles = 300), "cycle 50")
  expect_refusal(run_two_states(p_die = 0.5 * model_time), "cycle 3")
})

test_that("of many strategies the first at fault is named, also if it is a tree that lacks a value", {
  care <- define_strategy(
    transition = define_moves(alive = list(dead = p * dispatch_strategy(a = 1, b = 2, c = 4))),
    alive = define_state(cost = 1, qaly = 1), dead = define_state(cost = 0, qaly = 0)
  )
  tree <- define_tree(hit = define_branch(q, cost = 1), miss = define_branch(C, cost = 0))
  model <- run_model(a = care, b = care, c = care, d = tree, parameters = define_parameters(p = 0.1, q = 0.1),
                     cost = cost, effect = qaly)
  expect_refusal(run_psa(model, data.frame(p = c(0.1, 0.3))), "is 1.2, above 1", "Strategy \"c\"", "In draw 2")
  expect_refusal(run_psa(model, data.frame(p = 0.6)), "is 1.2, above 1", "Strategy \"b\"")
  expect_refusal(run_psa(model, data.frame(q = 1.5)), "is 1.5, above 1", "Strategy \"d\"")
})
