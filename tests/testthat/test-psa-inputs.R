two_arms <- function(parameters) {
  alive <- define_strategy(transition = define_transition(1, state_names = "alive"), alive = define_state(v = u))
  run_model(old = alive, new = alive, parameters = parameters, cycles = 3, effect = v)
}

test_that("a table's cell serves as a number in an input and in a distribution", {
  cell <- function(...) data.frame(value = c(...))
  inputs <- get_inputs(two_arms(define_parameters(u = define_input(cell(5), normal(sd = cell(1)), low = cell(4)))))
  expect_equal(c(inputs$value, inputs$low, inputs$high), c(5, 4, qnorm(0.975, 5)))
  expect_refusal(two_arms(define_parameters(u = define_input(cell(5), role = "utility"))), "`u` is 5")
  drawn <- function(as) {
    psa <- define_psa(a ~ beta(as(2), as(8)), b ~ use_distribution(as(1, 2, 4), FALSE),
                      c + d ~ multinomial(as(3), as(4)), e + f ~ mvnormal(as(1, 2), diag(2)),
                      correlation = define_correlation(a, b, as(0.5)))
    list(psa$terms, psa$correlation)
  }
  expect_equal(drawn(cell), drawn(c))
})

test_that("a role holds in every strategy, cycle, scenario and DSA", {
  utility <- function(value) two_arms(define_parameters(u = define_input({{ value }}, role = "utility")))
  expect_warning(utility(dispatch_strategy(old = 0.8, new = 1.3)), "`u` reaches 1.3")
  expect_warning(utility(0.4 * model_time), "`u` reaches 1.2")
  expect_silent(utility(0.7 + 0.1 * model_time))
  model <- utility(0.8)
  expect_warning(run_scenarios(model, up = define_parameters(u = u * 1.5)), "`u` reaches 1.2.*\"up\"")
  expect_silent(run_scenarios(model, up = define_parameters(u = u * 1.25)))
  expect_warning(run_dsa(model, define_dsa(u, 0.7, 9)), "`u` reaches 9")
})

test_that("arguments in another convention are named", {
  expect_warning(run_dsa(two_arms(define_parameters(u = define_input(0.1, beta(0.1, 0.02))))), "two shapes")
  expect_refusal(two_arms(define_parameters(u = define_input(100, lognormal(4.6, 0.1)))), "`meanlog` and `sdlog`")
  expect_refusal(two_arms(define_parameters(u = define_input(100, 80, 120))), "`psa` must be", "`low = `")
  expect_refusal(define_scenario(p = 0.2), "no setting `p`", "define_parameters(p = 0.2)")
  expect_refusal(define_scenario(cycles = no_such_horizon), "`cycles = no_such_horizon`")
})

test_that("a scenario's own description is warned of, and the model's is not", {
  inputs <- define_parameters(u = define_input(0.8, beta(sd = 0.1), label = "Utility"))
  model <- two_arms(inputs)
  secret <- define_parameters(u = define_input(0.8, confidential = TRUE))
  expect_warning(run_scenarios(model, secret = secret), "only the value")
  expect_silent(run_scenarios(model, same = inputs, less = modify(inputs, u = 0.7)))
})

test_that("an analysis says when it cuts an input off from what subgroups or a scenario set", {
  model <- two_arms(define_parameters(kg = 70, u = define_input(10 * kg * cycle_length, gamma(sd = 5))))
  groups <- update(model, newdata = data.frame(kg = c(100, 120)))
  expect_warning(run_psa(groups, N = 2), "`u` no longer follows `kg`")
  expect_warning(run_dsa(groups), "`u` no longer follows `kg`")
  expect_equal(get_totals(expect_silent(run_dsa(groups, define_dsa(u, u / 2, u * 2))))$v[1:2], 3 * c(550, 2200))
  drawn <- function(...) run_psa(run_scenarios(model, other = define_scenario(...)), N = 2)
  expect_warning(drawn(define_parameters(kg = 100)), "follows `kg`, which the scenario \"other\" sets")
  expect_warning(drawn(cycle_length = 0.5), "follows `cycle_length`")
  expect_silent(drawn(define_parameters(u = u / 2), cycles = 2))
  expect_silent(drawn(define_parameters(kg = 100, u = 1000)))
})
