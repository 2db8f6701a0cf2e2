by_rates <- function(recovery) {
  care <- define_strategy(
    transition = rlang::inject(define_rates(
      state_names = c("well", "ill", "dead"),
      C, onset, 0.01,
      !!rlang::enexpr(recovery), C, 0.3,
      0, 0, 0
    )),
    well = define_state(cost = 10), ill = define_state(cost = 900), dead = define_state(cost = 0)
  )
  run_model(care = care, parameters = define_parameters(onset = 0.2, cure = 1.5), cycles = 4, cycle_length = 0.5)
}

test_that("rates follow their inputs, slow or fast", {
  skip_without_spreadsheet()
  expect_live_workbooks(list(
    steady = list(by_rates(cure), list(onset = 1e-6, cure = 800)),
    changing = list(by_rates(cure / model_time), list(onset = 9, cure = 0))
  ))
})

test_that("rates with a clock, or too fast for the series, are written as values", {
  skip_without_spreadsheet()
  paths <- vapply(list(by_rates(cure / state_time), by_rates(cure * 1e4)), function(model) {
    expect_warning(path <- exported(model), "matrix exponential.*`onset`", class = "hecate_workbook_warning")
    path
  }, "")
  found <- recalculate(paths)
  for (i in 1:2) expect_equal(differing_cells(paths[i], found[[i]]), character())
})
