long_name <- "Pembrolizumab with carboplatin and paclitaxel, then maintenance pemetrexed until progression"
named_at_length <- function() {
  paying <- function(cost, qaly) {
    define_strategy(transition = define_transition(1, state_names = "alive"),
                    alive = define_state(cost = {{ cost }}, qaly = {{ qaly }}))
  }
  run_model(!!!setNames(list(paying(0, 1), paying(price, 2)), c("old", long_name)), cycles = 1, cost = cost,
            effect = qaly,
            parameters = define_parameters(price = 100))
}
prices <- data.frame(price = c(50, 100, 150, 300))

test_that("expected loss, convergence and the trace are drawn from the draws", {
  psa <- run_psa(named_at_length(), prices, keep = TRUE)
  loss <- plot(psa, "loss", max_wtp = 200, n = 3, log_scale = FALSE)$data
  expect_equal(loss$amount, c(0, 50 / 4, 300 / 4, 150, 250 / 4, 100 / 4))
  means <- plot(psa, "convergence", wtp = 200)$data
  expect_equal(means$mean[startsWith(as.character(means$.panel), "Net")], 200 - c(75, 100, 150))
  expect_equal(unique(plot(psa, "counts")$data$upper), 1000)
  expect_equal(summary(psa)$acceptability$probability, rep(0:1, each = 4))
})

test_that("subgroups are drawn by name, and outcomes on their own axes", {
  groups <- update(named_at_length(), data.frame(price = c(50, 150), row.names = c("Young", "Old")))
  figure <- plot(groups, "forest", wtp = 200)
  expect_equal(figure$data$.value, c(150, 50, 100))
  expect_equal(figure$scales$get_scales("y")$labels, c("Young (50%)", "Old (50%)", "Whole population"))
  expect_equal(plot(named_at_length(), "outcomes")$data$value, c(0, 100, 1, 2))
})

test_that("a long name is printed whole within 80 columns", {
  local_reproducible_output(width = 80)
  model <- named_at_length()
  psa <- run_psa(model, prices)
  grid <- run_grid(model, price = 1:2)
  results <- list(model, psa, get_ceac(psa), grid, summary(grid), find_threshold(model, "price", c(0, 300), 200),
                  run_dsa(model, define_dsa(price, 1, 2)), run_scenarios(model, a = define_scenario(cycles = 2)))
  for (result in results) {
    lines <- capture.output(print(result))
    expect_lte(max(nchar(lines)), 80)
    expect_match(gsub(" +", " ", paste(lines, collapse = " ")), long_name, fixed = TRUE)
  }
})
