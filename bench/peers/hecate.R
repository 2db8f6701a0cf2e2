source("bench/peers/example.R", local = TRUE)

illness_death <- expression(
  care <- define_strategy(
    transition = define_event_times(
      well = list(
        ill = define_surv_dist("weibullPH", shape = 1.4, scale = exp(log_onset + (strategy == "new") * log_hr)),
        dead = define_surv_dist("gompertz", shape = 0.08, rate = 0.01)
      ),
      ill = list(dead = define_surv_dist("weibullPH", shape = 1.2, scale = exp(log_fatality)))
    ),
    well = define_state(cost = discount(1000, 0.03), qaly = discount(0.8, 0.03)),
    ill = define_state(cost = discount(8000, 0.03), qaly = discount(0.5, 0.03)),
    dead = define_state(cost = 0, qaly = 0)
  ),
  model <- run_microsim(
    usual = care, new = care, cycles = 40, cost = cost, effect = qaly, patients = 1000,
    parameters = define_parameters(log_onset = log(0.1), log_hr = log(0.7), log_fatality = log(0.25))
  ),
  psa <- define_psa(
    log_onset ~ normal(log(0.1), 0.1), log_hr ~ normal(log(0.7), 0.1), log_fatality ~ normal(log(0.25), 0.1)
  )
)

load_study <- function(name) {
  study <- new.env()
  study$code <- if (name == "illness_death") illness_death else example_code(sub("_2400", "", name))
  eval(study$code, study)
  if (name == "oncology_2400") {
    longer <- base_case(study$code)
    longer$cycles <- 2400
    # No one lives to 150, where the model's mortality passes 1 and hecate says so.
    study$model <- suppressWarnings(eval(longer, study))
  }
  study
}

prepare <- function(name, draws) {
  study <- load_study(name)
  function() if (draws == 0) eval(base_case(study$code), study) else run_psa(study$model, study$psa, N = draws)
}
