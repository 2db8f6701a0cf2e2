# Saved by the release that had format version 1, and never to be made again: each strategy runs two cycles, in which
# the living cost twice `price` (5), discounted at 25%.
saved <- readRDS(test_path("fixtures", "format-1.rds"))

test_that("a model of format 1 opens whole, and runs again", {
  markov <- 10 * (0.9 + 0.72 / 1.25)
  halving <- 10 * (0.5 + 0.25 / 1.25)
  costs <- c(markov, halving, 2.5 + markov / 2, halving)
  expect_near(get_totals(saved$model)$.cost, costs)
  expect_near(update(saved$model, data.frame(price = 10))$updated_model$.cost / 1000, 2 * costs)
  expect_near(sum(get_values(saved$model, by_state = TRUE)$value), sum(get_values(saved$model)$value))
  expect_near(get_totals(saved$subgroups$combined_model)$.cost, 2 * costs)
  expect_near(get_totals(saved$dsa)$.cost, outer(c(0.2, 2), costs))
  expect_near(get_totals(saved$psa)$.cost, rep(costs, each = 3) * saved$psa$psa$price / 5)
  for (result in saved) expect_output(print(summary(result)), "markov")
})

test_that("patients of format 1 are the same patients when run again", {
  again <- update(saved$patients, data.frame(price = 5))$updated_model
  expect_near(again$.cost, saved$patients$run_model$.cost)
})
