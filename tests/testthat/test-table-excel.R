skip_if_not_installed("readxl")
skip_if_not_installed("openxlsx")
skip_if_not_installed("zip")

curve <- data.frame(time = c(0, 1, 5), survival = c(1, 0.875, 1 / 4))

# A workbook of `curve` from cell B3, with the XML of its sheet edited.
workbook_with <- function(edit = identity) {
  path <- tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(list(km = curve), path, startRow = 3, startCol = 2)
  parts <- tempfile()
  unzip(path, exdir = parts)
  sheet <- file.path(parts, "xl", "worksheets", "sheet1.xml")
  writeLines(edit(paste(readLines(sheet, warn = FALSE), collapse = "")), sheet)
  unlink(path)
  zip::zip(path, list.files(parts, all.files = TRUE, no.. = TRUE), root = parts, compression_level = 1)
  path
}
with_cell <- function(cell) workbook_with(function(xml) sub("<c r=\"C5\".*?</c>", cell, xml, perl = TRUE))

test_that("a sheet is read wherever the table starts, whatever the file is called", {
  expect_identical(read_table_file(workbook_with()), curve)
  renamed <- tempfile(fileext = ".csv")
  file.copy(workbook_with(), renamed)
  expect_identical(read_table_file(renamed), curve)
  expect_identical(read_table_file(with_cell("<c r=\"C5\"><v>0.30000000000000004</v></c>"))$survival[2], 0.1 + 0.2)
  expect_identical(read_table_file(workbook_with(function(xml) gsub("<c r=\"[A-Z0-9]+\"", "<c", xml))), curve)
  expect_equal(read_table_file(readxl::readxl_example("datasets.xls"), numbers = "mpg")$mpg, mtcars$mpg)
})

test_that("a cover sheet is passed over", {
  path <- tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(list(cover = data.frame(about = "Trial A"), km = curve), path)
  expect_identical(read_table_file(path, numbers = names(curve)), curve)
})

test_that("errors and formulas without a result are not taken for empty cells", {
  expect_refusal(
    read_table_file(with_cell("<c r=\"C5\" t=\"e\"><f>1/0</f><v>#DIV/0!</v></c>")),
    "sheet \"km\"", "row 5", "`survival`", "#DIV/0!"
  )
  expect_refusal(read_table_file(with_cell("<c r=\"C5\"><f>7/8</f></c>")), "row 5", "no result")
  expect_identical(read_table_file(with_cell("<c r=\"C5\"><f>7/8</f><v>0.875</v></c>")), curve)
})

test_that("a small file that stands for a huge one is refused", {
  expect_refusal(read_table_file(with_cell("<c r=\"XFD1048576\"><v>1</v></c>")), "1,000,000 cells")
  expect_refusal(read_table_file(workbook_with(function(xml) c(xml, rep(strrep(" ", 1e6), 101)))), "unpacks", "100 MB")
})

test_that("a damaged workbook is refused", {
  expect_refusal(read_table_file(table_file(readBin(workbook_with(), "raw", 500))), "cannot be read")
  expect_refusal(read_table_file(with_cell("<c r=\"C-5\"><v>1</v></c>")), "cannot be read")
})
