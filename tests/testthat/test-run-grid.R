test_that("a grid runs every combination, and dependent parameters follow", {
  model <- priced_model(parameters = define_parameters(price = dose * ifelse(brand == "a", 10, 20), dose = 1,
                                                       brand = "a", gain = 0.05))
  grid <- run_grid(model, dose = c(3, 1, 2), brand = c("a", "b"), !!!list(gain = c(0.001, 0.1)))
  new <- subset(get_totals(grid), .strategy_names == "new")
  expected <- expand.grid(dose = c(3, 1, 2), brand = c("a", "b"), gain = c(0.001, 0.1), stringsAsFactors = FALSE)
  expect_equal(as.list(new[names(expected)]), as.list(expected), ignore_attr = TRUE)
  expect_near(new$.cost, expected$dose * ifelse(expected$brand == "a", 10, 20))
  expect_near(new$.effect, expected$gain)
  best <- summary(grid, wtp = 30000)
  expect_equal(best$.best, c("old = new", "new", "new", "old", "new", "old", rep("new", 6)))
  expect_near(best$.nmb, pmax(30000 * new$.effect - new$.cost, 0))
  expect_near(na.omit(get_icers(grid)$.icer), new$.cost / new$.effect, 1e-6)
  expect_output(print(grid), "12 points.*brand.*Totals per person")
  expect_output(print(best), "30,000.*old = new")
})

test_that("a grid of a Markov model matches the closed form", {
  p <- seq(0, 1, length.out = 70)
  totals <- get_totals(run_grid(illness_model(), p = p, q = 1))
  expect_near(totals$.effect, vapply(p, function(p) sum((1 - p)^(1:10) + 0.5 * p * (1 - p)^(0:9)), 1))
})

test_that("subgroups are weighted at each point", {
  groups <- update(priced_model(), data.frame(gain = c(0.01, 0.05), .weights = c(3, 1)))
  for (subject in list(groups, groups$combined_model)) {
    new <- subset(get_totals(run_grid(subject, price = c(5, 7))), .strategy_names == "new")
    expect_near(c(new$.cost, new$.effect), c(5, 7, 0.02, 0.02))
  }
  expect_refusal(run_grid(groups, gain = 1), "`gain`", "subgroup")
})

test_that("a parameter may share its name with a value", {
  model <- priced_model(a = define_state(cost = 2 * cost, qaly = 1), parameters = define_parameters(cost = 1))
  grid <- run_grid(model, cost = 1:2)
  expect_near(get_totals(grid)[c("cost.parameter", "cost")], c(1, 2, 2, 4))
  expect_draws(plot(grid))
})

test_that("bad grids are refused", {
  model <- priced_model()
  expect_refusal(run_grid(model), "at least one")
  expect_refusal(run_grid(1, price = 1), "`model`")
  expect_refusal(run_grid(model, 1:3), "name")
  expect_refusal(run_grid(model, prise = 1), "prise", "`price`")
  expect_refusal(run_grid(model, price = 1, price = 2), "twice")
  expect_refusal(run_grid(model, price = c(1, NA)), "Value 2 of `price`")
  expect_refusal(run_grid(model, price = numeric()), "`price`")
  expect_refusal(run_grid(model, price = list(1)), "`price`")
  expect_refusal(run_grid(model, m = 1:2), "model = ")
  expect_refusal(run_grid(model, price = 1:1e6, gain = 1:1e6), "limit")
  expect_refusal(get_icers(run_grid(model, price = 1:2e4)), "limit", "summary()")
  expect_refusal(run_grid(illness_model(), p = c(0.5, 1.25)), "In the grid, at p = 1.25")
})
