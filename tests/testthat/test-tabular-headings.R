curve <- data.frame(time = c(0, 1, 5), survival = c(1, 0.9, 0.7))

test_that("titles, gaps and comments are left out", {
  ways <- list(
    c("Trial A, March", "", "time,survival", "0,1", ",", "1,0.9", "5,0.7", ""),
    c("Trial A, March", "time,survival", "0,1", "1,0.9", "time,survival", "5,0.7"),
    c("Trial A,,,,", ",,,,", ", time ,,survival\u00a0,", ",0,,1,", ",1,,0.9,", ",5,,0.7,"),
    c("time,.comment 1,survival", "0,start,1", ",a note,", "1,,0.9", "5,,0.7")
  )
  for (way in ways) {
    expect_identical(read_table_file(table_file(way)), curve)
    expect_identical(read_table_file(table_file(toupper(way)), numbers = names(curve)), curve)
  }
})
