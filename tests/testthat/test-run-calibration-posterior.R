dying <- function(...) {
  care <- define_strategy(transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
                          alive = define_state(v = 1), dead = define_state(v = 0))
  parameters <- define_parameters(risk = 0.2, a = 0, b = 0, d = 0, p_die = risk * ifelse(strategy == "harm", 3, 1))
  strategies <- setNames(rep(list(care), ...length() + 1), c("usual", ...))
  do.call(run_model, c(strategies, list(parameters = parameters, cycles = 3, effect = quote(v))))
}
model <- dying()
calibrated <- function(priors, ..., N = 2000, of = model) {
  set.seed(1)
  run_calibration(of, priors, list(...), N)
}
deaths <- define_target(state_count("dead") / 1000, cycle = 1, observed = 0.3, size = 100, strategy = "usual")
normals <- define_psa(a ~ normal(0, 1), b ~ normal(0, 1))

# Draws that follow `cdf` as closely as so many independent ones would, but for a chance of 1 in 1,000.
expect_follows <- function(draws, cdf, ess) {
  expect_lt(max(abs(cdf(sort(draws)) - ppoints(length(draws)))), 1.95 / sqrt(ess))
}

test_that("conjugate priors give their posteriors", {
  fit <- calibrated(define_psa(risk ~ beta(2, 8)), deaths)
  expect_gt(fit$ess, 1000)
  expect_follows(fit$draws$risk, function(x) pbeta(x, 32, 78), fit$ess)
  expect_near(fit$fit[c("mean", "lower", "upper")], c(32 / 110, qbeta(c(0.025, 0.975), 32, 78)), 0.01)

  fit <- calibrated(define_psa(a + b + d ~ multinomial(2, 3, 5)), define_target(b, 1, observed = 0.5, size = 40))
  expect_follows(fit$draws$b, function(x) pbeta(x, 23, 27), fit$ess)
  expect_follows(with(fit$draws, a / (a + d)), function(x) pbeta(x, 2, 5), fit$ess)
  expect_near(rowSums(fit$draws), rep(1, 2000))

  # Two observations of `a` with an error of 1 say something of `b` too.
  for (priors in list(define_psa(a + b ~ mvnormal(c(0, 0), rbind(c(1, 1.2), c(1.2, 4)))),
                      define_psa(b ~ normal(0, 2), a ~ normal(0, 1), correlation = define_correlation(a, b, 0.6)))) {
    fit <- calibrated(priors, define_target(a, 1, observed = c(1, 2), se = 1))
    expect_follows(fit$draws$a, function(x) pnorm(x, 1, sqrt(1 / 3)), fit$ess)
    expect_follows(fit$draws$b, function(x) pnorm(x, 1.2, sqrt(4 - 1.44 * 2 / 3)), fit$ess)
  }
})

test_that("a narrow ridge is followed, straight or bent", {
  fit <- calibrated(normals, define_target(a + b, 1, observed = 5, se = 1e-6))
  expect_gt(fit$ess, 1000)
  expect_follows(fit$draws$a, function(x) pnorm(x, 2.5, sqrt(0.5)), fit$ess)
  expect_follows(with(fit$draws, a + b), function(x) pnorm(x, 5, 1e-6), fit$ess)

  fit <- calibrated(normals, define_target(sqrt(a^2 + b^2), 1, observed = 2, se = 0.005))
  expect_gt(fit$ess, 500)
  expect_follows(with(fit$draws, atan2(a, b)), function(x) punif(x, -pi, pi), fit$ess)
})

test_that("two modes get their own shares", {
  fit <- calibrated(define_psa(a ~ normal(0.25, 1), b ~ gamma(2, 1)), define_target(a^2, 1, observed = 4, se = 0.01))
  expect_near(mean(fit$draws$a > 0), plogis(1), 0.035)
  expect_follows(fit$draws$b, function(x) pgamma(x, 4, 2), fit$ess)
  expect_output(print(fit), "No target depends on `b`")
})

test_that("an invalid draw has likelihood 0, also if it is invalid only where there is no target", {
  truncated <- function(most) function(x) pbeta(x, 31, 71) / pbeta(most, 31, 71)
  wide <- define_psa(risk ~ uniform(-1, 2))
  fit <- calibrated(wide, deaths)
  expect_follows(fit$draws$risk, truncated(1), fit$ess)
  expect_near(fit$invalid, 2 / 3, 0.03)
  both <- dying("harm")
  fit <- calibrated(wide, deaths, of = both)
  expect_follows(fit$draws$risk, truncated(1 / 3), fit$ess)
  expect_equal(run_psa(both, fit$draws)$psa$risk, rep(fit$draws$risk, 2))
  expect_in_draws <- function(psa) expect_true(all(psa$psa$risk %in% fit$draws$risk))
  expect_in_draws(run_psa(both, define_psa(risk ~ sample_rows(fit$draws)), N = 50))
})

test_that("the effective sample size counts families whose members are alike", {
  set.seed(1)
  parents <- list(rep(1:200, each = 5), rep(seq(1, 1000, by = 2), each = 2))
  sizes <- effective_sizes(list(stuck = rnorm(200)[parents[[1]][parents[[2]]]], mixed = rnorm(1000)), parents)
  expect_near(sizes, c(1000^2 / (100 * 6^2 + 100 * 4^2), 1000), c(15, 250))
})

test_that("targets out of reach and a sampler that collapses are errors", {
  expect_refusal(calibrated(normals, far = define_target(a, 1, observed = 50, se = 1)), "No draw", "`far`", "50")
  expect_refusal(calibrated(define_psa(risk ~ uniform(0, 0.05)), deaths, N = 100), "No draw", "0.3")
  expect_refusal(calibrated(define_psa(risk ~ uniform(2, 3)), deaths), "None of", "probability of moving")
  expect_refusal(calibrated(normals, deaths), "No target changes")
  expect_refusal(calibrated(define_psa(risk ~ beta(2, 8)), define_target(state_count("dead"), 1, 0.3, size = 100)),
                 "must be a proportion")
  expect_refusal(calibrated(normals, define_target(sin(1e6 * a) * sin(1e6 * b), 1, 0.5, se = 1e-13), N = 100),
                 "collapsed")
  expect_warning(calibrated(normals, define_target(a, 1, observed = 5.5, se = 0.1), N = 100), "pull `a` to 5.4")
  expect_warning(calibrated(normals, define_target(a, 1, observed = c(-1, 1), se = 0.1), N = 100), "No draw fits")
})

test_that("too few patients for the targets give a warning", {
  few <- function(count) {
    set.seed(1)
    run_microsim(usual = model$spec$strategies$usual, parameters = model$spec$parameters, cycles = 1, effect = v,
                 patients = count)
  }
  share <- define_target(state_count("dead") / state_count(c("alive", "dead")), 1, observed = 0.3, size = 50)
  priors <- define_psa(risk ~ beta(2, 8))
  expect_warning(calibrated(priors, share, of = few(30), N = 100), "too few patients")
  expect_near(mean(expect_no_warning(calibrated(priors, share, of = few(1000), N = 400))$draws$risk), 17 / 60, 0.04)
})

test_that("a seed fixes the posterior, which prints and plots", {
  fit <- calibrated(define_psa(risk ~ beta(2, 8)), deaths = deaths, N = 30)
  expect_identical(calibrated(define_psa(risk ~ beta(2, 8)), deaths = deaths, N = 30), fit)
  expect_equal(dim(fit$draws), c(30, 1))
  expect_lte(fit$ess, 30)
  expect_output(print(fit), "effective sample size.*risk.*deaths +1 +0.3")
  expect_near(summary(fit)[c("prior_mean", "prior_upper")], c(0.2, qbeta(0.975, 2, 8)), 0.015)
  expect_equal(ggplot2::layer_data(plot(fit), 3)$y, c(0.3, fit$fit$mean))
  expect_equal(range(ggplot2::layer_data(plot(fit, "parameters"))$y), c(0, 1))
})

test_that("bad targets and priors are refused", {
  expect_refusal(define_target(a, 1, 0.3), "`se` or `size`")
  expect_refusal(define_target(a, 1, 30, size = 100), "proportion")
  expect_refusal(define_target(a, 1, 3, se = 0), "`se`", "above 0")
  expect_refusal(define_target(a, 1.5, 3, se = 1), "whole")
  expect_refusal(define_target(a, 1:2, 3, se = 1), "`cycle` has 2")
  expect_refusal(define_target(~a, 1, 3, se = 1), "no `~`")
  expect_refusal(calibrated(normals, define_target(a, 4, 3, se = 1)), "cycle 4", "3 cycles")
  expect_refusal(calibrated(normals, define_target(a, 1, 3, se = 1, strategy = "usal")), "`usual`")
  expect_refusal(calibrated(normals, x = define_target(state_count("ded"), 1, 3, se = 1)), "`dead`", "target `x`")
  expect_refusal(calibrated(define_psa(rsk ~ beta(2, 8)), deaths), "`risk`")
  expect_refusal(calibrated(define_psa(a ~ sample_rows(data.frame(a = 1:3))), deaths), "cannot be a prior")
  expect_refusal(calibrated(normals, 0.3), "define_target()")
  expect_message(calibrated(normals, define_target(a, 1, 0, se = 1), of = dying("other"), N = 10), "\"usual\"")
})

test_that("targets that are made in a loop warn that they share its variable", {
  seen <- c(alive = 0.7, dead = 0.3)
  targets <- list()
  for (state in names(seen)) targets[[state]] <- define_target(state_count(state) / 1000, 1, seen[[state]], se = 0.2)
  expect_warning(calibrated(define_psa(risk ~ beta(2, 8)), targets$alive, targets$dead, N = 400), "`state` changed")
  for (state in names(seen)) targets[[state]] <- define_target(state_count(!!state) / 1000, 1, seen[[state]], se = 0.2)
  expect_no_warning(calibrated(define_psa(risk ~ beta(2, 8)), targets$alive, targets$dead, N = 400))
})
