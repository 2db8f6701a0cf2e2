#' Summarise a probabilistic sensitivity analysis
#'
#' Gives the mean of each total with its 95% interval, and the incremental analysis of the means. The interval shows
#' how uncertain the inputs leave a result. The Monte Carlo error shows how far the mean may be from that of endless
#' draws; four times the draws halve it. An ICER is a ratio of mean differences, never a mean of ratios. Printing a
#' PSA prints its summary.
#'
#' @param object The result of [run_psa()].
#' @inheritParams summary.hecate_model
#' @return A list of class `hecate_psa_summary` with the parts of a [model's summary][summary.hecate_model], on means,
#'   and these, per person:
#'
#'   * `intervals`: for each strategy and each of `value_names`, the `mean`, `mc_error`, `sd`, and the 2.5% and 97.5%
#'     quantiles `lower` and `upper`.
#'   * `differences`: the same for each difference in `res_comp`, taken draw by draw, and for its net monetary
#'     benefit at each `threshold` (column `wtp`).
#'   * `acceptability`: the chance of being cost-effective, from `get_ceac()`, at each `threshold`, or else at 20,000,
#'     30,000, 50,000 and 100,000. In a model with no effect it is the chance of being the cheapest.
#' @example man-roxygen/two-strategies.R
#' @examples
#' set.seed(1)
#' psa <- run_psa(model, define_psa(rr ~ beta(14, 6), price ~ gamma(1000, 100)), N = 1000)
#' summary(psa, threshold = c(10000, 20000))
#' @export
summary.hecate_psa <- function(object, threshold = NULL, ..., center = TRUE) {
  warn_unused_dots(...)
  count <- count_draws(object)
  # The user may have removed draws.
  object$run_model <- strategy_means(object$psa, c(value_names(object), ".n_indiv"))
  parts <- summary_parts(object, threshold, center)
  draws <- get_totals(object)[names(parts$totals)]
  rows <- strategy_rows(draws)
  parts$N <- count
  parts$intervals <- stack_tables(lapply(names(rows), function(strategy) {
    figures <- lapply(draws[-1], function(amount) describe_draws(amount[rows[[strategy]]]))
    data.frame(.strategy_names = strategy, value_names = names(figures), stack_tables(figures))
  }))
  outcomes <- draws[c(".strategy_names", names(parts$outcomes))]
  parts$differences <- describe_differences(outcomes, parts$res_comp, threshold, describe_draws)
  if (length(rows) > 1 && ".cost" %in% names(parts$outcomes)) {
    parts$acceptability <- get_ceac(object, unique(threshold) %||% if (has_costs_only(object)) 0 else usual_thresholds)
  }
  new_object(parts, c("hecate_psa_summary", "hecate_summary"))
}

usual_thresholds <- c(20000, 30000, 50000, 100000)

describe_draws <- function(x) {
  bounds <- quantile(x, c(0.025, 0.975), names = FALSE)
  c(describe_mean(x), list(sd = sd(x), lower = bounds[1], upper = bounds[2]))
}

#' @export
print.hecate_psa <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' @export
print.hecate_psa_summary <- function(x, ...) {
  say_result("A probabilistic sensitivity analysis of ", count_of(x$N, "draw"), ".")
  say_result(x$heading)
  say_outcomes(x$outcomes, x[["currency"]])
  print_psa_means(lead_summary(x, "Means per person"))
  if (!is.null(x$acceptability)) print_chances(x$acceptability)
  invisible(x)
}

print_psa_means <- function(x) {
  totals <- x$intervals[x$intervals$value_names %in% distinct_amounts(summary_values(x), x$outcomes), ]
  rows <- grouped_rows(totals$.strategy_names, amount_headings(totals$value_names))
  print_intervals("Totals per person:", totals, rows)
  compared <- unique(x$differences$.strategy_names)
  if (isTRUE(x[["compared"]]) && length(compared) > 4) {
    ranked <- x$totals$.strategy_names[rank_strategies(x$totals, c(x$threshold, default_wtp)[1])]
    cat("\n")
    say_result("Of the frontier's ", length(compared), " steps, these lead to the 4 with the highest net benefit at ",
               show_number(c(x$threshold, default_wtp)[1]), ". The summary's `$differences` has them all.")
    compared <- intersect(compared, head(intersect(ranked, compared), 4))
  }
  for (strategy in compared) {
    pair <- x$differences[x$differences$.strategy_names == strategy, ]
    print_intervals(sprintf("%s, per person and draw by draw:", pair_label(pair)[1]), pair, difference_headings(pair))
  }
  if (NROW(x$icers) > 1 && !isTRUE(x[["compared"]])) print_incremental_analysis(x$icers, "Means per person")
  print_net_benefit(x)
}

print_chances <- function(all) {
  shown <- likeliest_strategies(all, 10)
  chances <- rows_of_strategies(as.data.frame(all), shown$names)
  shares <- split(sprintf("%.1f%%", 100 * chances$probability), in_order(show_number(chances$wtp, 15)))
  if (has_costs_only(all)) {
    print_result_table("Probability of being the cheapest:", shown$names, list(Probability = shares[[1]]))
  } else {
    print_result_table("Probability of being the best, at a willingness to pay of:", shown$names, shares)
  }
  say_left_out(shown$note, "`get_ceac()`")
}

print_intervals <- function(title, table, rows) {
  shown <- mapply(function(...) show_amounts(c(...)), table$mean, table$lower, table$upper)
  print_result_table(title, rows, list(
    Mean = shown[1, ], `2.5%` = shown[2, ], `97.5%` = shown[3, ],
    `MC error` = ifelse(is.na(table$mc_error), NA, show_number(signif(table$mc_error, 2)))
  ))
}
