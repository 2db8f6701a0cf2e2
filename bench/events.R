# A PSA of an event model with mixed clocks, mortality by age and values that change by year, against hesim.
# Both get the same draws and ages, but simulate patients of their own.
library(hecate)

draws <- 1000
patients <- 1000
horizon <- 40
set.seed(1)
ages <- sample(55:75, patients, replace = TRUE)
inputs <- data.frame(log_onset = rnorm(draws, log(0.08), 0.1), log_hr = rnorm(draws, log(0.7), 0.1),
                     log_fatality = rnorm(draws, log(0.2), 0.1))
mortality <- function(age) exp(-10 + 0.09 * age)
ageing <- 1 - 0.006 * (seq_len(horizon) - 1)
inflation <- 1.02^(seq_len(horizon) - 1)

# Falling ill and dying of other causes count from the start; dying of the illness counts from falling ill.
with_hecate <- function() {
  other <- define_surv_hazard(mortality(age + model_time - 1))
  living <- function(price, quality) {
    define_state(cost = discount(!!price * inflation[model_time], 0.03),
                 qaly = discount(!!quality * ageing[model_time], 0.03))
  }
  gone <- define_state(cost = 0, qaly = 0)
  care <- define_strategy(
    transition = define_event_times(
      well = list(ill = with_clock(define_surv_dist("weibullPH", shape = 1.3, scale = onset), "start"), dead = other),
      ill = list(killed = define_surv_dist("weibullPH", shape = 1.2, scale = exp(log_fatality)), dead = other)
    ),
    well = living(1000, 0.85), ill = living(8000, 0.55), dead = gone, killed = gone
  )
  parameters <- define_parameters(!!!inputs[1, ], onset = exp(log_onset + log_hr * (strategy == "new")))
  model <- run_microsim(usual = care, new = care, parameters = parameters, cycles = horizon, cost = cost, effect = qaly,
                        patients = data.frame(age = ages))
  as.matrix(get_totals(run_psa(model, inputs))[c(".cost", ".effect")])
}

with_hesim <- function() {
  setting <- hesim::hesim_data(data.frame(strategy_id = 1:2, treated = 0:1),
                               data.frame(patient_id = seq_len(patients), age = ages), data.frame(state_id = 1:2))
  people <- hesim::expand(setting, by = c("strategies", "patients"))
  people$one <- 1
  fixed <- function(x) data.frame(one = rep_len(x, draws))
  years <- seq_len(horizon)
  other <- hesim::params_surv(lapply(years, function(year) cbind(fixed(-10 + 0.09 * (year - 1)), age = 0.09)), "pwexp",
                              aux = list(time = years - 1))
  weibull <- function(shape, scale) hesim::params_surv(list(shape = fixed(log(shape)), scale = scale), "weibullPH")
  curves <- hesim::params_surv_list(weibull(1.3, cbind(fixed(inputs$log_onset), treated = inputs$log_hr)), other,
                                    weibull(1.2, fixed(inputs$log_fatality)), other)
  moves <- rbind(c(NA, 1, NA, 2), c(NA, NA, 3, 4), NA, NA)
  values <- function(by_state, factors) {
    table <- data.frame(state_id = rep(1:2, each = horizon), time_start = years - 1, est = c(outer(factors, by_state)))
    hesim::create_StateVals(hesim::stateval_tbl(table, dist = "fixed"), n = draws, hesim_data = setting)
  }
  model <- hesim::IndivCtstm$new(
    trans_model = hesim::create_IndivCtstmTrans(curves, people, trans_mat = moves, start_age = 0, clock = "mixt",
                                                transition_types = c("time", "time", "reset", "time")),
    utility_model = values(c(0.85, 0.55), ageing),
    cost_models = list(care = values(c(1000, 8000), inflation))
  )
  model$sim_disease(max_t = horizon, max_age = 1000)
  model$sim_costs(dr = log(1.03))
  model$sim_qalys(dr = log(1.03), lys = FALSE)
  by_draw <- function(table, column) c(tapply(table[[column]], list(table$sample, table$strategy_id), sum))
  cbind(by_draw(model$costs_, "costs"), by_draw(model$qalys_, "qalys"))
}

if (!requireNamespace("hesim", quietly = TRUE)) {
  cat("hesim is not installed\n")
  quit()
}
timed <- function(run) {
  seconds <- system.time(answers <- run())
  list(answers = answers, seconds = seconds[["elapsed"]], processor = sum(seconds[1:2]))
}
fastest <- function(runs) runs[[which.min(vapply(runs, `[[`, 1, "seconds"))]]
rounds <- lapply(1:2, function(round) list(ours = timed(with_hecate), theirs = timed(with_hesim)))
ours <- fastest(lapply(rounds, `[[`, "ours"))
theirs <- fastest(lapply(rounds, `[[`, "theirs"))

# The patients differ, so only the mean difference over the draws can be near zero.
differences <- ours$answers - theirs$answers
cat(sprintf("Mean cost %.0f against %.0f, and mean QALYs %.4f against %.4f\n", mean(ours$answers[, 1]),
            mean(theirs$answers[, 1]), mean(ours$answers[, 2]), mean(theirs$answers[, 2])))
for (rows in list(seq_len(draws), draws + seq_len(draws))) {
  stopifnot(abs(colMeans(differences[rows, ])) < 4.5 * apply(differences[rows, ], 2, sd) / sqrt(draws))
}
cat(sprintf("%d draws of %d patients: %.2f s against %.2f s in hesim, ratio %.1f (%.1f in processor time)\n", draws,
            patients, ours$seconds, theirs$seconds, theirs$seconds / ours$seconds, theirs$processor / ours$processor))
