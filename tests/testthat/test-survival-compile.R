base <- exponential(0.1)
other <- exponential(0.3)
draws <- data.frame(ratio = seq(0.5, 3, length.out = 20))
years_at <- function(rates) vapply(rates, function(rate) sum(exp(-rate * 1:5)), 1)

test_that("a curve follows the parameters wherever it is written", {
  ratio <- 2
  before <- apply_hr(base, ratio)
  on_parameter <- apply_af(held, 1 / ratio)
  inlined <- function(curve, by) apply_hr(curve, by)
  formulas <- rlang::quos(
    before, on_parameter, apply_hr(base, ratio), base %>% apply_hr(ratio), held |> apply_af(1 / ratio),
    define_surv_dist("exp", rate = ratio / 10), inlined(base, ratio), dispatch_strategy(care = before, new = base),
    list(care = apply_hr(base, ratio), new = base)[[strategy]]
  )
  for (formula in formulas) {
    model <- curve_model(ratio = 2, held = base, curve = !!formula, p = compute_surv(curve, time = state_time))
    expect_near(still_alive(model), exp(-0.2 * 1:5))
    expect_near(compiled_years(model, draws), years_at(draws$ratio / 10))
  }
})

test_that("a choice between curves is compiled, by lane and by cycle", {
  curves <- list(low = base, high = other)
  formulas <- rlang::quos(
    if (ratio > 1) other else base, ifelse(ratio > 1, other, base),
    switch(risk, low = base, high = other), curves[[risk]]
  )
  for (formula in formulas) {
    model <- curve_model(ratio = 2, risk = ifelse(ratio > 1, "high", "low"), p = compute_surv(!!formula, model_time))
    expect_near(compiled_years(model, draws), years_at(ifelse(draws$ratio > 1, 0.3, 0.1)))
  }
  expect_near(in_engine(if (x > 1) other else base, curve_time, c(3, 3), list(x = 1:2)), c(30, 10))
  model <- curve_model(p = compute_surv(if (model_time > 2) other else base, model_time))
  expect_near(still_alive(model), exp(-cumsum(c(0.1, 0.1, 0.3, 0.3, 0.3))))
})

test_that("functions that R calls get curves with this draw's numbers", {
  by_loop <- function(curve, time) vapply(time, function(t) compute_surv(curve, t), 1)
  # This `ratio` is the function's own.
  halved <- function(ratio) {
    stopifnot(ratio > 0)
    apply_hr(base, ratio)
  }
  before <- apply_hr(base, ratio)
  formulas <- rlang::quos(
    by_loop(before, model_time), by_loop(apply_hr(base, ratio), model_time),
    compute_surv(apply_hr(halved(ratio / 2), 2), model_time), sapply(model_time, function(t) compute_surv(before, t))
  )
  for (formula in formulas) {
    model <- curve_model(ratio = 2, p = !!formula)
    expect_near(suppressMessages(run_psa(model, draws))$psa$.effect, years_at(draws$ratio / 10))
  }
  hidden <- function(time) local(compute_surv(before, time))
  expect_refusal(curve_model(ratio = 2, p = hidden(model_time)), "`hidden()`", "as an argument")
})

test_that("a DSA varies a curve's numbers and the curve itself", {
  model <- curve_model(ratio = 1, curve = base, p = compute_surv(apply_hr(curve, ratio), model_time))
  dsa <- run_dsa(model, define_dsa(ratio, 0.5, 2, curve, apply_hr(curve, 4), other))
  expect_near(dsa$dsa$.effect, years_at(c(0.05, 0.2, 0.4, 0.3)))
})

test_that("a ratio that changes over time acts on each cycle's hazard", {
  model <- curve_model(p = compute_surv(apply_hr(base, model_time), model_time))
  expect_near(still_alive(model), exp(-cumsum(1:5) / 10))
  expect_near(curve_model(p = compute_surv(base, 1:5))$run_model$.effect, years_at(0.1))
})

test_that("a bad argument is named, with its draw", {
  model <- curve_model(ratio = 1, p = compute_surv(apply_hr(base, ratio), model_time))
  expect_refusal(run_psa(model, data.frame(ratio = c(1, 2, -3))), "`hr`", "-3", "draw 3", "apply_hr(base, ratio)")
  expect_refusal(curve_model(p = compute_surv(apply_hr(base, 3 - model_time), model_time)), "`hr`", "-1", "cycle 4")
  expect_refusal(curve_model(p = compute_surv(0.3, model_time)), "survival curve is needed", "0.3")
  expect_refusal(curve_model(p = compute_surv(base, model_time - 1)), "first cycle is 1")
  misspelt <- apply_hr(base, ratoi)
  expect_refusal(curve_model(ratio = 1, p = compute_surv(misspelt, model_time)), "`ratoi`", "`ratio`")
  circular <- apply_hr(itself, 2)
  expect_refusal(curve_model(itself = circular, p = compute_surv(itself, model_time)), "built on itself")
})

test_that("`!!` in a function that a formula calls is the value, as in R", {
  plain <- function(rate) define_surv_dist("exp", rate = !!rate)
  summed <- function(rate) define_surv_dist("exp", rate = 2 * !!rate + 0.1)
  spliced <- function(rate) add_hazards(!!!list(plain(rate), plain(rate)))
  care <- define_strategy(
    transition = define_transition(state_names = "x", 1),
    x = define_state(a = compute_surv(plain(0.05), 1), b = compute_surv(summed(0.05), 1),
                     c = compute_surv(spliced(0.05), 1))
  )
  totals <- get_totals(run_model(care = care, cycles = 1, effect = a))
  expect_near(unlist(totals[c("a", "b", "c")], use.names = FALSE), 1 - exp(-c(0.05, 0.2, 0.1)))
})
