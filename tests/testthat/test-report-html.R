test_that("base 64 gives the test vectors of RFC 4648", {
  encoded <- vapply(substring("foobar", 1, 1:6), function(text) encode_base64(charToRaw(text)), "", USE.NAMES = FALSE)
  expect_equal(encoded, c("Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"))
  expect_equal(encode_base64(as.raw(c(0xfb, 0xff, 0xfe))), "+//+")
})

test_that("text is escaped once, in content and in attributes", {
  tag <- html_tag("p", title = "\"a\" & b", html_tag("i", "<x>"))
  expect_equal(unclass(tag), "<p title=\"&quot;a&quot; &amp; b\"><i>&lt;x&gt;</i></p>")
})

test_that("a long table says that it is cut", {
  expect_match(table_block(list(n = 1:1200), "Long")[[2]]$text, "The first 500 of 1,200 rows")
})

test_that("a table that is wider than the page is continued, with its names and all its columns", {
  columns <- c(list(Name = c("a", "b")), setNames(lapply(1:30, `*`, c(1e6, 2e6)), paste0("state", 1:30)))
  parts <- finish_blocks(table_block(columns, "Wide"))
  expect_gt(length(parts), 3)
  expect_equal(unlist(lapply(parts, function(part) part$headings[-1])), names(columns)[-1])
  for (part in parts) expect_equal(part$cells[, 1], c("a", "b"))
  expect_match(html_block(parts[[2]]), "Table 1, continued. Wide", fixed = TRUE)
})

test_that("a figure that fails is a warning and leaves no device open", {
  before <- grDevices::dev.list()
  expect_warning(blocks <- finish_blocks(figure_block(stop("no ink"), "A plot.")), "no ink")
  expect_match(html_block(blocks[[1]]), "could not be made")
  expect_identical(grDevices::dev.list(), before)
})
