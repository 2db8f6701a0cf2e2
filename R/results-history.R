#' Counts, flows and values by cycle
#'
#' These tables are for the whole cohort, and are what a spreadsheet of the model would show.
#'
#' * `get_trace()`: the number in each state at time 0 and at the end of each cycle, uncorrected.
#' * `get_counts()`: the number counted in each cycle, by the model's `method`.
#' * `get_flows()`: the number who make each possible move in each cycle, those who stay included.
#' * `get_values()`: the values of each cycle, one-off values included. By state, a transition's values belong to the
#'   state left and a strategy's starting values to the state in which people start.
#'
#' @param x From [run_model()] or `run_microsim()`, or subgroups from [update()][update.hecate_model()], for their
#'   weighted mean. `get_trace()` also takes a [PSA][run_psa] that was run with `keep = TRUE`, and then gives the mean
#'   `count` with its 2.5% and 97.5% quantiles, `lower` and `upper`.
#' @param by_state Whether to split the values by state.
#' @param ... Not used.
#' @return A long data frame with `.strategy_names` and `model_time`, and then `state_names` and `count`; or `from`,
#'   `to` and `count`; or `value_names` and `value`.
#' @examples
#' source(system.file("examples", "bipolar.R", package = "hecate"), local = TRUE)
#' head(get_counts(model))
#' head(get_trace(model))
#' head(get_flows(model))
#' head(get_values(model, by_state = TRUE))
#' @export
get_counts <- function(x, ...) {
  warn_unused_dots(...)
  if (inherits(x, "hecate_strategy_result")) {
    return(x$counts)
  }
  long_table(model_history(x, "counted"), "state_names", "count")
}

#' @rdname get_counts
#' @export
get_trace <- function(x) {
  check_given(x)
  as_table <- function(counts) long_table(counts, "state_names", "count", first = 0L)
  if (inherits(x, "hecate_scenario_psas")) {
    return(by_scenario(x, get_trace))
  }
  if (!inherits(x, "hecate_psa")) {
    return(as_table(lapply(model_history(x, c("initial", "end")), from_time_zero)))
  }
  if (is_tree_only(result_spec(x))) stop_hecate("A decision tree has no trace.")
  trace <- x[["trace"]] %||% stop_hecate(c("This PSA has not kept its trace.", i = "Run it with `keep = TRUE`."))
  list2DF(c(as_table(trace$count), list(lower = as_table(trace$lower)$count, upper = as_table(trace$upper)$count)))
}

#' @rdname get_counts
#' @export
get_flows <- function(x) long_table(model_history(x, "flows"), c("from", "to"), "count")

#' @rdname get_counts
#' @export
get_values <- function(x, by_state = FALSE, ...) {
  # heemod has no `by_state`, and ignores whatever stands in its place.
  if (!is.logical(by_state) && !"by_state" %in% names(sys.call())) {
    return(get_values(x, FALSE, by_state, ...))
  }
  warn_unused_dots(...)
  if (inherits(x, "hecate_strategy_result")) {
    x$values
  } else if (check_flag(by_state)) {
    long_table(model_history(x, "by_state"), c("state_names", "value_names"), "value")
  } else {
    long_table(model_history(x, "values"), "value_names", "value")
  }
}

# For each strategy, the table or tables asked for. The larger ones are not stored, so the model is run again for them.
# Sequences store none, and only those among `strategies` are run.
model_history <- function(x, tables, strategies = NULL) {
  check_class(x, c("hecate_model", "hecate_subgroups"), "the result of `run_model()`, `run_microsim()` or `update()`")
  if (inherits(x, "hecate_subgroups")) x <- x$combined_model
  if (!is.null(strategies)) {
    strategies <- intersect(result_strategies(x), strategies)
    if (has_sequences(x$spec)) {
      x$spec <- with_strategies(x$spec, strategies)
      x$run_model <- rows_of_strategies(x$run_model, strategies)
    }
  }
  history <- x$history
  if (!all(tables %in% names(history[[1]]))) {
    batch <- if (is.null(x$subgroups)) new_batch(1) else subgroup_batch(x$subgroups)
    again <- suppressWarnings(run_batch(x$spec, batch, tables))
    warn_of_changed_totals(x, weigh_totals(again$totals, batch$weights %||% 1))
    history <- again$history
  }
  if (!is.null(strategies)) history <- history[names(history) %in% strategies]
  if (length(tables) == 1) lapply(history, .subset2, tables) else history
}

# From lists nested by strategy and then by each of `keys`, ending in a vector over time. As in heemod, the rows go
# by key, then by strategy, then by time.
long_table <- function(nested, keys, column, first = 1L) {
  labels <- list(.strategy_names = names(nested))
  for (key in keys) {
    labels <- lapply(labels, rep, lengths(nested))
    labels[[key]] <- as.character(unlist(lapply(nested, names), use.names = FALSE))
    nested <- unlist(unname(nested), recursive = FALSE)
  }
  rows <- do.call(order, lapply(unname(labels[keys]), function(x) match(x, x)))
  sizes <- lengths(nested[rows], use.names = FALSE)
  labels <- lapply(labels, function(x) rep(x[rows], sizes))
  list2DF(c(labels[1], list(model_time = sequence(sizes, first)), labels[-1],
            setNames(list(as.double(unlist(nested[rows], use.names = FALSE))), column)))
}
