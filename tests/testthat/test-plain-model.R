# The plain evaluator's totals and trace against the engine's.
expect_same_as_engine <- function(model, ...) {
  plain <- plain_model(model, ...)
  expect_equal(plain$totals, model$run_model[names(plain$totals)], tolerance = 1e-9)
  expect_setequal(names(plain$totals), names(model$run_model))
  if (length(unlist(plain$trace))) {
    trace <- get_trace(model)
    own <- mapply(function(strategy, time, state) plain$trace[[strategy]][time + 1, state], trace$.strategy_names,
                  trace$model_time, trace$state_names)
    expect_equal(unname(own), trace$count, tolerance = 1e-9)
  }
}

# What `formula` gives in each cycle, in a model that is never compiled.
plain_by_cycle <- function(formula, ..., cycles = 4, cycle_length = NULL, row = list()) {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = {{ formula }}))
  spec <- new_spec(list(care = care), define_parameters(...), 1, cycles, "end", rlang::quo(NULL), rlang::quo(NULL),
                   NULL, NULL, NULL, cycle_length)
  plain_spec(spec, row)$values$care[, "v"]
}

test_that("a cohort that dies at a constant risk follows the geometric series", {
  for (method in c("beginning", "end", "life-table")) {
    model <- run_two_states(p_die = p, parameters = define_parameters(p = 0.1), cycles = 10, method = method)
    first <- c(beginning = 1, end = 0.8, `life-table` = 0.9)[[method]]
    plain <- plain_model(model, data.frame(p = 0.2))
    expect_near(plain$totals$.effect, 1000 * first * (1 - 0.8^10) / 0.2)
    expect_near(plain$trace$care[, "alive"], 1000 * 0.8^(0:10))
  }
})

test_that("a formula is R for one cycle, and a vector stays a vector", {
  b <- c(-7, 0.06, 0.4)
  risk <- function(age, male = 1) plogis(sum(b * c(1, age, male)))
  expect_near(plain_by_cycle(risk(age), age = 59 + model_time, b = 0, cycles = 3), plogis(-6.6 + 0.06 * 60:62))
  uptake <- c(0.1, 0.5, 0.8, 1)
  expect_near(plain_by_cycle(share * model_time, share = uptake), uptake * 1:4)
  expect_near(plain_by_cycle(sum(share * model_time), share = uptake), 2.4 * 1:4)
  late <- function(time) ifelse(time > 2, uptake, 0)
  expect_near(plain_by_cycle(late(model_time)), c(0, 0, 0.8, 1))
  expect_near(plain_by_cycle(sum(ifelse(uptake > 0.6, uptake, 0))), rep(1.8, 4))
  expect_near(plain_by_cycle(as.numeric(sex), sex = factor("f"), row = data.frame(sex = factor("m", c("f", "m")))),
              rep(2, 4))
  price <- 3
  expect_near(plain_by_cycle((function(k = price) k)() + get(paste0("pri", "ce")), price = 2 * price), rep(12, 4))
})

test_that("code that looks across cycles sees them all, inline, in a function and in a parameter", {
  for (case in across_cases()) {
    moved <- as_helper(case$idiom)
    found <- function(formula) plain_by_cycle({{ formula }}, p = 0.1, age = 59 + model_time, x = !!case$idiom)
    expect_equal(found(!!case$idiom), case$right(0.1), label = deparse1(case$idiom))
    expect_equal(found(moved(age, model_time, p)), case$right(0.1), label = deparse1(case$idiom))
    expect_equal(found(x), case$right(0.1), label = deparse1(case$idiom))
  }
})

test_that("a series is made of what its formula gives in each cycle", {
  found <- plain_by_cycle(2 * total + last, total = cumsum(cost), cost = sum(c(age, fee)), age = 59 + model_time,
                          fee = 1, last = max(total))
  expect_near(found, 2 * cumsum(61:64) + 250)
  expect_near(plain_by_cycle(cumsum(discount(fee, r)), fee = 5, r = 0.1), cumsum(5 / 1.1^(0:3)))
  uptake <- c(1, 2, 4, 8)
  expect_near(plain_by_cycle(cumsum(uptake * model_time)), c(1, 5, 17, 49))
  expect_near(plain_by_cycle(cumsum(treated), treated = uptake * model_time), c(1, 5, 17, 49))
  expect_near(plain_by_cycle(alive[model_time], alive = cumprod(1 - p), p = 0.5), 0.5^(1:4))
  running <- define_state(cost = model_time, qaly = cumsum(cost))
  model <- run_two_states(running, modify(running, cost = 10), init = c(1, 1))
  expect_near(plain_model(model)$values$care[, "qaly"], c(1, 3, 6, 10) + 1:4 * 10)
})

test_that("a look-up is about one cycle, however long its table", {
  for (size in c(3, 4, 5, 8)) {
    life <- data.frame(from = 59 + seq_len(size), q = seq_len(size) / 100)
    found <- function(formula) plain_by_cycle({{ formula }}, age = pmin(59 + model_time, 59 + size))
    right <- pmin(1:4, size) / 100
    expect_near(found(life$q[max(which(life$from <= age))]), right)
    expect_near(found(life$q[which(life$from == age)[1]]), right)
    expect_near(found(sum(life$q[life$from == age])), right)
    expect_near(found(tail(life$q[life$from <= age], 1)), right)
  }
})

test_that("discount() discounts however it is reached", {
  right <- 100 / 1.1^(0:3)
  present <- discount
  tools <- list(worth = function(x, rate) hecate::discount(x, rate))
  expect_near(plain_by_cycle(present(100, 0.1)), right)
  expect_near(plain_by_cycle(tools$worth(100, r), r = 0.1), right)
  expect_near(plain_by_cycle(sum(sapply(c(60, 40), discount, r = 0.1))), right)
  expect_near(plain_by_cycle(do.call("discount", list(100, discount)), discount = 0.1), right)
  expect_near(plain_by_cycle(discount(100, 0.1, first = TRUE)), right / 1.1)
  expect_near(plain_by_cycle(discount(100, 0.1, period = 2)), right[c(1, 1, 2, 2)])
  expect_near(plain_by_cycle(discount(100, 0.1), cycle_length = 0.5), 100 / 1.1^(0:3 / 2))
  expect_near(plain_by_cycle(sum(discount(rep(100, 4), 0.1, time = 1:4))), rep(sum(right), 4))
  expect_near(plain_by_cycle(discount(100, r), r = model_time / 10), 100 / cumprod(c(1, 1.1, 1.2, 1.3)))
  expect_near(plain_by_cycle(discount(100, r), r = 1:4 / 10), 100 / cumprod(c(1, 1.1, 1.2, 1.3)))
  expect_error(plain_by_cycle(tools$worth(100, model_time / 10)), class = "hecate_error_not_covered")
})

test_that("a curve follows the parameters that it names, unless it was made with other values", {
  waiting <- define_surv_dist("exp", rate = hazard)
  rate <- 0.1
  finished <- define_surv_dist("exp", rate = rate)
  alive <- function(curve, ...) plain_by_cycle(compute_surv(curve, model_time, type = "survival"), ...)
  expect_near(alive(waiting, hazard = 0.3), exp(-0.3 * 1:4))
  expect_near(alive(finished, rate = 0.3), exp(-0.1 * 1:4))
  expect_near(alive(finished, rate = 0.1, row = list(rate = 0.2)), exp(-0.2 * 1:4))
})

test_that("what is not covered is said, by class", {
  patients <- run_two_states(run = run_microsim, patients = 2)
  expect_error(plain_model(patients), "patients", class = "hecate_error_not_covered")
  expect_error(plain_by_cycle(1:3), "one number", class = "hecate_error_plain_formula")
  not_covered <- function(formula, why) {
    expect_error(plain_by_cycle({{ formula }}), why, class = "hecate_error_not_covered")
  }
  not_covered(cumsum(state_time), "state_time")
  not_covered(cumsum(state_count("x")), "state_count")
  not_covered(cumsum(sum(c(model_time, 2, model_time))), "all at once")
  not_covered(if (model_time == max(model_time)) 1 else 0, "all at once")
  withr::local_seed(1)
  noisy <- suppressWarnings(run_two_states(define_state(cost = runif(1), qaly = 1)))
  expect_error(plain_model(noisy), "random", class = "hecate_error_not_covered")
  expect_refusal(plain_model(list()), "run_model()")
  expect_refusal(plain_by_cycle(1, price = 1, row = list(prize = 2)), "price")
})

test_that("random cohorts agree with the engine and with a loop", {
  withr::local_seed(14)
  for (i in 1:8) {
    model <- random_model()
    run <- run_random_model(model, 0.3)
    expect_same_as_engine(run)
    expect_equal(plain_model(run, list(k = 0.6))$totals$cost, loop_over_cycles(model, 0.6)$cost, tolerance = 1e-9)
  }
})

test_that("random trees agree with the engine and with a roll-back", {
  withr::local_seed(15)
  for (i in 1:6) {
    tree <- random_tree(3, markov = TRUE)
    run <- run_random_tree(tree, cycles = 5)
    expect_same_as_engine(run)
    totals <- plain_model(run, list(scale = 2, tilt = 0.5))$totals
    expect_near(c(totals$.cost, totals$.effect) / 1000, reference_totals(tree, 2, 0.5, 5), 1e-8)
  }
})

test_that("the examples agree with the engine", {
  for (name in c("arteritis", "bipolar", "covid", "hiv", "thr", "vaccination")) {
    expect_same_as_engine(published_model(name)$model)
  }
  study <- published_model("oncology")
  expect_same_as_engine(run_model(usual = study$care, new = study$care, parameters = study$parameters, cycles = 9,
                                  cost = cost, effect = qaly))
})

test_that("a parameter follows the counts, and inflow joins at the start of the cycle", {
  model <- run_two_states(define_state(cost = state_time, qaly = 1), init = c(100, 0), method = "beginning", cycles = 3,
                          inflow = define_inflow(alive = births),
                          parameters = define_parameters(births = 0.1 * state_count("alive")))
  plain <- plain_model(model)
  expect_near(plain$trace$care[, "alive"], 100 * 1.1^(0:3))
  expect_near(plain$values$care[, "cost"], c(110, 2 * 110 + 11, 3 * 110 + 2 * 11 + 12.1))
})

test_that("rates compete within the cycle", {
  rates <- function(late) define_rates(state_names = c("well", "ill", "dead"), C, 0.3, 0.1, 0, C, {{ late }}, 0, 0, C)
  care <- function(late) define_strategy(transition = rates({{ late }}), full_health, full_health, no_values)
  trace <- plain_model(run_model(care = care(0.5), cycles = 6, cycle_length = 0.5))$trace$care
  years <- 0:6 / 2
  expect_near(trace[, "ill"], 1000 * 0.3 / (0.5 - 0.4) * (exp(-0.4 * years) - exp(-0.5 * years)))
  expect_same_as_engine(run_model(care = care(0.2 * state_time), cycles = 6, state_time_limit = 3))
})

test_that("partitioned survival follows its curves", {
  partition <- function(..., hr = 0.5) {
    transition <- define_part_surv(define_surv_dist("weibull", shape = 1.3, scale = 4), apply_hr(os, ratio), ...)
    states <- rep(list(define_state(cost = 10 * state_time, qaly = 1)), length(transition$states))
    care <- define_strategy(!!!states, transition = transition,
                            transition_values = define_transition_values("A", "B", cost = 500))
    run_model(care = care, cycles = 6, cost = cost, effect = qaly,
              parameters = define_parameters(ratio = {{ hr }}, os = define_surv_dist("exp", rate = rate), rate = 0.1))
  }
  trace <- plain_model(partition(cycle_length = 2), list(rate = 0.2))$trace$care
  expect_near(trace[, "A"], 1000 * exp(-(0:6 / 2)^1.3))
  expect_near(trace[, "C"], 1000 * (1 - exp(-0.2 * 0:6)))
  expect_same_as_engine(partition(terminal_state = TRUE))
  expect_same_as_engine(partition(hr = model_time / 4))
})
