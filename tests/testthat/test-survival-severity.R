two_sexes <- data.frame(age = rep(60:100, 2), sex = rep(c("F", "M"), each = 41),
                        qx = c(0.01 * 1.1^(0:39), 1, 0.015 * 1.1^(0:39), 1))

qalys_by_years <- function(age, male, r, utility = utility_norm) {
  of_sex <- function(sex, male) {
    q <- two_sexes$qx[two_sexes$sex == sex & two_sexes$age >= age]
    sum(cumprod(c(1, 1 - head(q, -1))) * (1 - q / 2) * utility(age:100, male) / (1 + r)^(seq_along(q) - 1))
  }
  (1 - male) * of_sex("F", 0) + male * of_sex("M", 1)
}

test_that("the norm is Ara and Brazier's", {
  expect_near(utility_norm(c(60, 60, 80), c(1, 0, 0)), c(0.8370272, 0.8158146, 0.7176806))
  model <- paying(utility_norm(start + model_time - 1, 0), parameters = define_parameters(start = 60))
  expect_near(get_totals(run_grid(model, start = c(60, 80)))$.effect, c(0.8158146, 0.7176806))
  expect_refusal(utility_norm(60, 54), "`male`", "54")
  expect_refusal(paying(utility_norm(60, "male")), "`male`")
})

test_that("the population's QALYs are a sum over years, in R and in the engine", {
  draws <- data.frame(start = c(60, 73, 100), men = c(0.25, 1, 0), r = c(0.035, 0, 0.015))
  right <- unlist(Map(qalys_by_years, draws$start, draws$men, draws$r))
  expect_near(population_qalys(two_sexes, draws$start, draws$men, draws$r), right)
  inputs <- define_parameters(start = 60, men = 0.5, r = 0.035, fall = 0.002)
  model <- paying(population_qalys(two_sexes, start, men, r), parameters = inputs)
  expect_near(get_totals(expect_silent(run_psa(model, draws)))$.effect, right)
  expect_near(population_qalys(two_sexes, 62.25, 0, 0),
              0.75 * qalys_by_years(62, 0, 0) + 0.25 * qalys_by_years(63, 0, 0))
  expect_near(population_qalys(two_sexes, 60, 1, 0, utility = 1), qalys_by_years(60, 1, 0, function(...) 1))
  own <- paying(population_qalys(two_sexes, start, men, r, function(age, male) 1 - fall * age), parameters = inputs)
  expect_near(get_totals(run_grid(own, fall = 0.003))$.effect,
              qalys_by_years(60, 0.5, 0.035, function(age, male) 1 - 0.003 * age))
})

test_that("a population that its table does not cover is named", {
  short <- two_sexes[two_sexes$age < 80, ]
  expect_warning(population_qalys(short, 60, 0.5, 0.035), "outlive the life table")
  expect_warning(paying(population_qalys(short, 60, 0.5, 0.035)), "outlive the life table")
  expect_refusal(population_qalys(two_sexes, 50, 0.5, 0.035), "age 50")
  expect_refusal(population_qalys(two_sexes, 60, 0.5, 3.5), "`r`")
  expect_refusal(population_qalys(two_sexes[1:41, ], 60, 0.5, 0), "male")
  expect_refusal(population_qalys(two_sexes, 60, 0.5, 0, function(age) 1), "`utility`")
})

test_that("the higher of the two shortfalls sets the weight", {
  expect_equal(qaly_shortfall(c(4.41, 4.4, 1.5, 0.5, 4), c(16.4, 16.4, 10, 10, 22))$weight, c(1, 1.2, 1.2, 1.7, 1.7))
  expect_equal(qaly_shortfall(5, 10, absolute = 4, proportional = 1, weights = 2),
               data.frame(absolute = 5, proportional = 0.5, weight = 2))
  model <- paying(qaly_shortfall(left, 20)$weight, parameters = define_parameters(left = 10))
  expect_equal(get_totals(expect_silent(run_psa(model, data.frame(left = c(10, 8, 2)))))$.effect, c(1, 1.2, 1.7))
  expect_refusal(qaly_shortfall(1, 10, proportional = c(85, 95)), "`proportional`")
  expect_refusal(qaly_shortfall(1, 10, weights = 2), "every level")
  expect_refusal(qaly_shortfall(1, 0), "`population`")
})

test_that("severity weighs the QALYs gained", {
  found <- get_icers(data.frame(strategy = c("a", "b"), cost = c(0, 36000), effect = 1:2), 30000, severity = 1.2)
  expect_equal(c(found$.effect, found$.deffect[2], found$.icer[2], diff(found$.nmb)), c(1, 2, 1.2, 30000, 0))
  expect_refusal(get_icers(found, severity = 0.2), "`severity`")
})

test_that("doses, vials, norms and weights are live in a workbook", {
  skip_without_spreadsheet()
  inputs <- list(kg = 75, spread = 15, price = 500, most = 3, gap = 21, start = 62.5, men = 0.4, r = 0.035)
  care <- define_strategy(transition = define_transition(1, state_names = "x"), x = define_state(
    cost = doses_given(c(1, 8), gap, most) * vial_cost(2 * kg, c(100, 40), c(price, 220), 2 * spread, 0.2) +
      vial_cost(kg, 30, price) + vial_cost(kg, c(30, 20), c(price, 350)),
    qaly = utility_norm(start + model_time, men) * qaly_shortfall(1.2, healthy)$weight + healthy
  ))
  model <- run_model(care = care, cycles = 12, cycle_length = 7 / 365.25, cost = cost, effect = qaly,
                     parameters = define_parameters(!!!inputs, healthy = population_qalys(two_sexes, start, men, r)))
  changed <- list(kg = 110, spread = 20, price = 610, most = 5, gap = 14, start = 81.2, men = 0.9, r = 0.015)
  expect_live_workbooks(list(appraisal = list(model, changed)))
})

test_that("a whole cohort's QALYs are not taken for a patient's in silence", {
  expect_warning(qaly_shortfall(2500, 12), "one patient")
  expect_silent(qaly_shortfall(12.5, 12))
})
