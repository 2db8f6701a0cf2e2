test_that("labels break at spaces and, in long names, at underscores", {
  expect_equal(wrap_label(c("one two three", "first_second_third"), 7), c("one two\nthree", "first_\nsecond_\nthird"))
  expect_equal(shorten_label(c("short", "much too long"), 8), c("short", "much ..."))
})

test_that("a long vertical title is broken", {
  expect_equal(plot(old_and_new(), type = "ce")$labels$y, "Incremental cost per\nperson")
  expect_equal(plot(run_grid(old_and_new(), price = 1:2))$labels$y, "Net benefit per person,\nagainst old")
})
