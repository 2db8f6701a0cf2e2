test_that("counts and values are drawn for the chosen strategies, states and values", {
  model <- old_and_new(cycles = 3, init = c(70, 30))
  counts <- plot(model, panel = "by_state", states = c("dead", "alive"), strategy = 2)
  expect_equal(drawn_layer(counts, "GeomLine")$y, rep(c(30, 70), each = 3))
  values <- plot(model, type = "values", values = "cost", bw = TRUE, free_y = TRUE)
  expect_equal(drawn_layer(values, "GeomLine")$y, 70 * rep(c(200, 1200), each = 3))
  expect_equal(unique(drawn_layer(values, "GeomLine")$colour), "#000000")
  for (figure in list(counts, values, plot(old_and_new(), bw = TRUE))) expect_draws(figure)
})

test_that("a wrong choice is named", {
  model <- old_and_new()
  expect_refusal(plot(model, type = "pie"), "`type`")
  expect_refusal(plot(model, states = "alve"), "alve", "alive")
  expect_refusal(plot(model, strategy = "nwe"), "nwe", "new")
  expect_refusal(plot(model, panels = "by_value"), "by_state")
  expect_refusal(plot(model, type = "ce", wtp = -1), "wtp")
  expect_warning(plot(model, include_states = "alive"), "include_states")
})

test_that("lines that coincide differ in type, so that both show", {
  lines <- drawn_layer(plot(old_and_new(cycles = 3), panels = "by_state", states = "alive"), "GeomLine")
  expect_equal(unique(lines$y), 1000)
  expect_length(unique(lines$linetype), 2)
})
