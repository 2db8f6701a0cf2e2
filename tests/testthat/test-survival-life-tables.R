skip_if_not_installed("wpp2019")

published <- function(table, country, age, period) {
  found <- new.env()
  data(list = table, package = "wpp2019", envir = found)
  found[[table]][found[[table]]$name == country & found[[table]]$age == age, period][1]
}

mortality_total <- function(formula, ..., cycles = 1) {
  care <- define_strategy(transition = define_transition(1), define_state(v = {{ formula }}))
  run_model(care, parameters = define_parameters(...), cycles = cycles, effect = v)
}

test_that("a country's rates are those of the year's period", {
  japan <- get_life_table("japan", 2014:2021)
  rates <- vapply(c("2010-2015", "2015-2020", "2020-2025"), published, 0, table = "mxF", country = "Japan", age = 70)
  expect_near(get_mortality(74, "F", japan, c(2014, 2015, 2020)), 1 - exp(-rates))
  expect_equal(get_life_table("UK"), get_life_table(826, 2015))
  expect_equal(get_life_table("Iran"), get_life_table(364))
  expect_equal(nrow(get_life_table("Europe")), 44)
  expect_silent(oldest <- get_mortality(115, "male", get_life_table("Niger")))
  expect_equal(oldest, 1 - exp(-published("mxM", "Niger", 100, "2015-2020")))
})

test_that("an unknown place or year is refused", {
  expect_refusal(get_life_table("Korea"), "Republic of Korea", "Dem. People's")
  expect_refusal(get_life_table("Brasil"), "Brazil")
  expect_refusal(get_life_table("Brazil", 1900), "1950")
  expect_refusal(get_who_mr(60, region = "EUR"), "Europe")
})

test_that("get_who_mr() warns once for a model, and follows its parameters", {
  risk <- function(table, age) 1 - exp(-published(table, "World", age, "2015-2020"))
  said <- capture_warnings({
    model <- mortality_total(get_who_mr(age + model_time, sex), age = 63, sex = "MLE", cycles = 2)
  })
  expect_length(said, 1)
  expect_match(said, "United Nations")
  expect_equal(get_totals(model)$v, risk("mxM", 60) + risk("mxM", 65))
  expect_silent(groups <- update(model, data.frame(age = 80, sex = c("FMLE", "MLE"))))
  expect_equal(get_totals(groups)$v, 2 * c(risk("mxF", 80), risk("mxM", 80)))
  pooled <- suppressWarnings(get_totals(mortality_total(get_who_mr(60)))$v)
  expect_near(pooled, (risk("mxF", 60) + risk("mxM", 60)) / 2, 2e-4)
  expect_near(suppressWarnings(get_who_mr(60, year = 2030)), pooled, 3e-3)
  model <- suppressWarnings(mortality_total(get_who_mr(60, "MLE", place), place = "World"))
  groups <- suppressMessages(update(model, data.frame(place = c("Peru", "GLOBAL"))))
  expect_equal(get_totals(groups)$v, c(1 - exp(-published("mxM", "Peru", 60, "2015-2020")), risk("mxM", 60)))
})
