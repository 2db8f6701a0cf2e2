rows <- data.frame(time = c(0, 1, 2.1, 5), survival = c(1, 0.9, 0.7, 0.5))

test_that("a table is a step function, in any order and from a file", {
  expected <- c(1, 1, 0.9, 0.9, 0.7, 0.5)
  expect_near(survival_at(define_surv_table(rows[4:2, ]), c(0, 0.5, 1, 2, 3, 5)), expected)
  path <- tempfile(fileext = ".csv")
  write.csv(rows, path, row.names = FALSE)
  expect_near(survival_at(define_surv_table(path), c(0, 0.5, 1, 2, 3, 5)), expected)
  expect_near(compute_surv(define_surv_table(rows), 3, cycle_length = 0.7), 1 - 0.7 / 0.9)
  curve <- define_surv_table(rows)
  expect_identical(in_engine(curve, curve_time, -log(c(0.95, 0.9, 0.8, 0.5, 0.4))), c(1, 1, 2.1, 5, Inf))
})

test_that("going past a table's end is a warning, unless it is joined or has reached 0", {
  curve <- define_surv_table(rows)
  expect_warning(expect_near(survival_at(curve, 6), 0.5), "ends at time 5")
  expect_warning(curve_model(p = compute_surv(curve, model_time), cycles = 6), "ends at time 5")
  expect_warning(curve_model(p = compute_surv(curve, state_time), cycles = 6), "ends at time 5")
  expect_silent(curve_model(p = compute_surv(curve, state_time), cycles = 5))
  expect_near(expect_silent(survival_at(join(curve, exponential(1), at = 5), 6)), 0.5 * exp(-1))
  ended <- define_surv_table(data.frame(time = 1:2, survival = c(0.5, 0)))
  expect_near(expect_silent(compute_surv(ended, 1:4)), c(0.5, 1, 1, 1))
})

test_that("bad tables are refused", {
  expect_refusal(define_surv_table(transform(rows, survival = c(1, 0.6, 0.7, 0.5))), "rise", "0.7 at time 2.1")
  expect_refusal(define_surv_table(transform(rows, survival = 100 * survival)), "`survival`", "100")
  expect_refusal(define_surv_table(setNames(rows, c("time", "surv"))), "`survival`")
  expect_refusal(define_surv_table(rows[0, ]), "`time`")
  expect_refusal(define_surv_table(3), "data frame")
})

test_that("a digitised curve may have the top and the foot of each step", {
  set.seed(3)
  for (i in 1:10) {
    times <- cumsum(sample(3, 6, TRUE))
    levels <- cumprod(runif(6, 0.6, 1))
    corners <- data.frame(time = c(0, 0, rep(times, each = 2)), survival = c(1, 1, rbind(c(1, levels[-6]), levels)))
    corners$at_risk <- round(100 * corners$survival)
    expect_near(survival_at(define_surv_table(corners[sample(14), ]), c(times, times - 0.5)), c(levels, 1, levels[-6]))
  }
  by_hand <- data.frame(time = c(0, 0, 1, 1, 2, 2), survival = c(1, 0.98, 0.97, 0.8, 0.79, 0.6))
  expect_near(survival_at(define_surv_table(by_hand), c(0, 0.5, 1, 2)), c(1, 0.98, 0.8, 0.6))
})

test_that("two arms in one table are not read as one curve", {
  arms <- data.frame(arm = rep(c("new", "old"), each = 3), time = 0:2, survival = c(1, 0.9, 0.7, 1, 0.8, 0.6))
  expect_refusal(define_surv_table(arms[order(arms$time), ]), "several curves", "`arm`")
  expect_refusal(define_surv_table(arms[-1]), "two rows for time 1")
})
