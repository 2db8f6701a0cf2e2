test_that("totals are per person", {
  totals <- get_totals(old_and_new(init = c(40, 10)))
  expect_equal(totals, data.frame(
    .strategy_names = c("old", "new"), cost = c(160, 960), qaly = c(0.8, 0.88), .cost = c(160, 960),
    .effect = c(0.8, 0.88)
  ))
})

test_that("each run of an analysis keeps the columns that name it", {
  model <- old_and_new()
  dsa <- get_totals(run_dsa(model, define_dsa(price, 500, 2000)))
  expect_equal(dsa$.cost, c(200, 200, 700, 2200))
  expect_equal(dsa$.bound, rep(c("low", "high"), 2))
  psa <- get_totals(run_psa(model, data.frame(price = c(1, 5))))
  expect_equal(psa$.cost, 200 + psa$price * (psa$.strategy_names == "new"))
  groups <- get_totals(update(model, data.frame(care = c(1, 2), .weights = c(1, 3))))
  expect_equal(groups$.cost, c(1, 2, 1001, 1002))
  expect_equal(groups$.weights, c(0.25, 0.75, 0.25, 0.75))
})

test_that("each row is divided by its own cohort", {
  table <- data.frame(cost = c(10, 10), .n_indiv = c(2, 5), .strategy_names = "a", size = 1:2)
  expect_equal(per_person(table, "cost"), data.frame(.strategy_names = "a", size = 1:2, cost = c(5, 2)))
})

test_that("an outcome that the model lacks is left out", {
  model <- run_model(a = priced_strategy(1, 2), effect = qaly)
  expect_named(get_totals(model), c(".strategy_names", "cost", "qaly", ".effect"))
  expect_refusal(get_icers(model), "`cost =`")
})

test_that("the incremental analysis of a PSA is of means, and that of subgroups of the population", {
  model <- old_and_new()
  inputs <- data.frame(price = c(100, 900), gain = c(0.4, 0.1))
  expect_equal(get_icers(run_psa(model, inputs))$.icer[2], 500 / 0.25)
  expect_equal(get_icers(update(model, cbind(inputs, .weights = c(3, 1))))$.icer[2], 300 / 0.325)
  by_bound <- get_icers(run_dsa(model, define_dsa(gain, -0.1, 0.5)), wtp = 100)
  expect_equal(by_bound$.status, c("frontier", "dominated", "frontier", "frontier"))
  expect_equal(by_bound$.icer[by_bound$.bound == "high"], c(NA, 2000))
})

test_that("anything but a result is refused", {
  expect_refusal(get_totals(), "missing")
  expect_refusal(get_totals(list()), "run_model()")
  expect_refusal(get_totals(old_and_new(), wtp = 1), "wtp")
})
