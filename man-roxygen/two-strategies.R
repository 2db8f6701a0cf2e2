care <- define_strategy(
  transition = define_transition(
    state_names = c("alive", "dead"),
    C, p_die * dispatch_strategy(usual = 1, drug = rr),
    0, 1
  ),
  alive = define_state(cost = 500 + dispatch_strategy(usual = 0, drug = price), qaly = 0.8),
  dead = define_state(cost = 0, qaly = 0)
)
model <- run_model(
  usual = care, drug = care, cycles = 20, cost = cost, effect = qaly,
  parameters = define_parameters(p_die = 0.1, rr = 0.7, price = 1000)
)

