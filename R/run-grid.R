#' Run a model over a grid of parameter values
#'
#' Runs every combination of the given values, as one batch. Parameters that are computed from them follow. In a
#' microsimulation every point has the same patients.
#'
#' @param model The result of [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()],
#'   which are weighted at each point.
#' @param ... For `run_grid()`, `parameter = values`: numbers, text or logicals. `!!!` splices a list. Not used by
#'   `summary()`.
#' @param object The result of `run_grid()`.
#' @param wtp Willingness to pay for a unit of effect.
#' @inheritSection run_dsa Parameters that differ by strategy
#' @inheritSection run_dsa Monte Carlo errors
#' @return A `hecate_grid`, for [get_totals()], [get_icers()] and [plot()][plot.hecate_grid]. Its `$grid` has the cohort
#'   totals by strategy and then by point, with `.index` and the parameters; the first parameter changes fastest.
#'
#'   `summary()` returns a data frame with a row for each point: the parameters, the `.best` strategy (those that tie
#'   are joined by `" = "`) and its net monetary benefit per person, `.nmb`.
#' @example man-roxygen/two-strategies.R
#' @examples
#' prices <- run_grid(model, price = seq(0, 10000, by = 2500))
#' summary(prices, wtp = 20000)
#' plot(prices, wtp = 20000)
#'
#' plot(run_grid(model, price = seq(0, 10000, by = 100), rr = seq(0.3, 1, by = 0.01)), wtp = 20000)
#' @export
run_grid <- function(model, ...) {
  if (is_budget(model)) {
    return(analyse_budget(model, run_grid, ...))
  }
  values <- rlang::list2(...)
  check_model_not_displaced(values)
  check_names(values, "parameter of the grid")
  model <- analysis_subject(model, names(values), "the grid")
  if (!length(values)) stop_hecate("A grid needs at least one parameter, as in `price = c(500, 1000)`.")
  check_sets_size(model, prod(lengths(values)), length(values), "The grid")
  values <- Map(check_grid_values, values, names(values))
  size <- prod(lengths(values))
  repeats <- cumprod(c(1, head(lengths(values), -1)))
  columns <- Map(function(x, each) rep_len(rep(x, each = each), size), values, repeats)
  totals <- run_sets(model, value_batch(columns, "the grid"))
  points <- c(list(.index = seq_len(size)), columns)
  table <- totals_table(totals, points)
  names(values) <- tail(names(table), length(values))
  new_object(c(list(grid = table, values = values, model = model), noise_fields(attr(totals, "noise"), points)),
             "hecate_grid")
}

check_grid_values <- function(values, name) {
  if (is.factor(values)) values <- as.character(values)
  if (!(is.numeric(values) || is.character(values) || is.logical(values)) || !length(values)) {
    stop_argument(name, "one or more numbers, pieces of text or logicals", values)
  }
  if (anyNA(values)) stop_hecate(sprintf("Value %d of `%s` is NA.", which(is.na(values))[1], name))
  unique(if (is.numeric(values)) as.double(values) else as.vector(values))
}

grid_size <- function(x) prod(lengths(x$values))

grid_points <- function(x) lapply(x$grid[names(x$values)], `[`, seq_len(grid_size(x)))

#' @export
get_totals.hecate_grid <- function(x, ...) totals_of(x, x$grid, ...)

#' @export
get_icers.hecate_grid <- function(x, wtp = NULL, ...) {
  check_outcomes(x, "An incremental analysis")
  if (grid_size(x) > limits$incremental_analyses) {
    stop_hecate(c(
      sprintf(
        "The grid has %s points, above the limit of %s for an incremental analysis of each.",
        show_number(grid_size(x)), show_number(limits$incremental_analyses)
      ),
      i = "`summary()` gives the best strategy at each point, and `get_totals()` the costs and effects."
    ))
  }
  icers_by_run(get_totals(x), c(".index", names(x$values)), wtp)
}

#' @rdname run_grid
#' @export
summary.hecate_grid <- function(object, wtp = 30000, ...) {
  check_no_dots(...)
  check_number(wtp, min = 0)
  best_by_run(object, object$grid, grid_points(object), wtp)
}

# `runs` are the columns that name the runs of `table`.
best_by_run <- function(x, table, runs, wtp) {
  check_outcomes(x, "Finding the best strategy", needed_for_best(x))
  outcomes <- outcome_matrices(table, length(runs[[1]]))
  best <- list(.best = best_strategy_labels(outcomes, wtp), .nmb = row_maxima(wtp * outcomes$effect - outcomes$cost))
  best_strategies_table(c(runs, best, lead_columns(x[["noise"]], outcomes, wtp)), wtp, x)
}

# With no effect, the best strategy has a cost in place of a net benefit.
best_strategies_table <- function(columns, wtp, x) {
  if (has_costs_only(x)) {
    columns$.nmb <- -columns$.nmb
    names(columns)[names(columns) == ".nmb"] <- ".cost"
  }
  decision_table(columns, "hecate_best_strategies", wtp = if (!has_costs_only(x)) wtp, of = x)
}

#' @export
print.hecate_best_strategies <- function(x, ...) {
  at <- if (!is.null(attr(x, "wtp"))) paste(" at a willingness to pay of", show_number(attr(x, "wtp")))
  title <- if (isTRUE(attr(x, "costs_only"))) {
    "The cheapest strategy, and its cost per person"
  } else {
    paste0("The best strategy", at, ", and its net benefit per person")
  }
  print_decision_table(x, title, notes = if (".lead" %in% names(x)) {
    "It leads the next best by `.lead`, whose Monte Carlo standard error is `.mc_error`."
  })
}

#' @export
print.hecate_grid <- function(x, ...) {
  cat("A grid of ", count_of(grid_size(x), "point"), "\n", sep = "")
  for (name in names(x$values)) {
    values <- x$values[[name]]
    cat("  ", name, ": ", if (is.numeric(values) && length(values) > 6) {
      sprintf("%s from %s to %s", count_of(length(values), "value"), show_number(min(values)), show_number(max(values)))
    } else {
      enumerate(vapply(values, show_value, ""), "")
    }, "\n", sep = "")
  }
  leading <- leading_in_sets(x, x$grid, grid_size(x), default_wtp, 4)
  strategies <- match(leading$names, result_strategies(x))
  points <- unique(round(seq(1, grid_size(x), length.out = min(grid_size(x), 12))))
  rows <- as.vector(outer(grid_size(x) * (strategies - 1), points, `+`))
  totals <- per_person(take_rows(x$grid, rows), value_names(x))
  columns <- c(names(x$values), ".strategy_names", distinct_amounts(value_names(x), outcome_names(x)))
  cat("\n")
  for (name in if (!is.null(x[["noise"]])) distinct_amounts(value_names(x), outcome_names(x))) {
    totals[[name]] <- show_with_error(totals[[name]], x$standard_errors[[name]][rows])
  }
  print_decision_table(
    with_labels_of(totals[columns], x),
    "Totals per person",
    notes = if (length(points) < grid_size(x)) "These are a few of the points; `get_totals()` has them all.", most = Inf
  )
  say_left_out(leading$note)
  say_noise_key(x[["noise"]])
  invisible(x)
}
