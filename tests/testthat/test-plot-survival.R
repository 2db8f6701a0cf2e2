test_that("a plot shows the curve, its joins and its uncertainty", {
  early <- exponential(0.1)
  curve <- join(early, exponential(0.3), at = 2)
  set.seed(1)
  drawn <- plot(curve, times = 0:4, psa = define_psa(early ~ resample_surv(100)), Nrep = 400)
  band <- ggplot2::layer_data(drawn, 1)
  expect_near(c(band$ymin[3], band$ymax[3]), exp(-0.2 * exp(c(1.96, -1.96) / 10)), 0.01)
  expect_near(ggplot2::layer_data(drawn, 2)$y, exp(-c(0, 0.1, 0.2, 0.5, 0.8)))
  expect_near(ggplot2::layer_data(drawn, 3)[c("x", "y")], c(2, exp(-0.2)))
  expect_near(plot(early, 0:3, type = "prob", cycle_length = 2)$data$value, rep(1 - exp(-0.2), 3))
  expect_refusal(plot(exponential(1), psa = define_psa(early ~ resample_surv(100))), "no part")
})

test_that("by default the times fit the curve", {
  expect_relative(max(plot(exponential(0.001))$data$time), -log(0.05) / 0.001, 0.03)
  table <- define_surv_table(data.frame(time = c(10, 50), survival = c(0.9, 0.8)))
  expect_near(max(expect_silent(plot(table))$data$time), 50)
})
