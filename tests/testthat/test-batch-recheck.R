test_that("every analysis warns once something that the model could not copy has changed", {
  shared <- new.env()
  shared$price <- 10
  read_price <- function() shared$price
  model <- run_two_states(define_state(cost = k * read_price(), qaly = 1), parameters = define_parameters(k = 1))
  groups <- update(model, data.frame(k = 1:2))
  analyses <- rlang::exprs(
    run_psa(model, data.frame(k = 1:2)), run_dsa(model, define_dsa(k, 1, 2)), run_grid(model, k = 1:2),
    run_scenarios(model, more = define_parameters(k = 2)), update(model, data.frame(k = 2)), get_flows(model),
    get_flows(groups)
  )
  for (analysis in analyses) expect_no_warning(eval(analysis))
  shared$price <- 7
  for (analysis in analyses) expect_warning(eval(analysis), "no longer gives the totals")
  expect_warning(run_grid(model, k = 2), "`cost` was 40,000 and is now 28,000")
})

test_that("the check takes no random numbers from the analysis", {
  noise <- function() runif(1)
  expect_warning(model <- run_two_states(define_state(cost = noise(), qaly = 1)), "draws random numbers")
  set.seed(1)
  expect_silent(recheck_model(model))
  expect_equal(runif(1), withr::with_seed(1, runif(1)))
})
