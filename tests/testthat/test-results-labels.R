labelled_model <- function() {
  arm <- function(...) {
    define_strategy(transition = define_transition(1, state_names = "alive"), alive = define_state(...))
  }
  run_model(
    old = arm(cost = 0, qaly = 0), new = arm(cost = price, qaly = gain), cost = cost, effect = qaly, currency = "EUR",
    parameters = define_parameters(
      price = define_input(1000, gamma(sd = 300), label = "Net price", unit = "a pack", source = "=List <2020>",
                           confidential = TRUE),
      gain = define_input(0.05, normal(sd = 0.02))
    )
  )
}

test_that("labels, the currency and what is confidential are found from any result", {
  dsa <- run_dsa(labelled_model())
  expect_equal(label_of(dsa, c("gain", "price"), unit = TRUE), c("gain", "Net price (a pack)"))
  expect_equal(currency_of(dsa), "EUR")
  expect_equal(confidential_inputs(dsa), "price")
  twins <- structure(list(), labels = list(inputs = list(a = list(label = "Risk"), b = list(label = "Risk"))))
  expect_equal(label_of(twins, c("a", "b")), c("Risk [a]", "Risk [b]"))
})

test_that("printed results and plots show labels and the currency", {
  skip_if_not_installed("mgcv")
  model <- labelled_model()
  psa <- withr::with_seed(1, run_psa(model, N = 200))
  printed <- function(x) paste(capture.output(print(x)), collapse = " ")
  drawn <- function(figure) {
    ticks <- ggplot2::ggplot_build(figure)$layout$panel_params[[1]]$y$get_labels()
    gsub("\n", " ", paste(unlist(c(figure$labels, ticks)), collapse = " "))
  }
  of_inputs <- list(run_dsa(model), run_grid(model, price = 1:2), find_threshold(model, "price", c(0, 5000), 30000),
                    get_evppi(psa, wtp = 20000))
  for (x in of_inputs) for (text in c(printed(x), drawn(plot(x)))) expect_match(text, "Net price.*EUR|EUR.*Net price")
  scenarios <- run_scenarios(model, cheap = define_parameters(price = 1))
  groups <- update(model, newdata = data.frame(price = 1:2))
  for (x in list(scenarios, groups)) expect_match(printed(x), "Net price.*EUR")
  for (x in list(model, psa, get_ceac(psa), get_evpi(psa), summary(scenarios))) expect_match(printed(x), "EUR")
  for (figure in list(plot(psa), plot(psa, type = "ac"), plot(psa, type = "evpi"), plot(scenarios))) {
    expect_match(drawn(figure), "EUR")
  }
  expect_match(drawn(plot(psa, type = "cov")), "Net price")
})

workbook_text <- function(model) {
  files <- unzip(export_workbook(model, withr::local_tempfile(fileext = ".xlsx")), exdir = withr::local_tempdir())
  paste(unlist(lapply(files, readLines, warn = FALSE)), collapse = "")
}

report_text <- function(model) {
  paste(readLines(write_report(model, withr::local_tempfile(fileext = ".html"))), collapse = "")
}

test_that("a model's tables describe its inputs, and the workbook and the report show all of it", {
  folder <- withr::local_tempdir()
  tables <- list(
    REFERENCE = c("data,file", "state,s.csv", "tm,t.csv", "parameters,p.csv", "options,o.csv"),
    s = c(".model,.state,cost,.comment", "care,alive,price * risk,Seen yearly"),
    t = c(".model,from,to,prob", "care,alive,alive,1"),
    o = c("option,value", "cost,cost", "n,5", "currency,EUR"),
    p = c("parameter,value,low,high,psa,Label,unit,source,role,confidential,.comment",
          "price,900,600,,gamma(sd = 90),Net price,a pack,=List <2020>,Cost,yes,Before tax",
          "risk,0.2,,,beta(sd = 0.04),,,,probability,,")
  )
  run <- function() {
    for (name in names(tables)) writeLines(tables[[name]], file.path(folder, paste0(name, ".csv")))
    run_model_tabular(folder)
  }
  result <- expect_silent(run())
  model <- result$model_runs
  bounds <- c(600, qgamma(0.975, 100, scale = 9), qbeta(c(0.025, 0.975), 19.8, 79.2))
  for (dsa in list(result$dsa, run_dsa(model))) expect_equal(get_totals(dsa)$cost, bounds * c(0.2, 0.2, 900, 900))
  expect_equal(run_psa(model, N = 2)$resamp_par, c("price", "risk"))
  expect_equal(get_inputs(model)$confidential, c(TRUE, FALSE))
  for (text in c(workbook_text(model), report_text(model))) {
    for (piece in c("Net price", "a pack", "=List &lt;2020&gt;", "Before tax", "Seen yearly", "EUR", "gamma(mean")) {
      expect_match(text, piece, fixed = TRUE)
    }
  }
  tables$p[2] <- "price,900,950,1000,,,,,,,"
  expect_refusal(run(), "outside its bounds")
  tables$p[2] <- "price,900,,,,,,,utility,,"
  expect_match(conditionMessage(expect_error(run(), "at most 1")), "row 2")
})
