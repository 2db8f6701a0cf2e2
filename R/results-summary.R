#' Summarise a model
#'
#' Prints the totals, the incremental analysis, and in words which strategies are dominated, so that no one has to
#' read the sign of an ICER. A microsimulation also shows Monte Carlo standard errors; those of differences come from
#' pairing each patient across strategies. Printing a model prints its summary.
#'
#' Of more than 12 strategies, the efficiency frontier and those nearest to it are printed; the list holds them all.
#' `options(hecate.max_strategies = )` moves that limit, for every printed result and plot.
#'
#' @param object The result of [run_model()] or [run_microsim()].
#' @param threshold One or more values of the willingness to pay for a unit of effect, at which to give each
#'   strategy's net monetary benefit.
#' @param ... Not used.
#' @param center Whether `res_comp` measures `.cost`, `.effect` and `.nmb` from the central strategy, or from 0.
#' @return A list of class `hecate_summary`. Parts that need a cost or an effect that the model lacks are left out.
#'
#'   * `res_values`: each value's total for the cohort, `.n_indiv` and `.strategy_names`.
#'   * `res_comp`: per person, by rising effect. `.dcost`, `.deffect` and `.icer` are against `.dref`, the last
#'     frontier strategy above that row, or else the first row. Dominated strategies have a ratio here too, as in
#'     heemod, so read `icers` to decide. `.cost`, `.effect` and `.nmb` are measured from the model's
#'     `central_strategy`, by default the cheapest on the frontier. `.nmb` and `.dnmb` value a unit of effect at
#'     30,000. With only a cost or only an effect, each strategy is compared with the central one, by default the first.
#'   * `icers`: the table of [get_icers()]. `frontier`: the names on the frontier, from the cheapest.
#'   * `res_nmb`: net monetary benefit per person, a column for each `threshold`. `res_nmb_strat`: the best strategy
#'     at each.
#'   * `cycles`, `init`, `method`: how the model was run. `init` has a formula for each state's starting count, and is
#'     `NULL` if there are no states.
#'   * For a microsimulation, `standard_errors` of the totals per person, and `differences`: the `mean` and
#'     `mc_error` of each difference in `res_comp`, and of its net monetary benefit at each `threshold`.
#' @example man-roxygen/two-strategies.R
#' @examples
#' summary(model, threshold = c(5000, 20000))
#' summary(model)$res_comp
#' @export
summary.hecate_model <- function(object, threshold = NULL, ..., center = TRUE) {
  warn_unused_dots(...)
  parts <- summary_parts(object, threshold, center)
  noise <- object[["noise"]]
  if (is.null(noise)) {
    return(new_object(parts, "hecate_summary"))
  }
  # The weighted subgroups of a microsimulation.
  parts$standard_errors <- totals_table(noise$errors)[names(parts$totals)]
  parts$patients <- object$spec$patients$count
  found <- describe_differences(parts$totals, parts$res_comp, threshold, describe_mean)
  for (i in seq_len(NROW(found))) {
    weights <- switch(found$value_names[i], .dcost = c(1, 0), .deffect = c(0, 1), c(-1, found$wtp[i]))
    found$mc_error[i] <- difference_errors(noise, found$.strategy_names[i], found$.dref[i], weights[1], weights[2])
  }
  new_object(c(parts, list(differences = found)), c("hecate_microsim_summary", "hecate_summary"))
}

#' @export
summary.hecate_microsim <- function(object, threshold = NULL, ..., center = TRUE) {
  warn_unused_dots(...)
  parts <- summary_parts(object, threshold, center)
  parts$standard_errors <- own_copy(object$standard_errors[names(parts$totals)])
  parts$patients <- nrow(object$patients) / nrow(parts$totals)
  patients <- object$patients[c(".strategy_names", names(parts$outcomes))]
  parts$differences <- describe_differences(patients, parts$res_comp, threshold, describe_mean)
  new_object(parts, c("hecate_microsim_summary", "hecate_summary"))
}

# What the summaries of a model and of a PSA share. Both have cohort totals in $run_model.
summary_parts <- function(x, threshold, center = TRUE) {
  check_flag(center)
  if (!is.null(threshold)) {
    check_numbers(threshold, min = 0)
    check_outcomes(x, "A net benefit")
  }
  spec <- result_spec(x)
  totals <- expected_totals(x)
  outcomes <- outcome_names(x)
  icers <- if (length(outcomes) == 2) incremental_analysis(totals)
  comparison <- if (length(outcomes)) compare_totals(x, totals, center)
  benefits <- if (!is.null(threshold)) net_benefit_table(totals, comparison$.strategy_names, threshold)
  list(
    res_values = own_copy(x$run_model[c(value_names(x), ".n_indiv", ".strategy_names")]),
    res_comp = comparison,
    res_nmb = benefits,
    res_nmb_strat = if (!is.null(threshold)) vapply(best_strategies(benefits), `[`, "", 1, USE.NAMES = FALSE),
    cycles = spec$cycles,
    init = spec$init %||% default_init(spec),
    method = spec$method,
    frontier = icers$.strategy_names[icers$.status == "frontier"],
    icers = icers,
    totals = totals,
    threshold = threshold,
    outcomes = outcomes,
    currency = currency_of(x),
    heading = paste0(if (!is.null(spec$patients)) describe_patients(spec), describe_run(spec))
  )
}

default_init <- function(spec) {
  states <- first_states(spec$strategies)
  if (length(states)) setNames(c(list(everyone_by_default), rep(list(rlang::quo(0)), length(states) - 1)), states)
}

compare_totals <- function(x, totals, center = TRUE) {
  table <- totals[c(".strategy_names", names(outcome_names(x)))]
  table$.n_indiv <- x$run_model$.n_indiv
  table <- pair_differences(table, comparison_pairs(x, totals))
  add_net_benefit(if (center) centre_on(table, central_strategy_of(x, totals)) else table, default_wtp)
}

net_benefit_table <- function(totals, strategies, threshold) {
  table <- take_rows(totals[c(".strategy_names", ".cost", ".effect")], match(strategies, totals$.strategy_names))
  list2DF(c(table, setNames(lapply(threshold, function(wtp) wtp * table$.effect - table$.cost), threshold)))
}

# For each threshold of a net_benefit_table(), the best strategies: more than one where they tie.
best_strategies <- function(benefits) {
  lapply(as.list(benefits)[-(1:3)], function(benefit) {
    benefits$.strategy_names[benefit >= max(benefit) - rounding_noise(c(benefit, benefits$.cost))]
  })
}

describe_patients <- function(spec) sprintf("A microsimulation of %s. ", count_of(spec$patients$count, "patient"))

describe_run <- function(spec) {
  strategies <- count_of(length(spec$strategies), "strategy", "strategies")
  if (is_tree_only(spec)) {
    return(sprintf("A decision tree with %s.", strategies))
  }
  if (all(vapply(spec$strategies, function(x) inherits(x[["transition"]], "hecate_event_times"), TRUE))) {
    return(sprintf("%s run in continuous time, for %s.", strategies, count_of(spec$cycles * spec$cycle_length, "year")))
  }
  named <- if (is.character(spec$method)) sprintf(" (method \"%s\")", spec$method) else ""
  sprintf("%s run for %s, counted %s%s.", strategies, count_of(spec$cycles, "cycle"), describe_counting(spec$method),
          named)
}

is_tree_only <- function(spec) !length(all_states(spec$strategies))

describe_mean <- function(x) list(mean = mean(x), mc_error = sd(x) / sqrt(length(x)))

# A row of `describe`'s figures for each pair's difference in cost, in effect, and in net benefit at each threshold.
describe_differences <- function(runs, pairs, threshold, describe) {
  compared <- which(!is.na(pairs$.dref))
  threshold <- unique(threshold)
  if (!length(compared)) {
    return(NULL)
  }
  rows <- strategy_rows(runs)
  stack_tables(lapply(compared, function(i) {
    own <- unlist(rows[c(pairs$.strategy_names[i], pairs$.dref[i])], use.names = FALSE)
    table <- pair_differences(take_rows(runs, own), pairs[i, ])
    amounts <- as.list(table[intersect(c(".dcost", ".deffect"), names(table))])
    figures <- c(
      lapply(amounts, describe),
      lapply(threshold, function(wtp) describe(wtp * table$.deffect - table$.dcost))
    )
    data.frame(
      .strategy_names = pairs$.strategy_names[i], .dref = pairs$.dref[i],
      value_names = c(names(amounts), rep(".dnmb", length(threshold))),
      wtp = c(rep(NA_real_, length(amounts)), threshold), stack_tables(figures)
    )
  }))
}
