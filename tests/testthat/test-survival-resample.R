drawn_survival <- function(model, psa, count = 4000) {
  set.seed(1)
  expect_silent(run_psa(model, psa, count))$psa$.effect
}

test_that("a distribution has the uncertainty of a fit to n times", {
  curve <- exponential(0.1)
  model <- curve_model(p = compute_surv(curve, model_time), cycles = 1)
  log_rate <- log(-log(drawn_survival(model, define_psa(curve ~ resample_surv(n = 100)))))
  expect_near(c(mean(log_rate), sd(log_rate)), c(log(0.1), 0.1), 0.005)
  # For the normal distribution the information is diag(1, 2) / sigma^2, and so diag(1 / sigma^2, 2) for log sigma.
  expect_near(information_per_person(define_surv_dist("lnorm", meanlog = 3, sdlog = 0.5)), diag(c(4, 2)), 1e-3)
})

test_that("curves that share a source share its draw, and others do not", {
  curve <- exponential(0.1)
  twin <- exponential(0.1)
  doubled <- (function(x) apply_hr(x, 2))(curve)
  hazard <- function(x) -log(compute_surv(x, 1, type = "survival"))
  psa <- define_psa(curve ~ resample_surv(50), twin ~ resample_surv(50))
  model <- curve_model(p = hazard(curve) / hazard(doubled), unused = twin, cycles = 1)
  expect_near(drawn_survival(model, psa, 20), rep(0.5, 20))
  model <- curve_model(p = hazard(twin) / hazard(doubled) / 10, cycles = 1)
  expect_near(sd(log(1 - drawn_survival(model, psa))), sqrt(2 / 50), 0.01)
})

test_that("a curve in a parameter is resampled", {
  model <- curve_model(
    rate = 0.1, own = define_surv_dist("exp", rate = rate), p = compute_surv(own, model_time), cycles = 1
  )
  expect_near(sd(log(-log(drawn_survival(model, define_psa(own ~ resample_surv(25)))))), 0.2, 0.01)
})

test_that("a table is drawn as a binomial share", {
  curve <- define_surv_table(data.frame(time = 1:3, survival = c(0.9, 0.6, 0.5)))
  model <- curve_model(p = compute_surv(curve, model_time, 2), cycles = 1)
  drawn <- drawn_survival(model, define_psa(curve ~ resample_surv(99)))
  expect_near(c(mean(drawn), sd(drawn)), c(0.6, sqrt(0.24 / 100)), 0.003)
  steps <- list(c(1, 2, 3), c(0.5, 0.6, 0.7), c(2, 2, Inf))
  columns <- as_resampled_columns(curve$id, list(hazards = steps))
  expect_identical(in_engine(curve, curve_time, c(1.5, 0.8, 9), columns), c(2, Inf, 3))
})

test_that("fits have the standard errors that survival reports", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  km <- survival::survfit(survival::Surv(time, status) ~ 1, data = lung)
  drawn <- drawn_survival(curve_model(p = compute_surv(km, 1, 400), cycles = 1), define_psa(km ~ resample_surv()))
  expect_near(c(mean(drawn), sd(drawn)), unlist(summary(km, times = 400)[c("surv", "std.err")]), 0.002)

  person <- data.frame(age = 80, sex = 2)
  cox <- survival::coxph(survival::Surv(time, status) ~ age + sex, data = lung, model = TRUE)
  model <- curve_model(p = compute_surv(set_covariates(cox, data = person), 1, 400), cycles = 1)
  theirs <- summary(survival::survfit(cox, person), times = 400)
  expect_relative(sd(drawn_survival(model, define_psa(cox ~ resample_surv()))), theirs$std.err, 0.06)

  fit <- survival::survreg(survival::Surv(time, status) ~ age + sex, data = lung)
  # The log cumulative hazard is (log t - lp) / scale, whose variance follows by the delta method.
  z <- (log(100) - predict(fit, person, type = "lp")) / fit$scale
  gradient <- c(c(1, 80, 2) / fit$scale, z)
  model <- curve_model(p = compute_surv(set_covariates(define_surv_fit(fit), data = person), 1, 100), cycles = 1)
  drawn <- drawn_survival(model, define_psa(fit ~ resample_surv()))
  expect_relative(sd(log(-log(drawn))), sqrt(drop(gradient %*% vcov(fit) %*% gradient)), 0.04)
})

test_that("a resampling that could have no effect is refused", {
  curve <- exponential(0.1)
  unused <- exponential(0.2)
  model <- curve_model(rate = 1, p = compute_surv(curve, model_time))
  expect_refusal(run_psa(model, define_psa(curve ~ resample_surv()), 5), "`curve`", "n = ")
  expect_refusal(run_psa(model, define_psa(unused ~ resample_surv(9)), 5), "does not use the curve `unused`")
  expect_refusal(run_psa(model, define_psa(curev ~ resample_surv(9)), 5), "`curev`", "`curve`")
  expect_refusal(run_psa(model, define_psa(rate ~ resample_surv(9)), 5), "survival curve is needed", "`rate`")
  expect_refusal(define_psa(curve ~ resample_surv(0)), "`n`")
  hidden <- function(time) local(compute_surv(curve, time))
  expect_refusal(run_psa(curve_model(p = hidden(model_time)), define_psa(curve ~ resample_surv(9)), 5), "`hidden()`")
})

test_that("a curve that only a tree and its Markov strategies use can be resampled", {
  curve <- define_surv_dist("exp", rate = 0.2)
  markov <- two_states(p_die = compute_surv(curve, model_time))
  tree <- define_tree(all = define_branch(1, then = start_in(markov, "alive")))
  draws <- function(strategy) {
    set.seed(1)
    run_psa(run_model(a = strategy, cycles = 5), define_psa(curve ~ resample_surv(n = 50)), 4)$psa$qaly
  }
  expect_equal(draws(tree), draws(markov))
})

test_that("weights from matching are not taken for numbers of people", {
  skip_if_not_installed("survival")
  lung <- transform(survival::lung, weight = c(2.5, 30.5))
  km <- survival::survfit(survival::Surv(time, status) ~ 1, data = lung, weights = weight)
  cox <- survival::coxph(survival::Surv(time, status) ~ 1, data = lung, weights = weight, model = TRUE)
  for (fit in list(km, cox)) {
    drawn <- drawn_survival(curve_model(p = compute_surv(fit, 1, 300), cycles = 1), define_psa(fit ~ resample_surv()))
    expect_relative(sd(drawn), summary(km, times = 300)$std.err, 0.1)
  }
})

test_that("curves of other parameters are apart, even as the first curve of two sessions", {
  as_first <- function(curve) {
    rlang::local_bindings(count = 0, .env = environment(new_curve_id))
    curve$id
  }
  expect_true(as_first(define_surv_dist("exp", rate = rate_pfs)) != as_first(define_surv_dist("exp", rate = rate_os)))
})

test_that("estimates that are read straight from a resampled fit get a warning, however they are reached", {
  skip_if_not_installed("survival")
  fit <- survival::survreg(survival::Surv(time / 365, status) ~ sex, data = survival::lung, dist = "exponential")
  fits <- list(os = fit)
  slope <- function(x, by) by * x$coefficients[2]
  copied <- define_surv_dist("exp", rate = exp(-coef(fit)[[1]]))
  men <- set_covariates(fit, sex = 1)
  psa <- define_psa(fit ~ resample_surv())
  reading <- rlang::quos(
    fit$coefficients[[2]], unname(coef(fits$os)[2]), slope(held, one), compute_surv(copied, 1),
    compute_surv(apply_hr(men, exp(-coef(fit)[["sex"]])), model_time)
  )
  for (formula in reading) {
    model <- curve_model(held = fit, one = 1, p = !!formula)
    expect_warning(run_psa(model, psa, 3), "straight from `fit`")
  }
  sound <- curve_model(held = fit, p = compute_surv(set_covariates(held, sex = 2), model_time) * fit$df / 2)
  expect_gt(sd(drawn_survival(sound, psa, 5)), 0)
})

test_that("a curve that a function makes from drawn parameters is still resampled", {
  made <- function(rate) {
    for (each in rate) stopifnot(each > 0)
    define_surv_dist("exp", rate = rate[1])
  }
  for (count in c(5, 400)) {
    for (formula in rlang::quos(made(rate), apply_hr(made(rate), 1))) {
      model <- curve_model(rate = 0.1, own = !!formula, p = compute_surv(own, model_time), cycles = 1)
      set.seed(1)
      psa <- define_psa(rate ~ lognormal(meanlog = log(0.1), sdlog = 0.1), own ~ resample_surv(25))
      drawn <- expect_no_warning(suppressMessages(run_psa(model, psa, count)))$psa
      expect_near(sd(log(-log(drawn$.effect) / drawn$rate)), 0.2, 0.4 / sqrt(count))
    }
  }
  tabled <- function(left) define_surv_table(data.frame(time = 1:5, survival = left[1]^(1:5)))
  model <- curve_model(left = 0.9, own = tabled(left), p = compute_surv(own, model_time))
  psa <- define_psa(left ~ beta(90, 10), own ~ resample_surv(25))
  expect_warning(suppressMessages(run_psa(model, psa, 3)), "not resampled")
})

test_that("a name that stands for a curve in each strategy resamples them all", {
  arm <- function(arm_curve) two_states(p_die = compute_surv(arm_curve, model_time))
  model <- run_model(a = arm(exponential(0.1)), b = arm(exponential(0.2)), cycles = 2)
  drawn <- run_psa(model, define_psa(arm_curve ~ resample_surv(50)), 5)$psa
  expect_true(all(tapply(drawn$qaly, drawn$.strategy_names, sd) > 0))
})

test_that("curves that one function makes for two parameters are drawn apart, and what is built on them is not", {
  made <- function(rate) for (each in rate) return(define_surv_dist("exp", rate = each))
  ratio <- function(a, b) log(1 - compute_surv(a, 1)) / log(1 - compute_surv(b, 1)) / 10
  model <- function(p) curve_model(one = made(0.1), two = made(0.1), on_one = apply_hr(one, 2), p = {{ p }}, cycles = 1)
  psa <- define_psa(one ~ resample_surv(50), two ~ resample_surv(50))
  expect_near(sd(log(1 - drawn_survival(model(ratio(one, two)), psa))), sqrt(2 / 50), 0.01)
  expect_near(drawn_survival(model(ratio(on_one, one)), psa, 3), rep(0.8, 3))
  expect_near(drawn_survival(model(ratio(on_one, one)), define_psa(on_one ~ resample_surv(50)), 3), rep(0.8, 3))
})

test_that("a fit that a parameter makes or chooses says where its draws do not reach", {
  skip_if_not_installed("survival")
  fitted <- function(sex) {
    people <- survival::lung[survival::lung$sex == sex[1], ]
    survival::survreg(survival::Surv(time / 365, status) ~ 1, people, model = TRUE)
  }
  psa <- define_psa(fit ~ resample_surv())
  run <- function(model, psa) suppressMessages(run_psa(model, psa, 3))
  expect_warning(run(curve_model(fit = fitted(1), p = compute_surv(fit, 1) * fit$scale), psa), "straight from `fit`")
  men <- fitted(1)
  women <- fitted(2)
  for (formula in rlang::quos(fitted(sex), list(men, women)[[sex]])) {
    model <- curve_model(sex = 1, fit = !!formula, p = compute_surv(fit, model_time))
    expect_gt(sd(expect_no_warning(run(model, psa))$psa$.effect), 0)
    groups <- suppressMessages(update(model, data.frame(sex = 1:2)))
    expect_warning(run(groups, psa), "not resampled there")
  }
  expect_no_warning(run(groups, define_psa(men ~ resample_surv(), women ~ resample_surv())))
})
