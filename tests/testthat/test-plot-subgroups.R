test_that("a histogram counts subgroups by weight and marks the population", {
  groups <- update(old_and_new(), data.frame(price = c(100, 900), .weights = c(3, 1)))
  figure <- plot(groups, type = "difference", result = "icer", breaks = c(0, 5000, 10000))
  expect_equal(drawn_layer(figure, "GeomBar")$count, c(0.75, 0.25))
  expect_equal(drawn_layer(figure, "GeomVline")$xintercept, 3000)
  expect_equal(plot(groups, strategy = "new")$data$.value, c(300, 1100))
  expect_equal(drawn_layer(plot(groups, type = "ce"), "GeomLine")$y, c(0, 300))
  for (type in c("simple", "difference", "counts", "values")) expect_draws(plot(groups, type = type))
})

test_that("ICERs from different quadrants are told apart", {
  groups <- update(old_and_new(), data.frame(price = c(-100, 100, 100), gain = c(0.1, -0.1, 0)))
  expect_equal(plot(groups, result = "icer")$data$.quadrant, c("dominant", "dominated"))
})
