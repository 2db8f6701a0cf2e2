paying_for <- function(formula, parameters = define_parameters(), cycles = 1, ...) {
  care <- define_strategy(transition = define_transition(1), define_state(v = {{ formula }}))
  run_model(care = care, parameters = parameters, cycles = cycles, effect = v, ...)
}
paid <- function(...) get_totals(paying_for(...))$v

test_that("the last definition stands, and those before it see the earlier one", {
  expect_warning(twice <- define_parameters(fee = 1, tenth = fee / 10, fee = fee * 3, more = fee + 1), "`tenth`")
  expect_equal(c(paid(fee, twice), paid(tenth, twice), paid(more, twice)), c(3, 0.1, 4))
  fee <- 5
  prices <- list(fee = 100)
  expect_warning(twice <- define_parameters(fee = fee, sum = fee + prices$fee, fee = 2, fee = fee^3), "`fee` is")
  expect_equal(c(paid(sum, twice), paid(fee, twice)), c(105, 8))
  expect_warning(changed <- modify(twice, fee = 1, fee = 4), "more than once")
  expect_equal(paid(fee, changed), 4)
})

test_that("a parameter named cycle_length hides the model's", {
  model <- paying_for(discount(7 * cycle_length, 0.1), define_parameters(cycle_length = 2), cycles = 2)
  expect_equal(get_totals(model)$v, 14 + 14 / 1.1)
  expect_equal(get_totals(run_psa(model, data.frame(cycle_length = 1:2)))$v, 1:2 * (7 + 7 / 1.1))
  cycle_length <- 3
  expect_equal(paid(7 * cycle_length, define_parameters(cycle_length = cycle_length)), 21)
  care <- define_strategy(transition = define_rates(C, 1, 0, C), define_state(v = 1), define_state(v = 0))
  expect_warning(run_model(care, parameters = define_parameters(cycle_length = 0.5)), "one year")
})

test_that("a table of one cell is a number wherever one is needed", {
  cell <- data.frame(x = 0.25)
  table <- data.frame(x = c(0.25, 0.5))
  parameters <- define_parameters(k = 2, own = cell)
  check <- function(formula, right) {
    model <- paying_for({{ formula }}, parameters, cycles = 2)
    expect_equal(get_totals(model)$v, right)
    expect_equal(get_totals(run_psa(model, data.frame(k = c(2, 2), own = 0.25)))$v, c(right, right))
  }
  suppressMessages(suppressWarnings({
    check(cell, 0.5)
    check(k * own * model_time, 1.5)
    check(ifelse(model_time < k, cell, 1), 1.25)
    check(discount(cell, cell), 0.45)
    check(rate_to_prob(cell, to = k), 2 * (1 - exp(-0.5)))
    check(table[model_time, "x", drop = FALSE] * k, 1.5)
    check(rate_to_prob(table[model_time, "x", drop = FALSE]), 2 - exp(-0.25) - exp(-0.5))
    check(table[k, "x", drop = FALSE], 1)
    check(dispatch_strategy(care = cell)$x, 0.5)
    check(compute_surv(define_surv_dist("exp", rate = cell), model_time), 2 * (1 - exp(-0.25)))
  }))
  expect_equal(c(rate_to_prob(cell), rescale_prob(cell, from = cell)), c(1 - exp(-0.25), 1 - 0.75^4))
  expect_refusal(paid(table), "One value")
})

test_that("a transition's length is that of its cells", {
  transition <- define_transition(C, 0.1, 0, 0, C, 0.2, 0, 0, 1)
  expect_length(transition, 9)
  expect_output(str(transition), "states")
  expect_true(all.equal(transition, transition))
  expect_equal(transition, transition)
})

test_that("darthtools' `t` is the period of the probability", {
  parameters <- define_parameters(p = 0.3)
  expect_equal(prob_to_rate(0.3, t = 4), -log(0.7) / 4)
  expect_equal(paid(prob_to_rate(p, t = 4 * model_time), parameters), -log(0.7) / 4)
  expect_warning(expect_equal(prob_to_prob(0.3, t = 12), 1 - 0.7^(1 / 12)), "from =")
  expect_warning(expect_equal(paid(prob_to_prob(p, t = 12), parameters), 1 - 0.7^(1 / 12)), "from =")
  expect_silent(expect_equal(paid(prob_to_prob(p, 2), parameters), 0.51))
  expect_refusal(prob_to_rate(0.3, 2, t = 4), "not both")
  expect_refusal(paid(prob_to_rate(p, 2, t = 4), parameters), "not both")
})

test_that("covariates may be an unnamed table, or be set on a fit without any", {
  skip_if_not_installed("survival")
  trial <- data.frame(weeks = c(2, 4, 6, 8, 1, 2, 3, 7), died = 1, ward = rep(c("east", "west"), each = 4))
  wards <- survival::survfit(survival::Surv(weeks, died) ~ ward, data = trial)
  pooled <- survival::survfit(survival::Surv(weeks, died) ~ 1, data = trial)
  west <- data.frame(ward = "west")
  expect_equal(compute_surv(set_covariates(wards, west), 5, type = "surv"), 0.25)
  expect_equal(paid(compute_surv(set_covariates(wards, west), 5, type = "surv")), 0.25)
  expect_warning(curve <- set_covariates(pooled, ward = "east"), "no covariates")
  expect_equal(compute_surv(curve, 5, type = "surv"), 3 / 8)
  curve <- set_covariates(pooled, ward = place)
  parameters <- define_parameters(place = "east")
  expect_warning(expect_equal(paid(compute_surv(curve, 5, type = "surv"), parameters), 3 / 8), "no covariates")
})

test_that("the twins take lists", {
  care <- define_strategy_(
    define_transition_(rlang::quos(C, p, 0, 1), c("a", "b")),
    list(a = define_state_(rlang::quos(cost = 10 * k)), b = define_state_(list(.dots = list(cost = 0))))
  )
  model <- run_model_(
    list(care = care), define_parameters_(list(p = 0.5, k = quote(4 * p))), define_init_(rlang::quos(a = 8, b = 0)), 1,
    "end", rlang::quo(cost), rlang::quo(cost), NULL, NULL, define_inflow_(list(a = 2))
  )
  expect_equal(model$run_model$cost, 100)
  expect_equal(get_totals(run_psa(model, define_psa_(list(p ~ beta(5, 5))), 3))$.index, 1:3)
  curves <- list(define_surv_dist("exp", rate = 0.1), define_surv_dist("exp", rate = 0.3))
  at_two <- function(curve) compute_surv_(curve, 2, type = "survival")
  expect_equal(at_two(join_(curves, 1)), exp(-0.4))
  expect_equal(at_two(mix_(curves, c(0.5, 0.5))), mean(exp(-c(0.2, 0.6))))
  expect_equal(at_two(add_hazards_(curves)), exp(-0.8))
  expect_equal(paid(compute_surv_(curves[[1]], model_time)), 1 - exp(-0.1))
  expect_equal(define_part_surv_(curves[[2]], rlang::quo(curves[[1]]))$states, c("A", "B", "C"))
  expect_refusal(define_parameters_("a"), ".dots")
})

test_that("a summary has the starting counts when none were given", {
  care <- define_strategy(transition = define_transition(state_names = c("a", "b"), C, 0.1, 0, 1),
                          a = define_state(v = 1), b = define_state(v = 0))
  expect_equal(lapply(summary(run_model(care = care, effect = v))$init, rlang::eval_tidy), list(a = 1000, b = 0))
})
