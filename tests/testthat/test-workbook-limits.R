test_that("only functions count as levels of a formula", {
  expect_equal(function_depth("A1*(1+(B2))"), 0)
  expect_equal(function_depth("IF(A1,(LOG10((B1))+NA()),\"IF(IF(\")+'OF(a'!A1+EXP(1)"), 2)
  nested <- function(levels) paste0(strrep("LN(", levels), "1", strrep(")", levels))
  expect_no_error(check_formula_size(nested(64), list(title = "cost")))
  expect_refusal(check_formula_size(c("1", nested(65)), list(title = "cost")), "cost", "64 levels")
})

test_that("a choice among very many options stays shallow, and picks the right one", {
  expr <- spell_choose(c(quote(place), as.list(as.double(1:2000))))
  expect_lt(function_depth(deparse1(expr)), 10)
  spreadsheet <- list(IF = `if`, CHOOSE = function(place, ...) c(...)[place])
  expect_equal(vapply(1:2000, function(place) eval(expr, c(spreadsheet, place = place)), 1), 1:2000)
})

test_that("no number is written above Excel's largest", {
  huge <- c(.Machine$double.xmax, -1e308, 9e307)
  expect_equal(excel_number(huge), c("9.99999999999999E+307", "-9.99999999999999E+307", "9E+307"))
  expect_lt(max(abs(as.double(excel_number(huge, exact = TRUE)))), 1e308)
})

test_that("a workbook with R's largest number and a deep formula gives the model's results", {
  skip_without_spreadsheet()
  deep <- Reduce(function(rest, k) bquote(ifelse(model_time == .(k), .(k) * price, .(rest))), 70:1, 0)
  model <- run_two_states(
    define_state(cost = pmin(!!deep, cap), qaly = pmin(price, 1.7e308)),
    parameters = define_parameters(price = 2, cap = .Machine$double.xmax), cycles = 72
  )
  expect_equal(mean_of(model), 70 * 71)
  path <- exported(model)
  formulas <- unlist(lapply(grep("care", readxl::excel_sheets(path), value = TRUE), sheet_formulas, path = path))
  expect_lte(max(vapply(formulas, function_depth, 1)), 64)
  expect_workbook_results(recalculate(path)[[1]], model$run_model)
})
