decaying <- function(method, cycles = 10, run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, 1 - exp(-0.15), 0, 1),
    alive = define_state(qaly = discount(1, exp(0.05) - 1)), dead = define_state(qaly = 0)
  )
  run(care = care, cycles = cycles, method = method, effect = qaly, ...)
}

# Clocks, one-off values, a discount rate that changes, and probabilities that end with the horizon.
eventful <- function(risks = c(0.1, 0.3, 0.2, 0.15, 0.25)) {
  define_strategy(
    transition = define_transition(
      state_names = c("well", "ill", "dead"), C, (!!risks)[model_time], 0.05, 0, C, state_time / 10, 0, 0, 1
    ),
    well = define_state(cost = discount(10 + model_time, ifelse(model_time < 3, 0.1, 0.02)), years = 1),
    ill = define_state(cost = 100 / state_time, years = 1,
                       starting_values = define_starting_values(cost = 50 * model_time)),
    dead = define_state(cost = 0, years = 0), starting_values = define_starting_values(cost = 7),
    transition_values = list(define_transition_values(from = "ill", to = "dead", cost = 20))
  )
}

test_that("the rules integrate a curve", {
  area <- function(...) get_totals(decaying(...))$qaly
  curve <- exp(-0.2 * 0:10)
  expect_equal(area("trapezoid"), sum(curve) - (curve[1] + curve[11]) / 2)
  for (cycles in 2:7) expect_equal(area("simpson", cycles), (1 - exp(-0.2 * cycles)) / 0.2, tolerance = 3e-5)
  expect_equal(area(0:10), sum(0:10 * curve))
  expect_equal(area("simpson", until_absorbed(0.9)), (1 - exp(-0.2 * 16)) / 0.2, tolerance = 3e-5)
  model <- decaying("trapezoid")
  expect_equal(get_values(model)$value, 1000 * (curve[-1] + curve[-11]) / 2)
  expect_equal(get_counts(model), get_counts(decaying("life-table")))
  expect_equal(get_trace(model), get_trace(decaying("end")))
  expect_output(print(decaying(0:10)), "weights 0, 1")
})

test_that("the engine and the plain evaluator agree under each rule", {
  tree <- define_tree(now = define_branch(0.4, cost = 3, then = start_in(eventful(), "well")),
                      later = define_branch(C, then = start_in(eventful(), "ill", delay = 2)))
  partition <- define_strategy(
    transition = define_part_surv(define_surv_dist("exp", rate = 0.3), define_surv_dist("exp", rate = 0.1),
                                  c(progression_free = "well", progression = "ill", death = "dead"), cycle_length = 1),
    well = define_state(cost = model_time, years = 1), ill = define_state(cost = 5, years = 1),
    dead = define_state(cost = 0, years = 0)
  )
  for (method in list("trapezoid", "simpson", c(2, 0, 1, 0.5, 3, 1))) {
    models <- list(
      run_model(a = eventful(), cycles = 5, method = method, inflow = define_inflow(well = 10 * model_time, ill = 5)),
      run_model(a = tree, b = partition, cycles = 5, method = method)
    )
    for (model in models) {
      plain <- plain_model(model)
      expect_equal(model$run_model, plain$totals, ignore_attr = TRUE)
      values <- get_values(model)
      expect_equal(values$value[values$value_names == "cost" & values$.strategy_names == "a"], plain$values$a[, "cost"])
      by_state <- get_values(model, by_state = TRUE)
      expect_equal(rowsum(by_state$value, by_state$model_time), rowsum(values$value, values$model_time))
    }
  }
})

test_that("with values that do not change, the trapezoid rule is the half-cycle correction, also for newcomers", {
  years <- function(method) {
    get_totals(run_model(a = eventful(), cycles = 5, method = method, inflow = c(30, 20, 0)))$years
  }
  expect_equal(years("trapezoid"), years("life-table"))
  expect_equal(years(c(1, 1, 1, 1, 1, 0)), years("beginning"))
})

test_that("patients are counted as their cohort is", {
  set.seed(1)
  run <- function(run, ...) run(a = eventful(), cycles = 5, method = "simpson", inflow = c(100, 50, 0), ...)
  cohort <- run(run_model)
  patients <- run(run_microsim, patients = 1e5)
  expect_lt(abs(get_totals(patients)$cost - get_totals(cohort)$cost), 4 * patients$standard_errors$cost)
  expect_equal(get_values(patients)$value / 1e5, get_values(cohort)$value / 1750, tolerance = 0.02)
  expect_lte(max(get_events(patients, 1:500)$time), 5)
})

test_that("a rule's faults are named", {
  expect_error(decaying(c(1, 1)), "has 2 weights, but needs 11", class = "hecate_error")
  expect_error(decaying(c(1, NA)), "`method`", class = "hecate_error")
  expect_error(decaying("simpson", 1), "at least 2 cycles", class = "hecate_error")
  expect_error(decaying(c(1, 1), until_absorbed()), "until_absorbed", class = "hecate_error")
  short <- define_strategy(transition = define_transition(1, state_names = "alive"),
                           alive = define_state(cost = c(1, 2)[model_time]))
  expect_error(run_model(a = short, cycles = 2, method = "trapezoid"), "values from cycle 3", class = "hecate_error")
})

test_that("people who join inside one of Simpson's pairs are warned of", {
  care <- define_strategy(transition = define_transition(state_names = "alive", 1), alive = define_state(v = 1))
  run <- function(delay) {
    run_model(a = define_tree(all = define_branch(1, then = start_in(care, "alive", delay = !!delay))),
              cycles = 6, method = "simpson", effect = v)
  }
  expect_warning(run(1), "odd number")
  expect_equal(get_totals(expect_no_warning(run(2)))$v, 4)
})
