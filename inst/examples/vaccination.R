# Vaccination with herd immunity, in weekly cycles: the risk of infection follows the number infected, so vaccinating
# some protects the rest. The numbers are illustrative.
parameters <- define_parameters(
  population = 100000,
  r0 = 1.8,
  p_recover = 0.6,
  efficacy = 0.8,
  coverage_vaccine = 0.7,
  coverage = dispatch_strategy(none = 0, vaccine = coverage_vaccine),
  p_infection = rate_to_prob(r0 * p_recover * state_count("infected") / population),
  c_dose = 60,
  c_illness = 90
)

healthy <- define_state(cost = 0, qaly = 0.9 * cycle_length, weeks_ill = 0)

programme <- define_strategy(
  transition = define_transition(
    state_names = c("susceptible", "vaccinated", "infected", "immune"),
    C, 0, p_infection,                  0,
    0, C, p_infection * (1 - efficacy), 0,
    0, 0, C,                            p_recover,
    0, 0, 0,                            1
  ),
  susceptible = healthy,
  vaccinated = modify(healthy, starting_values = define_starting_values(cost = c_dose)),
  infected = define_state(cost = c_illness, qaly = 0.6 * cycle_length, weeks_ill = 1),
  immune = healthy
)

model <- run_model(
  none = programme, vaccine = programme, parameters = parameters,
  init = define_init(
    susceptible = (population - 20) * (1 - coverage), vaccinated = (population - 20) * coverage, infected = 20
  ),
  cycles = 52, cycle_length = 1 / 52, cost = cost, effect = qaly
)

dsa <- define_dsa(r0, 1.3, 2.5, efficacy, 0.5, 0.9, coverage_vaccine, 0.2, 0.8)
psa <- define_psa(r0 ~ lognormal(1.8, 0.2), efficacy ~ beta(80, 20), c_illness ~ gamma(90, 20))
