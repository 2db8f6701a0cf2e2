test_that("a PSA warns of draws that no formula uses", {
  model <- paid(total, total = price * 2, price = 10, idle = spare, spare = 1)
  expect_one_warning(run_psa(model, define_psa(idle ~ normal(1, 1), price ~ normal(10, 1)), 5), "draws `idle`, which")
  expect_one_warning(run_psa(model, data.frame(spare = 1:2)), "`spare`")
  both <- define_psa(total ~ normal(20, 1), price ~ normal(10, 1))
  expect_one_warning(run_psa(model, both, 5), "`price` is drawn too")
})

test_that("a name is used in a branch that only a draw takes, by get(), and by a curve", {
  model <- paid(if (age > 60) old else get(paste0("you", "ng")), age = 60, old = 2, young = 1)
  expect_no_warning(run_psa(model, define_psa(age ~ normal(60, 5), old ~ normal(2, 1), young ~ normal(1, 1)), 5))
  curve <- define_surv_dist("weibull", shape = shape, scale = scale)
  model <- paid(compute_surv(curve, model_time), shape = 2, scale = 5 / log(2)^(1 / shape))
  expect_no_warning(run_psa(model, define_psa(shape ~ gamma(2, 0.1), scale ~ gamma(6, 0.1)), 5))
})

test_that("one member of a multinomial is enough", {
  model <- paid(ill, stay = 0.7, ill = 0.3, a = 0.5, b = 0.5)
  expect_no_warning(run_psa(model, define_psa(stay + ill ~ multinomial(70, 30)), 5))
  expect_no_warning(run_psa(model, data.frame(stay = c(0.6, 0.8), ill = c(0.4, 0.2))))
  expect_one_warning(run_psa(model, define_psa(a + b ~ multinomial(5, 5)), 5), "`a` and `b`")
  expect_one_warning(run_psa(model, data.frame(stay = c(0.6, 0.7), ill = c(0.4, 0.2))), "`stay`")
})

drawing <- function(base, distribution, n = 2) {
  run_psa(paid(x, x = !!base), define_psa(!!rlang::new_formula(quote(x), substitute(distribution), parent.frame())), n)
}

test_that("a PSA warns of a distribution far from the base value, with both numbers", {
  expect_one_warning(drawing(2000, gamma(100, 20)), "`x` is 2,000", "the mean 100,", "named `shape`")
  expect_one_warning(drawing(0.2, beta(0.2, 0.02)), "unless its arguments are named `mean`")
  expect_one_warning(drawing(0.8, beta(0.8, 0.05)), "unless its arguments are named `mean`")
  expect_one_warning(drawing(0.2, beta(80, 20)), "the mean 0.8,")
  expect_one_warning(drawing(0.7, lognormal(meanlog = 0.7, sdlog = 0.5)), "logarithm")
  expect_one_warning(drawing(0.7, normal(log(0.7), 0.1)), "-0.3567")
  expect_one_warning(drawing(quote(1000 / 12), normal(1000, 0)), "83.33")
  expect_one_warning(drawing(5, define_distribution(qunif), 100), "`x` is 5")
  model <- paid(ill, stay = 0.7, ill = 0.3)
  expect_one_warning(run_psa(model, define_psa(stay + ill ~ multinomial(30, 70)), 2), "`ill` is 0.3")
})

test_that("a base value that is a distribution's mean, median, rounded or a bound gets no warning", {
  set.seed(1)
  expect_no_warning({
    drawing(0, beta(0.5, 100))
    drawing(1, beta(99, 1))
    drawing(0.33, beta(1e6, 2e6))
    drawing(0.001, binomial(0.001, 10))
    drawing(1, triangle(0, 5, 1))
    drawing(0, normal(0, 0))
    for (i in 1:5) {
      base <- exp(runif(1, -5, 10))
      ratio <- exp(runif(1, -4, 1))
      drawing(base, gamma(base, base * ratio))
      drawing(base, lognormal(meanlog = log(base), sdlog = ratio))
    }
    run_psa(paid(x, x = 1), data.frame(x = 100:200))
  })
})

test_that("a PSA warns when a distribution takes the place of a parameter that changes over time", {
  model <- paid(p + cost, p = slope * model_time, slope = 0.1, cost = discount(100, 0.03), cycles = 3)
  expect_one_warning(run_psa(model, define_psa(p ~ beta(1, 9), cost ~ gamma(100, 9)), 2), "`p` and `cost` change")
  expect_no_warning(run_psa(model, define_psa(slope ~ beta(1, 9)), 2))
})

test_that("the inputs' own PSA says when it leaves a fit undrawn", {
  skip_if_not_installed("survival")
  fit <- survival::survreg(survival::Surv(time) ~ 1, data.frame(time = c(1, 2, 3, 6)))
  care <- define_strategy(transition = define_partition(alive = fit, dead = C), alive = define_state(qaly = utility),
                          dead = define_state(qaly = 0))
  model <- run_model(care = care, parameters = define_parameters(utility = define_input(0.5, beta(5, 5))), cycles = 3,
                     effect = qaly)
  expect_message(run_psa(model, N = 3), "holds the survival fits")
  expect_silent(run_psa(model, define_psa(model, fit ~ resample_surv()), N = 3))
})
