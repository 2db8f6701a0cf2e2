two_states <- function(transition) {
  define_strategy(transition = transition, alive = define_state(years = 1), dead = define_state(years = 0))
}
dying <- function(p) define_transition(state_names = c("alive", "dead"), C, {{ p }}, 0, 1)

test_that("silent gallstones have the life expectancy of Sox and others (1988)", {
  gallstones <- define_transition(
    state_names = c("silent", "complication", "recovering", "well", "dead"),
    C, 0.04, 0, 0, p_die, 0, 0, C, 0, 0.005, 0, 0, C, 0.9, p_die, 0, 0, 0, C, p_die, 0, 0, 0, 0, 1
  )
  chain <- as_chain(gallstones, parameters = define_parameters(p_die = 0.01))
  expect_near(absorption_time(chain), c(100.4, 100.5, 100, 100))
  expect_near(fundamental_matrix(chain)["silent", ], c(20, 0.8, 0.87, 78.73), 0.005)
  expect_refusal(as_chain(gallstones), "`p_die`")
  expect_refusal(as_chain(dying(1.2)), "1.2")
})

test_that("a model's chain is that of the strategy named, and gives the model's own answer", {
  care <- two_states(dying(p))
  model <- run_model(
    old = care, new = care, parameters = define_parameters(p = dispatch_strategy(old = 0.5, new = 0.2)),
    cycles = 200, method = "beginning", effect = years
  )
  expect_near(absorption_time(as_chain(model, strategy = "new")), 5)
  expect_near(absorption_time(as_chain(model, 1)), model$run_model$years[1] / 1000)
  expect_near(absorption_time(as_chain(care, parameters = define_parameters(p = 0.25))), 4)
  expect_refusal(as_chain(model), "`strategy`")
  expect_refusal(as_chain(model, "neww"), "`new`")
})

test_that("a transition that varies in time is no chain", {
  opaque <- function(time) vapply(time, function(one) if (one > 50) 0.5 else 0.1, 0)
  risks <- c(0.1, 0.2, 0.3)
  for (p in rlang::quos(0.01 * model_time, opaque(model_time), risks[model_time])) {
    expect_refusal(as_chain(dying(!!p)), "`model_time`", "until_absorbed")
    expect_refusal(as_chain(run_model(two_states(dying(!!p)), cycles = 1)), "`model_time`")
  }
  expect_refusal(as_chain(dying(opaque(state_time))), "`state_time`", "expand_tunnels")
  expect_refusal(as_chain(dying(state_count("alive") / 1e4)), "`state_count()`")
  model <- run_model(two_states(dying(ifelse(state_time == 1, 0.5, 0.1))), cycles = 5, state_time_limit = 1)
  expect_near(absorption_time(expand_tunnels(model))[1], 1 + 0.5 * 10)
})

test_that("rounding in a complement is no way out", {
  closed <- define_transition(0.7, 0.2, 0.1, C, 0.7, 0.2, 0.1, C, 0.7, 0.2, 0.1, C, 0, 0, 0, 1)
  expect_equal(classify_states(closed)$type, c(rep("recurrent", 3), "absorbing"))
})

test_that("rates make a chain for any cycle length", {
  rates <- define_rates(state_names = c("alive", "dead"), C, r, 0, C)
  chain <- as_chain(rates, parameters = define_parameters(r = 0.6), cycle_length = 1 / 12)
  expect_near(as.matrix(chain)["alive", "alive"], exp(-0.05), 1e-15)
  expect_refusal(rates_to_probs(rates), "`r`", "as_chain")
  r <- 0.6
  expect_equal(rates_to_probs(rates, to = 1 / 12), as.matrix(chain))
  expect_equal(as.matrix(as_rates(as.matrix(rates), per = 0.5))["alive", ], c(alive = -1.2, dead = 1.2))
})

test_that("a converted matrix is a transition", {
  monthly <- rescale_matrix(dying(0.3), from = 12)
  for (transition in list(monthly, unname(monthly), as_chain(monthly))) {
    trace <- get_trace(run_model(two_states(transition), cycles = 12))
    expect_near(trace$count[trace$model_time == 12], c(700, 300))
  }
})

test_that("an msm fit gives msm's probabilities, as a matrix and in a model", {
  skip_if_not_installed("msm")
  guess <- rbind(c(0, 0.25, 0, 0.25), c(0.166, 0, 0.166, 0.166), c(0, 0.25, 0, 0.25), c(0, 0, 0, 0))
  fit_cav <- function(...) {
    msm::msm(state ~ years, PTNUM, msm::cav[1:600, ], guess, control = list(fnscale = 1000), ...)
  }
  fit <- fit_cav(covariates = list("1-2" = ~dage))
  expect_near(rates_to_probs(as_rates(fit), 3), unclass(msm::pmatrix.msm(fit, 3)))
  rates <- as_rates(fit, list(dage = 50), state_names = c("a", "b", "c", "d"))
  state <- define_state(years = 1)
  trace <- get_trace(run_model(define_strategy(state, state, state, state, transition = rates), cycles = 2))
  expect_near(trace$count[trace$model_time == 2] / 1000, msm::pmatrix.msm(fit, 2, covariates = list(dage = 50))[1, ])
  expect_refusal(as_rates(fit, list(dagee = 50)), "dagee")
  expect_refusal(as_rates(fit, state_names = "a"), "`state_names`")
  expect_refusal(as_rates(fit_cav(pci = 5, fixedpars = TRUE)), "change over time")
  expect_refusal(as_rates("fit"), "`x`")
})
