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

test_that("long names do not cut a table into blocks of columns", {
  local_reproducible_output(width = 80)
  names <- c("Best supportive care alone", "Platinum doublet chemotherapy with maintenance pemetrexed")
  icers <- get_icers(data.frame(strategy = names, cost = c(10, 40), effect = c(1, 3)))
  expect_printed_lines <- function(icers, expected) {
    lines <- trimws(gsub(" +", " ", capture.output(print_incremental_analysis(icers))))
    expect_equal(lines[2 + seq_along(expected)], expected)
  }
  heading <- "Cost Effect Cost diff. Effect diff. ICER Against"
  expect_printed_lines(icers, c(heading, paste("[1]", names[1]), "10 1", paste("[2]", names[2]), "40 3 30 2 15 [1]"))
  icers <- get_icers(data.frame(strategy = c("Best standard care", "Drug"), cost = c(10, 40), effect = c(1, 3)))
  expect_printed_lines(icers, c(heading, "[1] Best standard care 10 1", "[2] Drug 40 3 30 2 15 [1]"))
})
