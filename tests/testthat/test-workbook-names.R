test_that("a name that Excel would take for a cell gets a leading underscore", {
  cells <- c("p1", "age65", "XFD1048576", "r", "C", "rc", "R2C3", "c1_x", "true", "2nd")
  expect_equal(vapply(cells, defined_name, "", USE.NAMES = FALSE), paste0("_", cells))
  others <- c("rr", "cost1", "XFE1", "a1048577", "p_1", "r_relapse", "co\u00fbt")
  expect_equal(vapply(others, defined_name, "", USE.NAMES = FALSE), others)
  expect_equal(all_column_letters[c(1, 26, 27, 702, 703, 16384)], c("A", "Z", "AA", "ZZ", "AAA", "XFD"))
})

test_that("an input moves every strategy that shares its number, or is named for the one that it moves", {
  skip_if_not_installed("zip")
  inputs <- function(formula, ...) {
    book <- lay_out_book(paid({{ formula }}, price = 3000, ..., strategies = c("usual", "new"), cycles = 2))
    setdiff(area_field(book$inputs, "name"), c("price", "starting_x"))
  }
  expect_length(inputs(400 + dispatch_strategy(usual = 0, new = price)), 0)
  expect_length(inputs(total, total = 400 + ifelse(arm == "new", price, 0), arm = strategy), 0)
  expect_equal(inputs(discount(400 + dispatch_strategy(usual = 0, new = price), 0.03)), "discount_rate_v")
  expect_false("v_x_usual" %in% inputs(400 + dispatch_strategy(usual = 0, new = discount(100, 0.03))))
  expect_equal(inputs(rr, rr = dispatch_strategy(usual = 1, new = price)), "rr_usual")
  expect_setequal(inputs(discount(dispatch_strategy(usual = 1, new = 2), 0.03)),
                  c("discount_rate_v", "v_x_usual", "v_x_new"))
  expect_setequal(inputs(discount(price, dispatch_strategy(usual = 0.03, new = 0.05))),
                  c("discount_rate_v_usual", "discount_rate_v_new"))
})
