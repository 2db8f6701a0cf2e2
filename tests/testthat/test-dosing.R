week <- 7 / 365.25

# Every set of vials is tried.
cheapest_by_search <- function(dose, sizes, prices) {
  sets <- as.matrix(expand.grid(lapply(sizes, function(size) 0:ceiling(dose / size))))
  min((sets %*% prices)[sets %*% sizes >= dose - 1e-9])
}

test_that("doses are counted as on a calendar", {
  set.seed(1)
  for (i in 1:30) {
    every <- sample(c(7, 14, 21, 28, 42), 1)
    days <- sample(every, sample(3, 1))
    limit <- sample(12, 1)
    span <- sample(c(1, 7, 21, 28, 365.25 / 12, 365.25), 1)
    dates <- outer(days - 1, every * (seq_len(limit) - 1), `+`)
    expect_equal(doses_given(days, every, limit, 1:600, span / 365.25), tabulate(dates %/% span + 1, 600))
  }
  expect_equal(doses_given(1, 7, time = 1:5000, cycle_length = week), rep(1, 5000))
  expect_equal(doses_given(1, 7, limit = 2.5, time = 1:4, cycle_length = week), c(1, 1, 0.5, 0))
})

test_that("a schedule follows parameters, and means the same in any function", {
  by_r <- function(most) tryCatch(doses_given(c(1, 8), 21, most), warning = function(w) 0)
  inputs <- define_parameters(second = 8, gap = 21, most = 4)
  model <- paying(doses_given(c(1, second), gap, most), parameters = inputs, cycles = 8, cycle_length = week)
  draws <- data.frame(second = c(8, 15, 2), gap = c(21, 21, 14), most = c(4, 4, 3))
  expect_equal(get_totals(run_psa(model, draws))$.effect, c(6, 5, 6))
  expect_equal(get_totals(paying(by_r(most), parameters = inputs, cycles = 8, cycle_length = week))$.effect, 6)
  on_entry <- paying(doses_given(1, 14, time = state_time), cycles = 5, cycle_length = week, method = "beginning")
  expect_equal(get_totals(on_entry)$.effect, 3)
  expect_no_error(plain_model(model))
  expect_no_error(check_model(model))
})

test_that("a bad schedule is named", {
  expect_refusal(paying(doses_given(c(1, 22), 21), cycle_length = week), "Day 22", "21")
  expect_refusal(doses_given(0, 21, time = 1, cycle_length = week), "Day 0")
  expect_refusal(paying(doses_given(1, 21)), "cycle_length")
  care <- define_strategy(transition = define_event_times(alive = list(dead = define_surv_dist("exp", rate = 1))),
                          alive = define_state(v = doses_given(1, 21)), dead = define_state(v = 0))
  expect_refusal(run_microsim(care = care, patients = 2, cycles = 2, cycle_length = 1, effect = v), "continuous time")
  expect_refusal(doses_given(1, 21), "`time`")
  expect_refusal(paying(doses_given(1, 0), cycle_length = week), "`every`")
  expect_refusal(paying(doses_given(1, 21, -1), cycle_length = week), "`limit`")
  model <- paying(doses_given(15, gap), parameters = define_parameters(gap = 21), cycle_length = week)
  expect_refusal(run_grid(model, gap = c(21, 14)), "Day 15", "14")
})

test_that("a dose costs its cheapest set of vials", {
  set.seed(2)
  for (i in 1:30) {
    sizes <- sample(c(10, 25, 37.5, 40, 60, 100, 150), sample(3, 1))
    prices <- sizes * runif(length(sizes), 3, 6)
    doses <- c(0, sum(sizes), runif(3, 0, 400))
    expect_equal(vial_cost(doses, sizes, prices), vapply(doses, cheapest_by_search, 1, sizes, prices))
  }
  expect_equal(vial_cost(3 * 0.1, 0.3, 7), 7)
  expect_equal(vial_cost(150, c(100, 40), c(500, 220), sharing = c(0, 0.5, 1)), c(880, 815, 750))
})

test_that("varying doses cost the mean over a lognormal, in R and in the engine", {
  by_bands <- function(dose, sd, price) {
    sdlog <- sqrt(log(1 + (sd / dose)^2))
    edges <- seq(0, 3000, by = 20)
    costs <- vapply(edges[-1], cheapest_by_search, 1, c(100, 40), c(price, 220))
    sum(diff(plnorm(edges, log(dose) - sdlog^2 / 2, sdlog)) * costs)
  }
  draws <- data.frame(dose = c(150, 600, 30), spread = c(30, 90, 12), price = c(500, 700, 100))
  right <- unlist(Map(by_bands, draws$dose, draws$spread, draws$price))
  expect_near(vial_cost(150, c(100, 40), c(500, 220), sd = 30), right[1], 1e-7)
  inputs <- define_parameters(dose = 150, spread = 30, price = 500, small = 40)
  model <- paying(vial_cost(dose, c(100, small), c(price, 220), spread), parameters = inputs)
  expect_near(get_totals(expect_silent(run_psa(model, draws)))$.effect, right, 1e-7)
  expect_equal(get_totals(run_grid(model, small = c(40, 50), spread = 0))$.effect, c(880, 660))
  for (clock in alist(model_time, state_time, state_count("x") / state_count("x") * model_time)) {
    rising <- paying(vial_cost(dose * !!clock, c(100, 40), c(price, 220), 30), parameters = inputs, cycles = 2,
                     method = "beginning")
    found <- suppressMessages(run_grid(rising, dose = c(150, 300)))
    each <- vapply(c(150, 300, 600), by_bands, 1, 30, 500)
    expect_near(get_totals(found)$.effect, each[1:2] + each[2:3], 1e-7)
  }
})

test_that("bad vials are named", {
  expect_refusal(vial_cost(150, c(100, 40), 500), "`sizes` has 2", "`prices` has 1")
  expect_refusal(vial_cost(-1, 100, 500), "`dose`")
  expect_refusal(vial_cost(150, c(100, 0), 1:2), "`sizes`")
  expect_refusal(vial_cost(150, 100, 500, sharing = 50), "`sharing`")
  expect_refusal(vial_cost(1e9, c(100, 40), 1:2), "same unit")
  expect_refusal(vial_cost(150, c(a = 100, b = 40), c(b = 1, a = 2)), "different orders")
  model <- paying(vial_cost(dose, c(100, 40), c(500, 220), 30), parameters = define_parameters(dose = 150))
  expect_refusal(run_grid(model, dose = c(150, -2)), "`dose`", "-2")
})

test_that("a counting rule that miscounts doses is warned of", {
  dosed <- function(formula, rule) get_totals(paying({{ formula }}, cycles = 6, cycle_length = week, method = rule))$v
  for (method in c("trapezoid", "simpson")) {
    expect_warning(dosed(doses_given(1, 7, limit = 1), method), "each dose once")
    expect_warning(dosed(doses_given(1, 28), method), "each dose once")
    expect_equal(expect_silent(dosed(doses_given(c(1, 4), 7), method)), 12)
  }
  expect_equal(expect_silent(dosed(doses_given(1, 28), "life-table")), 2)
})
