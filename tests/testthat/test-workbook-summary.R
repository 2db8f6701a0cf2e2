# Strategies whose cost and effect are the inputs `cost_<name>` and `qaly_<name>`.
priced <- function(prices, gains, ...) {
  names <- names(prices)
  strategies <- lapply(setNames(nm = names), function(name) {
    define_tree(all = define_branch(1, !!!rlang::syms(c(cost = paste0("cost_", name), qaly = paste0("qaly_", name)))))
  })
  inputs <- setNames(c(prices, gains), c(paste0("cost_", names), paste0("qaly_", names)))
  run_model(!!!strategies, parameters = define_parameters(!!!inputs), ...)
}

test_that("the workbook opens on an answer that follows the threshold and the comparator", {
  skip_without_spreadsheet()
  model <- priced(c(a = 100, b = 300, d = 400, e = 900), c(1, 2, 1.5, 3), cost = cost, effect = qaly)
  path <- exported(model, wtp = 250)
  sheets <- readxl::excel_sheets(path)
  expect_equal(sheets[1:2], c("results", "summary"))
  expect_match(read_part(path, "xl/workbook.xml"), "activeTab=\"1\"")
  changes <- list(NULL, list(wtp = 1000, `summary!B5` = "b"), list(wtp = 200), list(cost_d = 120))
  found <- recalculate(rep(path, 4), changes)
  expect_equal(differing_cells(path, found[[1]]), character())
  summaries <- lapply(found, `[[`, "summary")
  expect_equal(vapply(summaries, setting_of, "", "Highest net benefit"), c("b", "e", "A tie", "d"))
  expect_equal(startsWith(vapply(summaries, setting_of, "", "Showing"), "The base case"), c(TRUE, TRUE, TRUE, FALSE))
  table <- table_under(summaries[[2]], "strategy", 4)
  expect_equal(table$`net benefit`, c(900, 1700, 1100, 2100))
  expect_equal(table$`extra cost`, c(-200, 0, 100, 600))
  expect_equal(table$`extra effect`, c(-1, 0, -0.5, 1))
  expect_equal(table$ICER, c(200, NA, NA, 600))
  expect_equal(table$quadrant, c("cheaper, less effective", "no difference", "dominated", "dearer, more effective"))
  expect_equal(table$status, c("frontier", "frontier", "dominated", "frontier"))
  frontier <- function(cells) as.double(cells[match("Frontier", cells[, 1]) + 0:3, 4])
  expect_equal(frontier(summaries[[1]]), c(0, 200, 800, 800))
  expect_equal(frontier(summaries[[4]]), c(0, 20, 200, 800))
  expect_no_match(stored_cells(path, "about"), "cycle", ignore.case = TRUE)
})

test_that("a model with one strategy, or with no effect or no cost, has a summary and analyses", {
  skip_without_spreadsheet()
  models <- list(
    priced(c(a = 100), 1, cost = cost, effect = qaly), priced(c(a = 100, b = 50), 1:2, cost = cost),
    priced(c(a = 100, b = 50), 2:1, effect = qaly), priced(c(a = 100, b = 50), 1:2)
  )
  paths <- vapply(models, function(model) {
    dsa <- run_dsa(model, define_dsa(cost_a, 10, 200, qaly_a, 0, 3))
    exported(model, dsa = dsa, psa = run_psa(model, data.frame(cost_a = c(10, 50, 70, 200))))
  }, "")
  found <- recalculate(paths)
  expect_equal(unlist(Map(differing_cells, paths, found), use.names = FALSE), character())
  expect_equal(setting_of(found[[2]]$summary, "Lowest cost"), "b")
  expect_equal(setting_of(found[[3]]$summary, "Most effect"), "a")
  expect_equal(table_under(found[[2]]$psa, "strategy", 2)$`probability of being best`, c(1.5, 2.5) / 4)
})

test_that("a yearly discount rate is the input, however the model shortens it", {
  skip_without_spreadsheet()
  monthly <- function(state, ...) run_two_states(state, cycles = 24, ...)
  paths <- c(
    exported(monthly(define_state(cost = discount(1, rate), qaly = 1), cycle_length = 1 / 12,
                     parameters = define_parameters(rate = 0.035))),
    exported(monthly(define_state(cost = discount(1, rescale_discount_rate(0.035, 12, 1)), qaly = 1))),
    exported(monthly(define_state(cost = discount(1, rate), qaly = 1),
                     parameters = define_parameters(rate = rescale_discount_rate(0.035, 12, 1))))
  )
  names <- c("rate", "yearly_discount_rate_cost", "yearly_discount_rate_rate")
  for (sheets in recalculate(paths, lapply(names, function(name) setNames(list(0.06), name)))) {
    expect_equal(setting_of(sheets$summary, "Yearly discount rate for cost"), "0.06")
    expect_equal(cells_as_table(sheets$results)$cost, sum(1.06^-(0:23 / 12)))
  }
})

test_that("users' text stays text in charts, and parts keep the schema's order", {
  skip_without_spreadsheet()
  skip_if_not_installed("xml2")
  care <- define_strategy(
    transition = define_transition(state_names = c("<b>&", "=1+1"), C, p, 0, 1),
    `<b>&` = define_state(cost = price, qaly = 1), `=1+1` = define_state(cost = 0, qaly = 0)
  )
  model <- run_model(
    `=A1*` = care, `"</c:v>'&P` = care, cycles = 3, cost = cost, effect = qaly,
    parameters = define_parameters(
      p = define_input(0.1, psa = beta(sd = 0.01), label = "=SUM(<1>)", source = "@Trial & co"),
      price = nchar(strategy)
    )
  )
  path <- exported(model, dsa = run_dsa(model), psa = withr::with_seed(1, run_psa(model, N = 5)))
  expect_equal(differing_cells(path, recalculate(path)[[1]]), character())
  expect_true(all(c("=SUM(<1>)", "@Trial & co") %in% stored_cells(path, "inputs")))
  files <- unzip(path, exdir = withr::local_tempdir())
  parts <- lapply(files, xml2::read_xml)
  charts <- parts[grep("charts/chart", files)]
  expect_length(charts, 6)
  shown <- unlist(lapply(charts, function(chart) xml2::xml_text(xml2::xml_find_all(chart, "//c:strCache//c:v"))))
  expect_true(all(c("<b>&", "=1+1", "=A1*", "\"</c:v>'&P", "=SUM(<1>)") %in% shown))
  # From CT_Worksheet in ECMA-376. Excel refuses any other order.
  schema <- c("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "dataValidations",
              "pageMargins", "pageSetup", "headerFooter", "rowBreaks", "drawing")
  for (sheet in parts[grep("sheet[0-9]+[.]xml$", files)]) {
    elements <- xml2::xml_name(xml2::xml_children(sheet))
    expect_equal(elements, intersect(schema, c(elements, "pageSetup")))
    expect_equal(anyDuplicated(xml2::xml_attr(xml2::xml_find_all(sheet, "//d1:c"), "r")), 0)
  }
})

test_that("a plane of more strategies than Excel allows series still has them all", {
  prices <- setNames((1:260)^2, paste0("s", 1:260))
  book <- lay_out_book(priced(prices, 1:260, cost = cost, effect = qaly))
  series <- book_sheets(book, character(), function() NULL)$summary$charts[[1]]$series
  expect_lte(length(series), 255)
  expect_equal(series[[3]]$y$values, unname(prices) - 1)
})
