test_that("a sound model has no findings", {
  found <- check_model(checked_model())
  expect_identical(lapply(found, length), list(check = 0L, severity = 0L, where = 0L, message = 0L))
  expect_refusal(check_model(1), "`model`")
})

test_that("findings print as sentences, and stay a data frame", {
  found <- check_model(checked_model(p_ill = 0, parameters = define_parameters(a = 2, b = 3)))
  expect_equal(capture.output(found), c(
    "1 warning", "  * Nobody is ever in the state \"ill\". [unreached_state]", "", "2 notes",
    sprintf("  * No strategy uses the parameter `%s`. [unused_parameter]", c("a", "b"))
  ))
  expect_output(print(found[0, ]), "No findings")
  expect_output(print(found[c("check", "where")]), "check +where")
  expect_identical(class(as.data.frame(found)), "data.frame")
  expect_equal(rbind(found, found)$where, rep(c("ill", "a", "b"), 2))
})

test_that("the published models give no warning", {
  files <- list.files(system.file("examples", package = "hecate"), "[.]R$", full.names = TRUE)
  expect_gt(length(files), 3)
  if (!requireNamespace("flexsurv", quietly = TRUE)) files <- files[basename(files) != "appraisal.R"]
  for (file in files) {
    made <- new.env()
    suppressMessages(capture.output(sys.source(file, made)))
    for (model in Filter(function(x) inherits(x, "hecate_model"), as.list(made))) {
      found <- check_model(model)
      expect_equal(found$message[found$severity == "warning"], character(), info = basename(file))
    }
  }
})

test_that("a parameter counts as used only if a strategy reaches it", {
  parameters <- define_parameters(a = 0.1, b = a * 2, idle = 3, via_idle = idle, elsewhere = 0.5)
  model <- checked_model(p_ill = dispatch_strategy(care = b, other = elsewhere), parameters = parameters)
  expect_findings(model, unused_parameter = "idle", unused_parameter = "via_idle", unused_parameter = "elsewhere")
  expect_findings(checked_model(parameters = define_parameters(p_stay = 0.7)))
})

test_that("states that nobody reaches are found", {
  expect_findings(checked_model(p_ill = 0), unreached_state = "ill")
})

test_that("a year's QALYs in a month's cycle are found", {
  expect_findings(checked_model(cycle_length = 1 / 12), too_many_years = "qaly")
  expect_findings(checked_model(qaly = 0.9 * cycle_length, cycle_length = 1 / 12))
})

test_that("strategies that do not differ are found, and warnings come first", {
  twin <- checked_model()$spec$strategies$care
  model <- checked_model(twin = twin, parameters = define_parameters(rr = 2))
  expect_findings(model, identical_strategies = "twin", unused_parameter = "rr")
})

test_that("every kind of model is checked", {
  for (model in every_kind_of_model(discount(900, 0.035))) expect_findings(model, unused_parameter = "idle")
  for (model in every_kind_of_model(900)) expect_findings(model, partly_discounted = "cost", unused_parameter = "idle")
})

test_that("a branch is unreached only if no strategy takes it", {
  tree <- define_tree(
    treated = define_branch(dispatch_strategy(wait = 0, treat = 0.8), cost = 10),
    lost = define_branch(0), untreated = define_branch(C, cost = 1)
  )
  expect_findings(run_model(wait = tree, treat = tree), unreached_branch = "lost")
  test <- define_tree(right = define_branch(specificity, cost = 1), wrong = define_branch(C))
  expect_findings(run_model(test = test, parameters = define_parameters(specificity = 1)))
})

test_that("a simulated difference that may be chance is noted", {
  # Patients come in pairs whose differences all but cancel.
  state <- define_state(cost = dispatch_strategy(a = 0, b = gap))
  care <- define_strategy(transition = define_transition(state_names = "alive", 1), alive = state)
  simulate <- function(gap) run_microsim(a = care, b = care, patients = data.frame(gap), cost = cost)
  expect_findings(simulate(rep(c(-1, 1.01), 20)), simulation_noise = "b")
  expect_findings(simulate(rep(c(1, 1.01), 20)))
})
