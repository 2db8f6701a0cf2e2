# In each kind of model, "new" costs `price` once and lets a share `p` more of the people live through one cycle.
each_kind_of_model <- function() {
  parameters <- define_parameters(price = 100, p = 0.5, live = 0.2 + dispatch_strategy(old = 0, new = p))
  paid <- define_starting_values(cost = dispatch_strategy(old = 0, new = price))
  alive <- define_state(cost = 0, qaly = 1)
  dead <- define_state(cost = 0, qaly = 0)
  markov <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), live, C, 0, 1),
    alive = alive, dead = dead, starting_values = paid
  )
  curves <- define_part_surv(
    pfs = define_surv_dist("exp", rate = -2 * log(live)), os = define_surv_dist("exp", rate = -log(live)),
    state_names = c(progression_free = "alive", progression = "worse", death = "dead")
  )
  partitioned <- define_strategy(transition = curves, alive = alive, worse = alive, dead = dead, starting_values = paid)
  tree <- define_tree(lives = define_branch(live, cost = 0, qaly = 1), dies = define_branch(C), starting_values = paid)
  run <- function(strategy, with = run_model, ...) {
    with(old = strategy, new = strategy, parameters = parameters, method = "end", cost = cost, effect = qaly, ...)
  }
  set.seed(1)
  list(
    cohort = run(markov), partitioned = run(partitioned), tree = run(tree),
    patients = run(markov, run_microsim, patients = 4000)
  )
}

test_that("grids, scenarios, thresholds and calibration work for every kind of model", {
  models <- each_kind_of_model()
  for (kind in names(models)) {
    model <- models[[kind]]
    within <- if (kind == "patients") 0.03 else 1e-7
    expect_near(get_totals(run_grid(model, p = c(0.1, 0.7)))$.effect, c(0.2, 0.2, 0.3, 0.9), within)
    halved <- run_scenarios(model, half = define_parameters(p = p / 2))
    expect_near(get_totals(halved)$.effect, c(0.2, 0.2, 0.7, 0.45), within)
    expect_near(find_threshold(model, "p", c(0, 0.7), wtp = 300)$value, 1 / 3, within)
    # A price adds no noise, so its threshold follows exactly from the model's own totals.
    price <- find_threshold(model, "price", c(0, 1000), wtp = 300)$value
    expect_near(price, 300 * diff(get_totals(model)$.effect), 1e-7)
    fit <- calibrate_model(model, "p", function(x) get_totals(x)$.effect[2], 0.6, lower = 0, upper = 0.7)
    expect_near(fit[c("p", "convcode")], c(0.4, 0), within)
  }
})
