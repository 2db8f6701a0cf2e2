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
