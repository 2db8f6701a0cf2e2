test_that("dominance is said in words", {
  expect_printed(
    five_options(), "Totals for 1,000 people", "Efficiency frontier: b -> a -> c",
    "d is extendedly dominated: a mix of b and a",
    "a dominates e: it costs 15 less and gives 1 more effect per person"
  )
  expect_printed(
    summary(five_options(), threshold = c(10, 100)), "b 0 90 d -9 90 a 0 270 e -25 155 c -10 350 (best) b or a c"
  )
})

test_that("ties are said in words", {
  model <- run_model(
    a = priced_strategy(1, 2), b = priced_strategy(1, 2), c = priced_strategy(1, 1), cost = cost, effect = qaly
  )
  expect_printed(model, "a and b have the same cost and effect", "a dominates c: it costs the same")
})

test_that("what a model lacks is not shown", {
  a <- priced_strategy(7, 2)
  b <- priced_strategy(9, 5)
  effects <- printed_text(run_model(a = a, b = b, effect = qaly))
  expect_match(effects, "Effect Effect diff. Against a 2 b 5 3 a", fixed = TRUE)
  expect_false(grepl("Cost|ICER|frontier", effects))
  expect_printed(run_model(a = a, b = b, cost = cost), "Cost Cost diff. Against a 7 b 9 2 a")
  expect_printed(suppressWarnings(run_model(a = a, b = b)), "Per person: cost qaly a 7 2 b 9 5")
  expect_false(grepl("ICER|frontier", printed_text(run_model(a = a, cost = cost, effect = qaly))))
})

test_that("a tree or a model in continuous time has no counting method", {
  tree <- function(p) define_tree(cured = define_branch(p, cost = 10, qaly = 1), ill = define_branch(C, cost = 50))
  model <- run_model(a = tree(0.5), b = tree(0.75), cost = cost, effect = qaly)
  expect_printed(model, "A decision tree with 2 strategies", "b dominates a: it costs 10 less")
  expect_false(grepl("cycle|method", printed_text(model)))
  expect_refusal(plot(model, type = "counts"), "no counts")

  care <- define_strategy(
    transition = define_event_times(alive = list(dead = define_surv_dist("exp", rate = 0.2))),
    alive = define_state(qaly = 1), dead = define_state(qaly = 0)
  )
  timed <- list(strategies = list(care = care), cycles = 10, cycle_length = 0.5, method = "end")
  expect_equal(describe_run(timed), "1 strategy run in continuous time, for 5 years.")
})
