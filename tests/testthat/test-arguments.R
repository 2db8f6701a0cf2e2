test_that("a wrong argument is named, with what it was given", {
  cycles <- 2.5
  expect_error(check_number(cycles, min = 1, whole = TRUE), "`cycles`.*whole.*2.5", class = "hecate_error")
  expect_error(match_choice("x", c("end", "beginning"), "method"), "\"end\" or \"beginning\"", class = "hecate_error")
  expect_equal(match_choice("beg", c("end", "beginning")), "beginning")
  expect_error(check_known("p_deth", c("cost", "p_death"), "parameter"), "p_deth.*p_death", class = "hecate_error")
})

test_that("an object from a later release is refused", {
  later <- structure(list(), class = "hecate_model", format_version = format_version + 1L)
  expect_error(check_model_result(later), "later version", class = "hecate_error")
})
