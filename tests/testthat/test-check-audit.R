test_that("a sound model passes every test, and keeps the caller's random numbers", {
  model <- audited_model()
  set.seed(3)
  seed <- .Random.seed
  audit <- expect_no_warning(audit_model(model))
  expect_identical(.Random.seed, seed)
  expect_named(audit, c("test", "result", "detail"))
  expect_equal(audit$test[audit$result != "passed"],
               if (!rlang::is_installed("mgcv")) "EVPPI is at most EVPI" else character())
  expect_output(print(audit), "tests passed")
})

test_that("a model that reads what has changed since fails", {
  outside <- new.env()
  outside$extra <- 1
  model <- audited_model(ill_cost = discount(c_ill * outside$extra, r))
  expect_audit(model, "same totals again", "passed")
  outside$extra <- 2
  expect_audit(model, "same totals again", "failed", "`cost` has changed")
})

test_that("totals and counts that the engine got wrong are found", {
  model <- audited_model()
  wrong <- model
  wrong$run_model$qaly[2] <- wrong$run_model$qaly[2] * 1.00001
  expect_audit(wrong, "plain evaluator", "failed", "`qaly` differs under \"new\"")
  wrong <- model
  wrong$history$usual$end$ill[7] <- wrong$history$usual$end$ill[7] + 1
  expect_audit(wrong, "plain evaluator", "failed", "counts differ under \"usual\"")
  expect_audit(wrong, "conserved", "failed", "do not hold the cohort after cycle 7")
  wrong$history$usual$end$well[3] <- -1
  expect_audit(wrong, "conserved", "failed", "negative after cycle 3")
})

test_that("the plain evaluator takes a part of a large model, by its size alone, and says so", {
  audit <- new_audit(audited_model(cycles = 500), NULL)
  # A cycle has 6 moves that are not 0, 6 values and 1 parameter with a formula, in each of 2 strategies.
  expect_match(audit_plain_evaluator(audit, work = 13 * 2 * 30)$detail, "first 30 of 500 cycles[.]")
  found <- audit_plain_evaluator(audit, seconds = 0)
  expect_equal(found$result, "passed")
  expect_match(found$detail, "first 5 of 500 cycles, under \"usual\"")
  uptake <- seq(0.5, 1, length.out = 20)
  expect_audit(audited_model(ill_cost = discount(c_ill * uptake, r)), "plain evaluator", "passed")
})

test_that("mistakes of structure fail", {
  expect_audit(audited_model(p_back = 0.01), "stay dead", "failed", "from \"dead\" to \"well\"")
  expect_audit(audited_model(dead_cost = discount(c_ill, r)), "accrue nothing", "failed", "`cost`")
  expect_audit(audited_model(falling = 0), "state is reached", "failed", "\"ill\"")
  untreated <- audited_model(change = function(x) modify(x, treated = 0))
  expect_audit(untreated, "strategies differ", "failed", "\"new\"")
  expect_audit(audited_model(ill_qaly = discount(12 * u_ill, r)), "no more years", "failed", "`qaly`")
})

test_that("mistakes in utilities fail", {
  bonus <- audited_model(ill_qaly = discount(u_ill + 0.1 * treated, r))
  expect_audit(bonus, "Utilities of 1", "failed", "\"ill\" gives 110% of its life years under \"new\"")
  expect_audit(bonus, "Utilities of 0", "failed", "\"new\"")
  expect_audit(audited_model(ill_qaly = discount(u_ill / 12, r)), "Utilities of 1", "failed", "8.333%")
  expect_audit(audited_model(ill_qaly = discount(u_ill + loss, r)), "larger disutility", "failed", "`loss`")
})

test_that("mistakes in costs fail", {
  expect_audit(audited_model(ill_cost = discount(c_ill + 100, r)), "Costs of 0", "failed", "is left")
  expect_audit(audited_model(ill_cost = discount(-c_ill, r)), "dearer", "failed", "`c_ill`")
  expect_audit(audited_model(ill_cost = discount(4000, r)), "input reaches", "failed", "`c_ill`")
  expect_audit(audited_model(ill_cost = discount(0 * c_ill, r)), "input reaches", "failed", "`c_ill`")
})

test_that("mistakes in discounting fail", {
  expect_audit(audited_model(ill_cost = c_ill), "discounted once", "failed", "not in \"ill\"")
  expect_audit(audited_model(ill_cost = discount(c_ill, 0.035)), "rate of 0", "failed", "`cost` is still discounted")
  expect_audit(audited_model(ill_cost = c_ill * (1 + r)^model_time), "higher discount", "failed", "`cost`")
})

test_that("mistakes in bounds and distributions fail", {
  with_input <- function(...) audited_model(change = function(x) modify(x, ...))
  expect_audit(with_input(p_ill = define_input(0.1, low = 0, high = 1)), "bounds", "failed", "`p_ill`")
  model <- audited_model()
  expect_audit(model, "every draw", "failed", "In draw", psa = define_psa(p_ill ~ normal(0.1, 0.1)))
  expect_audit(model, "range of their role", "failed", "`u_well`", psa = define_psa(u_well ~ normal(0.9, 0.1)))
  stale <- define_psa(c_ill ~ gamma(mean = 5000, sd = 400))
  expect_audit(model, "Draws centre", "failed", "`c_ill` centre above", psa = stale)
  expect_audit(model, "mean of the PSA", "failed", "cost of \"usual\" is 25% above", psa = stale)
})

test_that("an EVPPI above the EVPI fails", {
  skip_if_not_installed("mgcv")
  overfitted <- function(...) within(as.data.frame(get_evppi(...)), evppi <- 10 * evppi)
  found <- with_own_seed(audit_evppi(new_audit(audited_model(), NULL), overfitted))
  expect_equal(found$result, "failed")
  expect_match(found$detail, "`rr` is above the EVPI")
})

test_that("what is merely not an input fails nothing, and the test says what it lacks", {
  fixed <- audited_model(ill_cost = discount(4000, r), ill_qaly = discount(0.5, r))
  expect_audit(fixed, "Costs of 0", "not run", "written in \"ill\"")
  expect_audit(fixed, "Utilities of 0", "not run", "written in \"ill\"")
  expect_audit(fixed, "Utilities of 1", "not run", "written in \"ill\"")
  plain <- audited_model(ill_cost = discount(c_ill + fee, r), change = function(x) define_parameters(!!!x, fee = 30))
  expect_audit(plain, "Costs of 0", "not run", "`fee`")
  aged <- audited_model(ill_qaly = discount(u_ill * ageing - loss, r),
                        change = function(x) define_parameters(!!!x, ageing = 0.99^model_time))
  expect_equal(audit_failures(aged), character())
  expect_audit(audited_model(ill_qaly = discount((1 + u_ill) / 2, r)), "Utilities of 0", "passed", "but for")
  expect_audit(audited_model(ill_cost = discount(c_ill + 9, r), dead_cost = discount(0, r)), "Costs of 0", "failed")
  tree <- define_tree(ill = define_branch(0.3, qaly = u / 2 + 1 / 2), well = define_branch(C, qaly = u))
  half_a_year <- run_model(tree, parameters = define_parameters(u = define_input(0.7, role = "utility")), effect = qaly)
  expect_audit(half_a_year, "Utilities of 0", "not run", "the branch \"ill\"")
  expect_audit(checked_model(), "dearer", "not run", "role \"cost\"")
  expect_audit(checked_model(), "every draw", "not run", "No input has a distribution")
})

# Each living state has the utility that is given, and the cycle's length is not stated.
with_utilities <- function(well, ill, coma, tree = FALSE) {
  care <- define_strategy(
    transition = define_transition(state_names = c("well", "ill", "coma", "dead"),
                                   C, 0.05, 0.01, 0.02, 0, C, 0.1, 0.3, 0, 0, C, 0.5, 0, 0, 0, 1),
    well = define_state(qaly = {{ well }}), ill = define_state(qaly = {{ ill }}),
    coma = define_state(qaly = {{ coma }}), dead = define_state(qaly = 0)
  )
  if (tree) {
    care <- define_tree(sick = define_branch(0.3, qaly = u / 4, then = start_in(care, "ill")),
                        spared = define_branch(C, then = start_in(care, "well")))
  }
  run_model(care = care, parameters = define_parameters(u = define_input(0.7, role = "utility")), cycles = 20,
            effect = "qaly")
}

test_that("a utility that is written as a number, even 0, fails nothing and hides no other state's mistake", {
  expect_audit(audited_model(ill_qaly = 0), "Utilities of 1", "not run", "gives 0%.*written in \"ill\"")
  for (model in list(with_utilities(u, u, 0), with_utilities(0, u, u), with_utilities(0.85, u, u),
                     with_utilities(0, u - 1, u - 1), with_utilities(u, u - (1 - u) / 12, u))) {
    expect_equal(audit_failures(model), character())
  }
  expect_audit(with_utilities(u, u + 0.1, 0), "Utilities of 1", "failed", "\"ill\" gives 110%[^%]*$")
  expect_audit(with_utilities(u, u - 0.1, u), "Utilities of 0", "failed")
  expect_audit(with_utilities(u, 1 - u, 0), "Utilities of 1", "failed", "\"ill\" gives 0%[^%]*$")
})

test_that("a tree's branches do not excuse a mistake in the states that they lead into", {
  for (test in c("Utilities of 1", "Utilities of 0")) {
    expect_audit(with_utilities(u, u, u, tree = TRUE), test, "passed")
    expect_audit(with_utilities(u, u + 0.1, u, tree = TRUE), test, "failed")
  }
})

test_that("a base value at the peak of a skewed distribution passes", {
  model <- checked_model(p_ill = risk, parameters = define_parameters(risk = 0.12))
  skewed <- define_psa(risk ~ triangle(0.05, 0.4, 0.12))
  expect_audit(model, "Draws centre", "passed", psa = skewed)
  set.seed(1)
  expect_audit(model, "Draws centre", "passed", psa = run_psa(model, skewed, N = 1000))
  shifted <- suppressWarnings(run_psa(model, define_psa(risk ~ triangle(0.1, 0.5, 0.2)), N = 1000))
  expect_audit(model, "Draws centre", "failed", psa = shifted)
})

test_that("sound models of every kind fail nothing", {
  models <- every_kind_of_model(discount(900, 0.035))
  models$subgroups <- update(audited_model(), data.frame(p_ill = c(0.05, 0.2)))
  set.seed(1)
  models$simulated <- audited_model(run = run_microsim, patients = 200)
  models$tunnel <- audited_model(ill_cost = discount(c_ill / state_time, r), cycles = 8, method = "simpson")
  for (name in names(models)) expect_equal(audit_failures(models[[name]]), character(), info = name)
})

test_that("sound rates, epidemics and sequences with described inputs fail nothing", {
  parameters <- define_parameters(
    contact = define_input(0.4, psa = gamma(sd = 0.04), role = "rate"), r = define_input(0.03, role = "discount rate"),
    price = define_input(200, psa = gamma(sd = 20), role = "cost"), u = define_input(0.6, role = "utility")
  )
  strategy <- function(transition, share) {
    define_strategy(
      transition = transition, well = define_state(cost = discount(!!share * price, r), qaly = discount(1, r)),
      ill = define_state(cost = discount(price, r), qaly = discount(u, r)), dead = define_state(cost = 0, qaly = 0)
    )
  }
  run <- function(...) {
    run_model(..., parameters = parameters, cycles = 10, cycle_length = 1, cost = cost, effect = qaly)
  }
  states <- c("well", "ill", "dead")
  rates <- function(share) {
    strategy(define_rates(state_names = states, C, contact * !!share, 0.1, 0, C, 0.3, 0, 0, C), share)
  }
  spread <- function(share) {
    strategy(define_rates(state_names = states, continuous = TRUE,
                          C, contact * !!share * state_count("ill") / 100, 0, 0, C, 0.3, 0, 0, C), share)
  }
  lines <- list(a = rates(1), b = rates(0.5))
  expect_equal(audit_failures(run(!!!lines)), character())
  expect_equal(audit_failures(run(a = spread(1), b = spread(0.5), init = c(990, 10, 0))), character())
  expect_equal(audit_failures(run(!!!define_sequences(first = lines, second = lines, via = "ill"))), character())
  lines <- setNames(lapply(1:6 / 6, rates), letters[1:6])
  many <- audit_model(run(!!!define_sequences(first = lines, second = lines, via = "ill")))
  expect_equal(many$test[many$result == "failed"], character())
  expect_match(many$detail[many$test == "People are conserved"], "Tested on 11 of 36 strategies")
})

test_that("redacted details have no number of the model's", {
  model <- audited_model(ill_cost = discount(c_ill + 100, r), change = function(x) {
    modify(x, p_ill = define_input(0.1, low = 0, high = 0.98765, confidential = TRUE))
  })
  open <- audit_model(model)
  redacted <- audit_model(model, redact = TRUE)
  expect_match(open$detail, "0.98765", all = FALSE)
  expect_equal(redacted$result, open$result)
  expect_no_match(redacted$detail[redacted$result != "passed"], "[0-9]")
  expect_no_match(redacted$detail, "98765|1,?234")
  expect_equal(without_numbers("`c_2` is -1,234.5e-3, or 12%."), "`c_2` is [redacted], or [redacted].")
})

test_that("arguments are checked", {
  model <- audited_model()
  expect_error(audit_model(1), "`model`", class = "hecate_error")
  expect_error(audit_model(model, redact = NA), "`redact`", class = "hecate_error")
  expect_error(audit_model(model, run_psa(audited_model(cycles = 3), N = 2)), "another model", class = "hecate_error")
})
