test_that("the plane shows the frontier and the threshold", {
  figure <- plot(five_options(), type = "ce", wtp = 15)
  expect_near(drawn_layer(figure, "GeomLine")[c("x", "y")], c(0, 2, 3, 0, 20, 40))
  expect_equal(nrow(drawn_layer(figure, "GeomPoint")), 5)
  expect_equal(drawn_layer(figure, "GeomAbline")$slope, 15)
  expect_draws(figure)
  expect_near(drawn_layer(plot(five_options(central_strategy = "a"), type = "ce"), "GeomLine")$y, c(-20, 0, 20))
  expect_refusal(plot(run_model(a = priced_strategy(1, 1), cost = cost), type = "ce"), "`effect =`")
})

test_that("draws are measured within the draw and thinned, and the means use all", {
  set.seed(1)
  inputs <- data.frame(care = runif(6000, 0, 1e6), price = rexp(6000), gain = rnorm(6000))
  figure <- plot(run_psa(old_and_new(), inputs))
  points <- drawn_layer(figure, "GeomPoint")
  expect_equal(nrow(points), 2 * 5000)
  expect_lte(max(points$y), max(inputs$price) + 1e-6)
  expect_near(drawn_layer(figure, "GeomPoint", 2)$y, c(0, mean(inputs$price)), 1e-6)
  expect_draws(figure)
})

test_that("an ellipse holds 95% of skewed draws", {
  set.seed(1)
  draws <- data.frame(.effect = rexp(2000))
  draws$.cost <- 100 * draws$.effect + rlnorm(2000, 4)
  ring <- ellipse_of_draws(cbind(draws, .strategy_names = "a"))
  left_of_edge <- vapply(1:100, function(i) {
    diff(ring$.effect)[i] * (draws$.cost - ring$.cost[i]) > diff(ring$.cost)[i] * (draws$.effect - ring$.effect[i])
  }, logical(2000))
  expect_near(mean(rowSums(left_of_edge) == 100), 0.95, 0.002)
  expect_null(ellipse_of_draws(data.frame(.strategy_names = "a", .effect = 1:50, .cost = 2 * (1:50))))
})

test_that("the plane leaves room for the name of an outermost point", {
  tree <- function(x) define_tree(only = define_branch(1, cost = !!x, qaly = !!x))
  model <- run_model(usual = tree(0), anticoagulants = tree(1), cost = cost, effect = qaly)
  # Half of 14 letters is half an inch, and a panel is about 4 inches wide.
  limits <- ggplot2::ggplot_build(plot(model, type = "ce"))$layout$panel_params[[1]]$x.range
  expect_gt((limits[2] - 1) / diff(limits), 0.5 / 4)
})
