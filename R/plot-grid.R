#' Plot grids, scenarios, thresholds and calibrations
#'
#' A grid of one parameter gives a curve for each strategy. A grid of two gives a map of the best strategy. Further
#' parameters make panels. Scenarios give a point for each strategy, a threshold the curves of its search with a line
#' at each switch (several searches give the switches by willingness to pay or scenario), and a
#' calibration its best fit beside the targets.
#'
#' Net benefit is shown as the difference from the model's first strategy, so the highest curve is the best. Of more
#' than 12 strategies, those that are ever the best are shown, and those that come nearest.
#'
#' @param x The result of [run_grid()], [run_scenarios()] or its [PSA][run_psa], [find_threshold()] or
#'   [calibrate_model()].
#' @param result What to show, per person: `"net_benefit"`, `"cost"`, `"effect"`, the name of a value, or for a grid of
#'   two parameters or more, `"best"`. By default the map or net benefit; for a model without cost and effect, its first
#'   value.
#' @param wtp Willingness to pay for a unit of effect.
#' @param bw Whether to draw in black and white.
#' @param ... Not used.
#' @param strategy The strategies to show, by name or position. A map is always of the best among them all.
#' @return A ggplot.
#' @example man-roxygen/two-strategies.R
#' @examples
#' grid <- run_grid(model, price = seq(0, 10000, by = 250), rr = c(0.5, 0.7, 0.9))
#' plot(grid, wtp = 20000)
#' plot(grid, result = "cost")
#' @export
plot.hecate_grid <- function(x, result = NULL, wtp = 30000, bw = FALSE, ..., strategy = NULL) {
  check_no_dots(...)
  check_flag(bw)
  check_number(wtp, min = 0)
  result <- choose_set_result(x, result, can_map = length(x$values) > 1)
  panels <- names(x$values)[-seq_len(if (result == "best") 2 else 1)]
  if (prod(lengths(x$values[panels])) > 36) {
    stop_hecate(c(
      sprintf("The plot would have a panel for each of %s values of %s.",
              show_number(prod(lengths(x$values[panels]))), enumerate(panels)),
      i = "At most 36 can be drawn. Put the parameters with the most values first in `run_grid()`."
    ))
  }
  points <- grid_points(x)
  labels <- lapply(panels, function(name) {
    values <- vapply(x$values[[name]], show_value, "")
    paste(label_of(x, name, unit = TRUE), "=", values)[match(points[[name]], x$values[[name]])]
  })
  panel <- in_order(if (length(panels)) do.call(paste, c(labels, sep = ", ")) else rep("", grid_size(x)))
  plot <- if (result == "best") {
    plot_best_map(x, points, panel, wtp, bw)
  } else {
    shown <- set_amounts(x, x$grid, grid_size(x), result, wtp)
    shown <- leading_amounts(shown, leading_in_sets(x, x$grid, grid_size(x), wtp), strategy)
    plot_set_curves(points[[1]], label_of(x, names(points)[1], unit = TRUE), shown, panel, bw)
  }
  plot + if (length(panels)) facet_panels("panel")
}

#' @rdname plot.hecate_grid
#' @export
plot.hecate_scenarios <- function(x, result = NULL, wtp = 30000, bw = FALSE, ..., strategy = NULL) {
  check_no_dots(...)
  check_flag(bw)
  check_number(wtp, min = 0)
  scenarios <- names(x$definitions)
  shown <- set_amounts(x, x$scenarios, length(scenarios), choose_set_result(x, result, can_map = FALSE), wtp)
  shown <- leading_amounts(shown, leading_in_sets(x, x$scenarios, length(scenarios), wtp), strategy)
  data <- long_amounts(shown$amounts, list(scenario = factor(scenarios, rev(scenarios))))
  data$.error <- shown$errors
  draw_scenarios(data, shown, if (length(shown$errors)) error_bars("amount"), bw)
}

#' @rdname plot.hecate_grid
#' @export
plot.hecate_scenario_psas <- function(x, result = NULL, wtp = 30000, bw = FALSE, ..., strategy = NULL) {
  check_no_dots(...)
  check_flag(bw)
  check_number(wtp, min = 0)
  result <- choose_set_result(x, result, can_map = FALSE)
  means <- by_scenario(x, function(psa) strategy_means(psa$psa, c(names(outcome_names(x)), ".n_indiv")))
  means <- take_rows(means, unlist(strategy_rows(means), use.names = FALSE))
  leading <- leading_in_sets(x, means, length(x$psas), wtp)
  shown <- lapply(x$psas, function(psa) {
    leading_amounts(set_amounts(psa, psa$psa, count_draws(psa), result, wtp), leading, strategy)
  })
  data <- stack_tables(Map(shown, names(shown), f = function(own, name) {
    bands <- column_bands(own$amounts)
    cbind(long_amounts(t(colMeans(own$amounts)), list(scenario = name)), lower = bands[1, ], upper = bands[2, ])
  }))
  data$scenario <- factor(data$scenario, rev(names(shown)))
  shown[[1]]$caption <- c(shown[[1]]$caption, "Points: means. Lines: 95% of the draws.")
  apart <- ggplot2::position_dodge(0.6)
  lines <- ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), position = apart,
                                   show.legend = FALSE)
  draw_scenarios(data, shown[[1]], lines, bw, apart)
}

draw_scenarios <- function(data, shown, intervals, bw, position = "identity") {
  ggplot2::ggplot(data, ggplot2::aes(.data$amount, .data$scenario, colour = .data$strategy, shape = .data$strategy)) +
    ggplot2::geom_point(size = 3, position = position) +
    intervals +
    scale_colour_hecate(bw) +
    scale_shape_hecate() +
    scale_x_hecate(n.breaks = 4) +
    ggplot2::scale_y_discrete(labels = function(names) wrap_label(names, 24)) +
    ggplot2::labs(x = wrap_label(shown$axis, 45), y = NULL, colour = "Strategy", shape = "Strategy",
                  caption = plot_caption(c(shown$caption, if (length(shown$errors)) error_bars_note))) +
    theme_hecate(data$strategy)
}

#' @rdname plot.hecate_grid
#' @export
plot.hecate_threshold <- function(x, bw = FALSE, ..., strategy = NULL) {
  data <- decision_plot_data(x, c("parameter", "wtp", "value"), bw, ...)
  scan <- attr(x, "scan")
  if (length(unique(data$parameter)) > 1) stop_hecate("Only the thresholds of one parameter can be plotted.")
  # rbind() keeps the scan of its first table only.
  if (is.null(scan) || length(unique(data$wtp)) > 1 || !all(data$value %in% (scan$found %||% data$value))) {
    return(plot_switches(x, bw))
  }
  # A strategy may be the best only between two points of the scan.
  leading <- leading_in_runs(scan$benefit, also = c(data$best_below, data$best_above))
  shown <- leading_amounts(relative_benefit(scan$benefit, data$wtp[1], x), leading, strategy)
  switches <- enumerate(show_number(data$value, 5), "")
  shown$caption <- c(shown$caption, sprintf("The best strategy changes at %s.", switches))
  plot_set_curves(scan$values, label_of(x, data$parameter[1], unit = TRUE), shown, "", bw) +
    ggplot2::geom_vline(xintercept = data$value, colour = "grey40", linetype = "dotted")
}

#' @rdname plot.hecate_grid
#' @export
plot.hecate_calibration <- function(x, bw = FALSE, ...) {
  decision_plot_data(x, "value", bw, ...)
  fit <- attr(x, "fit")
  if (is.null(fit)) stop_hecate("Only the whole result of `calibrate_model()` can be plotted.")
  data <- data.frame(
    place = in_order(rownames(fit)), amount = c(fit$target, fit$fitted),
    source = in_order(rep(c("Target", "Model"), each = nrow(fit)))
  )
  ggplot2::ggplot(data, ggplot2::aes(.data$place, .data$amount, colour = .data$source, shape = .data$source)) +
    ggplot2::geom_point(size = 3.5, stroke = 1) +
    scale_colour_hecate(bw) +
    ggplot2::scale_shape_manual(values = c(1, 4)) +
    scale_y_hecate() +
    ggplot2::labs(x = "Target", y = "Value", colour = NULL, shape = NULL) +
    theme_hecate()
}

choose_set_result <- function(x, result, can_map) {
  outcomes <- substring(names(outcome_names(x)), 2)
  choices <- unique(c(if (can_map && "cost" %in% outcomes) "best", if (length(outcomes) == 2) "net_benefit", outcomes,
                      value_names(x)))
  match_choice(result %||% choices[1], choices, "result")
}

# What to draw: `amounts` per person, sets by strategies, with the words for them.
set_amounts <- function(x, table, sets, result, wtp) {
  if (result == "net_benefit") {
    outcomes <- outcome_matrices(table, sets)
    shown <- relative_benefit(wtp * outcomes$effect - outcomes$cost, wtp, x)
    shown$errors <- unlist(lapply(seq_along(x[["noise"]]$errors), function(strategy) {
      difference_errors(x$noise, strategy, min(1, ncol(outcomes$cost) - 1), -1, wtp)
    }))
    return(shown)
  }
  column <- c(intersect(paste0(".", result), names(outcome_names(x))), result)[1]
  list(
    amounts = matrix(table[[column]] / table$.n_indiv, sets, dimnames = list(NULL, result_strategies(x))),
    errors = x[["standard_errors"]][[column]],
    axis = with_unit(paste(amount_headings(column), "per person"), if (column == ".cost") currency_of(x))
  )
}

# What set_amounts() gives, for the user's `strategy` or else the `leading` ones.
leading_amounts <- function(shown, leading, strategy) {
  if (!is.null(strategy)) leading <- list(names = pick_strategies(strategy, colnames(shown$amounts)))
  kept <- colnames(shown$amounts) %in% leading$names
  shown$errors <- shown$errors[rep(kept, each = nrow(shown$amounts))]
  shown$amounts <- shown$amounts[, kept, drop = FALSE]
  shown$caption <- c(shown$caption, with_advice(leading)$note)
  shown
}

relative_benefit <- function(benefit, wtp, x) {
  alone <- ncol(benefit) == 1
  gain <- if (has_costs_only(x)) "Saving per person" else "Net benefit per person"
  first <- colnames(benefit)[1]
  long <- !alone && nchar(first) > 45
  list(
    amounts = if (alone) benefit else benefit - benefit[, 1],
    axis = paste0(with_currency(gain, x), if (!alone) paste(", against", if (long) "the reference" else first)),
    caption = c(if (long) sprintf("The reference is %s.", first), if (!has_costs_only(x)) wtp_note(wtp, x))
  )
}

long_amounts <- function(amounts, columns) {
  data.frame(columns, strategy = in_order(rep(colnames(amounts), each = nrow(amounts))), amount = as.vector(amounts))
}

plot_set_curves <- function(along, name, shown, panel, bw) {
  numeric <- is.numeric(along)
  data <- long_amounts(shown$amounts, list(along = if (numeric) along else in_order(along), panel = panel))
  data$.error <- shown$errors
  ggplot2::ggplot(data, ggplot2::aes(.data$along, .data$amount, colour = .data$strategy)) +
    curve_layers(if (numeric) along else 1, "strategy", "Strategy") +
    (if (length(shown$errors)) {
      ggplot2::geom_linerange(ggplot2::aes(ymin = .data$amount - 2 * .data$.error,
                                           ymax = .data$amount + 2 * .data$.error),
                              alpha = 0.5, show.legend = FALSE)
    }) +
    scale_colour_hecate(bw) +
    (if (numeric) scale_x_hecate()) +
    scale_y_hecate() +
    ggplot2::labs(x = wrap_label(name, 60), y = y_title(shown$axis),
                  caption = plot_caption(c(shown$caption, if (length(shown$errors)) error_bars_note))) +
    theme_hecate(data$strategy)
}

# Each point's cell along one axis reaches half way to its neighbours, so uneven grids leave no gaps.
map_axis <- function(points, values, scale) {
  numeric <- is.numeric(values) && length(values) > 1 && all(is.finite(values))
  places <- if (numeric) sort(values) else seq_along(values)
  rank <- match(points, if (numeric) places else values)
  edges <- if (numeric) c(places[1], head(places, -1) + diff(places) / 2, max(places)) else c(0, places) + 0.5
  list(rank = rank, low = edges[rank], high = edges[rank + 1], scale = if (numeric) {
    scale(labels = axis_numbers, expand = c(0, 0))
  } else {
    scale(breaks = places, labels = as.character(values), expand = c(0, 0))
  })
}

plot_best_map <- function(x, points, panel, wtp, bw) {
  across <- map_axis(points[[1]], x$values[[1]], ggplot2::scale_x_continuous)
  up <- map_axis(points[[2]], x$values[[2]], ggplot2::scale_y_continuous)
  best <- best_strategy_labels(outcome_matrices(x$grid, grid_size(x)), wtp)
  axes <- label_of(x, names(points), unit = TRUE)
  # Each of a few strategies keeps the colour that it has in other plots, whether or not it wins anywhere.
  levels <- union(result_strategies(x), best)
  notes <- if (!has_costs_only(x)) wtp_note(wtp, x)
  rest <- NULL
  if (is_crowded(result_strategies(x))) {
    best <- sub("^(.*? = .*?) = .*", "\\1 and others", best, perl = TRUE)
    winners <- names(sort(table(in_order(best)), decreasing = TRUE))
    levels <- head(winners, if (length(winners) > 8) 7 else 8)
    if (length(winners) > 8) rest <- sprintf("One of %s others", show_number(length(winners) - 7))
    best[!best %in% levels] <- c(rest, "")[1]
    notes <- c(notes, sprintf("The best of %s strategies.", show_number(length(result_strategies(x)))))
  }
  colours <- setNames(c(hecate_colours(length(levels), bw), if (length(rest)) "grey85"), c(levels, rest))
  # Neighbours in a row with the same winner are drawn as one rectangle.
  sorted <- order(panel, up$rank, across$rank)
  starts <- across$rank[sorted] == 1 | c(TRUE, best[sorted][-1] != head(best[sorted], -1))
  first <- sorted[starts]
  data <- data.frame(
    left = across$low[first], right = across$high[sorted[c(starts[-1], TRUE)]], bottom = up$low[first],
    top = up$high[first], best = factor(best[first], names(colours)), panel = panel[first]
  )
  ggplot2::ggplot(data, ggplot2::aes(
    xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top, fill = .data$best, colour = .data$best
  )) +
    ggplot2::geom_rect(linewidth = 0.2) +
    ggplot2::scale_fill_manual(values = colours, aesthetics = c("fill", "colour"), name = "Best strategy",
                               labels = legend_labels) +
    across$scale +
    up$scale +
    ggplot2::labs(x = wrap_label(axes[1], 60), y = y_title(axes[2]), caption = plot_caption(notes)) +
    theme_hecate(best) +
    ggplot2::theme(panel.spacing.x = grid::unit(2.5, "lines"))
}
