test_that("the reference file may not lead out of its folder", {
  outside <- file.path(model_folder(), "parameters.csv")
  up <- file.path("..", basename(dirname(outside)), "parameters.csv")
  for (path in c(outside, up, chartr("/", "\\", up), paste0("data/../", up), "~/parameters.csv", "C:/parameters.csv")) {
    folder <- model_folder(REFERENCE = paste0("demographics,", path))
    expect_refusal(folder_costs(folder), "REFERENCE.csv", "row 6", "`file`", "outside", "trust")
  }
  expect_refusal(folder_costs(model_folder(REFERENCE = "output,.."), save = TRUE), "outside")
  expect_near(folder_costs(model_folder(c("parameters.csv" = outside)), trust = TRUE), costs_by_hand(), 1e-8)

  skip_on_os("windows")
  folder <- with_price("sum(linked$low)", REFERENCE = "data,data", "data/other" = c("a", "1"))
  file.symlink(outside, file.path(folder, "data", "linked.csv"))
  expect_refusal(folder_costs(folder), "linked.csv", "outside")
  folder <- model_folder(c("parameters.csv" = "link.csv"))
  file.symlink(outside, file.path(folder, "link.csv"))
  expect_refusal(folder_costs(folder), "link.csv", "outside")
})

test_that("R files run only when trusted, and leave the session alone", {
  witness <- normalizePath(tempfile(), "/", mustWork = FALSE)
  folder <- with_price("list_price(2)", REFERENCE = "source,R")
  script <- c(sprintf("file.create('%s')", witness), "list_price <- function(x) x * 50")
  table_file(script, file.path(folder, "R", "prices.R"))
  expect_refusal(folder_costs(folder), "R files", "row 6", "trust")
  expect_false(file.exists(witness))
  expect_near(folder_costs(folder, trust = TRUE), costs_by_hand(c_drug = 100), 1e-8)
  expect_false(exists("list_price"))
})

test_that("faults of the reference file are named", {
  expect_refusal(folder_costs(model_folder(c("states.csv" = "state.csv"))), "row 2", "Did you mean `states.csv`")
  expect_refusal(folder_costs(model_folder(REFERENCE = "demografics,d.csv")), "row 6", "`demographics`")
  expect_refusal(folder_costs(model_folder(REFERENCE = "tm,transitions.csv")), "row 6", "twice")
  expect_refusal(folder_costs(model_folder(REFERENCE = "use_fits,fits.csv")), "stored survival fits")
  expect_refusal(folder_costs(model_folder(REFERENCE = "data,tables")), "no folder \"tables\"")
  expect_refusal(folder_costs(model_folder(c("tm,transitions.csv" = ""))), "no row for `tm`")
  expect_refusal(folder_costs(model_folder(), reference = "other.csv"), "other.csv", "does not exist")
  expect_refusal(folder_costs(tempfile()), "no folder or file")
  expect_refusal(folder_costs(file.path(model_folder(), "states.csv")), "folder of tables or an Excel workbook")
  expect_near(folder_costs(model_folder(c("states.csv" = "States.CSV"))), costs_by_hand(), 1e-8)
})

test_that("one workbook holds a model, its data tables and anything else", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  workbook <- function(folder, drop = NULL) {
    sheets <- lapply(setNames(nm = setdiff(names(model_lines)[-1], drop)), function(name) {
      read.csv(file.path(folder, paste0(name, ".csv")), encoding = "UTF-8")
    })
    names(sheets)[2] <- toupper(names(sheets)[2])
    others <- list(`Read me` = list2DF(list(a = "x", a = "y")), prices = data.frame(k = 1, value = 50))
    path <- tempfile(fileext = ".xlsx")
    openxlsx::write.xlsx(c(others, sheets), path)
    path
  }
  expect_near(folder_costs(workbook(with_price("look_up(prices, k = 1)"))), costs_by_hand(c_drug = 50), 1e-8)
  expect_refusal(folder_costs(workbook(model_folder(c("p_ill * rr" = "p_ill *")))), "sheet \"TRANSITIONS\", row 8")
  expect_refusal(folder_costs(workbook(model_folder(), "states")), "no sheet `states`")
})
