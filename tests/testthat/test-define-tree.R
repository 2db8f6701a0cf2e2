test_that("a value may be named like the beginning of an argument", {
  tree <- define_tree(s = define_branch(0.5, p = 2, prob = 4, t = 6, th = 8), rest = define_branch(probability = C))
  expect_near(run_model(a = tree, init = 1)$run_model[c("p", "prob", "t", "th")], c(1, 2, 3, 4))
  expect_refusal(define_branch(prob = 0.5, cost = 1), "needs a probability")
})

test_that("a malformed tree is refused where it is written", {
  markov <- chain_strategy(tree_chains[[1]])
  expect_refusal(define_tree(), "at least one branch")
  expect_refusal(define_tree(define_branch(1)), "needs a name")
  expect_refusal(define_tree(a = define_branch(0.5), a = define_branch(C)), "`a` is given twice")
  expect_refusal(define_tree(a = 0.5), "`a` must be a branch")
  expect_refusal(define_tree(a = define_branch(1), starting_values = 3), "`starting_values`")
  expect_refusal(define_tree(a = define_branch(C), b = define_branch(0.1), c = define_branch(C)), '"a" and "c"', "`C`")
  expect_refusal(define_branch(0.5, 100), "one probability")
  expect_refusal(define_branch(0.5, model_time = 1), "`model_time` cannot be the name")
  expect_refusal(define_branch(0.5, then = markov), 'start_in(strategy, "well")')
  expect_refusal(define_branch(0.5, then = define_branch(1)), "`then` must be a tree")
  expect_refusal(start_in(markov, "wel"), "Did you mean `well`?")
  expect_refusal(start_in(markov), "`state` is missing")
  expect_refusal(start_in(coin_tosses(1), "well"), "a Markov strategy")
  for (delay in list(-1, 1.5, NA, "1", 1:2)) expect_refusal(start_in(markov, "well", !!delay), "`delay` must be")
})

test_that("a fault in a subtree that is written in place gives its path", {
  markov <- chain_strategy(tree_chains[[1]])
  expect_refusal(
    define_tree(none = define_branch(0.5), relapse = define_branch(C, then = define_tree(
      mild = define_branch(1, then = define_tree(a = define_branch(C), b = define_branch(C)))
    ))),
    '"relapse" > "mild"'
  )
  expect_refusal(define_tree(relapse = define_branch(1, then = start_in(markov, "sick"))), "`sick`", '"relapse"')
})

test_that("checks and reports look inside a tree", {
  unit_price <- 12.5
  markov <- chain_strategy(tree_chains[[1]])
  tree <- define_tree(x = define_branch(1, cost = unit_price, then = start_in(markov, "ill")))
  hybrid <- run_model(a = tree, cost = cost, effect = qaly)
  expect_equal(outside_variables(hybrid$spec), list(unit_price = 12.5))
  expect_true("short_horizon" %in% check_model(hybrid)$check)
  plain <- run_model(a = coin_tosses(1), parameters = define_parameters(spare = 3))
  expect_equal(check_model(plain)$where, "spare")
})

test_that("a model keeps its own copy of what its tree uses", {
  price <- 10
  inner <- define_tree(x = define_branch(1, cost = price * k))
  model <- run_model(
    a = define_tree(a = define_branch(0.5, then = inner), b = define_branch(C, then = inner)),
    parameters = define_parameters(k = 1), cost = cost, init = 1
  )
  price <- 99
  expect_near(run_dsa(model, define_dsa(k, 2, 3))$dsa$.cost, c(20, 30))
})

test_that("a shared subtree is run and saved once", {
  model <- run_model(a = coin_tosses(60), cost = cost)
  expect_near(tree_totals(model), c(15, 0))
  saved <- serialize(model, NULL)
  expect_lt(length(saved), 2e5)
  expect_near(get_probability(unserialize(saved), "heads"), 1 - 0.75^60)
})

test_that("the deepest tree can be saved, and a deeper one is refused", {
  tree <- NULL
  for (i in seq_len(limits$tree_depth)) tree <- define_tree(on = define_branch(1, then = tree))
  expect_equal(unserialize(serialize(tree, NULL))$depth, limits$tree_depth)
  expect_refusal(define_tree(on = define_branch(1, then = tree)), "nodes deep")
})
