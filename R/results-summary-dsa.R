#' Summarise a deterministic sensitivity analysis
#'
#' Prints each comparison of the base case again at the low and the high bound of every parameter. The pairs of
#' strategies stay those of the base case, so that a row always means the same thing; [get_icers()] finds the frontier
#' anew for each bound. Printing a DSA prints its summary.
#'
#' @param object The result of [run_dsa()].
#' @param ... Not used.
#' @inheritParams summary.hecate_model
#' @return A list of class `hecate_dsa_summary`.
#'
#'   * `res_comp`: the rows of `object$dsa`, by parameter and bound, with the columns of a
#'     [model's][summary.hecate_model] `res_comp`. As in heemod, the values are totals for the cohort, and `.cost` and
#'     `.effect` are per person and measured from the central strategy.
#'   * `object`: the analysis itself.
#' @example man-roxygen/two-strategies.R
#' @examples
#' summary(run_dsa(model, define_dsa(price, 500, 2000, rr, 0.5, 1.1)))
#' @export
summary.hecate_dsa <- function(object, ..., center = TRUE) {
  warn_unused_dots(...)
  table <- compare_runs(object, object$dsa)
  if (check_flag(center)) table <- centre_on(table, central_strategy_of(object))
  table <- add_net_benefit(table, default_wtp)
  new_object(list(res_comp = table, object = object), "hecate_dsa_summary")
}

# heemod's table of several runs: values for the cohort, outcomes and differences per person, strategies innermost.
compare_runs <- function(x, table) {
  outcomes <- names(outcome_names(x))
  table[outcomes] <- lapply(table[outcomes], `/`, table$.n_indiv)
  table[setdiff(c(".cost", ".effect"), outcomes)] <- NULL
  pairs <- comparison_pairs(x)
  table <- pair_differences(table, pairs)
  take_rows(table, order(rep(seq_len(nrow(table) / nrow(pairs)), nrow(pairs))))
}

#' @export
print.hecate_dsa <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' @export
print.hecate_dsa_summary <- function(x, ...) {
  dsa <- x$object
  outcomes <- outcome_names(dsa)
  say_result("A deterministic sensitivity analysis of ", count_of(length(unique(dsa$dsa$.par_names)), "parameter"), ".")
  say_outcomes(outcomes, currency_of(dsa))
  base <- expected_totals(dsa)
  totals <- get_totals(dsa)
  first <- totals[totals$.strategy_names == base$.strategy_names[1], ]
  rows <- grouped_rows(c("(base case)", label_of(dsa, first$.par_names, unit = TRUE)), c("", first$.bound))
  print_runs(dsa, rows, list(Input = c(NA, bound_labels(first))), stack_tables(list(base, totals[names(base)])),
             dsa_noise(dsa, first))
  invisible(x)
}

# That of the base case, and then of the `runs` of one strategy.
dsa_noise <- function(dsa, runs) {
  if (!is.null(dsa[["noise"]])) {
    noise_in_order(list(model_noise(dsa$model), dsa$noise), c(1, 1 + dsa_lanes(dsa, runs)))
  }
}

# A table with a row for each run: one for each pair of strategies, or for each strategy where none can be compared.
print_runs <- function(x, rows, inputs, totals, noise = NULL) {
  outcomes <- outcome_names(x)
  pairs <- comparison_pairs(x)[-1, ]
  if (!nrow(pairs) || !length(outcomes)) {
    leading <- leading_strategies(expected_totals(x), 4)
    say_left_out(leading$note)
    for (strategy in leading$names) {
      columns <- with_errors(totals[totals$.strategy_names == strategy, ], distinct_amounts(value_names(x), outcomes),
                             noise$errors[[strategy]])
      print_result_table(sprintf("%s, per person:", strategy), rows, c(inputs, columns))
    }
    return(say_noise_key(noise))
  }
  leading <- pairs_to_show(x, if (length(inputs[[1]]) > 30) 2 else 4)
  say_left_out(leading$note)
  pairs <- leading$pairs
  shown <- character()
  for (i in seq_len(nrow(pairs))) {
    table <- pair_differences(totals, pairs[i, ])
    icers <- if (length(outcomes) == 2) show_icers(table$.dcost, table$.deffect)
    errors <- pair_errors(noise, pairs$.strategy_names[i], pairs$.dref[i])
    columns <- c(inputs, with_errors(table, c(".dcost", ".deffect"), errors), list(ICER = icers))
    print_result_table(sprintf("%s, per person:", pair_label(pairs[i, ])), rows, columns)
    shown <- c(shown, icers)
  }
  say_icer_key(shown)
  say_noise_key(noise)
}
