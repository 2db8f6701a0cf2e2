first_chain <- chain_strategy(tree_chains[[1]])
second_chain <- chain_strategy(tree_chains[[2]])

test_that("random hybrids agree with a recursive roll-back, in total and path by path", {
  set.seed(2)
  methods <- list(beginning = c(1, 0), end = c(0, 1), `life-table` = c(0.5, 0.5))
  for (method in rep(names(methods), 3)) {
    tree <- random_tree(3, markov = TRUE)
    model <- run_random_tree(tree, cycles = 6, method = method)
    expect_equal(get_paths(model)[-1], reference_paths(tree, cycles = 6, weights = methods[[method]]))
    expect_near(tree_totals(model), reference_totals(tree, cycles = 6, weights = methods[[method]]))
    draws <- data.frame(scale = 1:2, tilt = c(0.5, 0))
    found <- suppressWarnings(run_psa(model, draws), classes = "hecate_analysis_warning")$psa
    expect_near(found[2, c(".cost", ".effect")] / 1000, reference_totals(tree, 2, 0, 6, methods[[method]]))
  }
})

test_that("tables add up states of the same name, and leave out those who wait or have ended", {
  tree <- define_tree(
    a = define_branch(0.5, then = start_in(first_chain, "ill")),
    b = define_branch(0.2, cost = 7, then = start_in(second_chain, "ill", delay = 1)),
    c = define_branch(C, cost = 10)
  )
  model <- run_model(a = tree, plain = coin_tosses(1), cycles = 2, method = "beginning")
  expect_near(with(get_trace(model), count[state_names == "ill"]), c(500, 300, 180 + 50 * 0.15 + 140))
  expect_near(with(get_counts(model), count[state_names == "ill"]), c(500, 500))
  expect_near(with(get_flows(model), count[from == "ill" & to == "dead"]), c(150, 150))
  values <- subset(get_values(model, by_state = TRUE), value_names == "cost")
  expect_near(with(values, value[state_names == "(tree)"]), c(4400, 0, 250, 0))
  expect_near(tapply(values$value, values$.strategy_names, sum), model$run_model$cost)
  expect_equal(nrow(get_trace(run_model(a = coin_tosses(1)))), 0)
  expect_equal(nrow(get_flows(run_model(a = coin_tosses(1)))), 0)
})

test_that("state_time starts on joining, and model_time with the model", {
  clocks <- define_strategy(
    transition = define_transition(state_names = "here", 1),
    here = define_state(
      own = state_time, shared = model_time, entry = 0,
      starting_values = define_starting_values(entry = model_time)
    )
  )
  tree <- define_tree(x = define_branch(1, then = start_in(clocks, "here", delay = wait)))
  model <- run_model(a = tree, parameters = define_parameters(wait = 2), cycles = 4, init = 1, method = "beginning")
  expect_near(model$run_model[1:3], c(1 + 2, 3 + 4, 3))
  expect_near(run_dsa(model, define_dsa(wait, 0, 0.3 / 0.1))$dsa$own, c(10, 1))
  expect_warning(late <- run_dsa(model, define_dsa(wait, 1, 4)), '"x" outlasts the model')
  expect_near(late$dsa[2, c("own", "shared", "entry", ".n_indiv")], c(0, 0, 0, 1))
  expect_refusal(run_dsa(model, define_dsa(wait, 1, 1.5)), 'delay of the branch "x"', "whole number", "wait = 1.5")
})

test_that("paths into one strategy share its counts, and still add up to the totals", {
  crowd <- define_strategy(
    transition = define_transition(state_names = "queue", 1), queue = define_state(cost = state_count("queue"))
  )
  tree <- define_tree(
    early = define_branch(0.4, then = start_in(crowd, "queue")),
    late = define_branch(C, then = start_in(crowd, "queue", 1))
  )
  model <- run_model(a = tree, cycles = 2, init = 10)
  expect_near(model$run_model$cost, 4^2 + 10^2)
  expect_near(get_paths(model)$cost, c(4 + 10, 10))
})

test_that("those who end in the tree are absorbed, and those who wait are not", {
  horizon <- function(p, delay) {
    tree <- define_tree(x = define_branch(p, then = start_in(second_chain, "ill", delay)), y = define_branch(C))
    run_model(a = tree, b = coin_tosses(1), cycles = until_absorbed(0.99))$spec$cycles
  }
  expect_equal(horizon(0.5, 0), ceiling(log(0.01 / 0.5) / log(0.7)))
  expect_equal(horizon(0.5, 40), 40 + ceiling(log(0.01 / 0.5) / log(0.7)))
  expect_equal(run_model(a = coin_tosses(2), cycles = until_absorbed())$spec$cycles, 1)
})

test_that("a fault in a Markov strategy says which one", {
  hybrid <- function(...) {
    other <- define_strategy(transition = define_transition(state_names = "ill", 1), ill = define_state(...))
    define_tree(
      x = define_branch(0.5, then = start_in(first_chain, "ill")), y = define_branch(C, then = start_in(other, "ill"))
    )
  }
  expect_refusal(run_model(a = hybrid(cost = 1 / (3 - model_time)), cycles = 4), 'the branch "y"', "cycle 3")
  expect_refusal(run_model(a = hybrid(cost = unknown)), 'the branch "y"', "`unknown`")
  expect_warning(run_model(a = hybrid(cost = 1, qalys = 1), effect = qaly), "`qaly` is taken as 0.*\"y\"")
})
