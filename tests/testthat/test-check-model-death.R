test_that("a state of death is known by its name", {
  expect_true(all(is_death_name(c("Death", "dead_other", "CancerDeath", "Non-CV death", "Dead (no treatment)"))))
  expect_false(any(is_death_name(c("pre-death", "deadline", "not dead", "NonDeath", "graft_death"))))
})

test_that("what the dead accrue, and their return, are found", {
  expect_findings(checked_model(dead = discount(50, 0.035)), values_after_death = "dead")
  expect_findings(checked_model(dead = discount(50 * (state_time == 1), 0.035)))
  expect_findings(checked_model(p_back = 0.001), leaving_death = "dead")
})

test_that("the share alive at the horizon is given", {
  said <- expect_findings(checked_model(cycles = 2), short_horizon = "care")
  expect_match(said, sprintf("%.0f%%", 100 * (0.7^2 + 2 * 0.7 * 0.2)), fixed = TRUE)
})
