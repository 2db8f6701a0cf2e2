expect_fault <- function(edits, ..., add = list()) {
  expect_refusal(run_model_tabular(do.call(model_folder, c(list(edits), add))), ...)
}

test_that("faults in the states are named by cell", {
  expect_fault(c("c_ill,0.4" = "c_il,0.4"), "states.csv", "row 3", "`cost`", "Did you mean `c_ill`")
  expect_fault(c("c_ill,0.4" = "c_ill,"), "row 3", "`qaly`", "empty")
  expect_fault(c("c_ill,0.4," = "c_ill,0.4,0.05"), "row 3", "`.discount.cost`", "another discount rate in row 2")
  expect_fault(c("c_drug,0.9,0.035" = "c_drug,0.9,"), "row 5", "`new` has no discount rate")
  expect_fault(c("0.035" = "3.5"), "row 2", "Write 3.5%")
  expect_fault(c(".discount.cost" = ".discount.costs"), "row 1", "no value `costs`")
  expect_fault(c(".discount.cost" = ".discont.cost"), "row 1", "`.discont.cost`")
  expect_fault(NULL, "row 6", "twice, first in row 4", add = list(states = "usual,dead,1,1,"))
  expect_fault(NULL, "no row for the state `well` in `third`", add = list(states = "third,other,1,1,"))
})

test_that("faults in the transitions are named by cell", {
  expect_fault(c("well,dead" = "well,Dead"), "transitions.csv", "row 4", "`to`", "Did you mean `dead`")
  expect_fault(c("new,well,s" = "nwe,well,s"), "row 8", "`.model`", "`nwe`")
  expect_fault(c("usual,dead,dead,1" = ""), "no transition from `dead`")
  expect_fault(NULL, "row 9", "twice", add = list(transitions = "usual,well,dead,0.1"))
  expect_fault(c("dead,0.25" = "dead,1.25"), "transitions.csv", "row 6", "`prob`", "1.25")
  expect_fault(c("rr,0.65" = "rr,10"), "transitions.csv", "row 8", "p_ill * rr")
  expect_fault(c("dead,dead,1" = "dead,dead,0.9"), "transitions.csv", "row 7")
})

test_that("faults in the parameters and options are named by cell", {
  expect_fault(c("0.5,0.85" = "0.5,"), "parameters.csv", "row 3", "`high`")
  expect_fault(c("840.25" = "\"1,250\""), "row 4", "\"1,250\" could be")
  expect_fault(c("840.25" = "log('a')"), "parameters.csv", "row 4", "`value`")
  expect_fault(c("12, 88" = "12, -88"), "row 2", "`psa`", "shape2")
  expect_fault(c("beta(" = "betta("), "row 2", "`psa`", "Did you mean `beta`")
  expect_fault(NULL, "row 6", "twice", add = list(parameters = "rr,1,,,"))
  expect_fault(NULL, "row 6", "`rr+` cannot be the name", add = list(parameters = "rr+,1,,,"))
  expect_fault(NULL, "row 7", "every state or none", add = list(options = "init,\"1, dead = 0, 0\""))
  expect_fault(c("cycles,12" = "cycle,12"), "options.csv", "row 5", "Did you mean `cycles`")
  expect_fault(c("cycles,12" = "cycles,2.5"), "row 5", "whole number")
  expect_fault(c("method,end" = "method,middle"), "row 4", "life-table")
  expect_fault(c("cost,cost" = "cost,costs"), "row 2", "Did you mean `cost`")
  expect_fault(NULL, "row 7", "2 numbers for 3 states", add = list(options = "init,\"1, 0\""))
  expect_fault(NULL, "row 7", "comma could be", add = list(options = "init,\"1,000,0\""))
  expect_fault(NULL, "row 7", "`newer`", add = list(options = "base,newer"))
})

test_that("a column that the model does not use is named", {
  expect_told <- function(edit, pattern) {
    expect_message(costs <- folder_costs(model_folder(edit)), pattern, class = "hecate_message")
    expect_equal(costs, costs_by_hand())
  }
  expect_told(c("high,psa" = "high,pas"), "use `pas`.*parameters.csv.*row 1.*`psa`")
  expect_told(c("to,prob" = "to,prob,prob_new"), "use `prob_new`.*transitions.csv")
  expect_told(c("option,value" = "option,value,scenario"), "use `scenario`.*options.csv")
  expect_silent(folder_costs(model_folder(c("low,high,psa" = "Low,HIGH,PSA,.comment source"))))
})

test_that("faults in the subgroups are named by cell", {
  groups <- function(...) list(REFERENCE = "demographics,groups.csv", groups = c(...))
  expect_fault(NULL, "groups.csv", "row 1", "`r`", add = groups("r,.weights", "1,1"))
  expect_fault(NULL, "row 3", "`rr`", add = groups("rr,.weights", "1,1", ",1"))
  expect_fault(NULL, "row 2", "`.weights`", add = groups("rr,.weights", "1,-1"))
})

test_that("a multinomial row defines shares of its counts", {
  row <- "p_ill + p_b + p_c,,,,\"multinomial(20, 50, 30)\""
  result <- run_model_tabular(model_folder(setNames(row, model_lines$parameters[2])))
  expect_near(get_totals(result$model_runs)$cost, costs_by_hand(p_ill = 0.2), 1e-8)
  expect_near(with(result$psa$psa, p_ill + p_b + p_c), rep(1, 40))
  expect_fault(NULL, "row 6", "`p_ill` is given twice", add = list(parameters = row))
  expect_fault(NULL, "row 6", "`psa`", "2 counts", add = list(parameters = "a + b,,,,\"beta(1, 2)\""))
})

test_that("a multinomial row's named counts go to their parameters in the base case too", {
  row <- "p_ill + p_b + p_c,,,,\"multinomial(p_c = 30, p_ill = 20, p_b = 50)\""
  result <- expect_no_warning(run_model_tabular(model_folder(setNames(row, model_lines$parameters[2]))))
  expect_near(get_totals(result$model_runs)$cost, costs_by_hand(p_ill = 0.2), 1e-8)
})

test_that("a move that only a later strategy lists is not lent to the first in silence", {
  relapse <- function(...) {
    model_folder(transitions = paste0(c(...), ",s\u00e9v\u00e8re,well,", c(0.1, 0)[seq_len(...length())]))
  }
  expect_one_warning(folder_costs(relapse("new")), "`new` alone", "`0.1` in `usual` too", "row 9")
  expect_no_warning(folder_costs(relapse("usual")))
  expect_no_warning(folder_costs(relapse("new", "usual")))
})
