risks <- data.frame(age = c(40, 60, 40, 50, 70), sex = c("f", "f", "m", "m", "m"), value = 1:5, other = 6:10)

test_that("bands are taken among the rows that match, in and out of a model", {
  expect_equal(look_up(risks, age = c(40, 59.9, 60, 200), sex = "f", bin = TRUE), c(1, 1, 2, 2))
  expect_equal(look_up(risks, age = c(65, 65), sex = factor(c("m", "f")), bin = "age", value = "other"), c(9, 7))
  draws <- data.frame(sex = c("f", "m"), column = c("value", "other"))
  found <- by_draw_total(look_up(risks, age = 35 + 10 * model_time, sex = sex, bin = TRUE, value = column), draws)
  expect_equal(found, c(1 + 1 + 2 + 2, 8 + 9 + 9 + 10))
  expect_equal(by_cycle_value(look_up(risks, value = "other", sex = "m", age = 50)), rep(9, 4))
})

test_that("what is not in the table is named", {
  expect_warning(look_up(risks, age = 30, sex = "f", bin = TRUE), "age = 30", class = "hecate_warning")
  expect_refusal(by_cycle_value(p, p = look_up(risks, age = 42 - model_time, sex = "f", bin = TRUE)), "risks",
                 "age = 39", "cycle 3")
  expect_refusal(by_cycle_value(look_up(risks, age = 40, sex = "x")), "sex = \"x\"")
  expect_no_warning(expect_refusal(by_cycle_value(look_up(risks, age = 41, sex = "f")), "age = 41"))
  expect_refusal(look_up(risks, age = 40), "more than one row", "age = 40")
  expect_refusal(by_cycle_value(look_up(risks, aeg = 40)), "aeg", "age")
  expect_refusal(look_up(risks, age = 40, sex = "f", bin = "sex"), "numeric")
})

test_that("a row without a key is not dropped in silence", {
  for (gap in list(NA, "", " ")) {
    prices <- data.frame(arm = c("usual", gap, "new", gap), from = c(1, 7, 1, 13), value = c(100, 50, 3000, 0))
    expect_one_warning(look_up(prices, arm = "new", from = 20, bin = "from"), "rows 2 and 4", "`arm`")
    model <- expect_one_warning(
      paid(k * look_up(prices, arm = strategy, from = model_time, bin = "from"), k = 1, strategies = c("usual", "new")),
      "`arm`"
    )
    expect_no_warning(run_grid(model, k = 1:2))
  }
  expect_one_warning(look_up(data.frame(age = c(NA, 60), value = 1:2), age = 70, bin = TRUE), "row 1 ", "`age`")
  expect_refusal(look_up(data.frame(a = c(NA, NA, 1), value = 1:3), a = 1), "merged cells")
  # An empty row says nothing, and empty text can be a key.
  expect_no_warning(look_up(data.frame(age = c(60, NA), value = c(1, NA)), age = 70, bin = TRUE))
  expect_no_warning(look_up(data.frame(last = c("", "a"), age = 0, value = 1:2), last = "", age = 1, bin = TRUE))
})
