#' Expected value of partial perfect information
#'
#' What it would be worth, per person, to learn some parameters exactly before choosing a strategy.
#'
#' Each strategy's incremental cost and effect are regressed on the parameters with penalised splines from mgcv, so
#' the model is not run again and more thresholds cost little. The regression has a curve for each parameter,
#' interactions of pairs (in groups of up to 30) and of triples (up to 4), and gets more flexible with more draws. It
#' needs at least 100 draws and five for each coefficient; thousands are advisable, since with few draws the estimate
#' is biased upwards.
#'
#' The standard error is that of the mean gain, over the draws, from following the fitted best strategy. It covers
#' the sampling of the draws and the noise in the regression, but not a regression that is too stiff for the model. It
#' is 0 when the parameters never change the decision.
#'
#' @inheritParams get_evpi
#' @param parameters A list with one element for each estimate: a parameter's name, or the names of a group to be
#'   learnt together. Names of the list become labels. A character vector is one group. By default each drawn parameter
#'   is taken alone. A [resampled curve][resample_surv]'s name stands for all its coefficients, and `os.shape` for one.
#'   A Kaplan-Meier curve or a Cox baseline is known at four times only, which understates its value; a message says so.
#' @return A data frame of class `hecate_evppi`, by group and then threshold, with `parameters`, `wtp`, `evppi`, its
#'   standard error `se`, and with a `population`, `population_evppi`. It has a [plot][plot.hecate_ceac] method.
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' get_evppi(psa, list("price", "gain", both = c("price", "gain")), wtp = 30000)
#' @export
get_evppi <- function(psa, parameters = NULL, wtp, population = NULL, horizon = 1, discount = 0) {
  outcomes <- psa_outcomes(psa)
  check_drawn_parameters(psa, "EVPPI")
  groups <- parameter_groups(parameters, psa$resamp_par, lapply(resampled_curves(psa), names))
  if (missing(wtp) && has_costs_only(psa)) wtp <- 0
  wtp <- check_wtp_values(wtp)
  people <- discounted_population(population, horizon, discount)
  inputs <- psa_inputs(psa, outcomes)
  values <- lapply(cli::cli_progress_along(groups, "Fitting regressions"), function(i) {
    value_of_learning(inputs[groups[[i]]], outcomes, wtp)
  })
  tell_of_stepped_curves(groups, lapply(resampled_curves(psa), names))
  information_table(c(list(parameters = rep(names(groups), each = length(wtp))), stack_values(values, "evppi")),
    "evppi", people, psa
  )
}

#' Expected value of sample information
#'
#' What a study would be worth, per person, before choosing a strategy. For each draw, `study` simulates the data that
#' the study would give if that draw were true. Costs and effects are then regressed on these data as in
#' [get_evppi()]. Use `set.seed()` for a repeatable result.
#'
#' @inheritParams get_evpi
#' @param study A `function(draws, n)`. `draws` is a data frame of the drawn parameters and of the coefficients of
#'   [resampled curves][resample_surv], and `n` is one sample size. It returns a data frame, matrix or vector with a row
#'   for each draw, holding a few summaries of the simulated data, such as the number of events in each arm.
#' @param n Sample sizes: one or many.
#' @return A data frame of class `hecate_evsi`, by sample size and then threshold, with `n`, `wtp`, `evsi`, its standard
#'   error `se`, and with a `population`, `population_evsi`. It has a [plot][plot.hecate_ceac] method.
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' trial <- function(draws, n) {
#'   data.frame(mean_gain = rnorm(nrow(draws), draws$gain, 0.2 / sqrt(n)))
#' }
#' get_evsi(psa, study = trial, n = c(50, 200, 1000), wtp = 30000)
#' @export
get_evsi <- function(psa, study, n, wtp, population = NULL, horizon = 1, discount = 0) {
  outcomes <- psa_outcomes(psa)
  check_drawn_parameters(psa, "EVSI")
  check_given(study)
  if (!is.function(study)) stop_argument("study", "a `function(draws, n)`", study)
  check_numbers(n, min = 1)
  if (missing(wtp) && has_costs_only(psa)) wtp <- 0
  wtp <- check_wtp_values(wtp)
  people <- discounted_population(population, horizon, discount)
  inputs <- psa_inputs(psa, outcomes)
  values <- lapply(cli::cli_progress_along(n, "Fitting regressions"), function(i) {
    value_of_learning(simulate_study(study, inputs, n[[i]]), outcomes, wtp)
  })
  information_table(c(list(n = rep(unname(n), each = length(wtp))), stack_values(values, "evsi")), "evsi", people,
                    psa)
}

parameter_groups <- function(parameters, drawn, curves = list()) {
  groups <- if (is.character(parameters)) list(parameters) else parameters %||% as.list(c(drawn, names(curves)))
  valid <- function(group) is.character(group) && length(group) && !anyNA(group)
  if (!is.list(groups) || !length(groups) || !all(vapply(groups, valid, NA))) {
    stop_argument("parameters", "a list of names of drawn parameters", parameters)
  }
  check_known(unlist(groups), c(drawn, names(curves), unlist(curves)), "drawn parameter")
  groups <- lapply(groups, unique)
  labels <- rlang::names2(groups)
  columns <- lapply(groups, function(group) unique(unlist(lapply(group, function(name) curves[[name]] %||% name))))
  setNames(columns, ifelse(nzchar(labels), labels, vapply(groups, toString, "")))
}

tell_of_stepped_curves <- function(groups, curves) {
  stepped <- Filter(function(name) {
    columns <- curves[[name]]
    sum(startsWith(columns, paste0(name, ".survival_"))) >= step_summaries &&
      any(vapply(groups, function(group) all(columns %in% group), NA))
  }, names(curves))
  if (length(stepped)) {
    inform_hecate(c(
      sprintf("The EVPPI of %s may be too low: a curve of steps is known to the regression at only %d times.",
              enumerate(stepped), step_summaries),
      i = "`get_evpi()` of a PSA that draws only the curve gives the value with the other inputs at their base values."
    ))
  }
}

# A group without a name of its own is called by its members.
group_labels <- function(x) {
  vapply(strsplit(x$parameters, ", ", fixed = TRUE), function(names) toString(drawn_labels(x, names)), "")
}

simulate_study <- function(study, inputs, n) {
  where <- sprintf("With `n` = %s.", show_number(n))
  data <- tryCatch(study(inputs, n), error = function(error) {
    stop_hecate(c(paste("`study` failed:", conditionMessage(error)), i = where))
  })
  if (is.atomic(data) && length(data)) data <- as.data.frame(data)
  if (!is.data.frame(data) || nrow(data) != nrow(inputs) || !ncol(data)) {
    stop_hecate(c(
      sprintf("`study` must return a row for each of the %s draws.", show_number(nrow(inputs))),
      i = paste("It returned", if (is.data.frame(data)) sprintf("%d by %d values.", nrow(data), ncol(data)) else
        paste0(show_value(data), ".")),
      i = where
    ))
  }
  Map(check_draw_column, data, names(data))
}

stack_values <- function(values, measure) {
  setNames(as.list(do.call(rbind, values)), c("wtp", measure, "se"))
}

# The gain from choosing a strategy after seeing `known`, a list of columns, at each willingness to pay.
value_of_learning <- function(known, outcomes, wtp) {
  draws <- nrow(outcomes$cost)
  rows <- seq_len(draws)
  costs <- seq_len(ncol(outcomes$cost))
  observed <- cbind(outcomes$cost - outcomes$cost[, 1], outcomes$effect - outcomes$effect[, 1])
  fitted <- fit_splines(known, observed)
  current <- max.col(is_best_on_average(outcomes, wtp), "first")
  values <- vapply(seq_along(wtp), function(k) {
    expected <- wtp[k] * fitted[, -costs, drop = FALSE] - fitted[, costs, drop = FALSE]
    informed <- cbind(rows, max.col(expected, "first"))
    # Errors in the fitted rule cost nothing to first order, which leaves the spread of what following it gains.
    gained <- wtp[k] * (outcomes$effect[informed] - outcomes$effect[, current[k]]) -
      (outcomes$cost[informed] - outcomes$cost[, current[k]])
    c(mean(expected[informed] - expected[, current[k]]), sd(gained) / sqrt(draws))
  }, numeric(2))
  data.frame(wtp = wtp, value = values[1, ], se = values[2, ])
}

#' @export
print.hecate_evppi <- function(x, ...) {
  shown <- x
  if (is.character(x[["parameters"]])) shown$parameters <- group_labels(x)
  print_decision_table(shown, "Expected value of partial perfect information, per person", "wtp", most = 100)
  invisible(x)
}

#' @export
print.hecate_evsi <- function(x, ...) {
  print_decision_table(x, "Expected value of sample information, per person", "wtp", most = 100)
}
