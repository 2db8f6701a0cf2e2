test_that("the summary says what kind of chain it is", {
  kind <- function(p) unname(unlist(summary(as_chain(p))[c("irreducible", "regular", "absorbing")]))
  expect_equal(kind(oz_weather), c(TRUE, TRUE, FALSE))
  expect_equal(kind(flip_chain), c(TRUE, FALSE, FALSE))
  expect_equal(kind(drunkards_walk), c(FALSE, FALSE, TRUE))
  expect_equal(kind(diag(3)[c(2, 1, 3), ]), c(FALSE, FALSE, FALSE))
  expect_output(print(summary(as_chain(oz_weather))), "regular.*long-run share.*nice +1 recurrent +1 +0.2")
  expect_output(print(summary(as_chain(drunkards_walk))), "ends in 4.*1 +2 transient +2 +3 +0.75 +0.25")
  expect_output(print(summary(as_chain(matrix(1)))), "1 state\\. It is absorbing")
})

test_that("a chain prints its matrix, or a corner of a large one", {
  expect_output(print(as_chain(oz_weather)), "3 states.*nice +0.5 +\\. +0.5")
  expect_output(print(as_chain(diag(40))), "first 15 states")
})
