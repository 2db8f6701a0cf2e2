test_that("columns take the type of their cells", {
  found <- read_table_file(table_file(c("n,sex,flag", "1,F,TRUE", "NA,F,false", "Inf,F,")))
  expect_identical(found, data.frame(n = c(1, NA, Inf), sex = "F", flag = c(TRUE, FALSE, NA)))
  expect_named(read_table_file(table_file(c("age,2019,2020", "40,0.1,0.2"))), c("age", "2019", "2020"))
  expect_warning(read_table_file(table_file(c("id,p", "1,0.1", "2,O.2", "3,0.3"))), "row 3, column `p`")
  expect_warning(read_table_file(table_file(c("a,,b", "1,0.03,2"))), "row 2, column `B`")
})

test_that("a fault names the file, row and column", {
  read <- function(...) read_table_file(table_file(c(...), file.path(tempfile(), "km.csv")), c("time", "survival"))
  expect_refusal(read("Title", "", "time,survival", "0,1", "1,high"), "km.csv", "row 5", "`survival`", "\"high\"")
  expect_refusal(read("time,survival", "0,"), "row 2", "`survival`", "empty")
  expect_refusal(read("time,survival", "0,#DIV/0!"), "row 2", "spreadsheet error #DIV/0!")
  expect_refusal(read("time,surv", "0,1"), "row 1", "`survival` is missing", "`surv`")
  expect_refusal(read("time,survival,TIME", "0,1,2"), "twice", "`C`")
  expect_refusal(read("time,survival", "0,1", "1,0,9"), "row 3", "more cells")
  expect_refusal(read("time,survival,n", "0,1,", "1,0,9,"), "row 3", "more cells")
  expect_refusal(read("0,1", "1,0.9"), "headings")
  expect_refusal(read(" "), "headings")
})

test_that("what is no table, or too large, is refused", {
  expect_refusal(read_table_file(tempfile()), "does not exist")
  expect_refusal(read_table_file(tempdir()), "folder")
  expect_refusal(read_table_file(table_file(raw())), "empty")
  expect_refusal(read_table_file(table_file(raw(limits$table_bytes + 1))), "limit of 20 MB")
  stray <- c("a,b", rep("", 2000), paste0(strrep(",", 2000), "x"))
  expect_refusal(read_table_file(table_file(stray)), "1,000,000 cells")
})
