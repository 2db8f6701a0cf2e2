drawn_labels <- function(plot) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  print(plot)
  unlist(lapply(ggplot2::ggplot_build(plot)$data, .subset2, "label"))
}

outcome <- function(p) {
  define_tree(cured = define_branch(p, qaly = 10), failed = define_branch(C, cost = 1000, qaly = 5))
}
surgery <- define_tree(
  dies = define_branch(0.1), survives = define_branch(C, then = outcome(0.8)),
  starting_values = define_starting_values(cost = 5000)
)

test_that("a model's tree shows probabilities, rolled-back values and the best strategy", {
  model <- run_model(surgery = surgery, drugs = outcome(0.4), cost = cost, effect = qaly)
  expected <- c("surgery (best)", "drugs", "0.9", "0.72", "5,180 / 8.1", "5,200 / 9.0", "600 / 7.0", "6,000")
  expect_equal(setdiff(expected, drawn_labels(plot(model))), character())
  expect_true("drugs (best)" %in% drawn_labels(plot(model, wtp = 4000, bw = TRUE)))
  expect_false(any(grepl("surgery|best", drawn_labels(plot(model, strategy = "drugs")))))
  expect_equal(as.vector(table(ggplot2::ggplot_build(plot(model))$data[[2]]$shape)), c(3, 1, 5))
})

test_that("the outcomes shown are those that the model has", {
  labels <- function(...) drawn_labels(plot(run_model(surgery = surgery, drugs = outcome(0.4), ...)))
  expect_equal(setdiff(c("surgery (best)", "8.1"), labels(effect = qaly)), character())
  expect_false("cost" %in% labels(effect = qaly))
  expect_equal(setdiff(c("drugs (best)", "10,360"), labels(cost = 2 * cost)), character())
  expect_false(any(grepl("best", labels())))
  expect_true("x" %in% drawn_labels(plot(run_model(a = define_tree(x = define_branch(1))))))
})

test_that("Markov strategies are drawn with their expected values", {
  markov <- chain_strategy(tree_chains[[2]])
  tree <- define_tree(x = define_branch(0.5, then = start_in(markov, "ill", 1)), y = define_branch(C))
  model <- run_model(a = tree, b = markov, effect = qaly, cycles = 2, method = "beginning")
  expected <- c("M", "ill, delay 1", "0.60", "0.30", "1.02", "b (best)")
  expect_equal(setdiff(expected, drawn_labels(plot(model, type = "tree"))), character())
  expect_refusal(plot(run_model(b = markov), type = "tree"), "no decision tree")
})

test_that("a tree by itself shows its formulas, and one too large is refused", {
  expect_equal(setdiff(c("survives", "C", "p", "cost = 1000, qaly = 5"), drawn_labels(plot(surgery))), character())
  expect_refusal(plot(coin_tosses(40)), "above the limit of 500")
  expect_refusal(plot(run_model(a = coin_tosses(8), b = coin_tosses(8))), "512 paths")
})
