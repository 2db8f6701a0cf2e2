test_that("weighted quartiles are heemod's, and quantile()'s under equal weights", {
  expect_near(weighted_summary(c(30, 10, 20), c(3, 1, 2)), c(10, 50 / 3, 22, 70 / 3, 26, 30))
  set.seed(1)
  x <- rnorm(12)
  expect_near(weighted_summary(c(x, 99, Inf), c(rep(1, 12), 0, 1)), as.numeric(summary(x)))
})

test_that("subgroups are shown one by one, and then as a population", {
  groups <- update(old_and_new(), data.frame(gain = c(0.5, -0.1), .weights = c(3, 1)))
  found <- summary(groups)
  expect_equal(found$scaled_results$.icer, c(NA, 2000, NA, -10000))
  expect_equal(found$sum_comb$res_comp$.icer[2], 1000 / 0.35)
  expect_equal(with(found$summary_results, Mean[Model == "new" & Value == "Effect Diff."]), 0.35)
  expect_printed(groups, "2 subgroups", "75.0% 1,000 0.50 2,000", "dominated", "The whole population")
})

test_that("many subgroups are shown as a distribution", {
  expect_printed(update(old_and_new(), data.frame(price = 0:100)), "Cost Diff. 0 25 50 50 75 100")
})
