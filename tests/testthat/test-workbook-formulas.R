test_that("a constant is a fraction only where that is nearer than its decimals", {
  written <- function(expr) formula_text(expr, list(sheet = "a"), NULL)
  expect_equal(written(call("*", 52, 1 / 52)), "52*(1/52)")
  expect_equal(written(call("^", -2 / 3, 1 / 365.25 * 7)), "(-2/3)^(28/1461)")
  decimals <- c(`0` = 0, `12` = 12, `0.035` = 0.035, `0.2` = 1 - 0.8, `3.14159265358979` = pi, `1E+100` = Inf)
  expect_equal(vapply(unname(decimals), written, ""), names(decimals))
})
