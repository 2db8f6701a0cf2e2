test_that("means, intervals and Monte Carlo errors are those of the draws", {
  # Prices 0, 1, ..., 200 have mean 100 and variance 201 * 202 / 12.
  psa <- run_psa(old_and_new(), data.frame(price = 0:200, care = 1000 * sin(0:200)))
  found <- summary(psa, threshold = 505)
  cost <- found$differences[found$differences$value_names == ".dcost", ]
  expect_near(cost[c("mean", "lower", "upper", "mc_error")], c(100, 5, 195, sqrt(202 / 12)))
  expect_near(found$differences$mean[found$differences$value_names == ".dnmb"], 50.5 - 100)
  expect_near(found$intervals$mean[found$intervals$value_names == "qaly"], c(1, 1.1))
  expect_near(found$res_comp$.icer[2], 1000)
  expect_printed(found, "201 draws", "MC error", "old 74.6% new 25.4%")
})

test_that("one draw of one strategy can be printed", {
  model <- run_model(a = priced_strategy(k, 1), parameters = define_parameters(k = 2), cost = cost)
  expect_printed(run_psa(model, data.frame(k = 7)), "1 draw.", "a cost 7 7 7")
})

test_that("draws that a user has filtered are counted again, and those no longer paired are refused", {
  psa <- fewer <- sorted <- run_psa(old_and_new(), data.frame(price = c(3, 1, 2)))
  fewer$psa <- psa$psa[psa$psa$.index <= 2, ]
  expect_equal(summary(fewer)$N, 2)
  fewer$psa <- psa$psa[psa$psa$price > 1, ]
  values <- summary(fewer)$res_values
  expect_near(values$cost / values$.n_indiv, c(200, 202.5))
  expect_match(readLines(write_report(psa$model, tempfile(), psa = fewer)), "From 2 draws", all = FALSE)
  expect_draws(plot(fewer))
  sorted$psa <- psa$psa[order(psa$psa$.cost), ]
  expect_refusal(summary(sorted), "same draws")
  expect_refusal(plot(sorted), "same draws")
})
