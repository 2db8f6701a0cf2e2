costs_only <- function() {
  run_model(old = define_tree(all = define_branch(1, cost = fee)),
            new = define_tree(all = define_branch(1, cost = 2 * price)),
            parameters = define_parameters(price = 40, fee = 100), cost = cost)
}

test_that("with no effect the cheapest is the best, and nothing asks for a willingness to pay", {
  model <- costs_only()
  psa <- run_psa(model, data.frame(price = c(10, 20, 30, 60)))
  found <- find_threshold(model, "price", c(0, 90))
  expect_equal(found$value, 50)
  expect_equal(get_ceac(psa)$probability, c(0.25, 0.75))
  expect_equal(get_evpi(psa)$evpi, 20 / 4)
  grid <- run_grid(model, price = c(10, 60), fee = c(100, 110))
  expect_equal(summary(grid)$.cost, c(20, 100, 20, 110))
  scenarios <- run_scenarios(model, dear = define_parameters(price = 3 * price))
  expect_equal(summary(scenarios)$.best, c("new", "old"))
  both <- run_psa(scenarios, data.frame(price = c(10, 20, 30, 60)))
  expect_equal(get_ceac(both)$probability, c(0.25, 0.75, 0.75, 0.25))
  for (result in list(psa, found, get_ceac(psa), get_evpi(psa), summary(grid), summary(both))) {
    expect_no_match(capture.output(print(result)), "wtp|illingness")
  }
  figures <- list(plot(psa), plot(psa, "loss"), plot(psa, "evpi"), plot(found), plot(grid), plot(both),
                  plot(get_ceac(both)))
  for (figure in figures) {
    expect_no_error(ggplot2::ggplot_build(figure))
    expect_no_match(c("", unlist(figure$labels)), "illingness")
  }
})
