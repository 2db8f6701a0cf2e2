test_that("an error blames the user's own call, also inside another", {
  blamed <- function(code) rlang::call_name(conditionCall(expect_error(code, class = "hecate_error")))
  expect_equal(blamed(get_totals(run_model(care = two_states(p_die = 2)))), "run_model")
  expect_equal(blamed(get_counts(3)), "get_counts")
})

test_that("users' text is not interpolated", {
  expect_refusal(run_model(`{stop()} 100%s` = two_states(p_die = 2)), "{stop()} 100%s")
})

test_that("a decimal comma in R's options does not clash with the commas between thousands", {
  rlang::local_options(OutDec = ",")
  expect_silent(expect_refusal(run_two_states(p_die = 1234.5), "1,234.5"))
  expect_no_warning(expect_output(print(summary(run_two_states(define_state(cost = 1234.5, qaly = 1)))), "4,938"))
})
