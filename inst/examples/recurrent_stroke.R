# A risk that grows with each earlier event, which a cohort cannot remember. The numbers are illustrative.
parameters <- define_parameters(
  age = age_start + model_time - 1,
  strokes = visits("stroke"),
  hr_each_stroke = 1.6,
  hr_treatment = 0.7,
  r_stroke = 0.02 * hr_each_stroke^pmin(strokes, 5) * dispatch_strategy(usual = 1, anticoagulant = hr_treatment),
  p_stroke = rate_to_prob(r_stroke),
  p_die = rate_to_prob(exp(-10 + 0.09 * age)),
  c_drug = 650,
  c_treatment = dispatch_strategy(usual = 0, anticoagulant = c_drug),
  utility = 0.85 * 0.85^strokes
)

care <- define_strategy(
  transition = define_transition(
    state_names = c("stable", "stroke", "dead"),
    C, (1 - p_die) * p_stroke, p_die,
    C, 0,                      combine_probs(p_die, 0.15),
    0, 0,                      1
  ),
  stable = define_state(
    cost = discount(c_treatment + 400 * pmin(years_since_first, 10), 0.035),
    qaly = discount(utility, 0.035)
  ),
  stroke = define_state(cost = discount(c_treatment + 14000, 0.035), qaly = discount(0.6 * utility, 0.035)),
  dead = define_state(cost = 0, qaly = 0)
)

set.seed(1)
model <- run_microsim(
  usual = care, anticoagulant = care, parameters = parameters, cycles = 40, cost = cost, effect = qaly,
  patients = data.frame(age_start = rep(60:79, 1000)),
  trackers = define_trackers(years_since_first = years_since_first + (strokes > 0))
)

dsa <- define_dsa(hr_each_stroke, 1, 2, hr_treatment, 0.55, 0.85, c_drug, 300, 1000)
psa <- define_psa(hr_each_stroke ~ lognormal(1.6, 0.15), hr_treatment ~ lognormal(0.7, 0.07))
