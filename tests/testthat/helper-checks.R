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
