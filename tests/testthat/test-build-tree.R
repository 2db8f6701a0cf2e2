after <- function(then, p = 0.3) define_tree(relapse = define_branch({{ p }}, then = then), none = define_branch(C))

test_that("random trees agree with a recursive roll-back, at any parameters", {
  set.seed(1)
  for (i in 1:15) {
    tree <- random_tree(sample(4, 1))
    model <- run_random_tree(tree, cycles = sample(3, 1), method = sample(c("beginning", "end", "life-table"), 1))
    expect_near(tree_totals(model), reference_totals(tree))
    draws <- data.frame(scale = runif(3, 0, 2), tilt = c(0, runif(2)))
    # A small tree may use neither.
    found <- suppressWarnings(run_psa(model, draws), classes = "hecate_analysis_warning")$psa
    expected <- mapply(reference_totals, list(tree), draws$scale, draws$tilt)
    expect_near(rbind(found$.cost, found$.effect) / 1000, expected)
  }
})

test_that("depth costs no stack", {
  tree <- NULL
  for (i in 1:1200) tree <- define_tree(on = define_branch(0.999, cost = 1, then = tree), off = define_branch(C))
  expect_near(tree_totals(run_model(a = tree, cost = cost)), c(sum(0.999^(1:1200)), 0))
})

test_that("the total of init goes through a tree, and inflow is refused", {
  tree <- define_tree(x = define_branch(1, cost = 3, qaly = 1))
  markov <- chain_strategy(tree_chains[[1]])
  expect_near(run_model(a = tree)$run_model[c("cost", ".n_indiv")], c(3000, 1000))
  expect_near(run_model(a = tree, init = 7)$run_model[c("cost", ".n_indiv")], c(21, 7))
  expect_near(run_model(a = tree, b = markov, init = c(5, 2, 0))$run_model$.n_indiv, c(7, 7))
  expect_refusal(run_model(a = tree, init = 0), "no people")
  expect_refusal(run_model(a = tree, b = markov, inflow = c(1, 0, 0)), "cannot have `inflow`")
})

test_that("a branch is discounted as the first cycle, unless it gives its time", {
  tree <- define_tree(x = define_branch(
    1,
    plain = discount(100, 0.1), first = discount(100, 0.1, first = TRUE), later = discount(100, 0.1, time = 3),
    through = price, in_r = sapply(1, function(i) discount(100, 0.1, first = TRUE)), sum = plain + later
  ))
  model <- run_model(a = tree, parameters = define_parameters(price = discount(50, 0.1)), init = 1, cycles = 5)
  expect_near(model$run_model[1:6], c(100, 100 / 1.1, 100 / 1.21, 50, 100 / 1.1, 100 + 100 / 1.21))
  expect_near(get_values(model)$value[1:5], c(100, 0, 0, 0, 0))
})

test_that("an error gives the path", {
  run <- function(...) {
    run_model(care = after(define_tree(...)), parameters = define_parameters(age = 60 + model_time, k = 2), cycles = 3)
  }
  path <- '"relapse" > "mild"'
  expect_refusal(run(mild = define_branch(0.5), bad = define_branch(0.6)), "care", 'after "relapse"', "1.1, not 1")
  expect_refusal(run(a = define_branch(0.5), b = define_branch(0.6), c = define_branch(C)), "before `C`", "1.1")
  expect_refusal(run(mild = define_branch(-k / 4), bad = define_branch(C)), path, "-0.5, below 0", "k = 2")
  expect_refusal(run(mild = define_branch(NA), bad = define_branch(C)), path, "is NA")
  expect_refusal(run(mild = define_branch(1, cost = k / 0)), path, "`cost`", "infinite")
  expect_refusal(run(mild = define_branch(1, cost = "a")), path, "A number is needed")
  expect_refusal(run(mild = define_branch(1, cost = model_time)), path, "`model_time`")
  expect_refusal(run(mild = define_branch(1 / state_time)), path, "`state_time`")
  expect_refusal(run(mild = define_branch(1, cost = age)), path, "`model_time`", "parameter `age`")
  expect_refusal(run(mild = define_branch(1, cost = kk)), path, "Did you mean `k`?")
  expect_refusal(run(mild = define_branch(1, cost = state_count("a"))), path, "`state_count()`")
  expect_refusal(
    run(mild = define_branch(1), starting_values = define_starting_values(cost = NA)), 'after "relapse"', "is NA"
  )
})

test_that("an error in a PSA gives the path and the draw", {
  inner <- define_tree(mild = define_branch(2 * p, cost = 1), severe = define_branch(C))
  model <- run_model(care = after(inner), parameters = define_parameters(p = 0.1), cost = cost)
  expect_refusal(run_psa(model, data.frame(p = c(0.1, 0.2, 0.7))), '"relapse" > "mild"', "1.4", "draw 3", "p = 0.7")
})

test_that("what is undefined matters only where someone can be, and what is wrong matters anywhere", {
  inner <- define_tree(x = define_branch(p / p, cost = 1 / p), y = define_branch(C))
  model <- run_model(a = after(inner, p), parameters = define_parameters(p = 0), cost = cost)
  expect_near(tree_totals(model), c(0, 0))
  expect_near(run_psa(model, data.frame(p = c(0, 0.5)))$psa$.cost, c(0, 1000))
  undefined <- define_tree(x = define_branch(NaN, cost = 1), y = define_branch(C))
  expect_near(tree_totals(run_model(a = after(undefined, 1 - 0.9 - 0.1 + 1e-16), cost = cost)), c(0, 0))
  expect_refusal(run_model(a = after(undefined, 1e-9), cost = cost), "is NA")
  both <- define_tree(never = define_branch(0, then = undefined), always = define_branch(C, then = undefined))
  expect_refusal(run_model(a = both), "is NA")
  expect_refusal(run_model(a = after(define_tree(x = define_branch(0.9)), 0)), "0.9, not 1")
})

test_that("the arteritis example agrees with its closed form, also where a test result cannot occur", {
  example <- arteritis_example()
  cases <- expand.grid(prior = c(0, 0.3, 1), sensitivity = c(0, 0.8, 1), specificity = c(0, 0.9, 1))
  drug <- 0.97 * (1 - 0.19 * 0.25)
  ill_untreated <- 0.85 * (1 - 0.12 * 0.4)
  ill_treated <- drug * (1 - 0.12 * 0.11 * 0.4)
  expected <- with(cases, c(
    prior * ill_untreated + 1 - prior, prior * ill_treated + (1 - prior) * drug,
    0.995 * prior * (sensitivity * ill_treated + (1 - sensitivity) * ill_untreated) +
      0.995 * (1 - prior) * (specificity + (1 - specificity) * drug)
  ))
  expect_near(update(example$model, cases)$updated_model$.effect / 1000, expected, 1e-12)
  expect_equal(nrow(run_dsa(example$model, example$dsa)$dsa), 36)
  expect_equal(nrow(run_psa(example$model, example$psa, 5)$psa), 15)
  expect_no_match(capture.output(summary(example$model)), "cost|ICER", ignore.case = TRUE)
})
