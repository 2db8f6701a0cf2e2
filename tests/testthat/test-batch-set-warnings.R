arms <- c("usual", "new")

test_that("every analysis warns once when it levels a parameter that differs by strategy", {
  model <- paid(100 * rr, rr = dispatch_strategy(usual = 1, new = rr_new), rr_new = 0.6, strategies = arms)
  told <- c("`rr`", "1 in \"usual\" and 0.6 in \"new\"", "dispatch_strategy")
  expect_one_warning(run_dsa(model, define_dsa(rr, 0.4, 0.8)), told)
  expect_one_warning(run_dsa(model, define_dsa(rr, rr_new, rr)), told)
  expect_one_warning(run_psa(model, define_psa(rr ~ beta(6, 4)), 10), told)
  expect_one_warning(run_psa(model, data.frame(rr = 1:2)), told)
  expect_one_warning(run_grid(model, rr = 1:2), told)
  expect_one_warning(update(model, data.frame(rr = 1:2)), told)
  expect_one_warning(run_scenarios(model, a = define_parameters(rr = 0.5), b = define_parameters(rr = x, x = 1)), told)
  expect_one_warning(try(find_threshold(model, "rr", c(0, 1)), silent = TRUE), told)
  expect_one_warning(calibrate_model(model, "rr", function(x) get_totals(x)$v[2], 50, initial_values = 1), told)
})

test_that("a difference between strategies is seen however it is written", {
  by_arm <- function() dispatch_strategy(usual = 1, new = 0.6)
  ratios <- data.frame(arm = arms, value = c(1, 0.6))
  formulas <- alist(
    ifelse(strategy == "new", 0.6, 1), c(usual = 1, new = 0.6)[strategy], look_up(ratios, arm = strategy), by_arm(),
    1 - 0.4 * treated, 1 - treated / model_time
  )
  for (formula in formulas) {
    model <- paid(rr, rr = !!formula, treated = strategy == "new", strategies = arms, cycles = 2)
    expect_one_warning(run_grid(model, rr = 1:2), "every strategy")
  }
  branch <- define_tree(only = define_branch(1, v = rr))
  parameters <- define_parameters(rr = by_arm())
  trees <- run_model(usual = branch, new = branch, parameters = parameters, effect = v)
  expect_one_warning(run_grid(trees, rr = 1), "`rr`")
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = rr))
  patients <- run_microsim(usual = care, new = care, parameters = parameters, effect = v, patients = 2)
  expect_one_warning(run_grid(patients, rr = 1), "`rr`")
})

test_that("an analysis that keeps the difference gets no warning", {
  model <- paid(rr + same + dispatch_strategy(usual = 0, new = own), rr = dispatch_strategy(usual = 1, new = rr_new),
                rr_new = 0.6, same = dispatch_strategy(usual = 2, new = 2), own = dispatch_strategy(usual = 0, new = 5),
                strategies = arms)
  expect_no_warning({
    run_grid(model, rr_new = 1:2, same = 1:2, own = 1:2)
    run_dsa(model, define_dsa(rr, 0.8 * rr, dispatch_strategy(usual = 1, new = 0.9)))
    run_scenarios(model, a = define_parameters(rr = rr / 2), b = define_parameters(rr = x, x = strategy == "new"))
  })
})

test_that("a model that was saved without its facts gets the same warnings", {
  model <- paid(rr * price, rr = dispatch_strategy(usual = 1, new = 0.6), price = 9, idle = 1, strategies = arms)
  model$spec$facts <- NULL
  expect_one_warning(run_grid(model, rr = 1), "0.6 in \"new\"")
  expect_one_warning(run_psa(model, define_psa(idle ~ normal(1, 1)), 5), "`idle`")
  expect_one_warning(run_psa(model, define_psa(price ~ normal(1, 1)), 5), "`price` is 9")
  expect_no_warning(run_grid(model, price = 1))
})

test_that("what is not a parameter cannot be set, and the error says where to put it", {
  fee <- 5
  model <- paid(fee)
  expect_refusal(run_dsa(model, define_dsa(fee, 1, 9)), "`fee`", "define_parameters()")
  expect_refusal(run_psa(model, define_psa(fee ~ normal(5, 1)), 5), "define_parameters()")
  expect_refusal(run_grid(model, v = 1), "define_parameters()")
  expect_refusal(update(model, data.frame(fee = 1)), "define_parameters()")
  expect_refusal(run_scenarios(model, a = define_parameters(fee = 1)), "define_parameters()")
})

test_that("a bound is worked out from base values, also those that follow the parameter", {
  model <- paid(price + 0 * half, price = 2000, se = cv * price, cv = 0.1, half = 1.96 * se, upper = price + half)
  totals <- get_totals(expect_no_warning(run_dsa(model, define_dsa(price, price - 1.96 * se, upper, cv, 0, 1))))
  expect_equal(totals$v, c(1608, 2392, 2000, 2000))
  expect_equal(totals$.par_value_eval[1:2], c(1608, 2392))
  expect_equal(totals$.par_value[1:2], c("price - 1.96 * se", "upper"))
  expect_equal(get_totals(run_scenarios(model, dear = define_parameters(price = price + half, cv = 0.2)))$v[2], 2784)

  # What follows the parameter in the model follows its bound, and a bound may change with time and subgroup.
  model <- paid(price + se, price = size * model_time, size = 10, se = 0.1 * price, cycles = 2)
  groups <- update(model, data.frame(size = c(10, 30)))
  expect_equal(get_totals(run_dsa(groups, define_dsa(price, price - se, price + se)))$v, 60 * c(0.9, 1.1) * 1.1)
})

test_that("setting the rest of an estimated row is not ignored in silence", {
  visits <- data.frame(id = rep(1:4, each = 2), time = 1:2, state = c("a", "a", "a", "a", "a", "b", "b", "b"))
  estimate <- estimate_transitions(visits, "id", "time", "state", prefix = "p")
  care <- define_strategy(transition = estimate, a = define_state(v = 1), b = define_state(v = 0))
  run <- function(...) run_model(care = care, parameters = define_parameters(...), effect = v)
  model <- expect_no_warning(run(!!!estimate$parameters))
  expect_one_warning(run_dsa(model, define_dsa(p_a_a, 0.5, 0.9)), "`p_a_a`", "rest of its row")
  expect_one_warning(run(p_a_a = 0.9), "`p_a_a`", "0.6666667")
  expect_no_warning(run_dsa(model, define_dsa(p_a_b, 0.1, 0.5)))
  expect_no_warning(run_psa(model, define_psa(estimate), 5))
})

test_that("a run that outlasts a horizon from until_absorbed() is not cut off in silence", {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, p, 0, 1),
    alive = define_state(v = 1), dead = define_state(v = 0)
  )
  model <- expect_no_warning(
    run_model(a = care, b = care, parameters = define_parameters(p = 0.5), cycles = until_absorbed(), effect = v)
  )
  # After ten cycles 0.6^10 = 0.6% are left, and 0.8^10 = 11%.
  expect_no_warning(run_dsa(model, define_dsa(p, 0.4, 0.6)))
  expect_one_warning(run_dsa(model, define_dsa(p, 0.2, 0.6)), "10 cycles", "its low value")
})

test_that("a copy of a parameter that an analysis cannot move is named", {
  price <- 10
  varied <- function(state, value = 10) {
    care <- define_strategy(transition = define_transition(state_names = "a", 1), a = state)
    model <- expect_no_warning(run_model(care = care, parameters = define_parameters(price = !!value), effect = v))
    run_dsa(model, define_dsa(price, 5, 20))
  }
  doubled <- function(x, dear = TRUE) {
    if (dear) x <- 2 * x
    define_state(v = x)
  }
  with_inner <- function(x) {
    rising <- function(time) x * time
    define_state(v = rising(model_time))
  }
  reading <- function(time) price * time
  made <- (function(x) function(time) x * time)(price)
  expect_one_warning(varied(doubled(price)), "`price`", "`x` in `x`", "stays at 10")
  expect_one_warning(varied(with_inner(price)), "`price`", "`x` in a function")
  expect_one_warning(varied(define_state(v = reading(model_time))), "`price` in a function")
  expect_one_warning(varied(define_state(v = made(model_time))), "`x` in a function")
  expect_no_warning(varied(doubled(3)))
  # With another value, the variable only shares the parameter's name.
  expect_no_warning(varied(define_state(v = reading(model_time)), value = 11))
})

test_that("a strategy's name in other capitals, or with a slip, is named", {
  run <- function(formula, names = arms) paid({{ formula }}, strategies = names)
  expect_one_warning(run(100 * (strategy == "New")), "\"New\"", "Did you mean \"new\"?")
  expect_one_warning(run(100 * strategy %in% c("usaul", "other")), "Did you mean \"usual\"?")
  expect_one_warning(run(switch(strategy, Usual = 1, 2)), "Did you mean \"usual\"?")
  expect_no_warning(run(100 * (strategy == "surgery")))
  expect_no_warning(run(100 * (strategy == "drug_c"), c("drug_a", "drug_b")))
  expect_no_warning(run(100 * (strategy == "drugC"), c("drugA", "drugB")))
  expect_no_warning(run(100 * (strategy == "dose30"), c("dose10", "dose20")))
})
