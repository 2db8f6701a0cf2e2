#' Totals per person
#'
#' Each value summed over the whole horizon and divided by the size of the cohort, so that cohorts of different
#' sizes can be compared. Totals for the whole cohort stay in the result itself, as in `model$run_model`.
#'
#' @param x The result of [run_model()], [run_microsim()], [run_dsa()], [run_psa()], [update()], `run_grid()` or
#'   `run_scenarios()`.
#' @param ... By name only:
#'
#'   * `discounted = FALSE` runs the model again, with every [discount()] giving its amount in full. Discounting that a
#'     formula does by its own arithmetic stays.
#'   * `by_state = TRUE` gives a row for each state, named in `state_names`, as [get_values()] divides the values. The
#'     rows add up to the totals. A `.cost` or `.effect` that is no sum of values, such as a ratio, is `NA` there.
#'   * `by_line = TRUE` does the same for each `line` of [define_sequences()]. A state that the lines share, such as
#'     death, has a row of its own.
#' @return A data frame with `.strategy_names`, each value, `.cost` and `.effect`. `.cost` or `.effect` is left out
#'   when the model was run without it. There is a row for each strategy and run, and these columns name the run:
#'
#'   * DSA: `.par_names`, `.bound`, `.par_value` and `.par_value_eval`.
#'   * PSA: `.index` and the drawn parameters. [get_icers()] and [summary()][summary.hecate_psa] give the means.
#'   * Scenarios: `.scenario`, and in their PSA `.index` and the drawn parameters.
#'   * Subgroups: `.index`, the columns of `newdata` and `.weights`, which sum to 1. For the whole population use
#'     `get_totals(x$combined_model)`.
#' @seealso [get_icers()] compares the strategies.
#' @example man-roxygen/two-strategies.R
#' @examples
#' get_totals(model)
#' get_totals(model, discounted = FALSE, by_state = TRUE)
#' get_totals(run_dsa(model, define_dsa(price, 500, 2000)))
#' @export
get_totals <- function(x, ...) {
  check_given(x)
  UseMethod("get_totals")
}

#' @export
get_totals.default <- function(x, ...) {
  stop_argument("x", "the result of `run_model()` or of an analysis of it", x)
}

#' @export
get_totals.hecate_model <- function(x, ...) totals_of(x, x$run_model, ...)

#' @export
get_totals.hecate_dsa <- function(x, ...) totals_of(x, x$dsa, ...)

#' @export
get_totals.hecate_psa <- function(x, ...) totals_of(x, x$psa, ...)

#' @export
get_totals.hecate_subgroups <- function(x, ...) {
  totals <- totals_of(x, x$updated_model, ...)
  totals$.weights <- x$weights[totals$.index]
  totals
}

# get_totals() of any result, from its table of cohort totals. The dots in the names keep users' arguments off them.
totals_of <- function(.result, .table, ..., discounted = TRUE, by_state = FALSE, by_line = FALSE) {
  check_no_dots(...)
  check_class(.result, class(.result)[1], "a result", "x")
  check_flag(discounted)
  if (all(check_flag(by_state), check_flag(by_line))) stop_hecate("Ask for totals `by_state` or `by_line`, not both.")
  lines <- if (by_line) line_names(result_spec(.result))
  if (by_state || by_line || !discounted) {
    .table <- totals_again(.result, .table, discounted, by_state || by_line, lines)
  }
  totals <- per_person(.table, value_names(.result))
  totals[setdiff(c(".cost", ".effect"), names(outcome_names(.result)))] <- NULL
  totals
}

# Cohort totals to totals per person. The columns that name a run come first.
per_person <- function(table, values) {
  amounts <- intersect(c(values, ".cost", ".effect"), names(table))
  keys <- setdiff(names(table), c(".strategy_names", ".n_indiv", amounts))
  list2DF(c(own_copy(table[c(".strategy_names", keys)]), lapply(table[amounts], `/`, table$.n_indiv)))
}

# The model's specification, from the model or from any analysis of it.
result_spec <- function(x) x[["spec"]] %||% result_spec(x[["model"]])

result_strategies <- function(x) names(result_spec(x)$strategies)

# What the user gave as cost and effect, as c(.cost = "drug + care", .effect = "qaly"). Either may be missing.
outcome_names <- function(x) {
  spec <- result_spec(x)
  vapply(Filter(Negate(is.null), list(.cost = spec[["cost"]], .effect = spec[["effect"]])), show_formula, "", 40)
}

check_outcomes <- function(x, purpose, needed = c(".cost", ".effect")) {
  absent <- substring(setdiff(needed, names(outcome_names(x))), 2)
  if (length(absent)) {
    stop_hecate(c(
      sprintf("%s needs the model's %s.", purpose, enumerate(absent, "")),
      i = sprintf("Give %s when you run the model.", enumerate(paste(absent, "=")))
    ))
  }
}

# The totals per person on which a decision rests, a row for each strategy: the means of a PSA, the weighted
# population of subgroups, the base case of a DSA.
expected_totals <- function(x) {
  if (inherits(x, "hecate_psa")) {
    strategy_means(get_totals(x), c(value_names(x), names(outcome_names(x))))
  } else if (inherits(x, "hecate_model")) {
    get_totals(x)
  } else {
    get_totals(x[["combined_model"]] %||% x[["model"]])
  }
}

strategy_means <- function(table, amounts) {
  rows <- strategy_rows(table)
  means <- lapply(table[amounts], function(amount) vapply(rows, function(i) mean(amount[i]), 1, USE.NAMES = FALSE))
  list2DF(c(list(.strategy_names = names(rows)), means))
}

strategy_rows <- function(table) split(seq_len(nrow(table)), in_order(table$.strategy_names))

# As table[rows, ], without making row names unique, which takes seconds for millions of draws.
take_rows <- function(table, rows) list2DF(lapply(table, `[`, rows))

stack_tables <- function(tables) {
  list2DF(do.call(Map, c(list(f = function(...) do.call(c, unname(list(...)))), unname(tables))))
}

# With no effect the cheapest strategy is the best, whatever the willingness to pay. A table says so by an attribute.
has_costs_only <- function(x) {
  if (is.data.frame(x)) isTRUE(attr(x, "costs_only")) else identical(names(outcome_names(x)), ".cost")
}

needed_for_best <- function(x) if (has_costs_only(x)) ".cost" else c(".cost", ".effect")

# The tables that `read` makes of the PSA of each scenario.
by_scenario <- function(x, read) {
  stack_tables(Map(x$psas, names(x$psas), f = function(psa, name) {
    table <- read(psa)
    list2DF(c(list(.scenario = rep(name, nrow(table))), as.list(table)))
  }))
}
