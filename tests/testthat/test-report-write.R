report_of <- function(model, ..., audit = FALSE) {
  expect_no_warning(path <- write_report(model, tempfile(fileext = ".html"), ..., audit = audit))
  gsub("base64,[^\"]*", "base64,", paste(readLines(path, encoding = "UTF-8"), collapse = "\n"))
}

test_that("a report holds the model and its analyses, and needs no other file", {
  folder <- with_price("sum(prices$net)", REFERENCE = "data,data", "data/prices" = c("net", "800", "40.5"))
  result <- run_model_tabular(folder)
  html <- report_of(result$model_runs, dsa = result$dsa, psa = result$psa, wtp = 50000)
  costs <- c(costs_by_hand(c_drug = 840.5), diff(costs_by_hand(0.16, c_drug = 840.5)))
  expected <- c(
    formatC(costs, 2, format = "f", big.mark = ","), "p_ill * rr", "s\u00e9v\u00e8re", ">40.5<", "At 50,000",
    "still alive", format(packageVersion("hecate"))
  )
  for (text in expected) expect_match(html, text, fixed = TRUE)
  expect_length(gregexpr("<h2 ", html)[[1]], 9)
  links <- regmatches(html, gregexpr("(src|href)=\"[^\"]*", html))[[1]]
  expect_setequal(sub("#.*", "#", links), c("src=\"data:image/png;base64,", "href=\"#"))
})

test_that("users' names stay text, and a model without cost or effect has a report", {
  `<u>` <- "<script>"
  care <- define_strategy(
    transition = define_transition(state_names = c("<b>", "\"><i>"), C, `<s>`, 0, 1),
    `<b>` = define_state(`<em>` = nchar(`<u>`)), `"><i>` = define_state(`<em>` = 0)
  )
  model <- run_model(`<q>` = care, parameters = define_parameters(`<s>` = 0.1), cycles = 3)
  dsa <- run_dsa(model, define_dsa(`<s>`, 0, 1))
  html <- report_of(model, dsa = dsa, psa = run_psa(model, define_psa(`<s>` ~ beta(1, 9)), 5), title = "<hr>")
  for (tag in c("b", "i", "u", "s", "q", "em", "hr", "script")) {
    expect_no_match(html, sprintf("<%s>", tag), fixed = TRUE)
    expect_match(html, sprintf("&lt;%s&gt;", tag), fixed = TRUE)
  }
  expect_no_match(html, "ICER")
})

test_that("a file in the way, or an analysis of another model, is refused", {
  path <- table_file("mine")
  model <- checked_model(p_ill = p, parameters = define_parameters(p = 0.2))
  expect_refusal(write_report(model, path), "overwrite")
  expect_equal(readLines(path), "mine")
  dsa <- run_dsa(model, define_dsa(p, 0.1, 0.3))
  expect_refusal(write_report(checked_model(p_ill = 0.3), tempfile(), dsa = dsa), "another model")
  expect_refusal(write_report(model, tempfile(), psa = dsa), "`psa`", "run_psa()")
  expect_refusal(write_report(model, tempfile(), wtp = -1), "`wtp`")
  expect_refusal(write_report(model), "`path`")
})

test_that("every kind of model has a report", {
  models <- every_kind_of_model(900)
  marks <- c(
    tree = "Markov part 1, with delay 1", partitioned = "Progression-free survival", patients = "The table patients",
    events = "Monte Carlo standard error"
  )
  for (kind in names(models)) {
    html <- report_of(models[[kind]])
    for (text in c(marks[[kind]], "The checks give 1 warning.")) expect_match(html, text, fixed = TRUE)
  }
  price <- 1234
  html <- report_of(run_model(a = define_tree(only = define_branch(1, cost = price)), cost = cost))
  expect_match(html, ">1234<", fixed = TRUE)
  expect_no_match(html, "Trace")
})

test_that("sequences are shown by treatment, with totals by line", {
  line <- function(price) {
    nothing <- define_state(cost = 0)
    define_strategy(transition = define_moves(on = list(failed = 0.5)), on = define_state(cost = !!price),
                    failed = nothing)
  }
  offered <- list(a = line(8), b = line(80))
  sequences <- define_sequences(first = offered, second = offered, via = "failed", keep = first != second)
  blocks <- report_blocks(run_model(!!!sequences, cycles = 2, method = "end", cost = cost))
  expect_equal(report_table(blocks, "Values of the states: b (first, second)")$cost, c("80", "0"))
  expect_equal(shown_numbers(report_table(blocks, "Totals per person by line")$cost), c(6, 80, 60, 8))
  expect_no_match(report_words(blocks), "in_line")
})

test_that("the report holds the audit, failures first, without a number when it is redacted", {
  model <- reported_model(price = define_input(400, role = "cost", confidential = TRUE), yearly = -price,
                          visit = define_input(160, psa = gamma(mean = 190, sd = 16), role = "cost"))
  set.seed(1)
  seed <- .Random.seed
  blocks <- report_blocks(model, audit = TRUE, redact = TRUE)
  expect_identical(.Random.seed, seed)
  tests <- report_table(blocks, "Tests of audit_model()")
  expect_equal(tests$Result[1], "failed")
  expect_match(tests$Detail[tests$Result == "failed"], "A higher `price` lowers the cost", all = FALSE)
  expect_no_match(tests$Detail, "[0-9]")
  expect_match(blocks[[1]]$text, "The model fails [0-9] tests? of the audit")
})

test_that("of many sequences, all have totals, and the checks meet every treatment", {
  line <- function(price) {
    define_strategy(transition = define_moves(on = list(failed = 0.5)), on = define_state(cost = {{ price }}),
                    failed = define_state(cost = 0))
  }
  offered <- c(lapply(setNames(1:7, letters[1:7]), function(k) line(!!k)), list(h = line(rare)))
  sequences <- define_sequences(first = offered[-8], second = offered, via = "failed")
  model <- run_model(!!!sequences, parameters = define_parameters(rare = 9), cycles = 2, cost = cost)
  blocks <- report_blocks(model)
  expect_equal(nrow(report_table(blocks, "Totals per person")), 56)
  expect_match(report_words(blocks), "cover 15 of the sequences", all = FALSE)
  expect_no_match(report_words(blocks), "No strategy uses")
})

test_that("a figure keeps what it says of its selection, without advice on arguments", {
  caption <- plot_caption(c("Showing 6 of 31 strategies: no other has a chance above 5%.",
                            "Choose others with `strategy`.", "Dashed line."))
  figure <- without_advice(ggplot2::ggplot() + ggplot2::labs(caption = caption))
  expect_match(figure$labels$caption, "above 5%[.]\\sDashed line[.]$")
  expect_equal(with_advice(list(note = "Some."))$note, "Some. Choose others with `strategy`.")
})

test_that("acceptability curves reach past the lowest ICER", {
  totals <- function(cost) data.frame(.strategy_names = c("a", "b"), .cost = c(0, cost), .effect = c(0, 0.5))
  expect_equal(acceptability_limit(totals(40000), 30000), 120000)
  expect_equal(acceptability_limit(totals(1e7), 30000), 300000)
  for (cost in c(-1, 1000)) expect_equal(acceptability_limit(totals(cost), 30000), 60000)
})

test_that("patients are summarised, and a large array is described", {
  patients <- list(count = 4, columns = list(age = c(50, 50, 50, 70), sex = c("f", "m", "m", "m")))
  expect_equal(report_table(report_patients(patients, list()), "The table patients")$Values,
               c("mean 55, sd 10, from 50 to 70", "f 25.0%, m 75.0%"))
  expect_true(all(report_patients(patients, list(names = "age"))[[1]]$secret[, 2]))
  rates <- array(0, c(100, 2, 30), list(age = 0:99, sex = c("male", "female"), year = 1991:2020))
  expect_match(printed_block(rates)$text, "100 by 2 by 30.*age 0 to 99.*sex male, female.*year 1991 to 2020$")
})

test_that("inputs show what happens between the first and last cycle, and the names of a table's rows", {
  fees <- data.frame(fee = c(10, 20), row.names = c("usual", "new"))
  blocks <- report_blocks(reported_model(due = model_time == 2, visit = fees[strategy, "fee"] * due, cycles = 3))
  worked <- report_table(blocks, "Parameters that are worked out")
  expect_match(worked$Value[worked$Parameter == "visit"], "new: 0 in the first cycle, 0 in the last, up to 20 between")
  expect_match(worked$Value[worked$Parameter == "due"], "FALSE in the last, TRUE between")
  expect_equal(report_table(blocks, "The table fees"), data.frame(Row = c("usual", "new"), fee = c("10", "20")))
})
