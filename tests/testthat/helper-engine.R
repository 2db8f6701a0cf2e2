no_values <- define_state(cost = 0, qaly = 0)
full_health <- define_state(cost = 0, qaly = 1)

# A two-state strategy in which the share p_die of the living dies in each cycle.
two_states <- function(alive = full_health, dead = no_values, p_die = 0, ...) {
  transition <- define_transition(state_names = c("alive", "dead"), C, !!rlang::enquo(p_die), 0, 1)
  define_strategy(transition = transition, alive = alive, dead = dead, ...)
}

run_two_states <- function(alive = full_health, dead = no_values, p_die = 0, cycles = 4, ..., run = run_model) {
  run(care = two_states(alive, dead, !!rlang::enquo(p_die)), cycles = cycles, cost = cost, effect = qaly, ...)
}

mean_of <- function(model, value = "cost") model$run_model[[value]] / model$run_model$.n_indiv

# What `formula` gives in each cycle.
by_cycle_value <- function(formula, ..., cycles = 4) {
  model <- run_two_states(define_state(cost = !!rlang::enquo(formula), qaly = 1), cycles = cycles,
                          parameters = define_parameters(...), init = c(1, 0))
  values <- get_values(model)
  values$value[values$value_names == "cost"]
}

# The sum of `formula` over the cycles, for each row of `draws`, run as one batch.
by_draw_total <- function(formula, draws, ..., cycles = 4) {
  parameters <- define_parameters(!!!as.list(draws[1, , drop = FALSE]), ...)
  model <- run_two_states(define_state(cost = !!rlang::enquo(formula), qaly = 1), cycles = cycles,
                          parameters = parameters, init = c(1, 0))
  update(model, draws)$updated_model$.cost
}

for_each_instruction_set <- function(test) {
  for (instructions in engine_instruction_sets()) rlang::with_options(test(), hecate.instructions = instructions)
}

published_model <- function(name) {
  study <- new.env(parent = environment(run_model))
  sys.source(system.file("examples", paste0(name, ".R"), package = "hecate"), study)
  study
}
