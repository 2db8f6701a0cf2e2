test_that("variables of one name are told apart, in the formulas and among the inputs", {
  state <- function(cost, extra) define_state(cost = cost * extra$cost, total = cost + 1)
  strategy <- function(p, price) {
    define_strategy(
      transition = define_transition(state_names = c("alive", "dead"), C, p, 0, 1),
      alive = state(price, list(cost = 1)), dead = state(0, list(cost = 1))
    )
  }
  model <- run_model(old = strategy(0.1, 5), new = strategy(0.2, 7), cycles = 3)
  show <- formula_printer(model$spec)
  inputs <- outside_variables(model$spec)
  names(inputs) <- variable_labels(inputs)
  as_shown <- function(formula) eval(str2lang(show(list(formula))), inputs, baseenv())
  found <- lapply(model$spec$strategies, function(one) {
    c(as_shown(one$transition$cells[[2]]), lapply(one$states, function(state) as_shown(state$values$cost)))
  })
  expect_near(found, c(0.1, 5, 0, 0.2, 7, 0))
  page <- report_words(report_blocks(model))
  expect_no_match(page, "as under", fixed = TRUE)
  expect_equal(sum(page == "cost + 1"), 4)
})
