test_that("the running mean and its band are those of the first patients", {
  set.seed(1)
  x <- 1e9 + rnorm(5000)
  curve <- running_mean(x)
  expect_equal(nrow(curve), 200)
  for (i in c(1, 77, 200)) {
    first <- head(x, curve$patients[i])
    expect_near(curve$upper[i], mean(first) + qnorm(0.975) * sd(first) / sqrt(length(first)), 1e-6)
  }
})

test_that("the curves end at the model's results", {
  model <- coin_patients()
  figure <- plot(model, type = "convergence", wtp = 100)
  totals <- get_totals(model)
  expect_near(
    figure$data$mean[figure$data$patients == 400],
    c(totals$.cost, totals$.effect, diff(100 * totals$.effect - totals$.cost))
  )
  expect_draws(figure)
  expect_refusal(plot(old_and_new(), type = "convergence"), "run_microsim()")
})
