test_that("R's functions get one draw at a time, and single values for what does not change", {
  seen <- list()
  spy <- function(x, y) {
    seen[[length(seen) + 1]] <<- list(x, y)
    x + y
  }
  expect_equal(by_draw_total(spy(a, model_time), data.frame(a = c(10, 20, 10))), c(50, 90, 50))
  expect_setequal(lapply(seen, `[[`, 1), list(10, 20))
  expect_equal(by_cycle_value(cumprod(rep(1.5, length(model_time)))), 1.5^(1:4))
  expect_equal(by_cycle_value(cumprod(1 + r), r = 0.5), 1.5^(1:4))
})

test_that("functions written for single values work too", {
  up_to <- function(n) sum(1:n)
  stepwise <- function(t) {
    if (t > 2) return(100)
    t
  }
  expect_equal(by_cycle_value(up_to(n) + up_to(model_time), n = 3), 6 + c(1, 3, 6, 10))
  expect_equal(by_cycle_value(stepwise(model_time)), c(1, 2, 100, 100))
  expect_equal(by_draw_total(integrate(dexp, 0, a)$value, data.frame(a = 1:2)), 4 * pexp(1:2))
  expect_equal(by_cycle_value(c(rep(a, 3), rep(b, 2))[model_time], a = 1, b = 2), c(1, 1, 1, 2))
  expect_equal(by_draw_total(sapply(model_time, function(t) t * a), data.frame(a = 1:2)), c(10, 20))
  refuses_zero <- function(x) if (x <= 0) stop("must be positive") else log(x)
  expect_equal(by_cycle_value(if (model_time > 1) refuses_zero(model_time - 1) else 0), c(0, log(1:3)))
  expect_refusal(by_cycle_value(refuses_zero(model_time - 1)), "refuses_zero", "must be positive")
  expect_refusal(by_draw_total(refuses_zero(a), data.frame(a = c(1, 2, 0))), "row 3", "must be positive")
})

test_that("a function sums the values that it is given, whether or not R must run it", {
  add_up <- function(a, b) sum(a, b)
  in_r <- function(a, b) local(sum(a, b))
  expect_equal(expect_no_warning(by_cycle_value(add_up(a, b) + in_r(a, b), a = 1, b = 2)), rep(6, 4))
  expect_equal(by_cycle_value(add_up(a[1], b[1]), a = 1, b = 2)[1], 3)
})

test_that("tables are searched for this cycle's value, and columns keep their meaning", {
  risks <- data.frame(age = 60:69, p = 1:10)
  draws <- data.frame(start = c(59, 63))
  expect_equal(by_draw_total(risks$p[risks$age == start + model_time], draws), c(10, 26))
  expect_equal(by_draw_total(with(risks, p[age == start + 1]), draws, age = 1), c(4, 20), ignore_attr = TRUE)
  expect_equal(by_draw_total(nchar(paste0(strrep("x", model_time), start)), draws), c(18, 18))
  expect_equal(by_draw_total(scaled$p[model_time], draws, scaled = transform(risks, p = p * start)), c(590, 630))
})

test_that("a function of the time in state is tabulated by slot, and by cycle too", {
  curve <- approxfun(c(1, 9), c(0.1, 0.9))
  alive <- function(formula) {
    model <- run_two_states(p_die = !!formula, cycles = 3, method = "end", parameters = define_parameters(k = 1))
    update(model, data.frame(k = c(1, 2)))$updated_model$qaly / 1000
  }
  expected <- c(sum(cumprod(1 - 1:3 / 10)), sum(cumprod(1 - 1:3 / 5)))
  expect_equal(alive(rlang::quo(curve(k * state_time))), expected)
  expect_equal(alive(rlang::quo(curve(k * (state_time + model_time) / 2))), expected)
})

test_that("a PSA names a function that is called for each draw, and is split to fit in memory", {
  slow <- function(x) {
    while (FALSE) x <- 0
    x
  }
  model <- run_two_states(define_state(cost = slow(a), qaly = 1), parameters = define_parameters(a = 1))
  set.seed(1)
  expect_message(draws <- run_psa(model, define_psa(a ~ normal(1, 1)), 2100)$psa, "`slow`.*`while`|`slow`.*`while\\(")
  expect_equal(draws$.cost, 4000 * draws$a)
})

test_that("a summary whose values are not joined is refused, as R would use only the first", {
  expect_refusal(by_cycle_value(mean(100, 200)), "`mean()` would use only the first")
  expect_refusal(by_cycle_value(median(price, 200), price = 100), "median(c(a, b))")
  expect_equal(by_cycle_value(mean(c(100, 200))), rep(150, 4))
  expect_equal(by_cycle_value(mean(c(1, 2, 3, 100), 0.25)), rep(2.5, 4))
})

test_that("a cohort's formula that draws random numbers is pointed out", {
  set.seed(1)
  expect_warning(by_cycle_value(price, price = runif(1)), "draws random numbers")
  expect_silent(by_cycle_value(price, price = !!runif(1)))
})

test_that("a result for a patient's past keeps its own length and type", {
  risks <- (1:6) / 10
  expect_as_tracked <- function(formula) {
    formula <- rlang::enquo(formula)
    model <- suppressMessages(run_two_states(
      define_state(cost = !!formula, qaly = 1), p_die = 0, run = run_microsim, patients = 2, cycles = 6,
      method = "beginning", trackers = define_trackers(years = years + 1)
    ))
    each_year <- vapply(0:5, function(n) 1 * rlang::eval_tidy(formula, list(years = n)), 1)
    expect_equal(get_totals(model)$.cost, sum(each_year))
  }
  expect_as_tracked(isTRUE(all.equal(years / 10, 0.3)))
  expect_as_tracked(prod(1 - risks[seq_len(years)]))
  expect_as_tracked(length(risks[1:6 == years + 3]))
  expect_as_tracked(length(Filter(function(risk) risk > years / 8, risks)))
  expect_as_tracked(sum(head(risks, years)))
})
