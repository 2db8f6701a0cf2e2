test_that("counts and values are picked and grouped", {
  model <- illness_model()
  picks <- list(c("count", "value", "count"), "care", c("well", "cost", "ill"), c(2, 1, 1))
  expect_near(do.call(define_calibration_fn, picks)(model), c(490, 3000, 300))
  grouped <- do.call(define_calibration_fn, c(picks, list(groups = c("b", "a", "b"), aggreg_fn = mean)))
  expect_equal(grouped(model), c(a = 3000, b = 395))
})

test_that("what the model lacks is named", {
  model <- illness_model()
  expect_refusal(define_calibration_fn("total", "care", "well", 1), "`type`")
  expect_refusal(define_calibration_fn("count", "care", c("well", "ill"), 1:3), "`element_names`", "1 or 3")
  expect_refusal(define_calibration_fn("count", "cure", "well", 1)(model), "`care`")
  expect_refusal(define_calibration_fn("count", "care", "wel", 1)(model), "`well`")
  expect_refusal(define_calibration_fn("count", "care", "well", 11)(model), "from 1 to 10")
})
