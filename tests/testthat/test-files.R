files_in <- function(folder) list.files(folder, all.files = TRUE, no.. = TRUE)

test_that("an existing file is replaced only when asked", {
  path <- tempfile(fileext = ".txt")
  write_text_file("first", path)
  expect_refusal(write_text_file("second", path), basename(path), "overwrite = TRUE")
  expect_equal(readLines(path), "first")
  write_text_file("second", path, overwrite = TRUE)
  expect_equal(readLines(path), "second")
})

test_that("a failed write leaves the old file and nothing else", {
  folder <- tempfile()
  dir.create(folder)
  path <- file.path(folder, "result.txt")
  half <- function(file) {
    writeLines("half", file)
    stop("out of ink")
  }
  expect_refusal(write_file_safely(path, half), "result.txt", "out of ink")
  expect_length(files_in(folder), 0)
  write_text_file("whole", path)
  expect_refusal(write_file_safely(path, half, overwrite = TRUE), "out of ink")
  expect_refusal(write_file_safely(path, identity, overwrite = TRUE), "Nothing was written")
  expect_equal(files_in(folder), "result.txt")
  expect_equal(readLines(path), "whole")
})

test_that("a path that cannot be a file is refused", {
  expect_refusal(write_text_file("x", tempdir()), "is a folder")
  expect_refusal(write_text_file("x", file.path(tempfile(), "x.txt")), "does not exist")
  expect_refusal(write_text_file("x", NA), "`path`")
})

test_that("a CSV file keeps numbers exactly and text as text", {
  data <- data.frame(
    `=name` = c("=1+1", "@SUM(A1)", " -2+3", "-2.5", "say \"a, b\"", NA),
    value = c(1 / 3, 0.1, -1e-300, NA, Inf, 1e15 + 2),
    check.names = FALSE
  )
  path <- write_csv_file(data, tempfile(fileext = ".csv"))
  found <- read.csv(path, check.names = FALSE)
  expect_named(found, c("'=name", "value"))
  expect_equal(found[[1]], c("'=1+1", "'@SUM(A1)", "' -2+3", "-2.5", "say \"a, b\"", ""))
  expect_identical(found$value, data$value)
  expect_length(readLines(write_csv_file(data[0, ], tempfile())), 1)
})

test_that("a CSV file is marked as UTF-8 only when that matters", {
  start <- function(text) readBin(write_csv_file(data.frame(a = text), tempfile()), "raw", 3)
  expect_equal(start("s\u00e9v\u00e8re"), as.raw(c(0xef, 0xbb, 0xbf)))
  expect_equal(start("severe"), charToRaw("\"a\""))
})

test_that("reading and writing are tried, and the trial leaves nothing", {
  folder <- withr::local_tempdir()
  expect_true(can_write_in(folder))
  expect_length(files_in(folder), 0)
  expect_false(expect_silent(can_write_in(file.path(folder, "absent"))))
  expect_true(can_read(write_text_file("x", file.path(folder, "x.txt"))))
  expect_false(expect_silent(can_read(file.path(folder, "absent"))))
})

test_that("a device that does not open is passed over, and the user's own stays open", {
  withr::local_pdf(NULL)
  own <- grDevices::dev.cur()
  broken <- list(function() warning("failed to load cairo DLL"), function() stop("no X11"))
  expect_error(open_first_device(broken), "failed to load cairo DLL; no X11")
  opened <- expect_silent(open_first_device(c(broken, function() grDevices::pdf(NULL))))
  expect_false(opened == own)
  grDevices::dev.off(opened)
  grDevices::dev.set(own)
  for (kind in c("pdf", "png")) {
    file <- withr::local_tempfile(fileext = paste0(".", kind))
    save_plot_file(ggplot2::ggplot(), file)
    expect_equal(rawToChar(readBin(file, "raw", 4)[2:4]), toupper(kind))
    expect_equal(grDevices::dev.cur(), own)
  }
})
