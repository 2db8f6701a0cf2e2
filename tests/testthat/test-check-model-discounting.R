test_that("discounting is seen however it is written", {
  expect_match(expect_findings(checked_model(ill = 900), partly_discounted = "cost"), "not in \"ill\".", fixed = TRUE)
  expect_findings(checked_model(ill = 900 * factor, parameters = define_parameters(factor = discount(1, 0.035))))
  today <- function(x) discount(x, 0.035)
  expect_findings(checked_model(ill = today(price), parameters = define_parameters(price = 900)))
  expect_findings(checked_model(ill = discount(900, 0.035, time = model_time)))
  expect_findings(checked_model(ill = dispatch_strategy(care = 900, new = today(1))), partly_discounted = "cost")
})

test_that("what is zero, or due only in the first cycle, needs no discounting", {
  expect_findings(checked_model(ill = 0))
  expect_findings(checked_model(well = ifelse(model_time == 1, 5000, 0)))
  operate <- function(...) {
    care <- define_strategy(
      transition = define_transition(state_names = c("surgery", "well", "dead"), 0, 1, 0, 0, C, 0.5, 0, 0, 1),
      surgery = define_state(cost = 5000), well = define_state(cost = discount(10, 0.035)),
      dead = define_state(cost = 0), ...
    )
    run_model(care = care, cycles = 20)
  }
  expect_findings(operate(starting_values = define_starting_values(cost = 10)))
  funeral <- define_transition_values(to = "dead", cost = 3000)
  expect_match(expect_findings(operate(transition_values = funeral), partly_discounted = "cost"), "the move from")
})

test_that("wrong rates and double discounting are found", {
  said <- expect_findings(checked_model(ill = discount(900, 0.05)), discount_rates_differ = "cost")
  expect_match(said, "3.5% and 5%", fixed = TRUE)
  monthly <- function(ill) checked_model(well = discount(100, 0.035, period = 12), ill = {{ ill }})
  expect_match(expect_findings(monthly(discount(900, 0.035)), discount_rates_differ = "cost"), "`period`")
  expect_findings(monthly(discount(900, 1.035^(1 / 12) - 1)))
  expect_warning(in_percent <- checked_model(well = discount(1, 3.5), ill = discount(9, 3.5)), "write 0.035")
  expect_findings(in_percent, high_discount_rate = "cost")
  twice <- checked_model(ill = discount(drug + 900, 0.035), parameters = define_parameters(drug = discount(50, 0.035)))
  expect_findings(twice, discounted_twice = "cost")
  expect_findings(checked_model(ill = discount(900, 0.035) + discount(50, 0.035)))
  expect_findings(checked_model(well = 1, ill = 9, cycle_length = 1), not_discounted = "model")
})
