arm_costing <- function(cost) define_state(cost = !!rlang::enquo(cost), qaly = 1)

test_that("the threshold of a price is the value-based price", {
  found <- find_threshold(priced_model(), "price", c(0, 1e4), wtp = 23456)
  expect_near(found$value, 23456 * 0.05, 1e-7)
  expect_equal(c(found$best_below, found$best_above), c("new", "old"))
  expect_output(print(found), "1,172.8")
  groups <- update(priced_model(), data.frame(gain = c(0.01, 0.05), .weights = c(3, 1)))
  expect_near(find_threshold(groups, "price", c(0, 1e4), 30000)$value, 600, 1e-7)
})

test_that("every switch is found: returns, jumps, and a strategy that wins between two points of the scan", {
  found <- find_threshold(priced_model(a = arm_costing(0), b = arm_costing(sin(price))), "price", c(1, 10), 0)
  expect_near(found$value, pi * 1:3, 1e-9)
  expect_equal(found$best_above, c("b", "a", "b"))
  jump <- priced_model(a = arm_costing(1), b = arm_costing(ifelse(price > exp(1), 5, 0)))
  expect_near(find_threshold(jump, "price", c(0, 10), 0)$value, exp(1), 1e-9)
  narrow <- priced_model(a = arm_costing(price - 2.001), b = arm_costing(-1e-5), c = arm_costing(2.001 - price))
  found <- find_threshold(narrow, "price", c(0, 10), 0)
  expect_near(found$value, 2.001 + c(-1e-5, 1e-5), 1e-9)
  expect_equal(found$best_above, c("b", "c"))
})

test_that("random lines switch where their upper envelope bends", {
  set.seed(1)
  for (trial in 1:4) {
    # Tangents to a parabola all win somewhere, and neighbours cross half way between their points of contact.
    touch <- runif(5, -3, 3)
    arms <- lapply(setNames(touch, letters[1:5]), function(at) arm_costing(!!(at^2) - !!(2 * at) * price))
    found <- find_threshold(do.call(priced_model, arms), "price", c(-4, 4), 0, points = 5)
    expect_near(found$value, head(sort(touch), -1) + diff(sort(touch)) / 2, 1e-9)
    expect_equal(found$best_above, letters[order(touch)][-1])
  }
})

test_that("ties are not switches", {
  meeting <- priced_model(a = arm_costing(price - 5), b = arm_costing(0), c = arm_costing(5 - price))
  found <- find_threshold(meeting, "price", c(0, 10), 1000)
  expect_equal(c(found$best_below, found$best_above), c("a", "c"))
  expect_near(found$value, 5, 1e-8)
  expect_refusal(find_threshold(meeting, "price", c(5, 10), 1000), "\"c\" is best")
  expect_refusal(find_threshold(meeting, "price", c(0, 5), 1000), "\"a\" is best")
  twins <- priced_model(a = arm_costing(price), b = arm_costing(price))
  expect_refusal(find_threshold(twins, "price", c(0, 1), 1), "\"a\" and \"b\" tie")
})

test_that("bad searches are refused", {
  model <- priced_model()
  error <- expect_error(find_threshold(model, "price", c(0, 100), 30000), class = "hecate_error_no_switch")
  expect_equal(error$best, "new")
  expect_refusal(find_threshold(model, "idle", c(0, 100), 30000), "no effect")
  expect_refusal(find_threshold(illness_model(), "p", c(0, 1), 1), "\"care\" is best")
  expect_refusal(find_threshold(model, "prise", c(0, 1), 1), "`price`")
  expect_refusal(find_threshold(model, "price", c(1, 0), 1), "`interval`")
  expect_refusal(find_threshold(model, "price", c(0, Inf), 1), "`interval`")
  expect_refusal(find_threshold(model, "price", c(0, 1)), "`wtp`")
  expect_refusal(find_threshold(illness_model(), "p", c(0, 2), 1), "In the search, at p = 1.01")
  wild <- priced_model(a = arm_costing(0), b = arm_costing(sin(1e6 * price^2)))
  expect_refusal(find_threshold(wild, "price", c(0, 10), 0), "more than 1,000 times")
})

test_that("a model with no cost switches where the effects cross", {
  model <- run_model(wait = priced_strategy(0, 1 - prior), treat = priced_strategy(0, 0.75), effect = qaly,
                     parameters = define_parameters(prior = 0.5))
  expect_near(find_threshold(model, "prior", c(0, 1))$value, 0.25, 1e-8)
})

test_that("a price is found at several thresholds and in each scenario", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(
    cost = dispatch_strategy(usual = 0, new = price * (model_time == 1)),
    qaly = dispatch_strategy(usual = 0, new = gain)
  ))
  model <- run_model(usual = care, new = care, cycles = 4, cost = cost, effect = qaly,
                     parameters = define_parameters(price = 1000, gain = 0.01))
  found <- find_threshold(model, "price", c(0, 1500), c(20000, 30000, 50000))
  expect_equal(found$value, c(800, 1200, NA))
  expect_equal(found$best_above, c("usual", "usual", "new"))
  expect_draws(plot(found))
  scenarios <- run_scenarios(model, short = define_scenario(cycles = 1), half = define_parameters(price = price / 2),
                             fixed = define_parameters(price = 1), better = define_parameters(gain = 3 * gain))
  found <- expect_silent(find_threshold(scenarios, "price", c(0, 1e4), c(20000, 30000)))
  expect_equal(found$.scenario, rep(c("base", "short", "half", "fixed", "better"), each = 2))
  expect_equal(found$value, c(800, 1200) * rep(c(1, 0.25, 2, NA, 3), each = 2))
  expect_printed(found, "best throughout")
  expect_draws(plot(found))
  expect_draws(plot(find_threshold(scenarios, "price", c(0, 1e4), 20000)))
  expect_refusal(find_threshold(model, "price", c(0, 10), c(20000, 30000)), "\"new\" is best", "20,000 or 30,000")
  expect_refusal(find_threshold(scenarios, "price", c(0, 10), c(1, NA)), "`wtp`")
})

test_that("with no effect, the cheapest strategy is the best", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"),
                          x = define_state(cost = dispatch_strategy(usual = 70, new = price)))
  model <- run_model(usual = care, new = care, cycles = 2, cost = cost, parameters = define_parameters(price = 50))
  expect_equal(find_threshold(model, "price", c(0, 100))$value, 70)
})
