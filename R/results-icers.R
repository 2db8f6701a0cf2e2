#' The full incremental analysis
#'
#' Finds the strategies that are worth choosing at some willingness to pay (the efficiency frontier), and the
#' incremental cost-effectiveness ratio (ICER) of each against the one before it. More effect is taken to be better:
#' for a count of harms, run the model with `effect = -cases`.
#'
#' A strategy is `"dominated"` when another costs no more and gives no less effect, and is better in one of the two.
#' It is `"extendedly dominated"` when a mix of two others would dominate it. The rest are on the `"frontier"`.
#'
#' * Strategies with the same cost and the same effect share a status and an ICER.
#' * A strategy exactly on the line between two others stays on the frontier.
#' * Costs or effects that differ by less than 1e-12 of the largest are equal, so rounding decides nothing.
#'
#' @param x The result of [run_model()] or [run_microsim()]; of [run_psa()], whose means are compared; of [update()],
#'   whose weighted population is compared; or of [run_dsa()], which gives an analysis for each bound. Or a data frame
#'   with a row for each strategy and the columns `.strategy_names`, `.cost` and `.effect` (or `strategy`, `cost` and
#'   `effect`). Cohort totals with a column `.n_indiv`, such as `model$run_model`, are divided by it.
#' @param wtp Willingness to pay for one unit of effect. With several values the rows are repeated for each.
#' @param ... Not used.
#' @param severity A weight for the effect gained, as from [qaly_shortfall()]. It enters `.deffect`, `.icer`, `.nmb` and
#'   `.nhb`, and is noted in a column `.severity`. `.effect` and `.acer` stay unweighted.
#' @return A data frame with a row for each strategy, from the cheapest to the dearest. Amounts are per person.
#'
#'   | column | meaning |
#'   |---|---|
#'   | `.strategy_names`, `.cost`, `.effect` | the totals |
#'   | `.status` | `"frontier"`, `"dominated"` or `"extendedly dominated"` |
#'   | `.dref` | the strategy before this one on the frontier; `NA` for the first and off the frontier |
#'   | `.dcost`, `.deffect`, `.icer` | the differences from `.dref`, and their ratio |
#'   | `.acer` | the average ratio, `.cost / .effect`; `NA` when the effect is 0 |
#'   | `.wtp`, `.nmb`, `.nhb` | given `wtp`: net monetary benefit, and net health benefit (`NA` when `wtp` is 0) |
#' @seealso [summary.hecate_model()] says the same in words.
#' @examples
#' options <- data.frame(
#'   strategy = c("none", "diet", "drug", "surgery"),
#'   cost = c(1000, 6000, 9000, 12000),
#'   effect = c(5, 5.1, 5.8, 5.6)
#' )
#' get_icers(options)
#' get_icers(options, wtp = 20000)
#' @export
get_icers <- function(x, wtp = NULL, ..., severity = 1) {
  check_given(x)
  if (!is.null(wtp)) check_numbers(wtp, min = 0)
  check_no_dots(...)
  if (check_number(severity, min = 1) != 1) {
    return(weigh_by_severity(get_icers(x, wtp), severity))
  }
  UseMethod("get_icers")
}

# One weight for all strategies leaves the frontier as it is.
weigh_by_severity <- function(icers, severity) {
  icers$.deffect <- severity * icers$.deffect
  icers$.icer <- icers$.icer / severity
  if (".wtp" %in% names(icers)) {
    icers$.nmb <- icers$.wtp * severity * icers$.effect - icers$.cost
    icers$.nhb <- ifelse(icers$.wtp == 0, NA_real_, icers$.nmb / icers$.wtp)
  }
  icers$.severity <- severity
  icers
}

#' @export
get_icers.default <- function(x, wtp = NULL, ...) {
  stop_argument("x", "the result of `run_model()` or of an analysis of it, or a data frame", x)
}

#' @export
get_icers.hecate_model <- function(x, wtp = NULL, ...) {
  check_outcomes(x, "An incremental analysis")
  incremental_analysis(expected_totals(x), wtp)
}

#' @export
get_icers.hecate_psa <- get_icers.hecate_model

#' @export
get_icers.hecate_subgroups <- get_icers.hecate_model

#' @export
get_icers.hecate_dsa <- function(x, wtp = NULL, ...) {
  check_outcomes(x, "An incremental analysis")
  icers_by_run(get_totals(x), c(".par_names", ".bound", ".par_value"), wtp)
}

#' @export
get_icers.data.frame <- function(x, wtp = NULL, ...) {
  totals <- list2DF(list(
    .strategy_names = as.character(icer_column(x, c(".strategy_names", "strategy"))),
    .cost = icer_column(x, c(".cost", "cost"), numeric = TRUE),
    .effect = icer_column(x, c(".effect", "effect"), numeric = TRUE)
  ))
  repeated <- anyDuplicated(totals$.strategy_names)
  if (repeated) {
    stop_hecate(c(
      sprintf("The strategy `%s` has more than one row.", totals$.strategy_names[repeated]),
      i = "Give one row for each strategy: one run, or the means of several."
    ))
  }
  # A summary's `res_comp` has `.n_indiv` too, but is per person already.
  if (".n_indiv" %in% names(x) && !".dcost" %in% names(x)) {
    totals$.n_indiv <- icer_column(x, ".n_indiv", numeric = TRUE)
    check_positive(min(totals$.n_indiv), ".n_indiv")
    totals <- per_person(totals, NULL)
  }
  incremental_analysis(totals, wtp)
}

icer_column <- function(table, names, numeric = FALSE) {
  name <- intersect(names, names(table))[1]
  if (is.na(name)) stop_hecate(sprintf("`x` needs a column %s.", enumerate(names, last = "or")))
  if (!nrow(table)) stop_hecate("`x` has no rows.")
  column <- table[[name]]
  if (!is.atomic(column) || length(column) != nrow(table) || (numeric && !is.numeric(column))) {
    stop_hecate(sprintf("The column `%s` must hold one %s in each row.", name, if (numeric) "number" else "name"))
  }
  wrong <- which(if (numeric) !is.finite(column) else is.na(column))
  if (length(wrong)) stop_hecate(sprintf("The column `%s` is %s in row %d.", name, column[wrong[1]], wrong[1]))
  if (numeric) as.double(column) else column
}

# An incremental analysis for each run in `totals`. The columns `keys` tell the runs apart.
icers_by_run <- function(totals, keys, wtp = NULL) {
  runs <- do.call(Map, c(list(f = c), unname(strategy_rows(totals))))
  stack_tables(lapply(runs, function(rows) {
    icers <- incremental_analysis(take_rows(totals, rows), wtp)
    cbind(take_rows(totals[keys], rep(rows[1], nrow(icers))), icers)
  }))
}

incremental_analysis <- function(totals, wtp = NULL) {
  cost <- merge_ties(totals$.cost)
  effect <- merge_ties(totals$.effect)
  rows <- order(cost, -effect)
  icers <- take_rows(totals[c(".strategy_names", ".cost", ".effect")], rows)
  found <- find_frontier(cost[rows], effect[rows])
  icers$.status <- found$status
  icers$.dref <- icers$.strategy_names[found$previous]
  icers$.dcost <- icers$.cost - icers$.cost[found$previous]
  icers$.deffect <- icers$.effect - icers$.effect[found$previous]
  icers$.icer <- icers$.dcost / icers$.deffect
  icers$.acer <- ifelse(icers$.effect == 0, NA_real_, icers$.cost / icers$.effect)
  if (!is.null(wtp)) {
    icers <- take_rows(icers, rep(seq_along(rows), length(wtp)))
    icers$.wtp <- rep(as.double(wtp), each = length(rows))
    icers$.nmb <- icers$.wtp * icers$.effect - icers$.cost
    icers$.nhb <- ifelse(icers$.wtp == 0, NA_real_, icers$.nmb / icers$.wtp)
  }
  icers
}

# The lower convex hull of points sorted by rising cost, then by falling effect.
find_frontier <- function(cost, effect) {
  distinct <- c(TRUE, diff(cost) != 0 | diff(effect) != 0)
  undominated <- which(effect > c(-Inf, head(cummax(effect), -1)))
  noise <- c(rounding_noise(cost), rounding_noise(effect))
  above_chord <- function(left, middle, right) {
    slope <- (cost[right] - cost[left]) / (effect[right] - effect[left])
    cost[middle] - cost[left] - slope * (effect[middle] - effect[left]) > noise[1] + slope * noise[2]
  }
  hull <- integer(length(undominated))
  size <- 0
  for (point in undominated) {
    while (size > 1 && above_chord(hull[size - 1], hull[size], point)) size <- size - 1
    size <- size + 1
    hull[size] <- point
  }
  hull <- hull[seq_len(size)]
  status <- rep("dominated", length(cost))
  status[undominated] <- "extendedly dominated"
  status[hull] <- "frontier"
  twin <- which(distinct)[cumsum(distinct)]
  list(status = status[twin], previous = c(NA, hull)[match(twin, hull)])
}

rounding_noise <- function(x) 1e-12 * max(abs(x))

# Gives numbers that differ only by rounding the same value.
merge_ties <- function(x) {
  rows <- order(x)
  starts <- c(TRUE, diff(x[rows]) > rounding_noise(x))
  x[rows] <- x[rows][starts][cumsum(starts)]
  x
}
