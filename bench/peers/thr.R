# The statements of inst/examples/thr.R that heemod cannot run, without described inputs or a currency.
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
