# Comparisons of one strategy with another, shared by summaries and plots.

# Used where a net benefit is needed and the user gave no willingness to pay. It is heemod's.
default_wtp <- 30000

frontier_of <- function(totals) {
  icers <- incremental_analysis(totals)
  icers$.strategy_names[icers$.status == "frontier"]
}

# Strategies by rising effect. Each is compared with the last frontier strategy before it, or else with the first.
# Without both a cost and an effect there is no frontier, and all are compared with the central strategy.
comparison_pairs <- function(x, totals = expected_totals(x)) {
  strategies <- totals$.strategy_names
  if (length(outcome_names(x)) == 2) {
    strategies <- strategies[order(merge_ties(totals$.effect))]
    anchor <- cummax(seq_along(strategies) * (strategies %in% frontier_of(totals)))
    reference <- c(NA, strategies[pmax(1, head(anchor, -1))])
  } else {
    strategies <- union(central_strategy_of(x, totals), strategies)
    reference <- c(NA, rep(strategies[1], length(strategies) - 1))
  }
  data.frame(.strategy_names = strategies, .dref = as.character(reference))
}

central_strategy_of <- function(x, totals = expected_totals(x)) {
  chosen <- result_spec(x)$central_strategy
  if (!is.null(chosen)) {
    pick_strategies(chosen, totals$.strategy_names, "central_strategy")
  } else if (length(outcome_names(x)) == 2) {
    frontier_of(totals)[1]
  } else {
    totals$.strategy_names[1]
  }
}

# The comparisons that a plot of differences shows.
chosen_pairs <- function(x, strategy = NULL, comparator = NULL) {
  known <- result_strategies(x)
  if (length(known) < 2) stop_hecate("A difference needs two strategies, and the model has one.")
  pairs <- comparison_pairs(x)
  if (!is.null(comparator)) {
    if (length(comparator) != 1) stop_argument("comparator", "one strategy", comparator)
    pairs$.dref <- pick_strategies(comparator, known, "comparator")
    pairs <- pairs[pairs$.strategy_names != pairs$.dref, ]
  }
  wanted <- pairs[pairs$.strategy_names %in% pick_strategies(strategy, known), ]
  if (!nrow(wanted)) stop_hecate("`strategy` and `comparator` must differ.")
  # The first strategy has none before it. Asked for alone, it is compared with the next.
  if (all(is.na(wanted$.dref))) wanted$.dref <- pairs$.strategy_names[2]
  wanted[!is.na(wanted$.dref), ]
}

# Strategies given by name or position; NULL is all of them.
pick_strategies <- function(chosen, known, name = "strategy") {
  if (is.null(chosen)) {
    return(known)
  }
  if (is.numeric(chosen) && length(chosen) && all(chosen %in% seq_along(known))) {
    return(known[unique(chosen)])
  }
  if (is.numeric(chosen)) stop_argument(name, sprintf("a name, or a position from 1 to %d", length(known)), chosen)
  pick_names(chosen, known, "strategy", name)
}

pick_names <- function(chosen, known, what, name) {
  if (is.null(chosen)) {
    return(known)
  }
  if (is.factor(chosen)) chosen <- as.character(chosen)
  if (!is.character(chosen) || !length(chosen) || anyNA(chosen)) stop_argument(name, "one or more names", chosen)
  check_known(unique(chosen), known, what)
}

# The rows of each pair's strategy, with their differences from its reference in the same run (draw, bound, subgroup
# or patient). Every strategy in `totals` has its runs in the same order. A pair without a reference gives NA.
pair_differences <- function(totals, pairs) {
  rows <- strategy_rows(totals)
  runs <- length(rows[[1]])
  own <- as.integer(unlist(rows[pairs$.strategy_names], use.names = FALSE))
  other <- as.integer(unlist(lapply(pairs$.dref, function(name) if (is.na(name)) rep(NA, runs) else rows[[name]])))
  table <- take_rows(totals, own)
  outcomes <- intersect(c(".cost", ".effect"), names(totals))
  differences <- lapply(totals[outcomes], function(amount) clean_difference(amount[own], amount[other]))
  if (length(outcomes) == 2) table$.icer <- differences$.cost / differences$.effect
  table[sub(".", ".d", outcomes, fixed = TRUE)] <- differences
  table$.dref <- rep(pairs$.dref, each = runs)
  table
}

# A difference of rounding alone is 0, or it would give a huge ICER of either sign.
clean_difference <- function(x, y) {
  difference <- x - y
  difference[which(abs(difference) <= 1e-12 * pmax(abs(x), abs(y)))] <- 0
  difference
}

# Amounts measured from those of `central` in the same run.
centre_on <- function(totals, central) {
  rows <- strategy_rows(totals)
  origin <- integer(nrow(totals))
  origin[unlist(rows, use.names = FALSE)] <- rows[[central]]
  outcomes <- intersect(c(".cost", ".effect"), names(totals))
  totals[outcomes] <- lapply(totals[outcomes], function(amount) clean_difference(amount, amount[origin]))
  totals
}

add_net_benefit <- function(table, wtp) {
  if (all(c(".cost", ".effect") %in% names(table))) table$.nmb <- wtp * table$.effect - table$.cost
  if (all(c(".dcost", ".deffect") %in% names(table))) table$.dnmb <- wtp * table$.deffect - table$.dcost
  table
}

# Where a difference lies on the plane. An ICER means something else in each place.
plane_quadrant <- function(dcost, deffect) {
  places <- c(
    "cheaper, less effective", "dominated", "dominated",
    "dominant", "no difference", "dominated",
    "dominant", "dominant", "dearer, more effective"
  )
  places[3 * (sign(deffect) + 1) + sign(dcost) + 2]
}

pair_label <- function(table) sprintf("%s against %s", table$.strategy_names, table$.dref)

reported_analyses <- list(
  dsa = list(class = "hecate_dsa", maker = "run_dsa"),
  psa = list(class = "hecate_psa", maker = "run_psa"),
  scenarios = list(class = c("hecate_scenarios", "hecate_scenario_psas"), maker = "run_scenarios"),
  subgroups = list(class = "hecate_subgroups", maker = "update"),
  budget = list(class = "hecate_budget_impact", maker = "run_budget_impact")
)

# An analysis left over from an earlier version of the model would otherwise be reported beside the new results.
check_analysis_of <- function(model, analysis, name) {
  kind <- reported_analyses[[name]]
  check_class(analysis, kind$class, sprintf("the result of `%s()`", kind$maker), name)
  is_model <- function(x) isTRUE(all.equal(x$run_model, model$run_model, tolerance = 1e-10))
  # Subgroups belong to their mean too, and a comparison of two versions to either.
  owners <- c(list(analysis$model, analysis[["combined_model"]]), tail(analysis[["models"]], 1))
  if (!any(vapply(owners, is_model, NA))) {
    stop_hecate(c(
      sprintf("`%s` is an analysis of another model: its base case has other totals.", name),
      i = sprintf("Run `%s()` again on this one.", kind$maker),
      i = if (!is.null(analysis$model$subgroups)) "For an analysis of subgroups, report their `$combined_model`."
    ))
  }
}
