test_that("the map's cells cover an uneven grid, each with its winner", {
  plot <- plot(run_grid(priced_model(), price = c(4000, 0, 1000), gain = c(0.01, 0.1)), wtp = 30000)
  expect_draws(plot)
  expect_near(plot$data[c("left", "right")], c(0, 500, 0, 2500, 500, 4000, 2500, 4000))
  expect_equal(as.character(plot$data$best), c("new", "old", "new", "old"))
})

test_that("curves show net benefit against the first strategy, or what is asked for", {
  grid <- run_grid(priced_model(), price = c(500, 2000))
  expect_near(plot(grid, wtp = 30000)$data$amount, c(0, 0, 1000, -500))
  expect_near(plot(grid, "cost")$data$amount, c(0, 0, 500, 2000))
  expect_near(plot(grid, "qaly")$data$amount, c(0, 0, 0.05, 0.05))
  expect_refusal(plot(grid, "best"), "`result`")
})

test_that("a threshold is not drawn over the scan of another", {
  found <- lapply(c(20000, 30000), function(wtp) find_threshold(priced_model(), "price", c(0, 1e4), wtp))
  second <- plot(do.call(rbind, found)[2, ])
  expect_equal(second$data$value, found[[2]]$value)
})

test_that("a scenario with one threshold is in the same legend as the others", {
  scenarios <- run_scenarios(priced_model(), same = define_parameters(price = price))
  found <- find_threshold(scenarios, "price", c(0, 1e4), c(20000, 30000))
  scales <- ggplot2::ggplot_build(plot(found[1:3, ]))$plot$scales
  expect_equal(scales$get_scales("linetype")$get_limits(), c("base", "same"))
})

test_that("panels, text axes, scenarios and thresholds draw", {
  model <- priced_model()
  expect_draws(plot(run_grid(model, price = 1:3, idle = c("x", "y"), gain = c(0, 1)), bw = TRUE))
  expect_draws(plot(run_grid(model, idle = c("x", "y"), price = 1), "net_benefit"))
  expect_draws(plot(run_scenarios(model, cheap = define_parameters(price = 1))))
  expect_draws(plot(find_threshold(model, "price", c(0, 1e4), 30000)))
  expect_refusal(plot(run_grid(model, price = 1:2, gain = 1:50), "cost"), "panel", "`gain`")
})
