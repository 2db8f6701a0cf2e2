well_at <- function(cycles) define_calibration_fn("count", "care", "well", cycles)

test_that("every method recovers one parameter, also from the edge of what is valid", {
  for (method in c("Nelder-Mead", "BFGS", "L-BFGS-B")) {
    fit <- calibrate_model(illness_model(), "p", well_at(c(1, 4)), 1000 * 0.97^c(1, 4), c(0, 0.5, 1), method)
    expect_near(fit$p, rep(0.03, 3), 1e-6)
    expect_equal(fit$convcode, c(0, 0, 0))
  }
  expect_output(print(fit), "convcode.*Target +Model.*970")
  expect_draws(plot(fit))
})

test_that("two parameters are recovered, with starts and bounds matched by name", {
  counts <- define_calibration_fn("count", "care", c("well", "ill"), 5)
  targets <- 1000 * c(0.9^5, 0.1 * (0.9^5 - 0.6^5) / 0.3)
  for (method in c("Nelder-Mead", "BFGS", "L-BFGS-B")) {
    fit <- calibrate_model(
      illness_model(), c("p", "q"), counts, targets, data.frame(q = 0.9, p = 0.2), method,
      lower = 0, upper = c(p = 0.25)
    )
    expect_near(fit[c("p", "q", "convcode")], c(0.1, 0.4, 0), 1e-5)
  }
})

test_that("targets that conflict give the least-squares fit, within the bounds", {
  fit <- calibrate_model(illness_model(), "p", well_at(c(1, 1)), c(800, 900))
  expect_near(fit[c("p", "value", "convcode")], c(0.15, 5000, 0), 1e-4)
  expect_near(calibrate_model(illness_model(), "p", well_at(c(1, 1)), c(800, 900), lower = 0.2)$p, 0.2, 1e-6)
})

test_that("the model is compiled once", {
  model <- illness_model()
  compiled <- 0
  namespace <- asNamespace("hecate")
  suppressMessages(trace("compile_plan", function() compiled <<- compiled + 1, print = FALSE, where = namespace))
  withr::defer(suppressMessages(untrace("compile_plan", where = namespace)))
  calibrate_model(model, "p", well_at(1), 750)
  expect_equal(compiled, 1)
})

test_that("subgroups are calibrated as one population", {
  groups <- update(illness_model(define_parameters(p = base * risk, base = 0.3, risk = 1, q = 0)),
                   data.frame(risk = c(1, 2), .weights = c(3, 1)))
  expect_near(calibrate_model(groups, "base", well_at(1), 875, control = list(abstol = 1e-8))$base, 0.1, 1e-4)
})

test_that("a search that fails says so", {
  model <- illness_model()
  expect_warning(fit <- calibrate_model(model, "p", well_at(3), 900, itnmax = 3), "did not converge")
  expect_equal(fit$convcode, 1)
  expect_warning(fit <- calibrate_model(model, "p", well_at(1), 900, c(2, 0.5)), "Start 1 is invalid")
  expect_equal(fit$p, c(NA, 0.1), tolerance = 1e-6)
  expect_warning(calibrate_model(model, "p", well_at(1), 1200, lower = 0), "misses target 1")
  expect_warning(calibrate_model(model, "idle", well_at(1:2), c(900, 800)), "do not depend on `idle`")
})

test_that("bad input is refused", {
  model <- illness_model()
  expect_refusal(calibrate_model(model, "idel", well_at(1), 1), "`idle`")
  expect_refusal(calibrate_model(model, c("p", "p"), well_at(1), 1), "twice")
  expect_refusal(calibrate_model(model, "p", 1, 1), "`fn_values`")
  expect_refusal(calibrate_model(model, "p", well_at(1:2), 1), "1 number")
  expect_refusal(calibrate_model(model, "p", function(x) stop("oops"), 1), "oops", "p = 0.3")
  expect_refusal(calibrate_model(model, "p", well_at(1), NA), "`target_values`")
  expect_refusal(calibrate_model(model, "p", well_at(1), 1, 2), "cannot begin")
  expect_refusal(calibrate_model(model, "p", well_at(1), 1, 0.5, upper = 0.4), "outside its bounds")
  expect_refusal(calibrate_model(model, "p", well_at(1), 1, lower = 1, upper = 0), "below `upper`")
  expect_refusal(calibrate_model(model, "p", well_at(1), 1, lowr = 1), "`lower`")
  expect_refusal(calibrate_model(model, "p", well_at(1), 1, method = "guess"), "`method`")
  expect_refusal(calibrate_model(model, c("p", "q"), well_at(1), 1, 0.5), "one value for each")
  timed <- illness_model(define_parameters(p = model_time / 20, q = 0))
  expect_refusal(calibrate_model(timed, "p", well_at(1), 1), "not one number")
})

test_that("a search may go where a risk passes 1 only after no one is left", {
  model <- run_two_states(p_die = slope * model_time, cycles = 500, parameters = define_parameters(slope = 0.001),
                          init = c(1, 0), method = "end")
  target <- sum(cumprod(pmax(0, 1 - 0.0031 * 1:500)))
  expect_no_warning(fit <- calibrate_model(model, "slope", function(x) mean_of(x, "qaly"), target, lower = 0))
  expect_near(fit$slope, 0.0031, 1e-8)
})

test_that("named targets go to the results of their names", {
  model <- paid(ifelse(model_time == 1, a, b), a = 1, b = 1, cycles = 2)
  values <- define_calibration_fn("value", "care", "v", cycles = 1:2, groups = c("young", "old"))
  fit <- expect_no_warning(calibrate_model(model, c("a", "b"), values, c(young = 2000, old = 5000)))
  expect_near(c(fit$a, fit$b), c(2, 5), 1e-4)
  expect_one_warning(calibrate_model(model, c("a", "b"), values, c(2000, 5000)), "\"old\" and \"young\", in that order")
})

test_that("weights give the weighted least squares", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = a))
  model <- run_model(care = care, parameters = define_parameters(a = 1), init = 1, cycles = 2, effect = v)
  fit <- function(weights) {
    calibrate_model(model, "a", define_calibration_fn("value", "care", "v", 1:2), c(x = 2, y = 6), weights = weights)
  }
  expect_near(fit(c(y = 3, x = 1))[c("a", "value")], c(5, 12), 1e-3)
  expect_near(expect_no_warning(fit(c(1, 0)))$a, 2, 1e-6)
  expect_refusal(fit(1), "one for each target")
  expect_refusal(fit(c(0, 0)), "all zero")
  expect_refusal(fit(c(x = 1, z = 1)), "`z`")
})

test_that("names that contradict a match by position get a warning", {
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(v = a))
  model <- run_model(care = care, parameters = define_parameters(a = 1), init = 1, effect = v)
  fit <- function(...) calibrate_model(model, "a", function(x) c(one = 1, two = 2) * x$run_model$v, ...)$a
  expect_warning(fit(c(Two = 6, one = 3)), "its `one` goes with `two`")
  expect_warning(fit(c(3, 6), weights = c(two = 9, one = 1)), "`weights` is matched by position")
  expect_near(expect_no_warning(fit(c(two = 6, one = 3), weights = c(one = 1, two = 9))), 3, 1e-4)
})
