#' Summarise subgroups
#'
#' Prints the results of each subgroup (of more than 20, their weighted distribution), and then the summary of the
#' whole weighted population. Every subgroup is compared in the pairs of strategies of the whole population. Printing
#' subgroups prints their summary.
#'
#' @param object The result of [update()] on a model.
#' @inheritParams summary.hecate_model
#' @return A list of class `hecate_subgroups_summary`.
#'
#'   * `summary_results`: for each strategy (`Model`) and result (`Value`), the minimum, weighted quartiles, weighted
#'     mean and maximum over the subgroups, per person. Subgroups of weight 0 are left out, and so are ICERs that are
#'     not finite. The mean of the subgroups' ICERs is not the population's ICER, which is in `sum_comb`.
#'   * `scaled_results`: the rows of `object$updated_model` by subgroup, with `.weights`, and with `.cost`, `.effect`
#'     and their differences per person.
#'   * `sum_comb`: the [summary][summary.hecate_model] of the weighted population.
#'   * `model`: the subgroups themselves.
#' @example man-roxygen/two-strategies.R
#' @examples
#' summary(update(model, newdata = data.frame(p_die = c(0.02, 0.1, 0.3), .weights = c(5, 3, 1))))
#' @export
summary.hecate_subgroups <- function(object, threshold = NULL, ..., center = TRUE) {
  warn_unused_dots(...)
  table <- object$updated_model
  table$.weights <- object$weights[table$.index]
  table <- add_net_benefit(compare_runs(object, table), default_wtp)
  new_object(
    list(
      summary_results = subgroup_distributions(table), scaled_results = table, model = object,
      sum_comb = summary(object$combined_model, threshold = threshold, center = center)
    ),
    "hecate_subgroups_summary"
  )
}

subgroup_distributions <- function(table) {
  results <- c(.cost = "Cost", .effect = "Effect", .dcost = "Cost Diff.", .deffect = "Effect Diff.", .icer = "Icer")
  results <- results[names(results) %in% names(table)]
  if (!length(results)) {
    return(NULL)
  }
  rows <- strategy_rows(table)
  stack_tables(lapply(names(rows), function(strategy) {
    own <- take_rows(table[c(names(results), ".weights")], rows[[strategy]])
    figures <- vapply(own[names(results)], weighted_summary, numeric(6), own$.weights)
    data.frame(Model = strategy, Value = unname(results), t(figures), check.names = FALSE, row.names = NULL)
  }))
}

# Each point stands at the middle of its weight. With equal weights these are the quartiles of quantile().
weighted_summary <- function(x, weights) {
  kept <- which(is.finite(x) & weights > 0)
  kept <- kept[order(x[kept])]
  x <- x[kept]
  weights <- weights[kept]
  figures <- if (length(x) > 1) {
    position <- cumsum(c(0, head(weights, -1) + weights[-1]))
    quartiles <- approx(position / max(position), x, c(0.25, 0.5, 0.75), ties = "ordered")$y
    c(x[1], quartiles[1:2], weighted.mean(x, weights), quartiles[3], x[length(x)])
  } else {
    rep(x[1], 6)
  }
  setNames(figures, c("Min.", "1st Qu.", "Median", "Mean", "3rd Qu.", "Max."))
}

#' @export
print.hecate_subgroups <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' @export
print.hecate_subgroups_summary <- function(x, ...) {
  groups <- x$model
  size <- length(groups$weights)
  say_result("A population of ", count_of(size, "subgroup"), ", by ", enumerate(names(groups$newdata)), ".")
  if (size <= 20) {
    inputs <- lapply(Filter(is.atomic, as.list(groups$newdata)), with_commas, digits = 4, trim = TRUE)
    inputs <- c(inputs, list(Weight = sprintf("%.1f%%", 100 * groups$weights)))
    print_runs(groups, groups[["names"]] %||% seq_len(size), inputs, get_totals(groups), groups[["noise"]])
  } else if (!is.null(x$summary_results)) {
    # Ratios from different quadrants cannot be ranked or averaged, so they are not shown.
    table <- x$summary_results[!is.na(x$summary_results$Mean) & x$summary_results$Value != "Icer", ]
    leading <- leading_strategies(expected_totals(groups), 6)
    say_left_out(leading$note)
    table <- table[table$Model %in% leading$names, ]
    shown <- apply(as.matrix(table[-(1:2)]), 1, show_amounts)
    rows <- grouped_rows(table$Model, table$Value)
    print_result_table("Weighted distribution over the subgroups, per person:", rows, asplit(shown, 1))
  }
  say_key(groups, names(groups$newdata), currency = FALSE)
  cat("\nThe whole population:\n")
  print(x$sum_comb)
  invisible(x)
}
