test_that("a folder runs with each of its analyses", {
  folder <- model_folder(REFERENCE = "demographics,groups.csv", groups = c("RR,.WEIGHTS", "0.5,1", "0.9,3"))
  result <- run_model_tabular(folder)
  expect_named(result, c("models", "model_runs", "dsa", "psa", "demographics"))
  expect_near(get_totals(result$model_runs)$cost, costs_by_hand(), 1e-8)
  bounds <- c(costs_by_hand(0.08), costs_by_hand(0.16), costs_by_hand(rr = 0.5), costs_by_hand(rr = 0.85))
  expect_near(get_totals(result$dsa)$cost, bounds[c(1, 3, 2, 4, 5, 7, 6, 8)], 1e-8)
  draws <- get_totals(result$psa)
  expect_near(draws$cost, t(vapply(draws$p_ill[1:20], costs_by_hand, numeric(2))), 1e-8)
  population <- (costs_by_hand(rr = 0.5) + 3 * costs_by_hand(rr = 0.9)) / 4
  expect_near(get_totals(result$demographics$combined_model)$cost, population, 1e-8)
  skipped <- run_model_tabular(folder, run_dsa = FALSE, run_psa = FALSE, run_demo = FALSE)
  expect_equal(skipped[3:5], list(dsa = NULL, psa = NULL, demographics = NULL))
})

test_that("a model is the same however its tables were saved", {
  european <- function(lines) {
    cells <- read.csv(text = lines, header = FALSE, colClasses = "character", encoding = "UTF-8")
    cells[] <- lapply(cells, gsub, pattern = "([0-9])[.]([0-9])", replacement = "\\1,\\2")
    table_bytes(do.call(paste, c(cells, sep = ";")), "UTF-16LE", "\r\n")
  }
  ways <- list(
    european,
    function(lines) table_bytes(c("Inputs, March", "", lines[1:2], ",,", lines[-(1:2)])),
    function(lines) table_bytes(c(gsub(",", " ,\u00a0", toupper(lines[1])), lines[-1])),
    function(lines) table_bytes(sub(",12500,", ",\"\u00a312,500.00\",", sub(",0.035$", ",3.5%", lines)))
  )
  for (way in ways) {
    result <- run_model_tabular(model_folder(save = way))
    expect_near(get_totals(result$model_runs)$cost, costs_by_hand(), 1e-8)
    expect_equal(c(nrow(result$dsa$dsa), nrow(result$psa$psa)), c(8, 40))
  }
})

test_that("options reach the run", {
  options <- c("init,\"200, 0, 0\"", "base,usual", "num_cores,1")
  model <- run_model_tabular(model_folder(options = options))$model_runs
  expect_near(model$run_model$cost, 200 * costs_by_hand(), 1e-6)
  expect_equal(model$spec$central_strategy, "usual")
  expect_null(getOption("hecate.threads"))
  named <- model_folder(options = "init,\"dead = 1, well = 1, s\u00e9v\u00e8re = 0\"")
  expect_near(folder_costs(named), costs_by_hand() / 2, 1e-8)
})

test_that("names that R's functions use are free for strategies and states", {
  for (edits in list(c("new," = "cycles,"), c("usual," = "cost,"), c("well," = "transition,"))) {
    folder <- model_folder(save = function(lines) table_bytes(gsub(names(edits)[1], edits[[1]], lines, fixed = TRUE)))
    expect_near(folder_costs(folder), costs_by_hand(), 1e-8)
  }
})

test_that("a distribution may use the base values of parameters", {
  folder <- model_folder(c("840.25,,," = "840.25,,,\"normal(c_drug * rr, 0)\""))
  result <- expect_one_warning(run_model_tabular(folder), "far from the base case")
  expect_near(result$psa$psa$c_drug, rep(840.25 * 0.65, 40))
})

test_that("options and distributions may use the cycle's length", {
  edits <- c("cycles,12" = "cycles,1.2 / cycle_length", "840.25,,," = "5,,,\"normal(monthly, 0)\"")
  folder <- model_folder(edits, options = "cycle_length,0.1", parameters = "monthly,50 * cycle_length,,,")
  result <- run_model_tabular(folder, run_dsa = FALSE)
  expect_identical(max(get_counts(result$model_runs)$model_time) + 0, 12)
  expect_near(result$psa$psa$c_drug, rep(5, 40))
  expect_refusal(folder_costs(model_folder(options = "cycle_length,cycle_length")), "row 7")
})

test_that("results are saved, and never over earlier ones unless asked", {
  folder <- model_folder(REFERENCE = "output,results/first")
  saved <- function(name) file.path(folder, "results", "first", name)
  expect_no_warning(run_model_tabular(folder, save = TRUE))
  expect_near(read.csv(saved("totals.csv"), encoding = "UTF-8")$cost, costs_by_hand(), 1e-8)
  expect_true(all(file.size(saved(c("psa_values.csv", "dsa.csv", "acceptability.png", "dsa_diff.pdf"))) > 100))
  writeLines("mine", saved("totals.csv"))
  expect_refusal(run_model_tabular(folder, save = TRUE), "totals.csv", "overwrite")
  expect_equal(readLines(saved("totals.csv")), "mine")
  folder_costs(folder, save = TRUE, overwrite = TRUE)
  expect_length(readLines(saved("totals.csv")), 3)
})

test_that("arguments are checked", {
  expect_refusal(run_model_tabular(), "`location`")
  expect_refusal(run_model_tabular(model_folder(), trust = "yes"), "`trust`")
})
