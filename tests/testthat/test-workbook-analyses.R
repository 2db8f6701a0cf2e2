# The cost of "new" is p * price, and its effect p * gain. "usual" has neither.
trial <- function(...) {
  run_model(
    usual = define_tree(all = define_branch(1, cost = 0, qaly = 0)),
    new = define_tree(hit = define_branch(p, cost = price, qaly = gain), miss = define_branch(C)),
    parameters = modify(define_parameters(p = 0.5, price = 100, gain = 2), ...), cost = cost, effect = qaly
  )
}

test_that("the tornado is ordered by net benefit at the reader's threshold", {
  skip_without_spreadsheet()
  model <- trial()
  path <- exported(model, dsa = run_dsa(model, define_dsa(price, 20, 300, gain, -1, 3)), wtp = 10)
  found <- recalculate(c(path, path), list(NULL, list(wtp = 1000)))
  expect_equal(differing_cells(path, found[[1]]), character())
  expect_equal(table_under(found[[1]]$dsa, "input", 3)$input, c("Base case", "price", "gain"))
  table <- table_under(found[[2]]$dsa, "input", 3)
  expect_equal(table$input, c("Base case", "gain", "price"))
  expect_equal(table$`extra net benefit at low`, c(950, -550, 990))
  expect_equal(table$`change at high`, c(0, 500, -100))
  expect_equal(table$`ICER at low`, c(50, NA, 10))
  expect_equal(table$`quadrant at low`[2], "dominated")
})

test_that("psa_draw puts a draw in place of inputs and of derived parameters", {
  skip_without_spreadsheet()
  model <- trial(gain = 4 * p, psa_draw = 1, wtp = 2)
  draws <- data.frame(price = c(10, 200, 90, 400), gain = c(1, 3, 2, 1))
  path <- expect_no_warning(exported(model, psa = run_psa(model, draws), wtp = 50))
  changes <- list(NULL, list(psa_draw = 2), list(psa_draw = 4, p = 0.25, wtp_2 = 70), list(psa_draw = 2.5))
  found <- recalculate(rep(path, 4), changes)
  expect_equal(differing_cells(path, found[[1]]), character())
  totals <- lapply(found[1:3], function(sheets) unlist(cells_as_table(sheets$results)[2, 2:3], use.names = FALSE))
  expect_equal(totals, list(c(50, 1), c(100, 1.5), c(100, 0.25)))
  expect_equal(setting_of(found[[2]]$summary, "Showing"), "Draw 2 of the PSA")
  tables <- lapply(found[1:3], function(sheets) table_under(sheets$psa, "strategy", 2))
  expect_equal(tables[[1]]$`mean cost`, c(0, 87.5))
  expect_equal(tables[[1]]$`probability of being best`, c(0.5, 0.5))
  expect_equal(tables[[3]]$`probability of being best`, c(0.25, 0.75))
  expect_equal(vapply(tables[2:3], function(table) table$`picked draw: cost here less hecate's`[2], 1), c(0, -100))
  expect_failed_checks(found[[4]])
})

test_that("a draw of a fitted curve can be recalculated", {
  skip_without_spreadsheet()
  skip_if_not_installed("survival")
  fit <- survival::survreg(survival::Surv(time / 100, status) ~ 1, survival::lung)
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, compute_surv(fit, model_time), 0, 1),
    alive = define_state(cost = 10, qaly = 1), dead = define_state(cost = 0, qaly = 0)
  )
  model <- run_model(care = care, cycles = 8, cost = cost, effect = qaly)
  psa <- withr::with_seed(1, run_psa(model, define_psa(fit ~ resample_surv()), 5))
  path <- expect_no_warning(exported(model, psa = psa))
  found <- recalculate(c(path, path), list(NULL, list(psa_draw = 2)))
  expect_equal(differing_cells(path, found[[1]]), character())
  expect_workbook_results(found[[2]], psa$psa[2, ])
})

test_that("draws that the formulas cannot follow are stored, and say so", {
  skip_without_spreadsheet()
  low <- data.frame(age = 0, value = 1)
  high <- data.frame(age = 0, value = 2)
  model <- trial(dear = 1, price = look_up(if (dear == 1) high else low, age = 1, bin = TRUE))
  psa <- run_psa(model, data.frame(dear = c(0, 1), gain = c(1, 3)))
  expect_warning(path <- exported(model, psa = psa), "no `psa_draw`", class = "hecate_workbook_warning")
  expect_false("psa_draw" %in% names(defined_names(path)))
  expect_equal(table_under(stored_cells(path, "psa"), "strategy", 2)$`mean cost`, c(0, 0.75))
})

test_that("a draw that a value from R cannot follow fails the checks", {
  skip_without_spreadsheet()
  smooth <- function(x) as.vector(stats::filter(x, 0.5, "recursive"))
  model <- trial(listed = 100, price = smooth(listed))
  psa <- suppressMessages(run_psa(model, data.frame(listed = c(50, 70))))
  expect_warning(path <- exported(model, psa = psa), "will not follow `psa_draw`", class = "hecate_workbook_warning")
  expect_failed_checks(recalculate(path, list(list(psa_draw = 1)))[[1]])
})

test_that("analyses of another model, or too large, are refused, and a failed write leaves the old file", {
  skip_if_not_installed("zip")
  model <- trial()
  psa <- run_psa(model, data.frame(price = 1:400))
  path <- file.path(withr::local_tempdir(), "model.xlsx")
  expect_refusal(export_workbook(trial(p = 0.1), path, psa = psa), "another model")
  expect_refusal(export_workbook(model, path, dsa = psa), "run_dsa")
  expect_refusal(export_workbook(model, path, wtp = -1), "wtp")
  many <- run_psa(model, data.frame(price = seq_len(3.1e5)))
  expect_refusal(export_workbook(model, path, psa = many), "310,000 draws", "at most")
  writeLines("kept", path)
  suppressMessages(trace("zip", exit = quote(stop("No room.")), where = asNamespace("zip"), print = FALSE))
  withr::defer(suppressMessages(untrace("zip", where = asNamespace("zip"))))
  expect_refusal(export_workbook(model, path, TRUE, psa = psa), "could not be written")
  expect_equal(list.files(dirname(path), all.files = TRUE, no.. = TRUE), "model.xlsx")
  expect_equal(readLines(path), "kept")
})
