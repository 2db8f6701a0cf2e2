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

test_that("what is no formula is refused", {
  expect_refusal(formula_in("1,250 * x"), "\"1,250\" could be")
  expect_refusal(formula_in("#REF!"), "spreadsheet error")
  for (text in c("p *", "1; 2", "# note", "two words")) expect_refusal(formula_in(text), "neither a number", "row 3")
  expect_refusal(formula_in(strrep("1+", 20000)), "32,767")
})
