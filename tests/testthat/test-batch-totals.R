test_that("a long column that is repeated behaves as rep() does", {
  x <- sqrt(seq_len(10007))
  expected <- rep(x, 3)
  places <- c(1, 10007, 10008, 30021, 30022, NA)
  expect_identical(repeat_column(x, 3)[places], expected[places])
  expect_equal(sum(repeat_column(x, 3)), sum(expected))
  expect_identical(repeat_column(x, 3) * 2, expected * 2)
  expect_identical(unserialize(serialize(repeat_column(x, 3), NULL)), expected)
  expect_length(grepRaw("hecate", serialize(repeat_column(x, 3), NULL)), 0)
})

test_that("changing a repeated column changes neither its source, nor a copy, nor the other repeats", {
  x <- sqrt(seq_len(10007))
  column <- repeat_column(x, 2)
  copy <- column
  column[2] <- -1
  expect_identical(column, replace(rep(sqrt(seq_len(10007)), 2), 2, -1))
  expect_identical(x[2], sqrt(2))
  x[3] <- -1
  expect_identical(copy, rep(sqrt(seq_len(10007)), 2))
})
