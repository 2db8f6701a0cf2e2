test_that("a name that Excel would take for a cell gets a leading underscore", {
  cells <- c("p1", "age65", "XFD1048576", "r", "C", "rc", "R2C3", "c1_x", "true", "2nd")
  expect_equal(vapply(cells, defined_name, "", USE.NAMES = FALSE), paste0("_", cells))
  others <- c("rr", "cost1", "XFE1", "a1048577", "p_1", "r_relapse", "co\u00fbt")
  expect_equal(vapply(others, defined_name, "", USE.NAMES = FALSE), others)
  expect_equal(all_column_letters[c(1, 26, 27, 702, 703, 16384)], c("A", "Z", "AA", "ZZ", "AAA", "XFD"))
})
