dying <- function(..., p = quote(p_die), states = c("alive", "dead")) {
  transition <- rlang::inject(define_transition(state_names = states, C, !!p, 0, 1))
  values <- list(define_state(...), define_state(cost = 0, qaly = 0))
  rlang::inject(define_strategy(transition = transition, !!!setNames(values, states)))
}

run_dying <- function(strategy, ..., cycles = 6) {
  parameters <- modify(define_parameters(p_die = 0.1), ...)
  run_model(care = strategy, parameters = parameters, cycles = cycles, cost = cost, effect = qaly)
}

test_that("results start at A1, per person, and are stored with the formulas", {
  skip_without_spreadsheet()
  model <- run_model(
    care = dying(cost = price, qaly = 1), parameters = define_parameters(p_die = 0.5, price = 80, idle = 3),
    cycles = 3, cost = cost, effect = qaly, method = "end"
  )
  path <- exported(model)
  results <- readxl::read_excel(path, "results")
  expect_equal(as.list(results[1:3]), list(strategy = "care", cost = 80 * 7 / 8, effect = 7 / 8))
  expect_true(all(c("p_die", "price", "idle") %in% names(defined_names(path))))
  # The trace as one would write it by hand.
  expect_equal(sheet_formulas(path, "care")[c("B8", "C8")], c(B8 = "B7*G8", C8 = "B7*H8+C7"))
})

test_that("the published examples follow their inputs", {
  skip_without_spreadsheet()
  example <- function(name) {
    env <- new.env()
    sys.source(system.file("examples", paste0(name, ".R"), package = "hecate"), env)
    env$model
  }
  expect_live_workbooks(list(thr = list(example("thr"), list(age_start = 72, is_male = 1, b_new = -0.9, dr_cost = 0))))
})

test_that("what only R can work out is marked, named, and guarded by a check", {
  skip_without_spreadsheet()
  smooth <- function(x) as.vector(stats::filter(x, 0.5, "recursive"))
  extra <- c(NA, 1:5 / 3)
  table_for <- function(top) data.frame(share = seq(0, top, length.out = 6))
  model <- run_dying(
    dying(cost = visits + other + table_for(top)$share[model_time], qaly = 1),
    price = 10, other = 5, top = 2, bonus = ifelse(model_time > 1, extra[model_time], 0),
    visits = smooth(price + bonus)
  )
  warning <- expect_warning(path <- exported(model), class = "hecate_workbook_warning")
  expect_match(conditionMessage(warning), "`smooth\\(\\)` in the parameter `visits`.* not follow `price` and `extra`")
  expect_match(conditionMessage(warning), "`table_for\\(\\)`.*will not follow `top`")
  expect_match(stored_cells(path, "parameters")[3, ], "smooth.*\\(values\\)", all = FALSE)
  expect_match(stored_cells(path, "about")[, 1], "smooth", all = FALSE)
  found <- recalculate(rep(path, 4), list(list(other = 9), list(price = 11), list(top = 3), list(`tables!B5` = 2)))
  expect_workbook_results(found[[1]], update(model, newdata = data.frame(other = 9))$updated_model)
  for (sheets in found[2:4]) expect_failed_checks(sheets)
})

test_that("an input that shapes the model is fixed and named, and the others stay live", {
  skip_without_spreadsheet()
  low <- data.frame(age = 0, value = 1)
  high <- data.frame(age = 0, value = 2)
  model <- run_dying(
    dying(cost = a * b * look_up(if (dear == 1) high else low, age = model_time, bin = TRUE), qaly = 1),
    a = 2, dear = 1, b = 3
  )
  expect_warning(path <- exported(model), "The parameter `dear`, which decides", class = "hecate_workbook_warning")
  expect_equal(intersect(c("a", "b", "dear", "p_die"), names(defined_names(path))), c("a", "b", "p_die"))
})

test_that("a factor keeps its levels", {
  skip_without_spreadsheet()
  model <- run_dying(dying(cost = as.integer(band), qaly = 1, p = 0), band = cut(model_time, c(0, 2, 9)))
  expect_equal(readxl::read_excel(expect_no_warning(exported(model)), "results")$cost, 2 * 1 + 4 * 2)
})

test_that("the checks fail when an input makes a probability invalid", {
  skip_without_spreadsheet()
  plain <- exported(run_dying(dying(cost = 1, qaly = 1)))
  clocked <- exported(run_dying(dying(cost = 1, qaly = 1, p = quote(p_die * state_time))))
  tree <- exported(run_dying(define_tree(a = define_branch(p_die, cost = 1, qaly = 1), b = define_branch(C))))
  found <- recalculate(c(plain, plain, clocked, tree), lapply(c(1.1, -0.1, 0.3, 1.1), function(p) list(p_die = p)))
  for (sheets in found) expect_failed_checks(sheets)
})

test_that("users' names stay text, and any name gives a workbook that works", {
  skip_without_spreadsheet()
  care <- dying(cost = p1 + P1 + r + `a b` + `TRUE` + p.die + P_DIE, qaly = 1, states = c("<b>_x0041_</b>", "=1+1"))
  strategies <- rep(list(care), 7)
  names(strategies) <- c(
    "Results", "a/b:[c]?'", strrep("long", 10), strrep("long", 11), "History", "R1C1", "\u00e9 & \"x\""
  )
  parameters <- define_parameters(p_die = 0.1, p1 = 1, P1 = 2, r = 4, `a b` = 8, `TRUE` = 16, p.die = 32, P_DIE = 64)
  model <- run_model(!!!strategies, parameters = parameters, cycles = 2, cost = cost, effect = qaly)
  path <- exported(model)
  sheets <- readxl::excel_sheets(path)
  expect_true(all(nchar(sheets) <= 31, !grepl("[*?/\\\\:'\\[\\]]", sheets, perl = TRUE), !duplicated(tolower(sheets))))
  expect_true(all(c("_p1", "_P1_2", "_r", "a_b", "_TRUE", "p.die", "P_DIE_2") %in% names(defined_names(path))))
  expect_true(all(c("<b>_x0041_</b>", "=1+1") %in% stored_cells(path, sheets[length(sheets)])[3, ]))
  found <- recalculate(c(path, path), list(NULL, list(`_P1_2` = 500, p.die = 7)))
  expect_equal(differing_cells(path, found[[1]]), character())
  expect_workbook_results(found[[2]], update(model, newdata = data.frame(P1 = 500, p.die = 7))$updated_model)
})

test_that("bad arguments and models that cannot be a workbook are refused, and leave no file", {
  skip_if_not_installed("zip")
  model <- run_dying(dying(cost = 1, qaly = 1))
  path <- tempfile(fileext = ".xlsx")
  refused <- function(model, message, to = path) {
    expect_error(export_workbook(model, to), message, class = "hecate_error")
  }
  refused(3, "run_model")
  refused(model, "xlsx", tempfile(fileext = ".csv"))
  refused(model, "does not exist", file.path(tempfile(), "a.xlsx"))
  refused(
    run_microsim(care = dying(cost = 1, qaly = 1), parameters = define_parameters(p_die = 0.1), patients = 5),
    "get_patients"
  )
  refused(run_dying(dying(cost = 1, qaly = 1, p = quote(p_die / state_time)), cycles = 3000), "state_time_limit")
  expect_warning(drawn <- withr::with_seed(1, run_dying(dying(cost = runif(1), qaly = 1))), "draws random numbers")
  refused(drawn, "random")
  expect_false(file.exists(path))
  export_workbook(model, path)
  refused(model, "overwrite")
  expect_equal(export_workbook(model, path, overwrite = TRUE), path)
})
