test_that("patients agree with a plain loop over the cohort, within Monte Carlo error", {
  set.seed(8)
  for (round in 1:12) {
    model <- random_model()
    expected <- loop_over_cycles(model, 0.6)
    patients <- run_random_model(model, 0.6, run_microsim, patients = 30000)
    people <- sum(model$init, model$cycles * model$inflow)
    expect_near(mean_of(patients), expected$cost / people, 4.5 * patients$standard_errors$cost + 1e-9)
    trace <- get_trace(patients)
    expect_near(trace$count[trace$model_time == model$cycles] / 30000, expected$counts / people, 0.013)
    expect_equal(sum(get_values(patients, by_state = TRUE)$value), patients$run_model$cost)
  }
})

test_that("patients have their own characteristics and remember their past", {
  running <- function(x) cumsum(x)
  care <- define_strategy(
    transition = define_transition(state_names = c("well", "ill"), 0, 1, 1, 0),
    well = define_state(cost = 0, qaly = 1 * (previous_state == "ill"), other = running(model_time)),
    ill = define_state(cost = weight * visits("ill") + dose, qaly = 0,
                       other = nchar(strrep("x", days_ill)) / visits("ill"))
  )
  model <- run_microsim(
    care = care, cycles = 4, method = "beginning", patients = data.frame(weight = c(10, 100)),
    trackers = define_trackers(dose = dose + 1, days_ill = days_ill + (current_state == "ill"))
  )
  expect_equal(get_patients(model)[c("weight", "cost", "qaly", "other")],
               data.frame(weight = c(10, 100), cost = c(34, 304), qaly = 1, other = 1 + 6 + 0.5))
  expect_equal(get_events(model, 2), data.frame(
    .strategy_names = "care", .patient = 2, time = 1:4, from = c("well", "ill"), to = c("ill", "well")
  ))
})

test_that("strategies and sensitivity runs share random numbers, draws do not, and threads change nothing", {
  with_threads <- function(n) {
    set.seed(4)
    care <- two_states(define_state(cost = price, qaly = 1), p_die = 0.1)
    rlang::with_options(hecate.threads = n, run_microsim(
      a = care, b = care, cycles = 30, cost = cost, effect = qaly, patients = 5001,
      parameters = define_parameters(price = 1)
    ))
  }
  model <- with_threads(2)
  patients <- get_patients(model)
  expect_identical(patients, get_patients(with_threads(1)))
  expect_identical(patients$qaly[1:5001], patients$qaly[-(1:5001)])
  expect_equal(run_dsa(model, define_dsa(price, 2, 3))$dsa$.cost, rep(2:3, 2) * model$run_model$.cost)
  expect_equal(update(model, data.frame(price = 4))$updated_model$.cost, 4 * model$run_model$.cost)
  draws <- run_psa(model, data.frame(price = rep(1, 60)))$psa
  expect_near(sd(draws$.effect[1:60]) / 5001 / model$standard_errors$.effect[1], 1, 0.35)
})

test_that("more patients than fit in one part are all counted", {
  model <- run_two_states(define_state(cost = id, qaly = 1), cycles = 1, run = run_microsim,
                          patients = data.frame(id = 1:3e5))
  expect_equal(get_patients(model)$cost, 1:3e5)
  expect_equal(model$run_model$cost, 3e5 * (3e5 + 1) / 2)
})

test_that("bad patients are refused", {
  simulate <- function(...) run_two_states(..., run = run_microsim)
  expect_refusal(simulate(patients = data.frame(age = c(1, NA))), "row 2", "age")
  expect_refusal(simulate(patients = data.frame(state_time = 1)), "state_time")
  expect_refusal(simulate(patients = 1e8), "Use fewer patients")
  expect_refusal(simulate(patients = 1e12), "patients")
  expect_refusal(simulate(patients = list(age = 1)), "data frame")
  expect_refusal(run_two_states(patients = 10), "run_microsim")
  expect_refusal(simulate(p_die = risk, patients = data.frame(risk = c(0.1, 0.2, 1.5))), "Patient 3", "risk = 1.5")
  expect_refusal(simulate(p_die = state_count("alive")), "run_model")
  own <- simulate(p_die = risk, patients = data.frame(risk = 0.1), parameters = define_parameters(risk = 0.5))
  expect_refusal(run_dsa(own, define_dsa(risk, 0, 1)), "each patient has their own")
})

test_that("a second move within a cycle has the clock and the past of someone who has just entered", {
  care <- define_strategy(
    transition = define_rates(state_names = c("well", "ill", "dead"), C, 5 * (model_time == 6), 0,
                              0, C, state_time / visits("ill"), 0, 0, C),
    well = no_values, ill = no_values, dead = full_health
  )
  set.seed(1)
  model <- run_microsim(care = care, cycles = 6, method = "end", patients = 2e4)
  expect_near(mean_of(model, "qaly"), 1 - (5 * exp(-1) - exp(-5)) / 4, 0.015)
})

test_that("the order in which a strategy lists its states does not change a patient's luck", {
  reversed <- define_strategy(transition = define_transition(state_names = c("dead", "alive"), 1, 0, 0.3, C),
                              dead = no_values, alive = full_health)
  model <- run_microsim(a = two_states(p_die = 0.3), b = reversed, cycles = 9, init = c(3, 1), patients = 50)
  expect_identical(model$patients$qaly[1:50], model$patients$qaly[51:100])
})

test_that("random numbers in a formula are refused, as all patients would share them", {
  expect_refusal(run_two_states(p_die = runif(1), run = run_microsim), "column of `patients`")
})

test_that("a misspelt state and a summary of a column get a warning", {
  simulate <- function(value, ...) {
    run_two_states(define_state(cost = !!rlang::enquo(value), qaly = 1), run = run_microsim,
                   patients = data.frame(age = 1:3), ...)
  }
  for (method in c("beginning", "end")) expect_warning(simulate(previous_state == "alve", method = method), "alve")
  expect_length(capture_warnings(simulate(current_state != "Alive")), 1)
  expect_warning(simulate(current_state %in% c("alve", "dead")), "alve")
  expect_warning(simulate(current_state == "gone"), "gone")
  expect_silent(simulate(previous_state != "" & current_state == "alive"))
  expect_warning(simulate(age - mean(age)), "one patient at a time")
})
