# Each patient's cycle of death, from a run that drops no one.
cycles_of_death <- function(model, strategy) {
  events <- subset(get_events(model), to == "dead" & .strategy_names == strategy)
  replace(rep(Inf, model$spec$patients$count), events$.patient, events$time)
}

test_that("patients who are dropped once dead keep their own totals, and so do the rest", {
  count <- 1500
  set.seed(6)
  people <- data.frame(price = runif(count), risk = runif(count, 0, 0.3), half = sample(2, count, replace = TRUE))
  # R calls this for each patient, so it becomes a table by patient and cycle.
  rising <- function(x, time) vapply(time, function(t) x[1] * t, 1)
  care <- two_states(
    define_state(cost = rising(price, model_time), qaly = years),
    modify(no_values, starting_values = define_starting_values(cost = 1000 * half)),
    p_die = risk * dispatch_strategy(old = 1, new = 0.5)
  )
  for_each_instruction_set(function() {
    for (method in c("beginning", "end")) {
      model <- run_microsim(old = care, new = care, cycles = 25, method = method, patients = people, cost = cost,
                            trackers = define_trackers(years = years + 1))
      for (strategy in c("old", "new")) {
        death <- cycles_of_death(model, strategy)
        lived <- pmin(death - (method == "end"), 25)
        buried <- death + (method == "beginning") <= 25
        found <- subset(get_patients(model), .strategy_names == strategy)
        expect_near(found$cost, people$price * lived * (lived + 1) / 2 + 1000 * people$half * buried)
        expect_near(found$qaly, lived * (lived - 1) / 2)
      }
    }
  })
})

test_that("no one is dropped from a last state that still pays", {
  set.seed(6)
  run <- function(care, ...) {
    run_microsim(care = care, cycles = 20, method = "end", patients = 700, cost = cost, ...)
  }
  paying <- run(two_states(no_values, define_state(cost = model_time == 20, qaly = 0), p_die = 1))
  expect_equal(get_patients(paying)$cost, rep(1, 700))
  upkeep <- define_transition_values("dead", "dead", cost = 1)
  staying <- run(two_states(no_values, p_die = 1, transition_values = upkeep))
  expect_equal(get_patients(staying)$cost, rep(19, 700))
  charged <- two_states(no_values, starting_values = define_starting_values(cost = 7))
  late <- run(charged, init = c(0, 1), inflow = c(0, 1))
  expect_equal(get_patients(late)$cost, rep(7, 700))
})

test_that("an invalid number is found in a patient who outlives the others", {
  set.seed(6)
  people <- data.frame(risk = replace(rep(0.9, 600), 333, 0))
  expect_refusal(
    run_two_states(p_die = risk + 2 * (model_time == 30), cycles = 40, run = run_microsim, patients = people),
    "cycle 30", "Patient 333"
  )
})

test_that("patients whom a tree sends into a model late are not dropped before they come", {
  set.seed(6)
  care <- two_states(define_state(cost = 1, qaly = 0), p_die = 1)
  tree <- define_tree(
    cured = define_branch(0.8, cost = 10), now = define_branch(0.1, cost = 20, then = start_in(care, "alive")),
    later = define_branch(C, cost = 30, then = start_in(care, "alive", delay = 9))
  )
  model <- run_microsim(tree = tree, cycles = 12, method = "beginning", patients = 900, cost = cost)
  expect_setequal(get_patients(model)$cost, c(10, 21, 31))
})

test_that("a running total over the time in a state starts on entering it, as in a cohort", {
  care <- define_strategy(
    transition = define_moves(well = list(ill = 1)), well = define_state(total = 0, step = 0),
    ill = define_state(total = cumsum(state_time), step = diff(c(0, state_time^2)))
  )
  for (run in list(run_model, function(...) run_microsim(..., patients = 2))) {
    totals <- get_totals(run(care = care, cycles = 5, effect = total, method = "beginning"))
    expect_equal(c(totals$total, totals$step), c(sum(cumsum(1:4)), 4^2))
  }
})

test_that("a function that looks across cycles does so in a PSA of patients too", {
  without_first <- function(x) {
    x[1] <- 0
    x
  }
  model <- run_two_states(define_state(cost = without_first(k * state_time + model_time), qaly = 1), patients = 2,
                          parameters = define_parameters(k = 2), method = "beginning", run = run_microsim)
  psa <- suppressMessages(run_psa(model, data.frame(k = 2:3)))
  expect_equal(get_totals(psa)$cost, (2:3 + 1) * sum(2:4))
})
