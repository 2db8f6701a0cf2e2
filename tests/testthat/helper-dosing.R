# As paid(), with the arguments of run_model().
paying <- function(formula, ..., cycles = 1) {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = {{ formula }}))
  run_model(care = care, cycles = cycles, effect = v, ...)
}
