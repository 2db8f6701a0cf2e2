test_that("patients who arrive later pay, age and are counted from their arrival", {
  alive <- define_state(cost = discount(state_time + years, 0.1), qaly = 1)
  care <- two_states(alive, starting_values = define_starting_values(cost = 100 * model_time))
  simulate <- function(...) {
    run_microsim(care = care, cycles = 4, init = c(0, 0), patients = 3, method = "beginning",
                 trackers = define_trackers(years = years + 1), ...)
  }
  model <- simulate(inflow = define_inflow(alive = 5 * (model_time == 3)))
  expect_near(get_patients(model)$cost, rep(300 + 1 / 1.1^2 + 3 / 1.1^3, 3))
  expect_near(get_trace(model)$count[1:5], c(0, 0, 0, 3, 3))
  expect_near(get_flows(model)$count, c(0, 0, 3, 3, rep(0, 4)))
  expect_refusal(simulate(inflow = define_inflow(alive = 2 - model_time)), "alive", "cycle 3")
})

test_that("an inflow may be drawn, and works in continuous time", {
  care <- define_strategy(
    transition = define_event_times(alive = list(dead = define_surv_dist("exp", rate = 0.5))),
    alive = full_health, dead = no_values, starting_values = define_starting_values(cost = discount(1, 0.1))
  )
  set.seed(2)
  model <- run_microsim(care = care, cycles = 4, init = c(10, 0), inflow = define_inflow(alive = k * model_time),
                        parameters = define_parameters(k = 1), patients = 4e4)
  totals <- get_totals(run_psa(model, data.frame(k = c(0, 1, 9))))
  shares <- lapply(totals$k, function(k) proportions(c(10, 0, 0, 0) + k * 1:4))
  expect_near(totals$qaly, vapply(shares, function(share) sum(share * 2 * (1 - exp(-0.5 * 4:1))), 1), 0.025)
  expect_near(totals$cost, vapply(shares, function(share) sum(share / 1.1^(0:3)), 1), 0.002)
  expect_equal(sum(get_counts(model)$count[1:4]), model$run_model$qaly)
})

test_that("patients wait out a tree's delay, and formulas count only for those who join", {
  events <- define_strategy(transition = define_event_times(alive = list()), alive = full_health)
  for (markov in list(two_states(), events)) {
    markov$states$alive <- define_state(cost = log(joins), qaly = state_time)
    tree <- define_tree(waits = define_branch(joins, then = start_in(markov, "alive", wait)), ends = define_branch(C))
    model <- run_microsim(tree = tree, cycles = 4, method = "beginning",
                          patients = data.frame(joins = c(1, 1, 1, 0), wait = c(0, 1, 3, 0)))
    expect_near(get_patients(model)$qaly, c(10, 6, 1, 0))
    expect_near(get_trace(model)$count[1:5], c(1, 1, 2, 2, 3))
  }
})
