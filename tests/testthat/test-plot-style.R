test_that("there are distinct colours for any number of groups", {
  for (n in c(0, 1, 8, 9, 40)) {
    expect_length(unique(hecate_colours(n)), n)
    expect_length(unique(hecate_colours(n, bw = TRUE)), n)
  }
  greys <- grDevices::col2rgb(hecate_colours(4, bw = TRUE))
  expect_equal(greys["red", ], greys["blue", ])
})

test_that("axis labels are readable and tell the breaks apart", {
  expect_equal(axis_numbers(c(NA, 0, 50000, 1e5)), c(NA, "0", "50,000", "100,000"))
  expect_equal(axis_numbers(c(-2.5e6, 0, 5e6)), c("-2.5M", "0", "5M"))
  expect_equal(axis_numbers(c(-0.1, 0.1 + 0.2 - 0.3, 0.0002)), c("-0.1", "0", "0.0002"))
  expect_equal(axis_numbers(c(14.65301, 14.65302)), c("14.65301", "14.65302"))
  expect_equal(axis_numbers(numeric()), character())
})

test_that("the scales serve more groups than ggplot2's own", {
  groups <- data.frame(x = 1:30, name = factor(rep(1:15, 2)))
  figure <- ggplot2::ggplot(groups, ggplot2::aes(x, x, colour = name, shape = name, linetype = name)) +
    ggplot2::geom_point() +
    ggplot2::geom_line() +
    list(scale_colour_hecate(), scale_shape_hecate(), scale_linetype_hecate(), scale_x_hecate(), theme_hecate())
  points <- expect_silent(ggplot2::layer_data(figure))
  expect_false(anyNA(points$shape))
  expect_length(unique(points$colour), 15)
})
