illness <- function(run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("well", "ill", "dead"), C, onset, 0.05, 0, C, 0.2, 0, 0, 1),
    well = define_state(years = 1, cases = 0), ill = define_state(years = 0.5, cases = 0),
    dead = define_state(years = 0, cases = 0),
    transition_values = define_transition_values(from = "well", to = "ill", cases = 1)
  )
  run(usual = care, drug = care, cycles = 6, effect = years, ...,
      parameters = define_parameters(risk = 0.1, onset = risk * dispatch_strategy(usual = 1, drug = 0.5),
                                     share = state_count("ill") / state_count(c("well", "ill")), age = 60 + model_time))
}
well_at <- function(t, onset) (0.95 - onset)^t
ill_at <- function(t, onset) onset * (0.8^t - well_at(t, onset)) / (onset - 0.15)

predicted <- function(model, formula, cycle, columns, strategy = names(model$spec$strategies)[1]) {
  predict <- target_predictor(model, list(x = rlang::enquo(formula)), data.frame(target = "x", strategy, cycle))
  predict(new_batch(length(columns[[1]]), columns))
}

test_that("a target reads counts, values and parameters after a cycle", {
  model <- illness()
  risks <- list(risk = c(0.1, 0.3))
  by_lane <- function(cycles, f) t(outer(cycles, risks$risk, f))
  expect_near(predicted(model, state_count("well"), c(4, 0, 1), risks), 1000 * by_lane(c(4, 0, 1), well_at))
  expect_near(predicted(model, share, 3, risks), by_lane(3, ill_at) / (by_lane(3, ill_at) + by_lane(3, well_at)))
  expect_near(predicted(model, cases, 3, risks), 1000 * risks$risk * by_lane(2, well_at))
  expect_near(predicted(model, cumsum(cases), 2, risks), 1000 * risks$risk * (1 + by_lane(1, well_at)))
  expect_near(predicted(model, cumsum(sqrt(state_count("well"))), 3, risks),
              rowSums(sqrt(1000 * by_lane(1:3, well_at))))
  expect_near(predicted(model, cumsum(age) * risk, 2, risks), 123 * risks$risk)
  expect_near(predicted(model, onset, 1, risks, c("drug", "usual")), c(risks$risk / 2, risks$risk))
  not_compiled <- function(x) uniroot(function(y) y - x, c(0, 1001), tol = 1e-10)$root
  expect_near(predicted(model, not_compiled(state_count("well")), 3, risks), 1000 * by_lane(3, well_at), 1e-6)
})

test_that("a value is that of get_values() under every way of counting", {
  for (method in c("life-table", "end", "simpson")) {
    model <- illness(method = method)
    years <- subset(get_values(model), .strategy_names == "usual" & value_names == "years")$value
    expect_near(predicted(model, years, c(1, 3, 6), list(risk = 0.1)), years[c(1, 3, 6)])
    expect_near(predicted(model, cumsum(years), c(3, 6), list(risk = 0.1)), cumsum(years)[c(3, 6)])
  }
})

test_that("subgroups and patients are pooled before a ratio is taken", {
  groups <- update(illness(), newdata = data.frame(risk = c(0.1, 0.3), .weights = c(1, 3)))$combined_model
  pooled <- function(f) sum(c(1, 3) * f(4, c(0.1, 0.3)))
  expect_near(predicted(groups, share, 4, list(age = 1)), pooled(ill_at) / (pooled(ill_at) + pooled(well_at)))
  expect_refusal(predicted(groups, onset, 4, list(age = 1)), "`risk`", "differs within")

  constant <- function(rate) define_surv_dist("exp", rate = {{ rate }})
  care <- define_strategy(
    transition = define_event_times(well = list(ill = constant(rate)), ill = list(dead = constant(0.5))),
    well = define_state(years = 1), ill = define_state(years = 1), dead = define_state(years = 0)
  )
  set.seed(1)
  events <- run_microsim(care = care, parameters = define_parameters(rate = 0.2), cycles = 6, effect = years,
                         patients = 4e4)
  ill <- 0.3 / 0.2 * (exp(-0.3 * 2) - exp(-0.5 * 2))
  expect_near(predicted(events, state_count("ill") / state_count(c("well", "ill")), 2, list(rate = 0.3)),
              ill / (ill + exp(-0.6)), 0.01)

  care <- define_strategy(transition = define_transition(state_names = c("alive", "dead"), C, risk, 0, 1),
                          alive = define_state(years = 1), dead = define_state(years = 0))
  people <- run_microsim(care = care, parameters = define_parameters(risk = 0.2), cycles = 30, effect = years,
                         patients = 2e4)
  expect_near(predicted(people, state_count("dead") / 2e4, c(0, 1, 30), list(risk = 0.6)), c(0, 0.6, 1), 0.015)
})

test_that("a solved model is read at the ends of its cycles", {
  care <- define_strategy(
    transition = define_rates(state_names = c("S", "I"), C, beta * state_count("I") / 1000, 0, C, continuous = TRUE),
    S = define_state(cases = 0), I = define_state(cases = 0),
    transition_values = define_transition_values(from = "S", cases = 1)
  )
  model <- run_model(care = care, parameters = define_parameters(beta = 1), init = c(990, 10), cycles = 5,
                     effect = cases)
  logistic <- function(t) 1000 * plogis(qlogis(0.01) + outer(c(0.5, 3), t))
  expect_near(predicted(model, state_count("I"), c(0, 2, 5), list(beta = c(0.5, 3))), logistic(c(0, 2, 5)), 1e-4)
  expect_near(predicted(model, cases, 2, list(beta = c(0.5, 3))), logistic(2) - logistic(1), 1e-4)
})

test_that("an invalid lane gives NaN, and leaves the others alone", {
  expect_equal(predicted(illness(), state_count("well"), 1, list(risk = c(2, 0.1, -1)))[, 1], c(NaN, 850, NaN))
  fussy <- function(x) if (uniroot(function(y) y - x, c(0, 1))$root > 0.5) stop("too high") else x
  expect_equal(predicted(illness(), fussy(risk), 1, list(risk = c(0.1, 0.7, 0.2)))[, 1], c(0.1, NaN, 0.2))
})

test_that("an observed strategy is run as it is beside the others", {
  states <- list(alive = define_state(cost = 1), dead = define_state(cost = 0))
  model <- run_model(
    first = define_strategy(transition = define_transition(state_names = c("alive", "dead"), C, risk, 0, 1), !!!states),
    turned = define_strategy(transition = define_transition(state_names = c("dead", "alive"), 1, 0, risk, C),
                             !!!rev(states)),
    tree = define_tree(ill = define_branch(risk, cases = 1), well = define_branch(C, cases = 0)),
    parameters = define_parameters(risk = 0.2), cycles = 2, cost = cost
  )
  expect_near(predicted(model, state_count("alive"), 2, list(risk = c(0.1, 0.5)), "turned"), c(810, 250))
  expect_near(predicted(model, cases + cost, 1, list(risk = c(0.1, 0.5)), "tree"), c(100, 500))
})
