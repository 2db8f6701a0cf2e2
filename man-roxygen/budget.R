care <- define_strategy(
  transition = define_transition(state_names = c("alive", "dead"), C, 0.2, 0, 1),
  alive = define_state(
    drug = discount(dispatch_strategy(usual = 1000, new = price), 0.035),
    hospital = discount(dispatch_strategy(usual = 2000, new = 1400), 0.035)
  ),
  dead = define_state(drug = 0, hospital = 0)
)
model <- run_model(
  usual = care, new = care, cycles = 20, cycle_length = 1, cost = drug + hospital,
  parameters = define_parameters(price = 3000, uptake = 0.4)
)
budget <- run_budget_impact(
  model, patients = c(1000, 1050, 1100), current = list(usual = 1),
  projected = list(new = uptake * c(0.25, 0.5, 1), usual = C)
)
