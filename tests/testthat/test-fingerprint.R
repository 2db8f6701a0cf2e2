test_that("a fingerprint is the MD5 of lengths, contents and names, as Python's hashlib gives it", {
  move <- c("well", "d\u00e9c\u00e8s")
  expect_equal(fingerprint(move), "1455b88bf2480e7ddf91d92fb480486d")
  expect_equal(fingerprint(iconv(move, "UTF-8", "latin1")), "1455b88bf2480e7ddf91d92fb480486d")
  expect_equal(fingerprint(list(a = NULL, b = c(1, 0.5))), "2d0d37281532b5109830f2ab5bda0dbf")
})

test_that("neither options nor the locale change a fingerprint", {
  call <- quote(f(table[1, ], rate = 0.0001))
  expect_equal(withr::with_options(list(scipen = 999), fingerprint(call)), fingerprint(call))
  unmarked <- c("well", rawToChar(charToRaw("d\u00e9c\u00e8s")))
  expect_equal(withr::with_locale(c(LC_CTYPE = "C"), fingerprint(unmarked)), "1455b88bf2480e7ddf91d92fb480486d")
})

test_that("the same pieces, divided otherwise, have another fingerprint", {
  alike <- list(c("ab", "c"), c("a", "bc"), list(1, 2:3), list(1:2, 3), 1:3, c(a = 1, b = 2, c = 3),
                quote(f(a, g(b))), quote(f(g(a), b)), quote(f(a, x = g(b))))
  expect_equal(anyDuplicated(lapply(alike, fingerprint)), 0)
})
