#' Cost-effectiveness acceptability curves and frontier
#'
#' The share of draws in which each strategy has the highest net monetary benefit, `wtp * effect - cost`. Strategies
#' that tie in a draw share it equally, so the probabilities sum to one at each threshold.
#'
#' The frontier marks the strategy with the highest *mean* net benefit, which is the one to choose. It need not be the
#' one most likely to be best. Strategies that tie on the mean are all on the frontier.
#'
#' @param psa The result of [run_psa()].
#' @param wtp Willingness to pay for a unit of effect: one value or many. A model with no effect needs none: its best
#'   strategy is the cheapest.
#' @return A data frame of class `hecate_ceac`, by strategy and then threshold, with `.strategy_names`, `wtp`,
#'   `probability` and `on_frontier`; for [probabilistic scenarios][summary.hecate_scenario_psas], by `.scenario`. It
#'   has a [plot][plot.hecate_ceac] method.
#' @examples
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' get_ceac(psa, wtp = c(20000, 30000))
#' plot(get_ceac(psa))
#' @export
get_ceac <- function(psa, wtp = seq(0, 1e5, by = 500)) {
  check_class(psa, c("hecate_psa", "hecate_scenario_psas"), "the result of `run_psa()`")
  if (missing(wtp) && has_costs_only(psa)) wtp <- 0
  if (inherits(psa, "hecate_scenario_psas")) {
    return(decision_table(as.list(by_scenario(psa, function(own) get_ceac(own, wtp))), "hecate_ceac", of = psa))
  }
  outcomes <- psa_outcomes(psa)
  wtp <- check_wtp_values(wtp)
  tally <- tally_outcomes(outcomes, wtp)
  strategies <- colnames(outcomes$cost)
  decision_table(list(
    .strategy_names = rep(strategies, each = length(wtp)), wtp = rep(wtp, length(strategies)),
    probability = as.vector(tally$share), on_frontier = as.vector(tally$on_frontier)
  ), "hecate_ceac", of = psa)
}

#' Expected value of perfect information
#'
#' The net monetary benefit that is lost, on average, by choosing a strategy now in place of knowing every parameter
#' first. No research on this decision can be worth more.
#'
#' In a microsimulation each draw also carries the noise of its patients, which raises the EVPI. A warning says when
#' that noise is not small beside the spread between draws.
#'
#' @inheritParams get_ceac
#' @param population The number of people who face the decision each year. If given, the result also holds the value
#'   for all of them.
#' @param horizon The number of years for which the decision stands.
#' @param discount The yearly discount rate for later years' people. The first year is not discounted.
#' @return A data frame of class `hecate_evpi` with `wtp`, `evpi` (per person), its Monte Carlo standard error `se`,
#'   and with a `population`, `population_evpi`. It has a [plot][plot.hecate_ceac] method.
#' @examples
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' get_evpi(psa, wtp = c(20000, 30000), population = 5000, horizon = 10, discount = 0.035)
#' plot(get_evpi(psa))
#' @export
get_evpi <- function(psa, wtp = seq(0, 1e5, by = 500), population = NULL, horizon = 1, discount = 0) {
  outcomes <- psa_outcomes(psa)
  if (missing(wtp) && has_costs_only(psa)) wtp <- 0
  wtp <- check_wtp_values(wtp)
  people <- discounted_population(population, horizon, discount)
  tally <- tally_outcomes(outcomes, wtp)
  if (inherits(psa$model, "hecate_microsim")) warn_of_patient_noise(psa$model, outcomes, wtp[which.max(tally$loss)])
  draws <- nrow(outcomes$cost)
  se <- if (draws > 1) sqrt(pmax(tally$squared_loss - tally$loss^2, 0) / (draws - 1)) else NA_real_ * wtp
  information_table(list(wtp = wtp, evpi = tally$loss, se = se), "evpi", people, psa)
}

# Each draw has its own patients, and their noise passes for uncertainty that research could remove.
warn_of_patient_noise <- function(model, outcomes, wtp) {
  benefit <- wtp * outcomes$effect - outcomes$cost
  if (min(dim(benefit)) < 2) {
    return()
  }
  rivals <- order(colMeans(benefit), decreasing = TRUE)[1:2]
  by_patient <- matrix(wtp * model$patients$.effect - model$patients$.cost, ncol = ncol(benefit))
  noise <- sd(by_patient[, rivals[1]] - by_patient[, rivals[2]]) / sqrt(nrow(by_patient))
  spread <- sd(benefit[, rivals[1]] - benefit[, rivals[2]])
  # At this ratio, noise is a tenth of the EVPI of two strategies that are level.
  if (isTRUE(noise > 0.43 * spread)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      "The EVPI is too high, since it counts the noise of the simulated patients as uncertainty.",
      i = sprintf("At a willingness to pay of %s, the difference in net benefit between %s has an sd of %s over draws.",
                  show_number(wtp), enumerate(colnames(benefit)[rivals], "\""), show_number(spread, 3)),
      i = sprintf("The patients alone give it %s. Simulate more, or use `get_evppi()` of all parameters as one group.",
                  show_number(noise, 3))
    ))
  }
}

tally_outcomes <- function(outcomes, wtp) {
  on_frontier <- is_best_on_average(outcomes, wtp)
  tally <- tally_net_benefit(outcomes$cost, outcomes$effect, wtp, max.col(on_frontier, "first"), net_benefit_tie)
  if (!all(is.finite(tally$squared_loss))) stop_argument("wtp", "small enough for net benefit to be finite", max(wtp))
  c(tally, list(on_frontier = on_frontier))
}

discounted_population <- function(population, horizon, discount) {
  check_positive(horizon)
  check_number(discount, 0, 1)
  if (is.null(population)) {
    if (horizon != 1 || discount != 0) stop_hecate("`horizon` and `discount` apply to a `population`: give one too.")
    return(NULL)
  }
  check_positive(population)
  whole <- floor(horizon)
  years <- if (discount > 0) -expm1(-whole * log1p(discount)) * (1 + discount) / discount else whole
  population * (years + (horizon - whole) / (1 + discount)^whole)
}

information_table <- function(columns, measure, people, psa = NULL) {
  if (!is.null(people)) columns[[paste0("population_", measure)]] <- people * columns[[measure]]
  decision_table(columns, paste0("hecate_", measure), of = psa)
}

#' @export
print.hecate_ceac <- function(x, ...) {
  shown <- if (all(c(".strategy_names", "probability", "on_frontier") %in% names(x))) likeliest_strategies(x, 6)
  table <- if (is.null(shown$note)) x else rows_of_strategies(x, shown$names)
  if (has_costs_only(x)) {
    print_decision_table(table, "Probability that each strategy is the cheapest", notes = shown$note)
  } else {
    print_decision_table(
      table, "Probability that each strategy is the most cost-effective", "wtp",
      c(shown$note, "The strategy on the frontier has the highest mean net benefit.")
    )
  }
  invisible(x)
}

#' @export
print.hecate_evpi <- function(x, ...) {
  print_decision_table(x, "Expected value of perfect information, per person", "wtp")
}
