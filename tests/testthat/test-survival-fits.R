skip_if_not_installed("survival")
Surv <- survival::Surv
strata <- survival::strata
lung <- na.omit(survival::lung[c("time", "status", "age", "sex", "ph.ecog")])
lung$ecog <- c("good", "fair", "poor", "poor")[lung$ph.ecog + 1]
person <- data.frame(age = 67, sex = 2, ecog = "poor")
days <- c(30, 300, 500)

test_that("flexsurv's fits are reproduced, with covariates on any parameter", {
  skip_if_not_installed("flexsurv")
  fits <- list(
    flexsurv::flexsurvreg(
      Surv(time, status) ~ log(age) * factor(sex),
      anc = list(shape = ~ecog), data = lung, dist = "weibull"
    ),
    flexsurv::flexsurvreg(Surv(time, status) ~ sex + I(age > 60), data = lung, dist = "gompertz"),
    flexsurv::flexsurvreg(Surv(time, status) ~ ecog, data = lung, dist = "lognormal"),
    flexsurv::flexsurvspline(Surv(time, status) ~ sex + gamma1(sex), data = lung, k = 1, scale = "odds")
  )
  for (fit in fits) {
    theirs <- summary(fit, newdata = person, t = days, ci = FALSE, tidy = TRUE)$est
    expect_near(survival_at(set_covariates(fit, data = person), days), theirs)
  }
})

test_that("survreg's fits are reproduced, whatever the coding", {
  formulas <- list(
    Surv(time, status) ~ poly(age, 2) + ecog * sex, Surv(time, status) ~ 0 + ecog + age,
    Surv(time, status) ~ ecog:age + cut(age, c(0, 60, 70, 99), ordered_result = TRUE)
  )
  for (dist in c("weibull", "exponential", "lognormal", "loglogistic")) {
    for (formula in formulas) {
      fit <- survival::survreg(formula, data = lung, dist = dist, model = TRUE)
      quantiles <- predict(fit, person, type = "quantile", p = c(0.1, 0.8))
      expect_near(survival_at(set_covariates(fit, data = person), quantiles), c(0.9, 0.2))
    }
  }
})

test_that("Kaplan-Meier and Cox curves are reproduced", {
  km <- survival::survfit(Surv(time, status) ~ sex + ecog, data = lung)
  own <- survival::survfit(Surv(time, status) ~ 1, data = lung[lung$sex == 2 & lung$ecog == "poor", ])
  expect_near(survival_at(set_covariates(km, sex = 2, ecog = "poor"), days), summary(own, times = days)$surv)
  for (formula in list(Surv(time, status) ~ age + ecog + sex, Surv(time, status) ~ age + strata(sex, ecog))) {
    cox <- survival::coxph(formula, data = lung, model = TRUE)
    predicted <- survival::survfit(cox, newdata = person)
    expect_near(survival_at(set_covariates(cox, data = person), days), summary(predicted, times = days)$surv)
    expect_near(survival_at(define_surv_fit(predicted), days), summary(predicted, times = days)$surv)
  }
  quoted <- define_surv_fit(quote(survival::survfit(Surv(c(0, 2, 3), c(1, 1, 0)) ~ 1)))
  expect_near(compute_surv(quoted, 1:3), c(1 / 3, 1 / 2, 0))
})

fit <- survival::survreg(Surv(time, status) ~ log(age) + factor(sex) + ecog, data = lung)
fitted_survival <- function(people, time) 1 - survival::psurvreg(time, predict(fit, people, type = "lp"), fit$scale)

test_that("several people give the mean of their curves", {
  expect_message(everyone <- survival_at(fit, 300), "`age`, `sex` and `ecog` are not set")
  expect_near(everyone, mean(fitted_survival(lung, 300)))
  expect_near(survival_at(set_covariates(fit, data = lung[1:9, ]), 300), mean(fitted_survival(lung[1:9, ], 300)))
  treated <- set_covariates(fit, sex = 2, data = lung[1:9, ])
  expect_near(survival_at(treated, 300), mean(fitted_survival(transform(lung[1:9, ], sex = 2), 300)))
  expect_near(survival_at(set_covariates(treated, data = person), 300), fitted_survival(person, 300))
})

test_that("covariates may be parameters, and are compiled", {
  curve <- set_covariates(apply_hr(fit, 2), age = years_old, sex = gender, ecog = c("good", "poor")[grade])
  model <- curve_model(years_old = 60, gender = 1, grade = 1, p = compute_surv(curve, model_time, 300), cycles = 1)
  draws <- data.frame(years_old = c(50, 61, 80), gender = c(1, 2, 2), grade = c(2, 1, 2))
  people <- data.frame(age = draws$years_old, sex = draws$gender, ecog = c("poor", "good", "poor"))
  expect_near(compiled_years(model, draws), fitted_survival(people, 300)^2)
  expect_refusal(run_psa(model, data.frame(gender = c(1, 3))), "sex", "3", "draw 2")
})

test_that("a Kaplan-Meier curve is unknown past its end", {
  km <- define_surv_fit(survival::survfit(Surv(time, status) ~ 1, data = lung))
  expect_refusal(survival_at(km, 1023), "1,023", "1,022", "join()")
  expect_refusal(curve_model(p = compute_surv(km, model_time, 365)), "cycle 3", "1,022")
  expect_refusal(curve_model(p = compute_surv(km, state_time, 365)), "state_time 3", "1,022")
  expect_silent(curve_model(p = compute_surv(km, state_time, 511), cycles = 2))
  expect_silent(curve_model(p = ifelse(model_time < 3, compute_surv(km, model_time, 365), 0.5)))
  expect_near(compute_surv(join(km, exponential(0.001), at = 730), 5, 365), 1 - exp(-0.365))
})

test_that("missing and wrong covariates are named", {
  expect_refusal(set_covariates(fit, age = 60, sex = 1), "`ecog` is missing")
  expect_refusal(set_covariates(fit, aeg = 60), "`aeg`", "`age`")
  expect_refusal(set_covariates(fit, age = 60, sex = 1, ecog = "bad"), "\"bad\"", "\"poor\"")
  expect_refusal(set_covariates(fit, age = NA, sex = 1, ecog = "poor"), "`age` is NA")
  expect_refusal(set_covariates(exponential(1), age = 60), "no covariates")
  expect_refusal(define_surv_fit(lm(time ~ 1, lung)), "<lm>")
  expect_refusal(define_surv_fit(survival::survreg(Surv(time, status) ~ 1, lung, dist = "gaussian")), "survreg")
})

test_that("patients take the times of their own curves, as far as those are known", {
  km <- survival::survfit(Surv(time / 365, status) ~ sex, data = lung)
  care <- define_strategy(
    transition = define_event_times(alive = list(dead = set_covariates(km, sex = sex)), dead = list()),
    alive = define_state(years = 1), dead = define_state(years = 0)
  )
  patients <- data.frame(sex = rep(1:2, 1e4))
  set.seed(1)
  lived <- get_patients(run_microsim(care = care, cycles = 2, effect = years, patients = patients))$years
  expect_near(tapply(lived, patients$sex, mean), summary(km, rmean = 2)$table[, "rmean"], 0.025)
  expect_refusal(run_microsim(care = care, cycles = 5, effect = years, patients = patients), "past the end")
})

test_that("a term that depends on the other people in the data cannot be set", {
  for (term in c("I(age - mean(age))", "I(age > median(age))", "cut(age, 3)", "as.numeric(factor(age))")) {
    cox <- survival::coxph(reformulate(term, quote(Surv(time, status))), data = lung, model = TRUE)
    expect_refusal(set_covariates(cox, age = 80), term, "other people")
  }
  expect_refusal(set_covariates(survival::survfit(Surv(time, status) ~ I(age > mean(age)), lung), age = 80), "other")
  graded <- transform(lung, grade = factor(ph.ecog))
  trend <- survival::coxph(Surv(time, status) ~ as.numeric(grade), data = graded, model = TRUE)
  expect_refusal(set_covariates(trend, grade = "2"), "place of the level")
  theirs <- summary(survival::survfit(trend, data.frame(grade = factor(2, 0:3))), times = days)$surv
  expect_near(survival_at(set_covariates(trend, grade = 3), days), theirs)
})

test_that("a factor may be written with relevel() or strata()", {
  moved <- survival::survreg(Surv(time, status) ~ log(age) + factor(sex) + relevel(factor(ecog), "poor"), data = lung)
  expect_near(survival_at(set_covariates(moved, data = person), days), fitted_survival(person, days), 1e-7)
  km <- survival::survfit(Surv(time, status) ~ strata(sex), data = lung)
  expect_near(survival_at(set_covariates(km, sex = 2), days), summary(km[2], times = days)$surv)
})

test_that("data that have changed since the fit are noticed", {
  trial <- lung
  fits <- list(survival::coxph(Surv(time, status) ~ age, trial), survival::survreg(Surv(time, status) ~ age, trial))
  for (fit in fits) expect_silent(define_surv_fit(fit))
  trial$age <- trial$age / 10
  for (fit in fits) expect_refusal(define_surv_fit(fit), "have changed")
})

test_that("the strata of a weighted Kaplan-Meier curve count by their weights", {
  km <- survival::survfit(Surv(time, status) ~ sex, data = lung, weights = c(10, 1)[sex])
  expected <- weighted.mean(summary(km, times = 300)$surv, c(10, 1) * table(lung$sex))
  expect_near(suppressMessages(survival_at(km, 300)), expected)
})

test_that("a fit of relative survival warns unless other deaths are added", {
  skip_if_not_installed("flexsurv")
  trial <- transform(lung, years = time / 365, expected = 0.08)
  excess <- flexsurv::flexsurvreg(Surv(years, status) ~ 1, data = trial, bhazard = expected, dist = "exp")
  left <- exp(-excess$res[, "est"] * 1:5)
  expect_warning(expect_near(survival_at(excess, 1:5), left), "relative survival.*0.08")
  expect_length(capture_warnings(curve_model(p = compute_surv(apply_hr(excess, 2), model_time))), 1)
  spline <- flexsurv::flexsurvspline(Surv(years, status) ~ sex, data = trial, bhazard = expected)
  expect_warning(survival_at(expect_silent(set_covariates(spline, sex = 1)), 1), "bhazard")

  life <- data.frame(age = 0:100, qx = 1 - exp(-0.08))
  sound <- rlang::quos(
    compute_surv(add_hazards(apply_hr(excess, 1), exponential(0.08)), model_time),
    combine_probs(compute_surv(excess, model_time), get_mortality(60, table = life)),
    1 - (1 - compute_surv(define_surv_fit(excess, relative = TRUE), model_time)) * exp(-0.08)
  )
  for (formula in sound) expect_near(still_alive(expect_silent(curve_model(p = !!formula))), left * exp(-0.08 * 1:5))
  expect_near(expect_silent(survival_at(define_surv_fit(excess, relative = TRUE), 1:5)), left)
})

test_that("splitting people into (start, stop] rows does not change their mean curve", {
  people <- transform(lung, id = seq_along(time), died = status - 1, weight = c(1, 3)[sex])
  split <- survival::survSplit(Surv(time, died) ~ ., people, cut = c(100, 200, 350))
  mean_curve <- function(fit) expect_no_warning(suppressMessages(survival_at(fit, days)))
  same <- function(fitter, ...) {
    whole <- fitter(Surv(time, died) ~ sex, data = people, ...)
    expect_near(mean_curve(fitter(Surv(tstart, time, died) ~ sex, data = split, ...)), mean_curve(whole), 1e-5)
  }
  same(survival::survfit)
  same(survival::coxph, model = TRUE)
  expect_near(mean_curve(survival::survfit(Surv(tstart, time, died) ~ sex, split, weights = weight, id = id)),
              mean_curve(survival::survfit(Surv(time, died) ~ sex, people, weights = weight)))
  expect_near(mean_curve(survival::coxph(Surv(tstart, time, died) ~ age + strata(sex), split, id = id, model = TRUE)),
              mean_curve(survival::coxph(Surv(time, died) ~ age + strata(sex), people, model = TRUE)))

  split$late <- split$tstart > 0 & split$age > 60
  changing <- Surv(tstart, time, died) ~ late
  for (fit in list(survival::coxph(changing, split, model = TRUE), survival::survfit(changing, split))) {
    expect_warning(survival_at(fit, 300), "(start, stop] rows", fixed = TRUE)
    expect_silent(survival_at(set_covariates(fit, late = FALSE), 300))
  }
  skip_if_not_installed("flexsurv")
  same(flexsurv::flexsurvreg, dist = "exp")
})
