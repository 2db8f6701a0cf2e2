relapsing <- function(...) {
  care <- define_strategy(
    transition = define_transition(
      state_names = c("new", "well", "ill", "dead"),
      0, C, 0.2, p_die,
      0, C, p_relapse, p_die,
      0, 0.6 / state_time, C, 3 * p_die,
      0, 0, 0, 1
    ),
    new = define_state(cost = 500, qaly = 0.7),
    well = define_state(cost = discount(price, 0.03), qaly = discount(0.9 - 0.1 / state_time, 0.03)),
    ill = define_state(
      cost = discount(1000 + admission * (state_time == 1), rate), qaly = 0.5,
      starting_values = define_starting_values(cost = admission / 10 + state_time)
    ),
    dead = define_state(cost = 0, qaly = 0, starting_values = define_starting_values(cost = 40)),
    starting_values = define_starting_values(cost = price * 2),
    transition_values = list(
      define_transition_values(to = "dead", cost = admission),
      define_transition_values(from = "ill", to = "well", qaly = 0.01 * state_time)
    )
  )
  parameters <- define_parameters(
    hr = dispatch_strategy(usual = 1, drug = effect_of_drug), effect_of_drug = 0.6,
    price = dispatch_strategy(usual = 0, drug = 900), r_relapse = 0.3, admission = 2500, births = 12,
    p_relapse = rate_to_prob(r_relapse * hr / sqrt(state_time)), p_die = 0.01 + 0.001 * model_time,
    rate = ifelse(model_time > 3, 0.015, early_rate), early_rate = 0.04
  )
  run_model(usual = care, drug = care, parameters = parameters, cycles = 7, cost = cost, effect = qaly, ...)
}

two_states <- function(alive, p, ...) {
  care <- define_strategy(
    transition = rlang::inject(define_transition(state_names = c("alive", "dead"), C, !!rlang::enquo(p), 0, 1)),
    alive = alive, dead = define_state(cost = 0, qaly = 0)
  )
  run_model(care = care, cycles = 6, ...)
}

test_that("tunnels, one-off values, inflow and counts follow their inputs", {
  skip_without_spreadsheet()
  changes <- list(r_relapse = 0.45, effect_of_drug = 0.3, admission = 100, births = 30, early_rate = 0.1)
  infection <- define_strategy(
    transition = define_transition(
      state_names = c("S", "I", "R"),
      C, force, 0,
      0, 0.7, 0.3,
      0, 0, 1
    ),
    S = define_state(cost = 0), I = define_state(cost = 5 + state_count("I") / 100), R = define_state(cost = 0)
  )
  by_age <- data.frame(age = c(60, 63), value = c(0.1, 0.2))
  expect_live_workbooks(list(
    life_table = list(relapsing(), changes),
    limited = list(
      relapsing(method = "beginning", state_time_limit = c(well = 3, ill = 1), init = c(5, 3, 2, 0)), changes
    ),
    inflow = list(relapsing(method = "end", inflow = define_inflow(births, births / model_time, 0, 0)), changes),
    counts = list(run_model(
      none = infection, init = define_init(S = 1000 - seeded, I = seeded, R = 0), cycles = 8,
      inflow = define_inflow(S = 0.02 * state_count("R"), I = 0, R = 0),
      parameters = define_parameters(contact = 0.9, seeded = 10, force = 1 - exp(-contact * state_count("I") / 1000))
    ), list(contact = 1.4, seeded = 50)),
    # The age on entry is below the table in slots that no one has reached.
    undefined = list(two_states(
      define_state(cost = 1 / (model_time - state_time + 1)^0.5, qaly = 1),
      look_up(by_age, age = start + model_time - state_time, bin = TRUE),
      parameters = define_parameters(start = 60), method = "beginning", inflow = c(10, 0)
    ), list(start = 61)),
    of_totals = list(two_states(
      define_state(cost = cumsum(fee * model_time), qaly = 1), 0.1,
      parameters = define_parameters(fee = 3, worth = 20), cost = cost + worth * sqrt(qaly), effect = qaly * 2
    ), list(fee = 4, worth = 7))
  ))
})

test_that("numbers written in a strategy, tables and vectors are inputs too", {
  skip_without_spreadsheet()
  model <- function(p = 0.1, cost = 500, rate = 0.03, people = 100, late = 0.7) {
    utility <- data.frame(time = c(1, 4), value = c(0.9, late))
    alive <- define_state(cost = discount(cost, rate), qaly = look_up(utility, time = model_time, bin = TRUE))
    two_states(alive, p, init = c(people, 10), cost = cost, effect = qaly)
  }
  changes <- list(p_alive_dead = 0.3, cost_alive = 80, discount_rate_cost = 0.2, starting_alive = 7, `tables!B5` = 0.4)
  # Equal vectors, of which only the first is changed.
  fees <- scores <- c(1, 2, 3, 4, 5, 6)
  twins <- two_states(define_state(cost = fees[model_time], qaly = scores[model_time]), 0)
  found <- recalculate(c(exported(model()), exported(twins)), list(changes, list(`tables!B4` = 101)))
  expect_workbook_results(found[[1]], model(0.3, 80, 0.2, 7, 0.4)$run_model)
  expect_workbook_results(found[[2]], data.frame(cost = 121, qaly = 21, .n_indiv = 1))
})

test_that("a state that hundreds lead to is summed in parts", {
  skip_without_spreadsheet()
  count <- 102
  cells <- matrix(list(0), count, count)
  cells[cbind(1:count, 1:count)] <- list(quote(C))
  cells[-count, count] <- list(quote(p))
  states <- paste0("s", 1:count)
  care <- rlang::inject(define_strategy(
    transition = define_transition(state_names = states, !!!t(cells)),
    !!!setNames(rep(list(define_state(cost = p * model_time)), count), states)
  ))
  model <- run_model(care = care, parameters = define_parameters(p = 0.1), init = 1:count, cycles = 2, method = "end")
  expect_live_workbooks(list(wide = list(model, list(p = 0.3))))
})

test_that("counting rules follow their inputs", {
  skip_without_spreadsheet()
  changes <- list(r_relapse = 0.45, admission = 100, births = 30, early_rate = 0.1)
  expect_live_workbooks(list(
    simpson = list(relapsing(method = "simpson", inflow = define_inflow(well = births)), changes),
    weights = list(relapsing(method = 8:1 / 4), changes)
  ))
})
