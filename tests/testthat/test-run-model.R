test_that("the bipolar disorder study is reproduced", {
  model <- published_model("bipolar")$model
  expect_near(model$run_model$cost_total, c(61369969, 51163017), 0.5)
  expect_near(summary(model)$res_comp$.icer[2], -2171.36, 0.005)
})

test_that("the hip replacement study is reproduced, with its table by age", {
  hip <- published_model("thr")
  expect_near(mean_of(hip$model), c(512.43, 610.31), 0.005)
  expect_near(mean_of(hip$model, "qaly"), c(14.653, 14.698), 0.0005)
  table <- update(hip$model, newdata = hip$population)$updated_model
  women <- table[table$.strategy_names == "standard" & table$is_male == 0, ]
  expect_near(women$.cost / 1000, c(883.84, 693.02, 560.18, 475.64, 428.71, 407.78), 0.02)
})

test_that("the HIV and COVID-19 studies are reproduced", {
  hiv <- published_model("hiv")$model
  expect_near(c(mean_of(hiv)[1], mean_of(hiv, "life_years")[1]), c(44663, 7.991), c(0.5, 0.0005))
  values <- get_values(published_model("covid")$model)
  expect_near(values$value[values$model_time == 7 & values$value_names == "qaly"], c(411.3, 94.2), 0.05)
})

test_that("values and states are matched by name", {
  forward <- two_states(define_state(cost = 10, qaly = 1), define_state(qaly = 0, cost = 5), 0.1)
  backward <- define_strategy(
    transition = define_transition(state_names = c("dead", "alive"), 1, 0, 0.1, C),
    alive = define_state(qaly = 1, cost = 10), dead = define_state(cost = 5, qaly = 0)
  )
  for (init in list(NULL, c(7, 0), c(dead = 0, alive = 7))) {
    model <- run_model(forward, backward, init = init, method = "end", cost = cost + qaly, effect = "qaly")
    expect_equal(model$run_model$.strategy_names, c("I", "II"))
    expect_near(mean_of(model, ".cost"), c(10.4, 10.4))
  }
})

test_that("wrong shapes and sizes are refused", {
  expect_refusal(define_transition(1, 0, 0), "square")
  expect_refusal(define_transition(C, C, 0, 1), "more than one `C`")
  expect_refusal(define_transition(1, state_names = c("a", "b")), "state_names")
  expect_refusal(define_state(), "at least one value")
  expect_refusal(define_strategy(transition = define_transition(C, 0.1, 0, 1), A = full_health), "\"B\" has no values")
  expect_refusal(two_states(dead = define_state(cots = 0, qaly = 0)), "cots")
  expect_refusal(define_parameters(model_time = 1), "model_time")
  expect_refusal(run_two_states(init = c(1, 2, 3)), "init", "2 states")
  expect_refusal(run_two_states(init = c(0, 0)), "no people")
  expect_refusal(run_two_states(init = c(alvie = 1)), "alvie", "alive")
  for (cycles in list(0, 2.5, NA, 1e9, "ten")) expect_refusal(run_two_states(cycles = cycles), "cycles")
  expect_refusal(run_two_states(cycle = 3, cycles = 2), "`cycle`", "cycles")
  expect_refusal(run_model(care = two_states(), cost = cots), "cots", "cost")
  expect_refusal(run_model(care = two_states(), cost = discount(cost, 0.1)), "totals")
  expect_refusal(rlang::with_options(run_two_states(), hecate.threads = 0), "hecate.threads")
})

test_that("modify() replaces formulas", {
  transition <- modify(define_transition(C, 0.1, 0, 1), cell_1_2 = p)
  care <- define_strategy(transition = transition, modify(full_health, qaly = 2), no_values)
  model <- run_model(care = care, parameters = modify(define_parameters(p = 1), p = q, q = 0.25), method = "end")
  expect_equal(mean_of(model, "qaly"), 1.5)
  expect_refusal(modify(full_health, qlay = 1), "qlay", "qaly")
  expect_refusal(modify(transition, cell_3_1 = 1), "cell_3_1")
})

test_that("every definition prints what it holds", {
  hip <- published_model("thr")
  expect_output(print(hip$parameters), "shape += exp\\(log_shape\\)")
  expect_output(print(hip$prosthesis(1)), "p_die_revision \\+ p_die.*Paid once")
  expect_output(print(hip$dsa), "c_revision +2500 +8000")
  expect_output(print(define_init(a = 3)), "a = 3")
  expect_output(print(define_transition_values(to = "dead", cost = 1)), "any other state to \"dead\"")
  expect_output(print(until_absorbed(0.99)), "99%")
})

test_that("a model runs until it is absorbed, or says why it cannot", {
  horizon <- function(...) run_two_states(...)$spec$cycles
  expect_equal(horizon(p_die = 0.5, cycles = until_absorbed(0.999)), 10)
  expect_equal(horizon(p_die = 0.01, cycles = until_absorbed(0.9)), ceiling(log(0.1) / log(0.99)))
  table <- rep(0.5, 11)
  expect_equal(horizon(p_die = table[model_time], cycles = until_absorbed(0.999)), 10)
  expect_refusal(horizon(p_die = table[model_time], cycles = until_absorbed(0.99999)), "cycle 12")
  expect_refusal(horizon(p_die = 1e-9, cycles = until_absorbed()), "not absorbed", "10,000")
  flipping <- define_strategy(transition = define_transition(0, 1, 1, 0), full_health, full_health)
  expect_refusal(run_model(flipping, cycles = until_absorbed()), "no absorbing state")
})
