budget_model <- function(cycles = 6, cycle_length = 1, p_die = 0.5, method = "beginning", run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, !!p_die, 0, 1),
    alive = define_state(drug = discount(dispatch_strategy(usual = 1000, new = price) * cycle_length, 0.05),
                         care = discount(dispatch_strategy(usual = 500, new = 200) * (model_time == 1), 0.05)),
    dead = define_state(drug = 0, care = 0)
  )
  run(usual = care, new = care, cycles = cycles, cycle_length = cycle_length, method = method, cost = drug + care,
      parameters = define_parameters(price = 3000, uptake = 0.4, people = 100), ...)
}

rising_budget <- function(model = budget_model(), ...) {
  run_budget_impact(model, people * 1:3, list(usual = 1), list(new = uptake * c(0.25, 0.5, 1), usual = C), ...)
}

# 10, 40 and 120 start the new drug, and half of them are left a year later.
rising_impact <- function(price = 3000, uptake = 0.4, people = 100) {
  ((price - 1000) * c(10, 45, 142.5) - 300 * c(10, 40, 120)) * uptake / 0.4 * people / 100
}

test_that("a budget follows each year's patients, undiscounted, by kind of cost", {
  budget <- expect_silent(rising_budget())
  current <- 1000 * c(100, 250, 425) + 500 * c(100, 200, 300)
  expect_equal(get_totals(budget),
               data.frame(year = 1:3, current = current, projected = current + rising_impact(),
                          impact = rising_impact()))
  kinds <- get_totals(budget, by_kind = TRUE)
  expect_equal(kinds$kind, rep(c("drug", "care"), 3))
  expect_equal(kinds$impact[kinds$kind == "care"], -300 * c(10, 40, 120))
  expect_equal(get_totals(rising_budget(kinds = "drug"), by_kind = TRUE)[-2], kinds[-2])
  expect_equal(get_totals(rising_budget(kinds = c("drug", "care")), by_kind = TRUE), kinds)
  expect_equal(summary(budget)$cumulative, cumsum(rising_impact()))
  expect_printed(budget, "Year 3 575,000 824,000 249,000", "kind of cost")
  expect_draws(plot(budget))
  shares <- data.frame(new = c(0.1, 0.2, 0.4), usual = c(0.9, 0.8, 0.6))
  expect_equal(get_totals(run_budget_impact(budget_model(), 100 * 1:3, c(usual = 1), shares)), get_totals(budget))
  expect_equal(get_totals(run_budget_impact(budget_model(), 10, c(usual = 1), c(new = 1)))$impact, 17000)
})

test_that("a budget agrees with the model's own table by cycle", {
  set.seed(1)
  for (method in c("life-table", "end", "beginning", "trapezoid", "simpson")) {
    per_year <- sample(c(2, 4, 12), 1)
    model <- budget_model(4 * per_year, 1 / per_year, runif(1, 0, 0.2), method)
    values <- get_values(run_spec(replace(model$spec, "undiscounted", TRUE)))
    yearly <- tapply(values$value / 1000, list((values$model_time - 1) %/% per_year, values$.strategy_names), sum)
    starters <- runif(4, 0, 100)
    right <- vapply(1:4, function(year) sum(starters[1:year] * yearly[year:1, "new"]), 1)
    expect_equal(get_totals(run_budget_impact(model, starters, list(new = 1), list(usual = 1)))$current, right)
  }
})

test_that("weeks that straddle a year, patients and subgroups have budgets", {
  right <- 2000 * c(10, 50, 170) - 300 * c(10, 40, 120)
  impact <- function(model) get_totals(rising_budget(model))$impact
  expect_equal(impact(budget_model(157, 7 / 365.25, p_die = 0)), right)
  expect_equal(impact(budget_model(p_die = 0, run = run_microsim, patients = 7)), right)
  groups <- update(budget_model(), data.frame(price = c(2000, 5000), uptake = c(0.8, 0.1), .weights = c(3, 1)))
  expect_equal(impact(groups), 0.75 * rising_impact(2000, 0.8) + 0.25 * rising_impact(5000, 0.1))
  care <- define_strategy(transition = define_event_times(alive = list(dead = define_surv_dist("exp", rate = 0.5))),
                          alive = define_state(cost = 100), dead = define_state(cost = 0))
  set.seed(1)
  events <- run_microsim(care = care, patients = 20000, cycles = 5, cycle_length = 1, cost = cost)
  found <- get_totals(run_budget_impact(events, c(1, 0, 0), list(care = 1), list(care = 1)))
  expect_near(found$current, -200 * diff(exp(-0.5 * 0:3)), 1.5)
})

test_that("a tree's own costs fall in its patients' first year", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(cost = 10))
  test <- define_tree(ill = define_branch(0.5, cost = 200, then = start_in(care, "x")),
                      well = define_branch(C, cost = 0))
  model <- run_model(test = test, care = care, cycles = 3, cycle_length = 1, cost = cost)
  expect_equal(get_totals(run_budget_impact(model, c(1, 2), list(care = 1), list(test = 1)))$projected, c(105, 215))
})

test_that("a budget is open to every analysis, before it or after", {
  model <- budget_model()
  budget <- rising_budget(model)
  dsa <- define_dsa(price, 2000, 4000, uptake, uptake / 2, 0.6)
  draws <- data.frame(price = c(2500, 3000, 3700), uptake = c(0.3, 0.5, 0.9), people = c(90, 100, 130))
  scenarios <- list(cheap = define_parameters(price = price / 2), drugs = define_scenario(cost = drug, cycles = 3))
  found <- expect_silent(list(
    dsa = run_dsa(budget, dsa), psa = run_psa(budget, draws), scenarios = run_scenarios(budget, !!!scenarios),
    grid = run_grid(budget, people = c(50, 70))
  ))
  impacts <- lapply(found, function(x) get_totals(x)$impact)
  expect_equal(impacts$dsa, c(rising_impact(2000), rising_impact(4000), rising_impact(uptake = 0.2),
                              rising_impact(uptake = 0.6)))
  by_draw <- mapply(rising_impact, draws$price, draws$uptake, draws$people)
  expect_equal(impacts$psa, as.vector(by_draw))
  expect_equal(summary(found$psa)$impact, rowMeans(by_draw))
  expect_equal(impacts$scenarios, c(rising_impact(), rising_impact(1500), 2000 * c(10, 45, 142.5)))
  expect_equal(impacts$grid, c(rising_impact(people = 50), rising_impact(people = 70)))
  expect_equal(get_totals(rising_budget(run_dsa(model, dsa))), get_totals(found$dsa))
  found$both <- rising_budget(run_psa(run_scenarios(model, !!!scenarios), draws["price"]))
  expect_equal(summary(found$both)$impact[4:6], rising_impact(mean(draws$price) / 2))
  for (x in found) {
    expect_printed(x, "Total")
    expect_draws(plot(x))
  }
  expect_refusal(run_psa(found$dsa, draws), "DSA")
})

test_that("a budget's analyses default to the model's described inputs", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(cost = 10))
  inputs <- define_parameters(people = define_input(100, psa = normal(100, 5), low = 50, high = 200,
                                                    label = "Starters"))
  model <- run_model(care = care, cycles = 1, cycle_length = 1, cost = cost, parameters = inputs)
  budget <- run_budget_impact(model, people, list(care = 1), list(care = 1))
  expect_equal(get_totals(run_dsa(budget))$current, c(500, 2000))
  expect_printed(run_dsa(budget), "Starters")
  draws <- get_totals(expect_silent(run_psa(budget, N = 5)))
  expect_equal(draws$current, 10 * draws$people)
})

test_that("a budget that cannot be is named", {
  model <- budget_model()
  all <- list(usual = 1)
  expect_refusal(run_budget_impact(model, 1:2, all, list(new = c(0.1, 0.2), usual = 0.9)),
                 "`projected`", "year 2", "1.1")
  expect_refusal(run_budget_impact(model, 1, list(usual = 0.9), all), "`current`", "0.9, not 1")
  expect_refusal(run_budget_impact(model, 1, all, list(new = 40, usual = C)), "\"new\"", "40")
  expect_refusal(run_budget_impact(model, 1, all, list(neww = 1)), "`neww`", "`new`")
  expect_refusal(run_budget_impact(model, 1, all, 1), "named by strategy")
  expect_refusal(run_budget_impact(model, 1:3, all, list(new = c(1, 1))), "3 years", "2 values")
  expect_refusal(run_budget_impact(model, c(1, -1), all, all), "`patients`", "year 2")
  expect_refusal(run_budget_impact(model, c(1, NA), all, all), "`patients`", "year 2")
  expect_refusal(run_budget_impact(model, "many", all, all), "`patients`")
  expect_refusal(run_budget_impact(model, 1:7, all, all), "7 years", "longer than the model")
  expect_refusal(run_budget_impact(model, 1, all), "`projected` is missing")
  expect_refusal(run_budget_impact(model, dispatch_strategy(usual = 1, new = 2), all, all), "differs by strategy")
  expect_refusal(run_budget_impact(model, 100 * model_time, all, all), "by year")
  expect_refusal(rising_budget(kinds = "drugs"), "`drugs`")
  expect_refusal(rising_budget(budget_model(cycle_length = NULL)), "no `cycle_length`")
  expect_refusal(rising_budget(budget_model(cycle_length = 5)), "`cycle_length` is 5")
  expect_refusal(rising_budget(budget_model(inflow = define_inflow(alive = 5, dead = 0))), "`inflow`")
  expect_refusal(run_scenarios(rising_budget(), short = define_scenario(cycles = 2)),
                 "longer than the model", "\"short\"")
  expect_refusal(run_psa(rising_budget(), data.frame(uptake = c(0.4, 1.2))), "\"new\"", "year 3", "1.2")
})

test_that("a year that ends inside one of Simpson's pairs is counted by the trapezoid rule", {
  budget <- function(method) get_totals(rising_budget(budget_model(4, 1, 0.2, method)))
  expect_message(split <- budget("simpson"), "trapezoid")
  expect_equal(split, budget("trapezoid"))
})
