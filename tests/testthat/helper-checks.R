# A sound model, but for the parts that are given.
checked_model <- function(well = discount(100, 0.035), ill = discount(900, 0.035), dead = 0, p_ill = 0.2, p_back = 0,
                          cycles = 40, qaly = 0.9, ...) {
  care <- define_strategy(
    transition = define_transition(
      state_names = c("well", "ill", "dead"), C, {{ p_ill }}, 0.1, 0, C, 0.3, {{ p_back }}, 0, C
    ),
    well = define_state(cost = {{ well }}, qaly = {{ qaly }}),
    ill = define_state(cost = {{ ill }}, qaly = {{ qaly }} / 2),
    dead = define_state(cost = {{ dead }}, qaly = 0)
  )
  run_model(care = care, cycles = cycles, cost = cost, effect = "qaly", ...)
}

# The findings are exactly these, as check = where.
expect_findings <- function(model, ...) {
  found <- check_model(model)
  expect_equal(sprintf("%s: %s", found$check, found$where), sprintf("%s: %s", names(c(...)), c(...)))
  invisible(found$message)
}

# A tree into a Markov strategy, a partitioned survival model, and patients in discrete and in continuous time. In each
# the cost of "ill" is `ill`, and the parameter `idle` is not used.
every_kind_of_model <- function(ill, ...) {
  strategy <- function(transition) {
    define_strategy(
      transition = transition, well = define_state(cost = discount(100, 0.035), qaly = 0.9),
      ill = define_state(cost = {{ ill }}, qaly = 0.5), dead = define_state(cost = 0, qaly = 0)
    )
  }
  states <- c("well", "ill", "dead")
  markov <- strategy(define_transition(state_names = states, C, risk, 0.1, 0, C, 0.3, 0, 0, 1))
  tree <- define_tree(
    cured = define_branch(0.25, cost = 50, qaly = 20),
    failed = define_branch(C, cost = 80, then = start_in(markov, "well", delay = 1))
  )
  dying <- define_surv_dist("exp", rate = 0.15)
  partitioned <- define_part_surv(add_hazards(dying, define_surv_dist("exp", rate = risk)), dying, states)
  events <- define_event_times(
    well = list(ill = define_surv_dist("exp", rate = risk), dead = dying), ill = list(dead = dying), dead = list()
  )
  parameters <- define_parameters(risk = 0.2, idle = 1, ...)
  run <- function(how, care, ...) {
    how(care = care, parameters = parameters, cycles = 40, cost = cost, effect = qaly, ...)
  }
  set.seed(1)
  list(
    tree = run(run_model, tree), partitioned = run(run_model, strategy(partitioned)),
    patients = run(run_microsim, markov, patients = data.frame(age = 1:100)),
    events = run(run_microsim, strategy(events), patients = 100)
  )
}
