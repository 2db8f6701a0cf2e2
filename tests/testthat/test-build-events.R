exponential <- function(rate) define_surv_dist("exp", rate = rate)

# Death comes at exactly `time`.
dying_at <- function(time, alive, dead = no_values, cycles = 10, ..., paid = list()) {
  curve <- apply_shift(exponential(1e13), time)
  care <- define_strategy(transition = define_event_times(alive = list(dead = curve)), alive = alive, dead = dead,
                          transition_values = paid)
  run_microsim(care = care, cycles = cycles, patients = 5, ...)
}

test_that("values accrue per year and are discounted to the moment", {
  force <- log(1.05)
  steady <- define_state(cost = discount(100, 0.05), qaly = 1)
  expect_near(mean_of(dying_at(2.5, steady)), 100 * (1 - exp(-2.5 * force)) / force)
  expect_near(mean_of(dying_at(2.5, steady, cycles = 24, cycle_length = 1 / 12)), 100 * (1 - exp(-2 * force)) / force)
  funeral <- define_state(cost = 0, qaly = 0, starting_values = define_starting_values(cost = discount(100, 0.05)))
  last_days <- define_transition_values(to = "dead", cost = discount(10 * state_time, 0.05))
  expect_near(mean_of(dying_at(2.5, full_health, funeral, paid = last_days)), 130 / 1.05^2.5)
  later <- define_state(cost = discount(1, ifelse(model_time <= 2, 0, 0.05)), qaly = 1)
  expect_near(mean_of(dying_at(2.5, later)), 2 + (1 - exp(-0.5 * force)) / force)
})

test_that("model_time, state_time and trackers move in whole cycles", {
  model <- dying_at(2.5, define_state(cost = cumsum(model_time), qaly = years),
                    define_state(cost = 0, qaly = state_time),
                    cycles = 5, trackers = define_trackers(years = years + 1))
  expect_near(c(mean_of(model), mean_of(model, "qaly")), c(1 + 3 + 6 / 2, 0 + 1 + 2 / 2 + 1 + 2 + 3 / 2))
  expect_near(get_counts(model)$count / 5, c(1, 1, 0.5, 0, 0, 0, 0, 0.5, 1, 1))
  expect_near(subset(get_trace(model), state_names == "dead")$count, c(0, 0, 0, 5, 5, 5))
  expect_near(get_flows(model)$count, c(0, 0, 5, 0, 0))
  expect_near(get_events(model)$time, rep(2.5, 5))
})

test_that("an illness-death model agrees with numerical integration under either clock", {
  expected <- function(forward) {
    years_ill <- Vectorize(function(onset) {
      start <- forward * onset
      integrate(function(t) exp(-0.25 * ((start + t)^1.2 - start^1.2)), 0, 20 - onset)$value
    })
    integrate(function(t) 0.14 * t^0.4 * exp(-0.1 * t^1.4 - 0.05 * t) * years_ill(t), 0, 20)$value
  }
  set.seed(5)
  for (clock in c("reset", "forward")) {
    transition <- define_event_times(
      well = list(ill = define_surv_dist("weibullPH", shape = 1.4, scale = 0.1), dead = exponential(0.05)),
      ill = list(dead = define_surv_dist("weibullPH", shape = 1.2, scale = scale)), clock = clock
    )
    care <- define_strategy(transition = transition, well = no_values, ill = full_health, dead = no_values)
    model <- run_microsim(care = care, beside = two_states(), cycles = 20, patients = 1e5, effect = qaly,
                          parameters = define_parameters(scale = 0.25), init = define_init(
                            well = strategy == "care", alive = strategy != "care"
                          ))
    expect_near(mean_of(model, "qaly"), c(expected(clock == "forward"), 20), 4 * model$standard_errors$qaly + 1e-9)
  }
})

test_that("a recurrent event is a Poisson process, and an endless loop is refused", {
  recurring <- function(curve, patients = 1e4) {
    care <- define_strategy(transition = define_event_times(a = list(a = curve)), a = no_values,
                            transition_values = define_transition_values("a", "a", cost = 1))
    run_microsim(care = care, cycles = 10, patients = patients)
  }
  set.seed(6)
  counts <- get_patients(recurring(exponential(0.5)))$cost
  expect_near(c(mean(counts), var(counts)), c(5, 5), c(0.1, 0.35))
  expect_refusal(recurring(exponential(1e12), 1e5), "loop")
  expect_refusal(run_model(define_strategy(transition = define_event_times(a = list()), a = no_values)), "run_microsim")
  expect_refusal(define_event_times(a = 3), "list(to = curve")
})

test_that("a forward clock past the end of survival ends the stay at once", {
  until <- function(time) define_surv_table(data.frame(time = time, survival = 0))
  transition <- define_event_times(well = list(ill = until(3)), ill = list(dead = until(2)), clock = "forward")
  care <- define_strategy(transition = transition, well = no_values, ill = full_health, dead = no_values)
  expect_equal(get_events(run_microsim(care = care, cycles = 9, patients = 1))$time, c(3, 3))
})

test_that("state_time in the curve of an event gets a warning", {
  transition <- define_event_times(alive = list(dead = define_surv_dist("exp", rate = state_time)))
  care <- define_strategy(transition = transition, alive = full_health, dead = no_values)
  expect_warning(run_microsim(care = care, patients = 2), "always 1")
})

test_that("discounting compounds to the moment, however two factors meet", {
  right <- function(flow) integrate(flow, 0, 32.5, rel.tol = 1e-12)$value
  paid <- function(formula, ...) {
    parameters <- define_parameters(price = discount(1000, 0.05), falling = discount(1, 0.05))
    mean_of(expect_silent(dying_at(32.5, define_state(cost = {{ formula }}, qaly = 1), parameters = parameters, ...)))
  }
  both <- right(function(t) 1000 / (1.05 * 1.035)^t)
  expect_relative(paid(discount(price, 0.035), cycles = 40), both)
  expect_relative(paid(falling * discount(1000, 0.035), cycles = 160, cycle_length = 1 / 4), both)
  expect_relative(paid(ifelse(model_time > 0, discount(price, 0.035), 0), cycles = 40), both)
  expect_relative(paid(price * falling + 3, cycles = 40), right(function(t) 1000 / 1.05^(2 * t) + 3))
  expect_relative(paid(discount(1000, 0.035) / falling, cycles = 40), right(function(t) 1000 * (1.05 / 1.035)^t))
  expect_relative(paid(sqrt(price), cycles = 40), right(function(t) sqrt(1000 / 1.05^t)))
  expect_relative(paid(price + discount(5, 0.1), cycles = 40), right(function(t) 1000 / 1.05^t + 5 / 1.1^t))
})

test_that("plain discounting needs no step for each cycle", {
  graph <- new_graph(5)
  time <- variable_node(graph, 0)
  factors <- list(exp(-0.1 * time), exp(-0.2 * time))
  expect_true(is_linear_in(list(3 * factors[[1]] + time, (time + 1) * factors[[2]] / 2), factors, time))
  expect_false(is_linear_in(list(3 * factors[[1]] * factors[[1]]), factors, time))
})

test_that("a tracker discounts to the end of the cycle", {
  model <- dying_at(9, define_state(cost = spent, qaly = 1), cycles = 3,
                    trackers = define_trackers(spent = spent + discount(100, 0.1)))
  expect_near(mean_of(model), 2 * 100 / 1.1 + 100 / 1.1^2)
})

lasting <- function(curve, ..., ill = full_health) {
  transition <- define_event_times(well = list(ill = define_surv_table(data.frame(time = 1.5, survival = 0))),
                                   ill = list(dead = {{ curve }}))
  care <- define_strategy(transition = transition, well = no_values, ill = ill, dead = no_values)
  run_microsim(care = care, again = care, cycles = 20, patients = 3, effect = qaly, ...)
}
after <- function(years) apply_shift(exponential(1e13), years)

test_that("what stands still in the curve of an event keeps its number, with a warning", {
  said <- capture_warnings(model <- lasting(after(model_time)))
  expect_match(said, "`model_time` stands still")
  expect_length(said, 1)
  expect_near(mean_of(model, "qaly"), c(2, 2))
  risks <- c(0.1, 0.2)
  for (rate in rlang::quos(age / 100, risks[1 + (age > 15)], approx(c(0, 100), 0:1, age)$y)) {
    parameters <- define_parameters(age = 9 + model_time, hazard = !!rate)
    expect_warning(lasting(define_surv_dist("exp", rate = hazard), parameters = parameters), "stands still")
  }
  expect_warning(lasting(exponential(model_time / 10)), "risk of 0.0952. That of cycle 20 has 0.865")
  said <- capture_warnings(lasting(after(3 + years), trackers = define_trackers(years = years + 1)))
  expect_match(said, "tracker `years` changes during a stay")
  expect_silent(lasting(after(3 + well), trackers = define_trackers(well = well + (current_state == "well"))))
})

test_that("entry_time is the moment of entering the state, unless the user has the name", {
  expect_near(mean_of(expect_silent(lasting(after(2 * entry_time))), "qaly"), c(3, 3))
  expect_near(mean_of(lasting(after(entry_time), cycle_length = 0.5), "qaly"), c(1.5, 1.5))
  entry_time <- 4
  expect_near(mean_of(lasting(after(entry_time)), "qaly"), c(4, 4))
})

test_that("a value that is scaled to the cycle gets a warning, as values are yearly", {
  monthly <- function(value) lasting(after(1), cycle_length = 1 / 12, ill = define_state(cost = 0, qaly = {{ value }}))
  expect_warning(monthly(discount(0.8 * cycle_length, 0.03)), "for a year")
  expect_silent(monthly(1 - 0.01 * model_time * cycle_length))
})
