# A PSA of a partitioned survival model, against hesim on the same draws. A ratio above 1 means that hecate is faster.
# Both times cover building the model and totalling costs and QALYs; drawing the inputs is left out of both.
library(hecate)

count <- 10000
months <- 240
prices <- c(usual = 600, new = 4200)
set.seed(1)
draws <- data.frame(
  pfs_shape = rnorm(count, log(1.3), 0.03), pfs_scale = rnorm(count, log(9), 0.05),
  pfs_effect = rnorm(count, log(1.4), 0.05), os_shape = rnorm(count, log(1.2), 0.03),
  os_scale = rnorm(count, log(40), 0.05), os_effect = rnorm(count, log(1.3), 0.05),
  u_stable = rbeta(count, 80, 20), u_progressed = rbeta(count, 55, 45), c_progressed = rgamma(count, 100, 100 / 1500)
)
force_of_interest <- 0.003

with_hecate <- function() {
  # hesim's right Riemann sum discounts continuously to the end of each month.
  rate <- expm1(force_of_interest)
  month <- function(cost, utility) {
    define_state(cost = discount({{ cost }}, rate, first = TRUE), qaly = discount({{ utility }}, rate, first = TRUE))
  }
  care <- define_strategy(
    transition = define_part_surv(
      pfs = define_surv_dist("weibull", shape = exp(pfs_shape), scale = exp(pfs_scale + treated * pfs_effect)),
      os = define_surv_dist("weibull", shape = exp(os_shape), scale = exp(os_scale + treated * os_effect))
    ),
    stable = month(prices[[strategy]], u_stable), progressed = month(c_progressed, u_progressed), dead = month(0, 0)
  )
  model <- run_model(
    usual = care, new = care, parameters = define_parameters(!!!colMeans(draws), treated = strategy == "new"),
    init = c(1, 0, 0), cycles = months, method = "end", cost = cost, effect = qaly
  )
  means <- run_psa(model, draws)$run_model
  c(means$cost, means$qaly)
}

with_hesim <- function() {
  setting <- hesim::hesim_data(
    strategies = data.frame(strategy_id = 1:2, treated = 0:1), patients = data.frame(patient_id = 1),
    states = data.frame(state_id = 1:2)
  )
  weibull <- function(shape, scale, effect) {
    coefficients <- list(shape = data.frame(one = shape), scale = data.frame(one = scale, treated = effect))
    hesim::params_surv(coefficients, "weibull")
  }
  people <- hesim::expand(setting, by = c("strategies", "patients"))
  people$one <- 1
  curves <- hesim::create_PsmCurves(hesim::params_surv_list(
    pfs = weibull(draws$pfs_shape, draws$pfs_scale, draws$pfs_effect),
    os = weibull(draws$os_shape, draws$os_scale, draws$os_effect)
  ), input_data = people)
  values <- function(usual, new, progressed) {
    table <- data.frame(
      sample = seq_len(count), strategy_id = rep(1:2, each = count), state_id = rep(1:2, each = 2 * count),
      value = c(rep_len(usual, count), rep_len(new, count), progressed, progressed)
    )
    hesim::create_StateVals(hesim::stateval_tbl(table, dist = "custom"), n = count, hesim_data = setting)
  }
  model <- hesim::Psm$new(
    survival_models = curves, utility_model = values(draws$u_stable, draws$u_stable, draws$u_progressed),
    cost_models = list(care = values(prices[["usual"]], prices[["new"]], draws$c_progressed))
  )
  model$sim_survival(t = 0:months)
  model$sim_stateprobs()
  model$sim_costs(dr = force_of_interest, integrate_method = "riemann_right")
  model$sim_qalys(dr = force_of_interest, integrate_method = "riemann_right", lys = FALSE)
  mean_of <- function(table, column) as.vector(tapply(table[[column]], table$strategy_id, sum)) / count
  c(mean_of(model$costs_, "costs"), mean_of(model$qalys_, "qalys"))
}

invisible(loadNamespace("hesim"))
options(hecate.threads = 1)
seconds <- matrix(NA, 3, 2)
for (round in 1:3) {
  seconds[round, 1] <- system.time(found <- with_hecate())[["elapsed"]]
  seconds[round, 2] <- system.time(expected <- with_hesim())[["elapsed"]]
}
difference <- max(abs(found / expected - 1))
stopifnot(difference < 1e-6)
best <- apply(seconds, 2, min)
cat(sprintf(
  "partitioned survival, %d draws of %d cycles, one thread: %.3f s against %.3f s in hesim, ratio %.1f\n",
  count, months, best[1], best[2], best[2] / best[1]
))
cat(sprintf("largest relative difference between the means: %.1e\n", difference))
