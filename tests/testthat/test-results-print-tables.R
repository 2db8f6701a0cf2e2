test_that("amounts keep the digits that matter", {
  expect_equal(show_amounts(c(61369968.7, 0)), c("61,369,969", "0"))
  expect_equal(show_amounts(c(-2171.3617, NA, Inf)), c("-2,171.36", "", "Inf"))
  expect_equal(show_amounts(c(14.65319, 14.69771)), c("14.653", "14.698"))
  expect_equal(show_amounts(c(1000, 0.0042)), c("1,000.0000", "0.0042"))
  expect_equal(show_amounts(1.234567e-5), "0.000012346")
})

test_that("a ratio is shown only where it is a price", {
  expect_equal(show_icers(c(10, -10, -10, 10), c(2, -2, 2, 0)), c("5", "5*", "dominant", "dominated"))
})
