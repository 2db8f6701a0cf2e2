# An appraisal of adjuvant treatment for colon cancer. Survival is from the trial in `survival::colon`. The regimen,
# time on treatment, prices, costs and utilities are invented.

## ---- fits
library(survival)
trial <- subset(colon, rx != "Lev")
deaths <- transform(subset(trial, etype == 2), years = time / 365.25, arm = ifelse(rx == "Obs", "usual", "new"))
relapses <- transform(deaths, years = trial$time[trial$etype == 1] / 365.25,
                      status = pmax(status, trial$status[trial$etype == 1]))
os_fit <- flexsurv::flexsurvreg(Surv(years, status) ~ arm, data = deaths, dist = "gengamma")
rfs_fit <- flexsurv::flexsurvreg(Surv(years, status) ~ arm, data = relapses, dist = "gengamma")

## ---- model
parameters <- define_parameters(
  price = define_input(1800, low = 1200, high = 2400, label = "Price of 100 mg", role = "cost"),
  weight = define_input(76, psa = normal(sd = 1), label = "Mean weight", unit = "kg"),
  stopping = define_input(0.5, psa = gamma(sd = 0.08), label = "Yearly rate of stopping", role = "rate"),
  u_free = define_input(0.8, psa = beta(sd = 0.02), label = "Utility before relapse", role = "utility"),
  u_relapsed = define_input(0.6, psa = beta(sd = 0.04), label = "Utility after relapse", role = "utility"),
  c_relapsed = define_input(9000, psa = gamma(sd = 1500), label = "Yearly cost after relapse", role = "cost"),
  age = 60, male = 0.5, r = 0.035, effect_lasts = 5,

  population = define_surv_population(survexp.us, age, male, year = 2010),
  os = set_covariates(os_fit, arm = strategy) |>
    apply_waning(towards = set_covariates(os_fit, arm = "usual"), start = effect_lasts) |>
    apply_floor(population),
  rfs = set_covariates(rfs_fit, arm = strategy) |>
    apply_waning(towards = set_covariates(rfs_fit, arm = "usual"), start = effect_lasts) |>
    apply_floor(os),
  on_treatment = apply_floor(define_surv_dist("exp", rate = stopping), rfs),

  dose_cost = vial_cost(2 * weight, sd = 30, sizes = 100, prices = price),
  drug_cost = dispatch_strategy(usual = 0, new = doses_given(days = 1, every = 21, limit = 17) * dose_cost),
  ageing = utility_norm(age + (model_time - 1) * cycle_length, male) / utility_norm(age, male)
)

living <- function(drug_spend, yearly_care, utility) {
  define_state(
    drug = discount(drug_spend, r), care = discount(yearly_care * cycle_length, r),
    qaly = discount(utility * ageing * cycle_length, r)
  )
}
pathway <- define_strategy(
  transition = define_partition(treated = on_treatment, free = rfs, relapsed = os, dead = C),
  treated = living(drug_cost, 600, u_free),
  free = living(0, 600, u_free),
  relapsed = living(0, c_relapsed, u_relapsed),
  dead = define_state(drug = 0, care = 0, qaly = 0),
  transition_values = define_transition_values(to = "dead", care = discount(7000, r))
)

model <- run_model(
  usual = pathway, new = pathway, parameters = parameters,
  cycles = 45 * 12, cycle_length = 1 / 12, cost = drug + care, effect = qaly
)
