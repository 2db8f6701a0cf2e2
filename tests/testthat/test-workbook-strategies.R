test_that("trees, and trees that lead into cohorts, follow their inputs", {
  skip_without_spreadsheet()
  markov <- function(p) {
    define_strategy(
      transition = rlang::inject(define_transition(state_names = c("alive", "dead"), C, !!rlang::enquo(p), 0, 1)),
      alive = define_state(cost = discount(upkeep, 0.03), qaly = 0.8), dead = define_state(cost = 0, qaly = 0)
    )
  }
  outcome <- define_tree(cured = define_branch(cure, qaly = 10), not = define_branch(C, cost = 300, qaly = 4))
  test <- define_tree(
    positive = define_branch(prob_positive(prevalence, 0.9, 0.8), cost = 200, then = outcome),
    negative = define_branch(C, then = define_tree(
      missed = define_branch(prob_if_negative(prevalence, 0.9, 0.8), then = outcome), well = define_branch(C, qaly = 12)
    )),
    starting_values = define_starting_values(cost = 25)
  )
  wait <- define_tree(
    ill = define_branch(prevalence, cost = 900, qaly = 3), well = define_branch(1 - prevalence, qaly = 12)
  )
  operate <- define_tree(
    dies = define_branch(0.05, cost = 100),
    cured = define_branch(cure, then = start_in(markov(0.05), "alive")),
    slow = define_branch(C, cost = 50, then = start_in(markov(0.3 / state_time), "alive", delay = lag))
  )
  parameters <- define_parameters(prevalence = 0.2, cure = 0.7, upkeep = 40, lag = 2)
  run <- function(...) run_model(..., parameters = parameters, cost = cost, effect = qaly)
  expect_live_workbooks(list(
    trees = list(run(test = test, wait = wait), list(prevalence = 0.6, cure = 0)),
    mixed = list(
      run(operate = operate, wait = wait, watch = markov(0.2), cycles = 6), list(cure = 0.4, lag = 0, upkeep = 9)
    )
  ))
})

test_that("partitioned survival and survival curves follow their inputs", {
  skip_without_spreadsheet()
  states <- list(
    stable = define_state(cost = 600, qaly = 0.8), progressed = define_state(cost = 1500, qaly = 0.5),
    dead = define_state(cost = 0, qaly = 0)
  )
  roles <- c(progression_free = "stable", progression = "progressed", death = "dead")
  pfs <- define_surv_dist("weibull", shape = 1.3, scale = 4)
  os <- join(
    define_surv_dist("lnorm", meanlog = 3.1, sdlog = 0.8),
    add_hazards(define_surv_dist("exp", rate = 0.02), define_surv_dist("gompertz", shape = 0.01, rate = 0.01)),
    at = 5
  )
  partitioned <- function(pfs) {
    arm <- define_strategy(
      transition = define_part_surv(apply_af(pfs, af), apply_hr(os, hr), state_names = roles), !!!states
    )
    run_model(new = arm, parameters = define_parameters(af = 1.4, hr = 0.75), cycles = 10, cost = cost, effect = qaly)
  }
  steps <- define_surv_table(data.frame(time = c(0, 1, 2.1, 5), survival = c(1, 0.9, 0.5, 0)))
  curves <- rlang::exprs(
    define_surv_dist("gamma", shape = a, rate = 6) %>% apply_hr(0.05),
    define_surv_dist("gengamma", mu = 1, sigma = a, Q = b), define_surv_dist("genf", mu = 1, sigma = a, Q = b, P = 1),
    define_surv_dist("llogis", shape = a, scale = 5) %>% apply_shift(a), apply_hr(steps, a),
    define_surv_dist("lnorm", meanlog = 2, sdlog = 0.8) %>% apply_or(a), apply_cure(pfs, a / 2),
    mix(pfs, os, weights = c(a / 2, 1 - a / 2)), define_surv_dist("gompertz", shape = b / 1e9, rate = 0.1),
    define_surv_spline("hazard", gamma = c(-2, a, 0.01), knots = c(-1, 1, 2)), apply_waning(pfs, a, 2, 6)
  )
  values <- lapply(curves, function(curve) rlang::expr(compute_surv(!!curve, model_time)))
  names(values) <- letters[2 + seq_along(values)]
  care <- define_strategy(
    transition = define_transition(
      state_names = c("alive", "dead"), C, compute_surv(apply_hr(pfs, a), state_time), 0, 1
    ),
    alive = define_state(!!!values), dead = define_state(!!!lapply(values, function(value) 0))
  )
  expect_live_workbooks(list(
    partitioned = list(partitioned(pfs), list(af = 1.1, hr = 0.9)),
    curves = list(
      run_model(care = care, parameters = define_parameters(a = 0.8, b = 0.5), cycles = 8), list(a = 1.3, b = -0.4)
    )
  ))
  # Its first hazards are below 1e-16.
  late <- suppressWarnings(partitioned(apply_or(define_surv_dist("lnorm", meanlog = 2.5, sdlog = 0.2), 2)))
  found <- recalculate(c(exported(partitioned(pfs)), exported(late)), list(list(shape_weibull = 1.6), NULL))
  expect_workbook_results(found[[1]], partitioned(define_surv_dist("weibull", shape = 1.6, scale = 4))$run_model)
  expect_workbook_results(found[[2]], late$run_model)
})
