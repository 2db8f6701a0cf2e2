priced <- function(run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, risk, 0, 1),
    alive = define_state(cost = discount(price * dispatch_strategy(old = 1, new = 2), 0.1), qaly = discount(0.8, 0.1)),
    dead = define_state(cost = 10, qaly = 0)
  )
  run(old = care, new = care, cycles = 4, method = "end", cost = cost, effect = qaly, ...,
      parameters = define_parameters(risk = 0.2, price = 900, se = price / 10, age = 60 + model_time))
}
alive_cost <- function(risk = 0.2, price = 900, cycles = 4, r = 0.1) {
  sum(price * (1 - risk)^(1:cycles) / (1 + r)^(1:cycles - 1))
}
dead_cost <- function(risk = 0.2, cycles = 4) sum(10 * (1 - (1 - risk)^(1:cycles)))
old_cost <- function(risk = 0.2, price = 900, cycles = 4, r = 0.1) {
  alive_cost(risk, price, cycles, r) + dead_cost(risk, cycles)
}
of_old <- function(table) table[table$.strategy_names == "old", ]

test_that("a scenario changes any setting", {
  free <- define_strategy(
    transition = define_transition(state_names = c("alive", "gone"), 1, 0, 0, 1),
    alive = define_state(qaly = 1, cost = fee), gone = define_state(qaly = 0, cost = 0)
  )
  found <- run_scenarios(
    priced(), short = define_scenario(cycles = 2), half = define_parameters(price = price / 2),
    dead = define_scenario(init = c(0, 5)), doubled = define_scenario(cost = 2 * cost),
    half_years = define_scenario(cycle_length = 0.5), other = define_scenario(define_parameters(fee = 3), old = free),
    life = define_scenario(define_parameters(risk = 0.5), cycles = until_absorbed(0.99))
  )
  expect_equal(of_old(get_totals(found))$.cost, c(
    old_cost(), old_cost(cycles = 2), old_cost(price = 450), 40, 2 * old_cost(), old_cost(r = sqrt(1.1) - 1), 12,
    old_cost(0.5, cycles = 7)
  ))
  by_state <- of_old(get_totals(found, by_state = TRUE))
  expect_equal(rowsum(by_state$.cost, by_state$.scenario, reorder = FALSE)[, 1], of_old(get_totals(found))$.cost,
               ignore_attr = TRUE)
  expect_output(print(found), "short: cycles = 2")
})

test_that("cumulative scenarios build on one another, and on the draws", {
  half <- define_parameters(price = price / 2)
  steps <- run_scenarios(priced(), a = half, b = define_scenario(cycles = 2), c = half,
                         d = define_parameters(price = price + se), e = define_parameters(price = 7),
                         .cumulative = TRUE)
  expected <- function(risk, price) {
    mapply(old_cost, risk, c(price * c(1, 0.5, 0.5, 0.25, 0.275), 7), c(4, 4, 2, 2, 2, 2))
  }
  expect_equal(of_old(get_totals(steps))$cost, expected(0.2, 900))
  psa <- run_psa(steps, data.frame(risk = c(0.1, 0.3), price = c(800, 1000)))
  expect_equal(of_old(get_totals(psa))$cost, as.vector(rbind(expected(0.1, 800), expected(0.3, 1000))))
  expect_equal(of_old(get_totals(psa$psas$c, discounted = FALSE))$cost,
               c(old_cost(0.1, 200, 2, 0), old_cost(0.3, 250, 2, 0)))
  expect_output(print(psa), "`price` is fixed here")
  expect_equal(summary(psa)$probability, rep(1, 6))
  expect_equal(nrow(get_icers(psa)), 12)
})

test_that("a probabilistic scenario may differ by strategy and over time", {
  scenarios <- run_scenarios(priced(), own = define_parameters(price = price * dispatch_strategy(old = 1, new = 3)),
                             later = define_parameters(price = price * (model_time <= 2)))
  found <- get_totals(run_psa(scenarios, data.frame(price = c(800, 1000))))
  expect_equal(found$cost[found$.scenario == "own"], vapply(c(800, 1000, 4800, 6000), old_cost, 1, risk = 0.2))
  expect_equal(of_old(found)$cost[5:6], alive_cost(price = 1, cycles = 2) * c(800, 1000) + dead_cost())
})

test_that("a scenario's faults are named", {
  expect_error(define_scenario(cycels = 2), "no setting `cycels`.*`cycles`", class = "hecate_error")
  expect_error(define_scenario(price = price / 2), "define_parameters\\(price = price/2", class = "hecate_error")
  expect_error(run_scenarios(priced(), a = define_scenario(cycles = 0)), "`cycles`.*scenario \"a\"",
               class = "hecate_error")
  expect_error(run_scenarios(priced(), a = define_scenario(patients = 5)), "run_microsim", class = "hecate_error")
  expect_error(run_scenarios(priced(), a = define_scenario(cost = cots)), "cots.*scenario \"a\"",
               class = "hecate_error")
})

test_that("every analysis gives its totals undiscounted and by state", {
  model <- priced()
  results <- list(
    run_dsa(model, define_dsa(price, 100, price / 2)), run_grid(model, price = c(100, 450)),
    run_psa(model, data.frame(price = c(100, 450))), update(model, data.frame(price = c(100, 450)))
  )
  for (result in results) {
    expect_equal(of_old(get_totals(result, discounted = FALSE))$cost,
                 c(old_cost(price = 100, r = 0), old_cost(price = 450, r = 0)))
    expect_equal(of_old(get_totals(result, by_state = TRUE))$.cost,
                 c(alive_cost(price = 100), dead_cost(), alive_cost(price = 450), dead_cost()))
  }
  set.seed(1)
  patients <- priced(run_microsim, patients = 200)
  expect_equal(sum(get_totals(patients, by_state = TRUE)$cost), sum(get_totals(patients)$cost))
  counts <- of_old(get_counts(patients))
  expect_equal(get_totals(patients, discounted = FALSE)$qaly[1],
               0.8 * sum(counts$count[counts$state_names == "alive"]) / 200)
  ratio <- run_scenarios(model, base = define_scenario(cost = cost / qaly))
  expect_true(all(is.na(get_totals(ratio, by_state = TRUE)$.cost)))
})

test_that("a tree's own values are a state of their own, and a model without discount() says so", {
  model <- run_model(a = define_tree(all = define_branch(1, cost = 100)), cost = cost)
  expect_equal(get_totals(model, by_state = TRUE)[c("state_names", "cost")],
               data.frame(state_names = "(tree)", cost = 100))
  expect_message(get_totals(model, discounted = FALSE), "same undiscounted")
})

test_that("parameters are shown by strategy and cycle", {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, p, 0, 1),
    alive = define_state(cost = 1), dead = define_state(cost = 0)
  )
  parameters <- define_parameters(p = state_time / 10, arm = dispatch_strategy(a = "x", b = "y"), late = model_time > 1,
                                  table = data.frame(x = 1:2), living = state_count("alive"), k = 2)
  model <- run_model(a = care, b = care, cycles = 3, parameters = parameters)
  expect_equal(get_parameters(model), data.frame(
    .strategy_names = rep(c("a", "b"), each = 3), model_time = 1:3, state_time = 1:3, p = 1:3 / 10,
    arm = rep(c("x", "y"), each = 3), late = c(FALSE, TRUE, TRUE), living = c(1000, 900, 720), k = 2
  ))
  expect_equal(get_parameters(model, state_time = 2)$p, rep(0.2, 6))
  expect_equal(get_parameters(update(model, data.frame(k = 3:4)))$k, rep(3:4, each = 6))
  expect_equal(get_parameters(priced(run_microsim, patients = data.frame(price = 1:2)))[1, -1],
               data.frame(model_time = 1, risk = 0.2, age = 61))
})
