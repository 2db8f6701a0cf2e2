# The cell `text`, in a table whose other number is `beside`.
formula_in <- function(text, beside = "0.5", column = "value") {
  path <- table_file(c(paste0("name;", column), paste0("a;", beside), paste0("b;", csv_quote(text))))
  read_formula_cell(read_table_cells(path, "name"), 2, column)$expr
}

test_that("formulas are read as people type them", {
  expect_identical(formula_in("1 \u2212 p \u00d7 2"), quote(1 - p * 2))
  expect_identical(formula_in("f(sex == \u201cm\u201d, \"40\u201349\")"), call("f", quote(sex == "m"), "40\u201349"))
  expect_identical(formula_in("p * 3.5% + 10 %% 3 + 7%/%2"), quote(p * 0.035 + 10 %% 3 + 7 %/% 2))
  expect_identical(formula_in("120,5 + drug", "0,5"), quote(120.5 + drug))
  expect_identical(formula_in("pmin(0,5; p)", "0,5"), quote(pmin(0.5, p)))
  expect_identical(formula_in("pmin(0.5, p)", "0,5"), quote(pmin(0.5, p)))
  expect_identical(formula_in("beta(12,88)", "0,5", "psa"), quote(beta(12, 88)))
  expect_identical(formula_in("pmax(0,1)"), quote(pmax(0, 1)))
  expect_identical(formula_in("1/12"), quote(1 / 12))
})

test_that("what R would read as something else is refused", {
  expect_refusal(formula_in("2024-01-12"), "is a date", "row 3", "`value`")
  expect_refusal(formula_in("01/12/2024"), "is a date")
  expect_refusal(formula_in("(300)"), "negative")
  expect_refusal(formula_in("1,250 * x"), "\"1,250\" could be")
  expect_refusal(formula_in("log(1,5)", "0,5"), "comma could be decimal")
  expect_refusal(formula_in("triangle(0,5, 2)", "0,5", "psa"), "comma could be decimal")
  expect_refusal(formula_in("#REF!"), "spreadsheet error")
  for (text in c("p *", "1; 2", "# note", "two words")) expect_refusal(formula_in(text), "neither a number", "row 3")
  expect_refusal(formula_in(strrep("1+", 20000)), "32,767")
})
