test_that("states are recognised by their usual names, in any order", {
  expect_equal(partition_roles(c("PD", "PFS", "Death")), c(progression_free = 2, progression = 1, death = 3))
  expect_equal(unname(partition_roles(c("Dead", "Progressed", "Stable"))), c(3, 2, 1))
  expect_equal(unname(partition_roles(c("post-progression", "pre-progression", "gone"))), c(2, 1, 3))
  expect_equal(unname(partition_roles(c("not progressed", "relapsed", "gone"))), 1:3)
})
