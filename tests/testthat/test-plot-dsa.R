bar_names <- function(figure) {
  axis <- ggplot2::ggplot_build(figure)$layout$panel_params[[1]]$y
  unlist(axis$get_labels())[order(-axis$get_breaks(), na.last = NA)]
}

test_that("bars run from the base case to each bound, the widest on top", {
  dsa <- run_dsa(old_and_new(), define_dsa(care, 0, 400, price, 500, 2000, gain, 0.01, 0.5))
  figure <- plot(dsa, type = "difference", result = "icer")
  bars <- drawn_layer(figure, "GeomRect")
  expect_equal(bars$xmin, rep(10000, 6))
  expect_equal(bars$xmax, c(10000, 10000, 5000, 20000, 1e5, 2000))
  expect_equal(bars$fill, rep(hecate_colours(2), 3))
  expect_equal(bar_names(figure), c("gain", "price", "care"))
  expect_equal(bar_names(plot(dsa, result = "icer", widest_on_top = FALSE, remove_ns = TRUE)), c("price", "gain"))
  expect_equal(bar_names(plot(dsa, strategy = "new", limits_by_bars = FALSE))[1], "price (500 to 2,000)")
  expect_equal(plot(dsa, result = "nmb", wtp = 20000)$data$.value, c(1000, 1000, 1500, 0, -800, 9000))
  expect_equal(plot(dsa, strategy = 1)$data$.value, c(0, 400, 200, 200, 200, 200))
  expect_draws(figure)
  expect_draws(plot(dsa, result = "effect", bw = TRUE))
})

test_that("bars on the same side do not hide each other", {
  bars <- drawn_layer(plot(run_dsa(old_and_new(), define_dsa(price, 1, 2)), strategy = "new"), "GeomRect")
  expect_gte(bars$ymin[1], bars$ymax[2])
})

test_that("a change of quadrant is marked", {
  dsa <- run_dsa(old_and_new(), define_dsa(price, -500, 2000, gain, -0.1, 0))
  figure <- plot(dsa, type = "difference", result = "icer")
  expect_equal(
    trimws(drawn_layer(figure, "GeomText")$label),
    c("-500 (dominant)", "2,000", "-0.1 (dominated)", "0 (equal effects)")
  )
  expect_equal(nrow(drawn_layer(figure, "GeomPoint")), 3)
  expect_draws(figure)
})

test_that("labels can be resolved or shortened", {
  dsa <- run_dsa(old_and_new(), define_dsa(price, 10 * 0.5 + 1, 10 * 20 + 1))
  expect_equal(plot(dsa, strategy = "new", resolve_labels = TRUE)$data$.input, c("6", "201"))
  expect_equal(plot(dsa, strategy = "new", shorten_labels = TRUE)$data$.input, c("...0.5...", "...20..."))
})

test_that("a tornado that cannot be drawn says why", {
  dsa <- run_dsa(old_and_new(), define_dsa(price, 1, 2))
  expect_refusal(plot(dsa, type = "simple", result = "icer"), "difference")
  expect_refusal(plot(dsa, result = "effect", remove_ns = TRUE), "No parameter")
  expect_refusal(plot(dsa, bw = NA), "`bw`")
  equal <- run_model(
    a = priced_strategy(1, 1), b = priced_strategy(k, 1), parameters = define_parameters(k = 2),
    cost = cost, effect = qaly
  )
  expect_refusal(plot(run_dsa(equal, define_dsa(k, 3, 4)), result = "icer"), "b against a", "nmb")
})
