# A PSA result with the given outcomes per person (draws by strategies), for cohorts of different sizes.
psa_of <- function(cost, effect, inputs = data.frame(x = seq_len(nrow(cost)))) {
  draws <- nrow(cost)
  people <- rep(1000 * seq_len(ncol(cost)), each = draws)
  table <- data.frame(
    .strategy_names = rep(colnames(cost), each = draws), .index = seq_len(draws), .n_indiv = people,
    .cost = as.vector(cost) * people, .effect = as.vector(effect) * people, inputs, check.names = FALSE
  )
  model <- list(spec = list(cost = rlang::quo(cost), effect = rlang::quo(effect)))
  new_object(list(psa = table, model = model, N = draws, resamp_par = names(inputs)), "hecate_psa")
}

# The net benefit of "new" over "old" is wtp * gain - price.
normal_psa <- function(draws) {
  inputs <- data.frame(price = rnorm(draws, 1000, 400), gain = rnorm(draws, 0.05, 0.02), idle = rnorm(draws))
  psa_of(cbind(old = 0, new = inputs$price), cbind(0, inputs$gain), inputs)
}

normal_loss <- function(mean, sd) sd * dnorm(mean / sd) - mean * pnorm(-mean / sd)

# One cycle in one state, for each strategy's state. The net benefit of "new" over "old" is wtp * gain - price.
priced_model <- function(..., parameters = define_parameters(price = 1000, gain = 0.05, idle = 1), run = run_model) {
  states <- list(...)
  if (!length(states)) {
    states <- list(old = define_state(cost = 0, qaly = 0), new = define_state(cost = price, qaly = gain))
  }
  strategies <- lapply(states, function(state) {
    define_strategy(transition = define_transition(1, state_names = "alive"), alive = state)
  })
  rlang::inject(run(!!!strategies, parameters = parameters, cycles = 1, cost = cost, effect = qaly))
}

# People fall ill with probability `p` and then die with probability `q`.
illness_model <- function(parameters = define_parameters(p = 0.3, q = 0.2, idle = 1), run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("well", "ill", "dead"), C, p, 0, 0, C, q, 0, 0, 1),
    well = define_state(cost = 0, qaly = 1), ill = define_state(cost = 10, qaly = 0.5),
    dead = define_state(cost = 0, qaly = 0)
  )
  run(care = care, parameters = parameters, cycles = 10, method = "end", cost = cost, effect = qaly, ...)
}
