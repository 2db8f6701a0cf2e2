life_table <- data.frame(
  age = rep(c(60, 65, 70), 2), sex = rep(c("Male", "Female"), each = 3), qx = c(0.02, 0.04, 0.08, 0.01, 0.03, 0.05)
)

test_that("a life table is read by band, from probabilities or rates", {
  found <- get_mortality(c(60, 64.9, 65, 74), c("M", "male", "FMLE", "Female"), life_table)
  expect_near(found, c(0.02, 0.02, 0.03, 0.05))
  rates <- data.frame(age = 0, year = c(2000, 2010), mx = c(0.2, 0.1))
  expect_near(get_mortality(0, table = rates, year = c(2009, 2050)), 1 - exp(-c(0.2, 0.1)))
  expect_near(get_mortality(0, table = rates), 1 - exp(-0.1))
})

test_that("every age of a rate table is found", {
  skip_if_not_installed("survival")
  expected <- 1 - exp(-365.25 * unclass(survival::survexp.us)[, "male", "1990"])
  expect_near(get_mortality(0:109, "male", survival::survexp.us, 1990), expected)
  expect_near(get_mortality(0:109 + 0.999, "male", survival::survexp.us[, , "1990"]), expected)
  expect_refusal(get_mortality(50, "male", survival::survexp.usr), "`race`")
})

test_that("age and sex are compiled", {
  model <- curve_model(
    start = 60, female = 0, p = get_mortality(start + model_time - 1, ifelse(female, "F", "M"), life_table), cycles = 2
  )
  years <- compiled_years(model, data.frame(start = c(64, 69), female = c(0, 1)))
  expect_near(years, c(0.98 + 0.98 * 0.96, 0.97 + 0.97 * 0.95))
  expect_refusal(run_psa(model, data.frame(start = c(60, 59))), "age 59", "draw 2")
  expect_warning(run_psa(model, data.frame(start = c(60, 74))), "ends at age 75")
})

test_that("what the table lacks is named", {
  expect_warning(expect_near(get_mortality(80, "M", life_table), 0.08), "ends at age 75")
  expect_refusal(get_mortality(59, "M", life_table), "age 59", "60")
  expect_refusal(get_mortality(60, 1, life_table), "`sex` of 1")
  expect_refusal(get_mortality(60, table = life_table), "`sex` is needed")
  expect_refusal(get_mortality(60, "M", life_table[-1, ]), "no row for age = 60")
  expect_refusal(get_mortality(60, "M", life_table[-2]), "two rows for age 60")
  expect_refusal(get_mortality(60, "M", life_table[-3]), "`qx`")
  expect_refusal(get_mortality(60, "M"), "`table` is missing")
})

test_that("an abridged table's five-year probabilities are not taken for yearly ones", {
  abridged <- data.frame(age = c(60, 65), mx = c(0.01, 0.02), qx = 1 - exp(-5 * c(0.01, 0.02)))
  expect_near(get_mortality(62, table = abridged), 1 - exp(-0.01))
  expect_near(get_mortality(61, table = data.frame(age = 60:61, mx = c(0.1, 0.7), qx = c(0.1, 1))), 1)
})
