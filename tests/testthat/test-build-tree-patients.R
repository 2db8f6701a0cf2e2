test_that("a plain tree gives each patient their expected values", {
  tree <- define_tree(ill = define_branch(age / 100, cost = 50), well = define_branch(C, qaly = 1))
  model <- run_microsim(a = tree, patients = data.frame(age = c(20, 40, 90)), cost = cost, effect = qaly)
  expect_near(get_patients(model)$cost, c(10, 20, 45))
  expect_near(tree_totals(model), c(25, 0.5))
  expect_near(get_probability(model, "ill"), 0.5)
  expect_equal(nrow(get_counts(model)), 0)
  expect_equal(nrow(get_events(model)), 0)
  expect_refusal(run_microsim(a = tree, patients = data.frame(age = c(20, 140))), '"ill"', "Patient 2")
})

test_that("patients go down one path each, and on average as the cohort does", {
  chains <- lapply(tree_chains, chain_strategy)
  inner <- define_tree(
    x = define_branch(0.4, cost = 1e4, then = start_in(chains[[2]], "ill")),
    y = define_branch(C, then = start_in(chains[[1]], "ill"))
  )
  tree <- define_tree(
    a = define_branch(0.3, then = start_in(chains[[1]], "well")), b = define_branch(0.5, then = inner),
    c = define_branch(C, cost = 7)
  )
  set.seed(4)
  model <- run_microsim(s = tree, twin = tree, cycles = 5, patients = 20000, cost = cost, effect = qaly)
  cohort <- run_model(s = tree, twin = tree, cycles = 5, init = 20000, cost = cost, effect = qaly)
  expect_near(tree_totals(model), tree_totals(cohort), 4 * unlist(model$standard_errors[c(".cost", ".effect")]))
  expect_equal(model$run_model$cost[1], model$run_model$cost[2])
  expect_near(get_trace(model)$count, get_trace(cohort)$count, 300)
  paths <- get_paths(model, "s")
  expect_near(paths$probability, c(0.3, 0.2, 0.3, 0.2), 0.015)
  expect_near(sum(paths$probability * paths$cost), model$run_model$cost[1] / 20000, 1e-7)
  ended <- which(get_patients(model)$cost[1:20000] == 7)
  expect_equal(length(ended), paths$probability[4] * 20000)
  events <- subset(get_events(model), .strategy_names == "s")
  expect_false(any(events$.patient %in% ended))
  expect_near(sum(events$to == "dead"), with(get_trace(model), count[state_names == "dead"][6]))
})

test_that("a tree leads into continuous time, and what patients cannot do is refused", {
  timed <- define_strategy(
    transition = define_event_times(alive = list(dead = define_surv_dist("exp", rate = 0.5))),
    alive = define_state(years = 1), dead = define_state(years = 0)
  )
  into <- function(then) {
    define_tree(x = define_branch(0.6, years = 1, then = start_in(timed, "alive")), y = define_branch(C, then = then))
  }
  set.seed(5)
  model <- run_microsim(a = into(NULL), cycles = until_absorbed(0.9), patients = 10000, effect = years)
  # 13.4% are left after three cycles and 8.1% after four, each many standard errors from 10%.
  expect_equal(model$spec$cycles, ceiling(log(0.6 / 0.1) / 0.5))
  expect_near(tree_totals(model)[2], 0.6 * (1 + 2 * pexp(4, 0.5)), 4 * model$standard_errors$years)
  expect_near(with(get_paths(model), sum(probability * years)), tree_totals(model)[2])
  chain <- chain_strategy(tree_chains[[2]])
  expect_refusal(run_microsim(a = into(start_in(chain, "ill"))), "another strategy")
})
