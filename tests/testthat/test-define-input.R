# A year of life for one person, at the cost `x`.
costing <- function(..., parameters = define_parameters(...)) {
  alive <- define_strategy(transition = define_transition(1, state_names = "alive"), alive = define_state(cost = x))
  run_model(care = alive, parameters = parameters, init = 1, cost = cost)
}

test_that("an input serves the base case, the DSA and the PSA, and a given definition wins", {
  model <- costing(x = a * b, a = define_input(0.2, beta(sd = 0.04)), b = define_input(900, gamma(sd = 90), low = 600))
  bounds <- c(qbeta(c(0.025, 0.975), 19.8, 79.2), 600, qgamma(0.975, 100, scale = 9))
  expect_equal(get_totals(model)$cost, 180)
  expect_equal(get_totals(run_dsa(model))$cost, bounds * c(900, 900, 0.2, 0.2))
  expect_equal(get_totals(run_dsa(model, define_dsa(b, 0, 10)))$cost, c(0, 2))
  draws <- function(...) withr::with_seed(1, run_psa(model, ..., N = 5))$psa
  expect_equal(draws(), draws(define_psa(a ~ beta(19.8, 79.2), b ~ gamma(900, 90))))
  expect_equal(draws(define_psa(model, b ~ normal(900, 1))),
               draws(define_psa(a ~ beta(19.8, 79.2), b ~ normal(900, 1))))
  expect_null(draws(define_psa(b ~ normal(900, 1)))[["a"]])
  expect_refusal(run_psa(costing(x = 1), N = 5), "define_input")
  expect_refusal(run_dsa(costing(x = 1)), "define_input")
})

test_that("a value, its bounds and its distribution may name parameters", {
  model <- costing(x = define_input(2 * y, normal(sd = se), low = 0.5 * x), y = 50, se = y / 10)
  expect_equal(unlist(get_inputs(model)[1, c("value", "low", "high")]), c(100, 50, qnorm(0.975, 100, 5)),
               ignore_attr = TRUE)
  expect_equal(get_inputs(model)$name, c("x", "y"))
  expect_equal(get_inputs(costing(x = define_input(model_time, label = "Time")))$label, "Time")
  expect_refusal(costing(x = define_input(model_time, normal(sd = 1))), "not one number")
})

test_that("an input may be made elsewhere, and follows its formula", {
  made <- define_input(5, low = 1, high = 9)
  listed <- list(x = made)
  spread <- function(value) define_input(value, low = 1, high = 9)
  ways <- list(
    define_parameters(x = made), define_parameters(!!!listed), define_parameters(x = listed$x),
    define_parameters(x = spread(5)), define_parameters(!!!define_parameters(x = made)),
    modify(define_parameters(x = 0), x = hecate::define_input(5, low = 1, high = 9))
  )
  for (parameters in ways) expect_equal(get_totals(run_dsa(costing(parameters = parameters)))$cost, c(1, 9))
  expect_refusal(define_parameters(x = 2 * define_input(1)), "inside the formula of `x`")
})

test_that("modify() keeps what still fits, and a search keeps only what an input is", {
  parameters <- define_parameters(x = define_input(10, normal(sd = 1), 5, 12, label = "Price", source = "List"))
  moved <- get_inputs(costing(parameters = modify(parameters, x = 11)))
  expect_equal(moved[c("label", "high", "distribution", "source")],
               data.frame(label = "Price", high = 12, distribution = "normal(mean = 11, sd = 1)",
                          source = NA_character_))
  expect_warning(far <- costing(parameters = modify(parameters, x = 20)), "loses its bounds")
  expect_equal(get_inputs(far)$high, qnorm(0.975, 20))
  found <- get_inputs(model_runner(costing(parameters = parameters), "x")(30))
  expect_equal(found[c("label", "value", "low")], data.frame(label = "Price", value = 30, low = NA_real_))
})

test_that("a saved model keeps its inputs, and nothing of the session", {
  make <- function() {
    large <- runif(1e5)
    scale <- 2
    costing(x = define_input(10, define_distribution(function(p) qnorm(p, 10, scale)), label = "Price"))
  }
  saved <- serialize(make(), NULL)
  expect_lt(length(saved), 4e5)
  expect_equal(get_totals(run_dsa(unserialize(saved)))$cost, qnorm(c(0.025, 0.975), 10, 2))
})

test_that("a bad input is refused by name, with the cause", {
  causes <- rlang::exprs(
    "outside its bounds" = define_input(5, low = 6, high = 9), "above its high" = define_input(5, low = 9, high = 1),
    "bound only" = define_input(5, low = 1), "outside its distribution" = define_input(5, uniform(0, 4)),
    "outside its distribution" = define_input(0.5, beta(2, 98)), "No beta" = define_input(0.5, beta(sd = 0.5)),
    "No beta" = define_input(1.2, beta(sd = 0.1)), "write 0.035" = define_input(3.5, role = "discount rate"),
    "high bound" = define_input(0.5, low = 0, high = 2, role = "probability"),
    "at least 0" = define_input(-1, role = "cost"), "`role` must be" = define_input(1, role = "price"),
    "no argument `sd`" = define_input(1, sd = 2), "no argument `se`" = define_input(1, gamma(se = 2)),
    "`sd` is missing" = define_input(1, gamma(1)), "`label` must be" = define_input(1, label = 2),
    "`low` must be" = define_input(1, low = "a", high = 2), "several" = define_input(1, multinomial(1, 2)),
    "must be a distribution" = define_input(1, 0.5), "`value` is missing" = define_input(label = "a")
  )
  for (i in seq_along(causes)) {
    error <- expect_error(rlang::inject(costing(x = !!causes[[i]])), names(causes)[i], fixed = TRUE,
                          class = "hecate_error")
    expect_match(conditionMessage(error), "`x`")
  }
  wide <- costing(x = define_input(0.95, normal(sd = 0.1), role = "utility"))
  expect_warning(run_psa(wide, N = 5), "at most 1")
  expect_warning(run_dsa(wide), "at most 1")
})

test_that("an analysis of subgroups leaves out the inputs that they set", {
  model <- costing(x = a + b, a = define_input(1, low = 0, high = 2), b = define_input(10, low = 5, high = 20))
  expect_message(dsa <- run_dsa(update(model, newdata = data.frame(a = c(2, 4)))), "leaves out `a`")
  expect_equal(get_totals(dsa)$cost, c(8, 23))
})

test_that("a distribution that a scenario gives is not dropped in silence", {
  model <- costing(x = define_input(10, normal(sd = 1)))
  for (other in list(define_input(20, normal(sd = 1)), define_input(2 * 10, normal(sd = 1)))) {
    expect_warning(scenarios <- run_scenarios(model, other = define_parameters(x = !!other)), "only the value is used")
    expect_warning(run_psa(scenarios, N = 2), "only the value is used")
  }
})

test_that("parameters print with their descriptions", {
  expect_output(print(define_parameters(x = define_input(1, gamma(sd = 2)))),
                "x = define_input(1, psa = gamma(sd = 2))", fixed = TRUE)
})
