test_that("the tables hold the results of a model that is worked out by hand", {
  model <- reported_model()
  blocks <- do.call(report_blocks, c(list(model), every_analysis(model)))
  expect_column <- function(caption, column, expected) {
    expect_equal(shown_numbers(report_table(blocks, caption)[[column]]), expected, tolerance = 2e-4, info = caption)
  }
  years <- c(0.5 + 0.25 / 2, 0.75 + 0.5625 / 2)
  whole_years <- c(0.75, 1.3125)
  costs <- c(160, 960) * years
  icer <- function(price = 400, visit = 160) diff(c(visit, visit + 2 * price) * years) / diff(0.8 * years)
  expect_column("Totals per person", "Cost", costs)
  expect_column("Incremental analysis", "ICER", c(NA, icer()))
  expect_column("Pairwise", "Net benefit diff. at 30,000", diff(24000 * years - costs))
  expect_near(shown_numbers(report_table(blocks, "Net benefit")$`Health, at 30,000`[1:2]), 0.8 * years - costs / 30000,
              1e-4)
  expect_column("Totals per person, undiscounted", "qaly", 0.8 * whole_years)
  expect_column("Cost per person by kind", "Undiscounted diff.", c(NA, NA, NA, 1050, 90, 1140))
  expect_column("Totals per person by state", "care", c(100, 0, 165, 0))
  expect_column("Totals per person by state, undiscounted", "drug", c(0, 0, 1050, 0))
  expect_column("Trace of new", "alive", c(1000, 750, 562.5))
  expect_column("One input at a time", "ICER",
                c(icer(), sapply(qgamma(c(0.025, 0.975), 100, 100 / 160), icer, price = 400)))
  expect_equal(shown_numbers(report_table(blocks, "Scenarios")$ICER[1:2]), c(icer(), icer(200)), tolerance = 1e-5)
  expect_column("Subgroups", "ICER", c(icer(visit = 120), icer(visit = 80), icer(visit = 240)))
  first <- 50 * (960 * 0.75 - 160 * 0.5)
  second <- 2 * first + 50 * (960 * 0.5625 - 160 * 0.25)
  expect_column("Budget impact", "Impact", c(first, second, first + second))
  expect_equal(unlist(report_table(blocks, "Inputs")[4, ], use.names = FALSE),
               c("Visits (a year)", "visit", "160", "130.2 to 192.8", "gamma(mean = 160, sd = 16)", "Tariff"))
})

test_that("the inputs are shown as the report's own analyses varied them", {
  model <- reported_model()
  psa <- define_psa(rr ~ beta(50, 50), utility ~ beta(80, 20), correlation = define_correlation(rr, utility, -0.3))
  blocks <- report_blocks(model, dsa = run_dsa(model, define_dsa(price, 300, 500)), psa = run_psa(model, psa, 20))
  inputs <- report_table(blocks, "Inputs")
  expect_equal(inputs$Range[3:4], c("300 to 500", "130.2 to 192.8 (not varied)"))
  expect_match(inputs$Distribution[2], "beta(", fixed = TRUE)
  expect_match(inputs$Distribution[4], "(not drawn)", fixed = TRUE)
  expect_equal(shown_numbers(report_table(blocks, "Correlations")$Correlation), -0.3)
})

test_that("of many strategies, the analyses follow the frontier, and only changes of structure are listed", {
  states <- paste0("s", 1:20)
  strategy <- function(k) {
    moves <- setNames(lapply(states[-1], function(to) setNames(list(0.3), to)), states[-20])
    moves$s1$s2 <- 0.3 / k
    paid <- lapply(setNames(nm = states), function(state) define_state(cost = 0, qaly = !!as.double(state == "s1")))
    define_strategy(transition = define_moves(!!!moves), !!!paid,
                    starting_values = define_starting_values(cost = price * !!(if (k %in% c(1, 8)) k else 99)))
  }
  model <- run_model(!!!setNames(lapply(1:8, strategy), letters[1:8]), parameters = define_parameters(price = 10),
                     cycles = 5, cost = cost, effect = qaly)
  blocks <- report_blocks(model, dsa = run_dsa(model, define_dsa(price, 5, 20)))
  words <- report_words(blocks)
  expect_equal(grep("^One input", words, value = TRUE), c(caption = "One input at a time: h against a, per person"))
  expect_match(words, "Differences are shown for 2 of the 8 strategies", all = FALSE)
  expect_equal(unlist(report_table(blocks, "Transition probabilities that differ")),
               c(From = "s1", To = "s2", Formula = "0.15"))
  expect_equal(shown_numbers(report_table(blocks, "Trace of a")$`Cycle 2`[1:4]), c(490, 420, 90, 0))
})

test_that("a comparison of versions with other strategies shows each step's own", {
  tree <- function(amount) define_tree(all = define_branch(1, cost = !!amount))
  new <- run_model(a = tree(1), b = tree(2), cost = cost)
  steps <- suppressMessages(compare_models(run_model(a = tree(1), cost = cost), new))
  totals <- report_table(report_blocks(new, scenarios = steps), "Scenarios")
  expect_equal(paste(totals$Strategy, totals$Cost), c("a 1", "a 1", "b 2"))
})
