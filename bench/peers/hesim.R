# The inputs are drawn as for the hand-written floor; its C++ is not needed here.
eval(Filter(function(line) identical(line[[1]], quote(`<-`)), parse("bench/floor/by_hand.R")))

state_values <- function(by_state, count, setting) {
  table <- data.frame(sample = seq_len(count), state_id = rep(seq_along(by_state), each = count),
                      value = unlist(lapply(by_state, rep_len, count)))
  create_StateVals(stateval_tbl(table, dist = "custom"), n = count, hesim_data = setting)
}

totals <- function(model) {
  by_draw <- function(table, column) c(tapply(table[[column]], list(table$sample, table$strategy_id), sum))
  cbind(by_draw(model$costs_, "costs"), by_draw(model$qalys_, "qalys"))
}

thr <- function(count) {
  draws <- thr_draws(count)
  setting <- hesim_data(data.frame(strategy_id = 1:2), data.frame(patient_id = 1), data.frame(state_id = 1:4))
  rows <- tpmatrix_id(expand(setting, by = c("strategies", "patients"), times = 0:59), count)
  at <- lapply(draws, `[`, rows$sample)
  cycle <- rows$time_start + 1
  hazard <- exp(at$b_const + 60 * at$b_age + (rows$strategy_id == 2) * at$b_new)
  fail <- 1 - exp(hazard * ((cycle - 1)^exp(at$log_shape) - cycle^exp(at$log_shape)))
  die <- c(6.7, 19.3, 53.5, 154.8)[findInterval(60 + cycle, c(55, 65, 75, 85))] / 1000
  matrices <- tpmatrix(
    0, C, 0,               0, at$p_die_primary,
    0, C, fail,            0, die,
    0, 0, 0,               C, at$p_die_revision + die,
    0, 0, at$p_rerevision, C, die,
    0, 0, 0,               0, 1
  )
  model <- CohortDtstm$new(
    trans_model = CohortDtstmTrans$new(params = tparams_transprobs(matrices, rows)),
    utility_model = state_values(list(0, draws$u_primary, draws$u_revision, draws$u_revised), count, setting),
    cost_models = list(care = state_values(list(0, 0, draws$c_revision, 0), count, setting))
  )
  model$sim_stateprobs(n_cycles = 60)
  model$sim_costs(dr = log(1.06), integrate_method = "riemann_right")
  model$sim_qalys(dr = log(1.015), integrate_method = "riemann_right", lys = FALSE)
  list(answers = totals(model) + cbind(rep(c(394, 579), each = count), 0), draws = as.data.frame(draws))
}

illness_death <- function(count) {
  draws <- data.frame(log_onset = rnorm(count, log(0.1), 0.1), log_hr = rnorm(count, log(0.7), 0.1),
                      log_fatality = rnorm(count, log(0.25), 0.1))
  setting <- hesim_data(data.frame(strategy_id = 1:2, treated = 0:1), data.frame(patient_id = 1:1000),
                        data.frame(state_id = 1:2))
  people <- expand(setting, by = c("strategies", "patients"))
  people$one <- 1
  fixed <- function(x) data.frame(one = rep_len(x, count))
  curves <- params_surv_list(
    params_surv(list(shape = fixed(log(1.4)), scale = cbind(fixed(draws$log_onset), treated = draws$log_hr)),
                "weibullPH"),
    params_surv(list(shape = fixed(0.08), rate = fixed(log(0.01))), "gompertz"),
    params_surv(list(shape = fixed(log(1.2)), scale = fixed(draws$log_fatality)), "weibullPH")
  )
  moves <- rbind(c(NA, 1, 2), c(NA, NA, 3), c(NA, NA, NA))
  model <- IndivCtstm$new(
    trans_model = create_IndivCtstmTrans(curves, people, trans_mat = moves, clock = "reset", start_age = 0),
    utility_model = state_values(list(0.8, 0.5), count, setting),
    cost_models = list(care = state_values(list(1000, 8000), count, setting))
  )
  model$sim_disease(max_t = 40, max_age = 1000)
  model$sim_costs(dr = log(1.03))
  model$sim_qalys(dr = log(1.03), lys = FALSE)
  list(answers = totals(model), draws = draws)
}

prepare <- function(name, draws) function() get(name)(draws)
answers_of <- identity
