lines <- c("age,group,p", "40,s\u00e9v\u00e8re,0.015", "50,\"mild, early\",1250.5")
clean <- data.frame(age = c(40, 50), group = c("s\u00e9v\u00e8re", "mild, early"), p = c(0.015, 1250.5))

test_that("any encoding with any line end gives the same table", {
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
    for (end in c("\n", "\r\n", "\r")) {
      marked <- c(paste0("\ufeff", lines[1]), lines[-1])
      expect_identical(read_table_file(table_file(table_bytes(marked, encoding, end))), clean)
    }
  }
  expect_identical(read_table_file(table_file(table_bytes(lines, "UTF-16LE"))), clean)
  expect_identical(read_table_file(table_file(head(table_bytes(lines), -1))), clean)
})

test_that("a code page is never guessed in silence, and can be named", {
  expect_message(found <- read_table_file(table_file(table_bytes(lines, "CP1252"))), "Windows-1252")
  expect_identical(found, clean)
  skip_if_not_installed("withr")
  polish <- table_file(table_bytes(c("state,p", "ci\u0119\u017cki,1"), "CP1250"))
  withr::local_options(hecate.encoding = "CP1250")
  expect_equal(expect_silent(read_table_file(polish))$state, "ci\u0119\u017cki")
  expect_identical(read_table_file(table_file(lines)), clean)
  withr::local_options(hecate.encoding = "no such page")
  expect_refusal(read_table_file(polish), "no such page")
})

test_that("the separator is found", {
  european <- c("age;group;p", "40;s\u00e9v\u00e8re;0,015", "50;mild, early;1.250,5")
  for (way in list(european, c("sep=;", european), gsub(";", "\t", european), gsub(";", "|", european))) {
    expect_identical(read_table_file(table_file(way)), clean)
  }
  expect_equal(read_table_file(table_file(c("p", "0,5", "0,25")))$p, c(0.5, 0.25))
  expect_equal(read_table_file(table_file(c("age, years;p", "40;0,5"))), list2DF(list("age, years" = 40, p = 0.5)))
})

test_that("any text survives quoting", {
  set.seed(1)
  awkward <- c("a", ",", ";", "\"", " ", "'", "\\", "#")
  text <- replicate(200, paste(c("x", sample(awkward, 6, TRUE), "x"), collapse = ""))
  path <- tempfile()
  write.csv(data.frame(id = seq_along(text), text), path, row.names = FALSE)
  expect_identical(read_table_file(path)$text, text)
  expect_equal(read_table_file(table_file(c("a;b", "1;f(x == \"m\", 1)")))$b, "f(x == \"m\", 1)")
})

test_that("a broken file is refused with its place", {
  expect_refusal(read_table_file(table_file(c("a,b", "1,\"x\ny\"", "2,\"open", "3,4"))), "never closed", "row 3", "`B`")
  expect_refusal(read_table_file(table_file(c(table_bytes(c("a,b", "1,2")), as.raw(0x81)))), "row 3", "hecate.encoding")
  expect_refusal(read_table_file(table_file(as.raw(c(1:20, 0, 0, 0, 0)))), "neither text")
})
