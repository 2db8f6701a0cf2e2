# inst/examples/thr.R without its described inputs, so that heemod can run it too.
life_table <- data.frame(
  age = rep(seq(35, 85, by = 10), 2),
  male = rep(c(1, 0), each = 6),
  value = c(1.51, 3.93, 10.9, 31.6, 80.1, 187.9, 0.99, 2.6, 6.7, 19.3, 53.5, 154.8) / 1000
)

parameters <- define_parameters(
  age_start = 60, is_male = 0,
  dr_cost = 0.06, dr_qaly = 0.015,
  p_die_primary = 0.02, p_die_revision = 0.02, p_rerevision = 0.04,
  b_const = -5.490935, b_age = -0.0367022, b_male = 0.768536, b_new = -1.344474, log_shape = 0.3740968,
  shape = exp(log_shape),
  hazard = exp(b_const + b_age * age_start + b_male * is_male + dispatch_strategy(standard = 0, np1 = b_new)),
  p_revision = 1 - exp(hazard * ((model_time - 1)^shape - model_time^shape)),
  p_die = look_up(life_table, age = age_start + model_time, male = is_male, bin = "age"),
  c_revision = 5294, u_primary = 0.85, u_revised = 0.75, u_revision = 0.30
)

course <- define_transition(
  state_names = c("primary", "success_p", "revision", "success_r", "death"),
  0, C, 0,            0, p_die_primary,
  0, C, p_revision,   0, p_die,
  0, 0, 0,            C, p_die_revision + p_die,
  0, 0, p_rerevision, C, p_die,
  0, 0, 0,            0, 1
)

prosthesis <- function(price) {
  define_strategy(
    transition = course,
    primary = define_state(cost = 0, qaly = 0, life_years = 0),
    success_p = define_state(cost = 0, qaly = discount(u_primary, dr_qaly, first = TRUE), life_years = 1),
    revision = define_state(
      cost = discount(c_revision, dr_cost, first = TRUE),
      qaly = discount(u_revision, dr_qaly, first = TRUE), life_years = 1
    ),
    success_r = define_state(cost = 0, qaly = discount(u_revised, dr_qaly, first = TRUE), life_years = 1),
    death = define_state(cost = 0, qaly = 0, life_years = 0),
    starting_values = define_starting_values(cost = price)
  )
}

model <- run_model(
  standard = prosthesis(394), np1 = prosthesis(579), parameters = parameters,
  cycles = 60, cost = cost, effect = qaly, method = "end"
)

psa <- define_psa(
  p_die_primary ~ beta(2, 98), p_die_revision ~ beta(2, 98), p_rerevision ~ beta(4, 96),
  c_revision ~ gamma(mean = 5294, sd = 1487),
  u_primary ~ beta(119.57, 21.1), u_revised ~ beta(87.14, 29.05), u_revision ~ beta(69.7, 162.63),
  log_shape ~ normal(0.3740968, 0.0474501), b_const ~ normal(-5.490935, 0.207892),
  b_age ~ normal(-0.0367022, 0.0052112), b_male ~ normal(0.768536, 0.109066),
  b_new ~ normal(-1.344474, 0.3825815),
  correlation = define_correlation(
    log_shape, b_const, -0.5769, b_const, b_age, -0.7227, b_const, b_male, -0.3196,
    b_age, b_male, 0.0581, log_shape, b_new, 0.0143, b_const, b_new, -0.0081, b_age, b_new, -0.0557
  )
)
