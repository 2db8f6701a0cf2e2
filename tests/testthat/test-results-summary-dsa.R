test_that("each bound is compared in the base case's pairs", {
  dsa <- run_dsa(old_and_new(), define_dsa(price, -500, 2000, gain, -0.1, 0.5))
  table <- summary(dsa)$res_comp
  expect_equal(table$.dref, rep(c(NA, "old"), 4))
  expect_equal(table$.icer[c(2, 4, 6, 8)], c(-5000, 20000, -10000, 2000))
  expect_equal(table$.cost[1:4], c(0, -500, 0, 2000))
  expect_printed(dsa, "2 parameters", "(base case) 1,000 0.10 10,000", "high 2,000 2,000",
                 "low -500 -500 0.10 dominant", "dominated")
})

test_that("a strategy alone shows its own totals", {
  model <- run_model(a = priced_strategy(k, 1), parameters = define_parameters(k = 2), cost = cost, effect = qaly)
  expect_printed(run_dsa(model, define_dsa(k, 1, 3)), "a, per person", "high 3 3 1")
})
