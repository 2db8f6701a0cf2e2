with_risks <- function(formula, ..., extra = character()) {
  folder <- with_price(formula, REFERENCE = c("data,data", extra))
  table_file(c(...), file.path(folder, "data", "prices.csv"))
  folder
}
by_age <- "look_up(prices, age = 104, bin = TRUE)"

test_that("an open band is read as its lower end", {
  for (band in c("100+", "100 +", ">=100", "\u2265 100", "100 and over")) {
    expect_silent(costs <- folder_costs(with_risks(by_age, "age,value", "0,1", "90,2", paste0(band, ",700"))))
    expect_near(costs, costs_by_hand(c_drug = 700), 1e-8)
  }
  expect_silent(costs <- folder_costs(with_risks("get_mortality(130, table = prices)", "Age,qx", "99,0.1", "100+,0.5")))
  expect_near(costs, costs_by_hand(c_drug = 0.5), 1e-8)
  expect_silent(expect_equal(get_mortality(130, table = data.frame(age = c("99", "100+"), qx = c(0.1, 0.5))), 0.5))
})

test_that("closed bands are read if they meet", {
  priced <- function(...) folder_costs(with_risks("look_up(prices, age = 64.5, bin = 'age')", "age,value", ...))
  for (band in c("60-64", "60 \u2013 64", "60 to 64 years", "60-65")) {
    expect_silent(costs <- priced("<1,1", "1-59,2", paste0(band, ",700"), "65+,4"))
    expect_near(costs, costs_by_hand(c_drug = 700), 1e-8)
  }
  expect_message(priced("50-54,2", "55-59,700"), "last band, \"55-59\"")
  expect_refusal(priced("50-54,2", "65+,4"), "\"50-54\" leaves a gap", "row 2")
  expect_refusal(priced("50-70,2", "65+,4"), "\"50-70\" overlaps")
  named <- with_risks("look_up(prices, age = '60-64')", "age,value", "50-54,1", "60-64,700")
  expect_near(folder_costs(named), costs_by_hand(c_drug = 700), 1e-8)
  life <- function(x) with_risks(sprintf("get_mortality(%s, table = prices)", x), "age,prob", "0-79,0.1", "80-84,0.5")
  expect_near(expect_silent(folder_costs(life(84.5))), costs_by_hand(c_drug = 0.5), 1e-8)
  expect_warning(folder_costs(life(85)), "ends at age 85")
  expect_refusal(look_up(data.frame(age = c("60-64", "65+"), value = 1:2), age = 62, bin = TRUE), "bands as text")
})

test_that("a group's name or a value that ends in + stays text", {
  groups <- with_risks("look_up(prices, falls = '2+')", "falls,value", "0,1", "1,2", "2+,700")
  expect_near(suppressWarnings(folder_costs(groups)), costs_by_hand(c_drug = 700), 1e-8)
  vague <- with_risks(by_age, "age,value", "0,1", "90,2", "100,700+")
  expect_refusal(suppressWarnings(folder_costs(vague)), "prices.csv", "row 4", "700+")
  summed <- with_risks(by_age, "age,value", "0,1", "90,2", "100+,3", "Total,6")
  expect_refusal(suppressWarnings(folder_costs(summed)), "row 5", "\"Total\" is not a number")
})

test_that("N/A among bounds and distributions is an empty cell", {
  for (none in c("N/A", "n/a", "#N/A", "n.a.", "-", "\u2013", "Fixed")) {
    result <- run_model_tabular(model_folder(c("840.25,,," = paste("840.25", none, none, none, sep = ","))))
    expect_equal(result$dsa$variables, c("p_ill", "rr"))
    expect_equal(result$psa$resamp_par, "p_ill")
  }
  expect_refusal(folder_costs(with_price("N/A")), "`c_drug` has no value")
  folder <- model_folder(c("840.25,,," = "840.25,N/A,900,"), parameters = c("N,1400,,,", "A,2,,,"))
  expect_true(700 %in% run_model_tabular(folder, run_psa = FALSE)$dsa$dsa$.par_value_eval)
})

test_that("a strategy in other capitals is the same one, unless both have the same row", {
  folder <- model_folder(c("new,well,s" = "NEW,well,s", "usual,dead,0" = "Usual,dead,0"), options = "base,New")
  expect_near(folder_costs(folder), costs_by_hand(), 1e-8)
  expect_near(folder_costs(model_folder(c("new," = "Usual,"))), costs_by_hand(), 1e-8)
  expect_refusal(folder_costs(model_folder(states = "New,well,1,1,0.035")), "capitals")
  expect_refusal(folder_costs(with_price("ifelse(strategy == 'New', 840, 0)")), "capitals", "row 4", "`new`")
})

test_that("a row without its key is named in the error", {
  expect_refusal(folder_costs(model_folder(parameters = ",55,,,")), "row 6", "\"55\"", "no `parameter`")
  expect_refusal(folder_costs(model_folder(c("usual,dead,0" = ",dead,0"))), "row 4", "no `.model`", "merged")
  keyless <- with_risks("look_up(prices, age = 90)", "age,value", "80,1", ",2")
  expect_refusal(suppressWarnings(folder_costs(keyless)), "prices.csv\", row 3 has a value but no `age`")
  keyless <- with_risks("get_mortality(90, table = prices)", "age,qx", "80,0.1", ",0.2")
  expect_refusal(folder_costs(keyless), "prices.csv\", row 3 has a value but no `age`")
})

test_that("a column of remarks is named in the error", {
  for (remarks in list(c("see the trial", "", "", ""), c("guess", "trial", "none", "trial"))) {
    folder <- model_folder()
    table_file(paste(model_lines$states, c("Notes", remarks), sep = ","), file.path(folder, "states.csv"))
    expect_refusal(folder_costs(folder), "`Notes`", ".comment")
  }
  folder <- model_folder(REFERENCE = "demographics,groups.csv", groups = c("rr,remark", "0.5,young", "0.9,old"))
  expect_refusal(folder_costs(folder), "`remark`", ".comment")
  expect_false(grepl("cause", conditionMessage(expect_error(folder_costs(model_folder(c("c_ill,0.4" = "c_il,0.4")))))))
})

test_that("a row of units is named in the error", {
  units <- "row 2 looks like a row of units"
  expect_refusal(folder_costs(model_folder(c(".discount.cost" = ".discount.cost\n,,GBP,per year,"))), units)
  expect_refusal(folder_costs(model_folder(c("high,psa" = "high,psa\n(name),(GBP),,,"))), units)
  for (row in c("years,GBP", "(years),", ",$ per year", "years,%")) {
    folder <- with_risks(by_age, "age,value", row, "0,1", "90,2", "100,3")
    expect_refusal(suppressMessages(suppressWarnings(folder_costs(folder))), "prices.csv", units)
  }
  curve <- table_file(c("time,survival", "months,%", "0,1"))
  error <- expect_error(read_table_file(curve, c("time", "survival")), units)
  expect_s3_class(error, "hecate_table_error")
  expect_equal(error$row, 2)
})

test_that("a discount rate in percent gets one warning, wherever it comes from", {
  said <- capture_warnings(folder_costs(model_folder(c("0.035" = "r"), parameters = "r,3.5,,,")))
  expect_length(said, 1)
  expect_match(said, "350%.*0.035")
  folder <- model_folder(c("0.035" = "r"), parameters = "r,\"ifelse(model_time < 5, 3.5, 3)\",,,")
  expect_length(grep("0.035", capture_warnings(folder_costs(folder))), 1)
  folder <- model_folder(c("0.035" = "r"), parameters = "r,3.5%,0,6,")
  expect_silent(folder_costs(folder))
  expect_warning(run_model_tabular(folder, run_psa = FALSE), "discount rate.*`r` at its high value")
})

test_that("saved files say what their columns are", {
  folder <- model_folder(REFERENCE = "demographics,groups.csv", groups = c("rr", "0.5", "0.9"))
  run_model_tabular(folder, save = TRUE)
  saved <- function(file) read.csv(file.path(folder, "output", file), encoding = "UTF-8", check.names = FALSE)
  expect_near(saved("totals.csv")$.cost_per_person, costs_by_hand(), 1e-8)
  dsa <- saved("dsa.csv")
  expect_near(dsa$.cost_per_person[dsa$.par_names == "rr" & dsa$.bound == "low"], costs_by_hand(rr = 0.5), 1e-8)
  draws <- saved("psa_values.csv")
  expect_near(draws$.cost_per_person[draws$.index == 3], costs_by_hand(draws$p_ill[3]), 1e-8)
  groups <- saved("icer_by_group.csv")
  expect_near(groups$.cost_per_person[groups$rr == 0.9], costs_by_hand(rr = 0.9), 1e-8)
  columns <- saved("columns.csv")
  for (file in setdiff(list.files(file.path(folder, "output"), "csv$"), "columns.csv")) {
    expect_length(columns$column[columns$file == file], ncol(saved(file)))
  }
  expect_setequal(columns$column[grepl("parameter's value", columns$meaning)], c("p_ill", "rr"))
  cost <- setNames(columns$meaning, columns$file)[columns$column == ".cost"]
  expect_match(cost[["dsa.csv"]], "less that of")
  expect_match(cost[["psa_values.csv"]], "whole cohort")
})
