# A model of one state, in which everyone in each of the `strategies` gets `formula` as the value `v` in every cycle.
paid <- function(formula, ..., strategies = "care", cycles = 1) {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = {{ formula }}))
  run_model(!!!setNames(rep(list(care), length(strategies)), strategies), parameters = define_parameters(...),
            cycles = cycles, effect = v)
}

# Exactly one warning, which holds each of the given pieces of text. Returns the value of `code`.
expect_one_warning <- function(code, ...) {
  said <- capture_warnings(value <- code)
  expect_length(said, 1)
  for (piece in c(...)) expect_match(said, piece, fixed = TRUE)
  invisible(value)
}
