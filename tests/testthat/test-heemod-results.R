falling <- function(..., risk = 0.25, cycles = 3, run = run_model) {
  care <- define_strategy(
    transition = define_transition(state_names = c("well", "gone"), C, p, 0, 1),
    well = define_state(cost = fee, qaly = 1), gone = define_state(cost = 0, qaly = 0)
  )
  parameters <- define_parameters(p = {{ risk }}, fee = dispatch_strategy(old = 40, new = 60))
  run(old = care, new = care, parameters = parameters, init = c(64, 0), cycles = cycles, method = "end",
      cost = cost, effect = qaly, ...)
}

# The package's own code reads absent fields as NULL, so these must be read as a script does.
as_script <- function(code, ...) eval(substitute(code), list(...), globalenv())

own_results <- function(model) as_script(model$eval_strategy_list, model = model)

test_that("each strategy has its counts, values, parameters and matrices", {
  own <- own_results(falling(risk = model_time / 4))$new
  expect_equal(own$counts, data.frame(well = c(48, 24, 6), gone = c(16, 40, 58)))
  expect_equal(own[["values"]], data.frame(model_time = 1:3, cost = 60 * c(48, 24, 6), qaly = c(48, 24, 6)))
  expect_equal(own$parameters,
               data.frame(model_time = 1:3, markov_cycle = 1:3, strategy = "new", p = 1:3 / 4, fee = 60))
  expect_equal(own$transition[[3]], rbind(c(0.25, 0.75), c(0, 1)))
  expect_equal(lapply(own, NROW), list(parameters = 3, transition = 3, counts = 3, values = 3))
  expect_equal(get_counts(own), own$counts)
  expect_equal(get_values(own), own$values)
  expect_length(own_results(falling())$old$transition, 3)
  expect_equal(vapply(own_results(falling(cycles = 1)), function(x) x$values$cost, 0), c(old = 1920, new = 2880))
})

test_that("time in state gives a state for each time", {
  own <- own_results(falling(risk = state_time / 10, cycles = 2))$old
  expect_equal(own$parameters[c("state_time", "p")], data.frame(state_time = 1:2, p = 1:2 / 10))
  expect_equal(own$transition[[2]][1:2, ], rbind(c(0, 0.9, 0, 0.1), c(0, 0, 0.8, 0.2)))
  expect_equal(own_results(falling(risk = state_count("well") / 128))$old$transition[[2]][1, 2], 0.25)
})

test_that("subgroups and patients have them too", {
  groups <- update(falling(cycles = 1), newdata = data.frame(p = c(0, 0.5), .weights = c(1, 3)))
  expect_equal(own_results(groups$combined_model)$old$counts$well, 0.25 * 64 + 0.75 * 32)
  expect_refusal(own_results(groups$combined_model)$old$parameters, "subgroups")
  patients <- falling(run = function(...) run_microsim(..., patients = 50))
  expect_equal(sum(own_results(patients)$new$values$cost), patients$run_model$cost[2])
})

test_that("no part of heemod's results is NULL", {
  model <- falling()
  groups <- update(model, newdata = data.frame(p = 0.1))
  for (x in list(model, groups, summary(groups), own_results(model)$old)) {
    lacking <- Filter(is.character, heemod_parts[[class(x)[1]]])
    expect_gt(length(lacking), 0)
    for (name in names(lacking)) {
      expect_refusal(eval(call("$", x, as.symbol(name)), globalenv()), name, lacking[[name]])
      expect_refusal(as_script(x[[name]], x = x, name = name), name)
    }
  }
  expect_null(as_script(model$no_such_part, model = model))
  expect_named(as_script(model$parameters, model = model), c("p", "fee"))
  expect_equal(model$run, model[[1]])
})

test_that("summaries can be uncentred", {
  model <- falling(cycles = 1)
  expect_equal(summary(model, center = FALSE)$res_comp$.cost, c(30, 45))
  expect_equal(summary(run_psa(model, data.frame(p = c(0, 0.5))), center = FALSE)$res_comp$.cost, c(30, 45))
  expect_equal(summary(run_dsa(model, define_dsa(p, 0, 0.5)), center = FALSE)$res_comp$.cost, c(40, 60, 20, 30))
  expect_refusal(summary(model, center = "no"), "center")
})

test_that("an argument that heemod ignores gets a warning", {
  model <- falling()
  expect_warning(expect_equal(get_counts(model, "old"), get_counts(model)), "not used")
  expect_warning(expect_equal(get_values(model, "old"), get_values(model)), "not used")
  expect_refusal(get_values(model, by_state = "old"), "by_state")
  curve <- define_surv_dist("exp", rate = 0.2)
  expect_warning(model <- falling(risk = compute_surv(curve, model_time, km_limit = 2), cycles = 1), "km_limit")
  expect_equal(get_totals(model)$qaly, rep(exp(-0.2), 2))
})

test_that("heemod's generics reach our objects, and its objects are named as such", {
  skip_if_not_installed("heemod")
  theirs <- function(name) getExportedValue("heemod", name)
  model <- falling()
  expect_equal(theirs("get_values")(model), get_values(model))
  expect_equal(theirs("get_counts")(model), get_counts(model))
  risk <- 0.5
  changed <- theirs("modify")(define_transition(C, 0.1, 0, 1), cell_1_2 = risk)
  expect_equal(as.matrix(changed)[1, 2], 0.5)
  expect_refusal(define_strategy(transition = changed, theirs("define_state")(cost = 1)), "hecate::")
})
