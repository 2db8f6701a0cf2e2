# The expected tables of five_options() are heemod 1.1.0's.
test_that("the comparison has heemod's rows and references", {
  found <- summary(five_options())
  expect_equal(found$res_values$cost, 1000 * c(30, 10, 50, 20, 45))
  expect_equal(found$res_comp, data.frame(
    .strategy_names = c("b", "d", "e", "a", "c"), .cost = c(0, 10, 35, 20, 40), .effect = c(0, 0.1, 1, 2, 3),
    .n_indiv = 1000, .icer = c(NA, 100, 35, 10, 20), .dcost = c(NA, 10, 35, 20, 20), .deffect = c(NA, 0.1, 1, 2, 1),
    .dref = c(NA, "b", "b", "b", "a"), .nmb = c(0, 2990, 29965, 59980, 89960), .dnmb = c(NA, 2990, 29965, 59980, 29980)
  ))
  expect_equal(found$frontier, c("b", "a", "c"))
  expect_equal(summary(five_options(central_strategy = "c"))$res_comp$.cost, c(-40, -30, -5, -20, 0))
})

test_that("strategies below the frontier's start are compared with the first row", {
  model <- run_model(
    a = priced_strategy(30, 1), b = priced_strategy(10, 2), c = priced_strategy(50, 4), d = priced_strategy(5, 3),
    cost = cost, effect = qaly
  )
  expect_equal(summary(model)$res_comp$.dref, c(NA, "a", "a", "d"))
  expect_equal(summary(model)$res_comp$.icer, c(NA, -20, -12.5, 45))
})

test_that("net benefit names the best strategy at each threshold", {
  found <- summary(five_options(), threshold = c(5, 15, 100))
  expect_equal(found$res_nmb[["100"]], c(90, 90, 155, 270, 350))
  expect_equal(found$res_nmb_strat, c("b", "a", "c"))
  expect_refusal(summary(five_options(), threshold = -1), "threshold")
  expect_warning(summary(five_options(), wtp = 1), "`wtp`", class = "hecate_warning")
})

test_that("the errors of a microsimulation's differences come from paired patients", {
  model <- coin_patients()
  found <- summary(model, threshold = 100)
  patients <- split(model$patients, model$patients$.strategy_names)
  gained <- patients$new$.effect - patients$old$.effect
  benefit <- 100 * gained - (patients$new$.cost - patients$old$.cost)
  expect_equal(found$differences$value_names, c(".dcost", ".deffect", ".dnmb"))
  expect_equal(found$differences$mc_error[2:3], c(sd(gained), sd(benefit)) / 20)
  expect_lt(found$differences$mc_error[2], min(found$standard_errors$.effect))
  expect_printed(found, "400 patients", "Monte Carlo standard error", "new against old")
})
