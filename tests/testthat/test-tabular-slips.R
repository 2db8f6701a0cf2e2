test_that("text that R would read as something else is refused", {
  expect_refusal(formula_in("2024-01-12"), "is a date", "row 3", "`value`")
  for (text in c("01/12/2024", "2024-1-5")) expect_refusal(formula_in(text), "is a date")
  for (text in c("1/12/24", "12-31-26")) expect_refusal(formula_in(text), "could be a date")
  expect_near(c(eval(formula_in("1 / 12 / 24")), eval(formula_in("720/12/30"))), c(1 / 288, 2))
  expect_refusal(formula_in("(300)"), "negative")
  for (text in c("900-1200", "0.1 \u2013 0.2", "5-10%", "1%-3%")) expect_refusal(formula_in(text), "could be a range")
  expect_refusal(formula_in("100 # list price\n+ 50"), "comment")
  expect_refusal(formula_in("1.250 + x", "12.500,00"), "mark thousands")
  sound <- c("1-0.3" = 0.7, "1-30%" = 0.7, "2 - 5" = -3, "100 # 2020/21" = 100, "1.250 + 1" = 2.25)
  for (text in names(sound)) expect_equal(eval(formula_in(text)), sound[[text]])
  expect_equal(eval(formula_in("1.250,5 + 1.2500", "0,5")), 1251.75)
})

test_that("a comma in a number does not split an argument", {
  for (text in c("pmin(5000, 1,250)", "max(0,x - 1,000)", "log(1,250)", "rate_to_prob(0,05)")) {
    expect_refusal(formula_in(text), "comma could be part of a number")
  }
  expect_refusal(formula_in("log(1,5)", "0,5"), "comma could be")
  expect_refusal(formula_in("triangle(0,5, 2)", "0,5", "psa"), "comma could be")
  expect_refusal(formula_in("rate_to_prob(0,15)", "1"), "comma could be")
  for (text in c("pmin(1,250)", "ifelse(x > 1,100, 0)", "c(1000,0,0)")) expect_equal(formula_in(text), str2lang(text))
})

test_that("a column that a data table lacks is not taken for zero", {
  costs <- function(price, ...) {
    folder_costs(with_price(price, REFERENCE = "data,data", "data/prices" = c("drug,net", "a,800", "b,40")), ...)
  }
  for (price in c("sum(prices$nett)", "sum(prices[['nett']])", "sum(prices[1, ]$ne)")) {
    expect_refusal(costs(price), "row 4", "`prices` has no column", "Did you mean `net`")
  }
  expect_refusal(costs("sum(prices$net[prices$drgu == 'a'])", trust = TRUE), "`drgu`")
  expect_near(costs("sum(prices$net[prices$drug == 'a'])"), costs_by_hand(c_drug = 800), 1e-8)
})

test_that("an average written as in a spreadsheet is refused", {
  expect_refusal(folder_costs(with_price("mean(100, 200)")), "row 4", "mean(c(a, b))")
  expect_near(folder_costs(with_price("mean(c(100, 200), na.rm = TRUE)")), costs_by_hand(c_drug = 150), 1e-8)
})

test_that("bounds that are changes are refused", {
  expect_refusal(folder_costs(model_folder(c("840.25,," = "840.25,-20%,+20%"))), "row 4", "`c_drug * 0.8`")
  expect_near(folder_costs(model_folder(c("840.25,," = "0.1,-20%,+20%"))), costs_by_hand(c_drug = 0.1), 1e-8)
})

test_that("text that the locale cannot hold is refused in a formula, but not in its comment", {
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_refusal(formula_in("ifelse(group == 'M\u00e4nner'; 100; 200)"), "UTF-8 locale")
  expect_equal(eval(formula_in("50 * 2 # M\u00e4nner")), 100)
})
