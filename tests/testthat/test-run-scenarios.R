test_that("scenarios replace parameters, and use the model's, each other's and the caller's", {
  share <- 0.25
  found <- run_scenarios(
    priced_model(),
    generic = define_parameters(gain = price / 1e4, price = 200),
    cut = define_parameters(price = price * share),
    reversed = define_parameters(price = gain * 100),
    helper = define_parameters(price = 2 * half, half = 30)
  )
  new <- subset(get_totals(found), .strategy_names == "new")
  expect_equal(new$.scenario, c("base", "generic", "cut", "reversed", "helper"))
  expect_near(new$.cost, c(1000, 200, 250, 5, 60))
  expect_near(new$.effect, c(0.05, 0.02, 0.05, 0.05, 0.05))
  expect_equal(summary(found, wtp = 6000)$.best, c("old", "old", "new", "new", "new"))
  expect_near(na.omit(get_icers(found)$.icer), c(20000, 10000, 5000, 100, 1200), 1e-6)
  expect_output(print(found), "5 scenarios.*cut: price = price \\* share.*5,000")
})

test_that("a scenario may change with time, and may stand for the base case", {
  found <- run_scenarios(
    illness_model(),
    usual = define_parameters(), late = define_parameters(p = ifelse(model_time > 7, 1, 0), q = 0)
  )
  expect_equal(get_totals(found)$.scenario, c("usual", "late"))
  expect_near(get_totals(found)$.effect[2], 8.5)
  expect_near(get_totals(run_scenarios(priced_model(), same = define_parameters()))$.cost, c(0, 1000))
})

test_that("scenarios weight subgroups", {
  groups <- update(priced_model(), data.frame(gain = c(0.01, 0.05), .weights = c(3, 1)))
  expect_near(get_totals(run_scenarios(groups, a = define_parameters(price = gain * 100)))$.cost, c(0, 0, 1000, 2))
})

test_that("bad scenarios are refused by name", {
  model <- illness_model()
  expect_refusal(run_scenarios(model), "at least one")
  expect_refusal(run_scenarios(model, define_parameters(p = 1)), "name")
  expect_refusal(run_scenarios(model, a = list(p = 1)), "`a`", "define_parameters()")
  expect_refusal(run_scenarios(model, a = define_parameters(idel = 1)), "idel", "`idle`", "\"a\"")
  expect_refusal(run_scenarios(model, a = define_parameters(p = 0), b = define_parameters(p = 2)), "scenario \"b\"")
  expect_refusal(run_scenarios(model, a = define_parameters(p = q, q = p)), "circle", "scenario \"a\"")
})
