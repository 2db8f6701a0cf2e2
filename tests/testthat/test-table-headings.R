curve <- data.frame(time = c(0, 1, 5), survival = c(1, 0.9, 0.7))

test_that("titles, gaps and comments are left out", {
  ways <- list(
    c("Trial A, March", "", "time,survival", "0,1", ",", "1,0.9", "5,0.7", ""),
    c("Trial A, March", "time,survival", "0,1", "1,0.9", "time,survival", "5,0.7"),
    c("Trial A,,,,", ",,,,", ", time ,,survival\u00a0,", ",0,,1,", ",1,,0.9,", ",5,,0.7,"),
    c("time,.comment 1,survival", "0,start,1", ",a note,", "1,,0.9", "5,,0.7")
  )
  for (way in ways) {
    expect_identical(suppressMessages(read_table_file(table_file(way))), curve)
    expect_identical(read_table_file(table_file(toupper(way)), numbers = names(curve)), curve)
  }
})

test_that("a missing heading does not turn the first row of data into headings", {
  prices <- data.frame(drug = c("a", "b", "c"), net = c(800, 40, 1))
  path <- tempfile()
  for (rows in list(1:2, 1:3)) {
    write.csv(prices[rows, ], path)
    expect_warning(expect_equal(read_table_file(path), prices[rows, ]), "without a heading")
  }
  expect_warning(found <- read_table_file(table_file(c(",2019,2020", "a,1,2", "b,3,4"))), "without a heading")
  expect_equal(found, list2DF(list(`2019` = c(1, 3), `2020` = c(2, 4))))
  titled <- table_file(c("Life table,UK", "age,2019,2020", "40,1,2", "50,3,4"))
  expect_named(read_table_file(titled), c("age", 2019:2020))
  write.table(prices, path, sep = ",")
  expect_refusal(read_table_file(path), "row 2", "more cells")
})

test_that("a row as wide as the table is never left out in silence", {
  units <- table_file(c("age,value", "years,per year", "1,0.1", "2,0.2"))
  expect_message(read_table_file(units), "Row 1 was taken for a title, and row 2 for the headings")
  expect_silent(read_table_file(table_file(c("Life table", "age,value", "1,0.1", "2,0.2"))))
})
