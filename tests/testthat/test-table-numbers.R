read_numbers <- function(..., separator = ",") {
  lines <- paste(c("id", seq_along(c(...))), c("x", sprintf("\"%s\"", c(...))), sep = separator)
  read_table_file(table_file(lines), numbers = "x")$x
}

test_that("numbers are read as they are displayed", {
  shown <- c(
    "12,500.00" = 12500, "1.250,5" = 1250.5, "1\u202f250,5" = 1250.5, "1'250.5" = 1250.5, "1,250,000" = 1250000,
    "12,50,000" = 1250000, "1.5%" = 0.015, "1,5\u00a0%" = 0.015, "\u22120.3" = -0.3, "-$30" = -30, "$-30" = -30,
    "(\u00a330.50)" = -30.5, "30,5 \u20ac" = 30.5, "CHF 12" = 12, "1,5E-03" = 0.0015, "0,125" = 0.125, ".5" = 0.5,
    "+2" = 2, "300-" = -300, "\uff11\uff0e\uff15" = 1.5, "1.035" = 1.035
  )
  for (text in names(shown)) expect_identical(read_numbers(text), shown[[text]])
  for (text in c("1,2,3", "1 2", "12,50.0", "0x10", "1.2.3", "$5$", "5%%", "1e")) {
    expect_refusal(read_numbers(text), "not a number", "row 2", "`x`")
  }
})

test_that("whatever format() displays is read back", {
  set.seed(1)
  x <- round(rnorm(300) * 10^runif(300, 0, 8), 2)
  for (marks in list(c(",", "."), c(".", ","), c(" ", ","), c("'", "."), c("", ","))) {
    expect_equal(read_numbers(formatC(x, format = "f", digits = 2, big.mark = marks[1], decimal.mark = marks[2])), x)
  }
})

test_that("1,250 is settled by the table's other numbers, or named", {
  expect_refusal(read_numbers("1,250"), "\"1,250\" could be 1.25 or 1250", "row 2")
  expect_refusal(read_numbers("0.5", "1,250"), "1,250", "row 3")
  expect_refusal(read_numbers("0,5", "1.250"), "1.250")
  expect_refusal(read_numbers("1.250", separator = ";"), "1.250")
  expect_refusal(read_numbers("0.5", "0,5", "1,250"), "1,250")
  expect_equal(read_numbers("0,5", "1,250"), c(0.5, 1.25))
  expect_equal(read_numbers("2,000.5", "1,250"), c(2000.5, 1250))
  expect_message(found <- read_numbers("0.5", "1,250", "9,000"), "\"1,250\" was read as 1250")
  expect_equal(found, c(0.5, 1250, 9000))
  skip_if_not_installed("withr")
  withr::local_options(hecate.decimal_mark = ".")
  expect_equal(read_numbers("1,250"), 1250)
  withr::local_options(hecate.decimal_mark = ",")
  expect_equal(read_numbers("1,250", "1.250"), c(1.25, 1250))
})
