test_that("paths and conditional probabilities agree with a list of the paths", {
  set.seed(3)
  for (i in 1:12) {
    tree <- random_tree(4)
    model <- run_random_tree(tree)
    paths <- reference_paths(tree)
    expect_equal(get_paths(model)[-1], paths)
    steps <- strsplit(paths$path, " > ")
    chance <- function(names) sum(paths$probability[vapply(steps, function(x) all(names %in% x), NA)])
    event <- sample(unique(unlist(steps)), 2, replace = TRUE)
    given <- sample(steps[[which.max(paths$probability)]], 2, replace = TRUE)
    expect_near(get_probability(model, event), chance(event), 1e-12)
    expect_near(get_probability(model, event, given), chance(c(event, given)) / chance(given), 1e-12)
  }
})

test_that("a tree in the order of disease agrees with the helpers for the order of the test", {
  result <- function(p) define_tree(positive = define_branch(p), negative = define_branch(C))
  model <- run_model(a = define_tree(
    ill = define_branch(0.3, then = result(0.8)), well = define_branch(C, then = result(0.1))
  ))
  expect_near(get_probability(model, "positive"), prob_positive(0.3, 0.8, 0.9))
  expect_near(get_probability(model, "ill", "positive"), prob_if_positive(0.3, 0.8, 0.9))
  expect_near(get_probability(model, "ill", "negative"), prob_if_negative(0.3, 0.8, 0.9))
})

test_that("each tree gets an answer, and a condition picks the trees that have it", {
  model <- arteritis_example()$model
  expect_equal(get_probability(model, "side_effect"), c(treat_none = 0, treat_all = 0.19, biopsy = 0.4 * 0.19))
  expect_equal(get_probability(model, "positive", given = "arteritis", strategy = "biopsy"), 0.8)
  expect_equal(get_probability(model, "arteritis", given = "negative"), c(biopsy = 0.1 / 0.6))
  expect_equal(unique(get_paths(model, 2:3)$.strategy_names), c("treat_all", "biopsy"))
  expect_refusal(get_probability(model, "arteritis", "negative", "treat_all"), 'no branch "negative"')
  expect_refusal(
    get_probability(model, "tolerated", c("positive", "no_arteritis")), "probability 0", '"positive" > "no_arteritis"'
  )
  expect_refusal(get_probability(model, "postive"), "Did you mean `positive`?")
  expect_refusal(get_probability(model, "positive", 1), "`given` must be")
  expect_refusal(get_probability(model), "`event` is missing")
  expect_refusal(get_paths(model, "biopsi"), "`biopsy`")
  expect_refusal(get_paths(1), "`model` must be")
})

test_that("subgroups give the probabilities and means of the whole population", {
  tree <- define_tree(ill = define_branch(p, cost = 100 * p / p * k), well = define_branch(C))
  model <- run_model(a = tree, parameters = define_parameters(p = 0, k = 1))
  expect_equal(get_paths(model)$cost, c(NA, 0))
  groups <- update(model, data.frame(p = c(0, 0.2, 0.6), k = 1:3, .weights = c(1, 2, 1)))
  expect_near(get_probability(groups, "ill"), 0.25)
  expect_near(get_paths(groups)$cost, c((0.1 * 200 + 0.15 * 300) / 0.25, 0))
})

test_that("only trees have paths, and not too many", {
  markov <- chain_strategy(tree_chains[[1]])
  expect_refusal(get_paths(run_model(a = markov)), "no decision tree")
  mixed <- run_model(a = markov, b = coin_tosses(1))
  expect_equal(get_paths(mixed)$path, c("heads", "tails"))
  expect_refusal(get_paths(mixed, "a"), "is not a tree")
  expect_refusal(get_paths(run_model(a = coin_tosses(30))), "1,073,741,824 paths")
})

test_that("a tree prints its formulas, and a shared subtree once", {
  tree <- define_tree(
    a = define_branch(p / 2, cost = 3, then = coin_tosses(2)),
    b = define_branch(C, then = start_in(chain_strategy(tree_chains[[1]]), "ill", 2)),
    starting_values = define_starting_values(cost = fee)
  )
  expect_equal(capture.output(tree), c(
    "A decision tree with 3 chance nodes and 6 branches", "  For everyone here: cost = fee", "  a (p/2): cost = 3",
    "    heads (0.25): cost = 1", "      heads (0.25): cost = 1", "      tails (C)",
    "    tails (C): then as after a > heads", "  b (C): then Markov state ill, delay 2"
  ))
  expect_output(print(tree, max_branches = 2), "and 4 more")
  expect_output(print(tree$branches$a), "(p/2): cost = 3", fixed = TRUE)
  expect_output(print(tree$branches$b$then), "ill, delay 2")
})
