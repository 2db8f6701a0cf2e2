test_that("the vignette's appraisal is sound, and its workbook is live", {
  skip_if_not_installed("flexsurv")
  withr::local_package("survival")
  study <- new.env()
  expect_no_warning(source(system.file("examples", "appraisal.R", package = "hecate"), local = study))

  surviving <- function(arm) summary(study$os_fit, data.frame(arm = arm), t = 0:540 / 12, ci = FALSE, tidy = TRUE)$est
  by_sex <- sapply(c("female", "male"), function(sex) {
    exp(-cumsum(c(0, rep(365.25 * survexp.us[as.character(60:104), sex, "2010"] / 12, each = 12))))
  })
  hazard <- ifelse(1:540 <= 60, diff(-log(surviving("new"))), diff(-log(surviving("usual"))))
  trace <- get_trace(study$model)
  dead <- trace$count[trace$.strategy_names == "new" & trace$state_names == "dead"] / 1000
  expect_near(1 - dead, exp(-cumsum(c(0, pmax(hazard, diff(-log(rowMeans(by_sex))))))), 1e-10)

  skip_without_spreadsheet()
  changes <- list(price = 1500, weight = 82, age = 57.5, male = 0.3, effect_lasts = 3, stopping = 0.2)
  expect_live_workbooks(list(appraisal = list(study$model, changes)))
})
