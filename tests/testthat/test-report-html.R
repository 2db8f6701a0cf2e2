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
  expect_match(html_table(list(n = 1:1200)), "The first 500 of 1,200 rows")
})

test_that("a figure that fails is a warning and leaves no device open", {
  before <- grDevices::dev.list()
  expect_warning(figure <- html_figure(stop("no ink"), "A plot."), "no ink")
  expect_match(figure, "could not be drawn")
  expect_identical(grDevices::dev.list(), before)
})
