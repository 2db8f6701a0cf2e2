test_that("every place on the plane has its name", {
  expect_equal(
    plane_quadrant(dcost = c(1, -1, -1, 0, -1, 1, 0, 1, 0), deffect = c(1, -1, 1, 1, 0, -1, -1, 0, 0)),
    c("dearer, more effective", "cheaper, less effective", rep(c("dominant", "dominated"), each = 3), "no difference")
  )
})

test_that("a plot's pairs follow the summary unless a comparator is named", {
  model <- five_options()
  expect_equal(pair_label(chosen_pairs(model)), paste(c("d", "e", "a", "c"), "against", c("b", "b", "b", "a")))
  expect_equal(pair_label(chosen_pairs(model, 3, comparator = "e")), "c against e")
  expect_equal(pair_label(chosen_pairs(old_and_new(), "old")), "old against new")
  expect_refusal(chosen_pairs(model, "a", "a"), "must differ")
  expect_refusal(chosen_pairs(model, 6), "from 1 to 5")
})

test_that("a difference of rounding alone is none", {
  expect_identical(clean_difference(c(0.1 + 0.2, 3, NA), c(0.3, 1, 1)), c(0, 2, NA))
})
