#' Plot a budget impact
#'
#' A budget gives a bar for each year, split by kind of cost, with savings below zero and a mark at the net impact.
#' Scenarios and grids give a line for each run, a DSA a tornado of the impact over all years, and a PSA each year's
#' mean with its 95% interval.
#'
#' @param x The result of [run_budget_impact()], or of an analysis of it.
#' @inheritParams plot.hecate_grid
#' @inheritParams plot.hecate_dsa
#' @return A ggplot.
#' @example man-roxygen/budget.R
#' @examples
#' plot(budget)
#' plot(run_scenarios(budget, generic = define_parameters(price = price / 2)))
#' @export
plot.hecate_budget_impact <- function(x, bw = FALSE, ..., max_parameters = NULL) {
  check_no_dots(...)
  check_flag(bw)
  if (identical(x$analysis, "DSA")) {
    return(plot_budget_tornado(x, bw, max_parameters))
  }
  plot <- switch(x$analysis %||% "base", base = plot_budget_kinds(x, bw), PSA = plot_budget_draws(x, bw),
                 plot_budget_runs(x, bw))
  years <- x$market$years
  plot +
    ggplot2::geom_hline(yintercept = 0, colour = "grey40") +
    ggplot2::scale_x_continuous(breaks = seq(1, years, by = ceiling(years / 15))) +
    scale_y_hecate() +
    ggplot2::labs(x = "Year", y = with_currency("Budget impact", x)) +
    theme_hecate(plot$data[["run"]])
}

plot_budget_kinds <- function(x, bw) {
  data <- get_totals(x, by_kind = TRUE)
  data$kind <- in_order(data$kind)
  several <- nlevels(data$kind) > 1
  ggplot2::ggplot(data, ggplot2::aes(.data$year, .data$impact)) +
    ggplot2::geom_col(ggplot2::aes(fill = .data$kind), position = ggplot2::position_stack(reverse = TRUE), width = 0.7,
                      show.legend = several) +
    scale_fill_hecate(bw) +
    if (several) {
      list(ggplot2::geom_point(data = get_totals(x), shape = 23, size = 3.5, fill = "white"),
           ggplot2::labs(fill = "Kind of cost", caption = "Diamond: the net impact."))
    }
}

plot_budget_runs <- function(x, bw) {
  names <- budget_run_names(x)
  if (length(names) > 36) {
    stop_hecate(c(sprintf("The plot would have a line for each of %s runs.", show_number(length(names))),
                  i = "At most 36 can be drawn. `get_totals()` has them all."))
  }
  data <- get_totals(x)[c("year", "impact")]
  data$run <- in_order(rep(names, each = x$market$years))
  ggplot2::ggplot(data, ggplot2::aes(.data$year, .data$impact, colour = .data$run)) +
    curve_layers(data$year, "run", if (x$analysis == "scenarios") "Scenario" else "Run") +
    scale_colour_hecate(bw)
}

plot_budget_draws <- function(x, bw) {
  data <- summary(x)
  data$scenario <- in_order(data[[".scenario"]] %||% rep("", nrow(data)))
  ggplot2::ggplot(data, ggplot2::aes(.data$year, .data$impact, ymin = .data$lower, ymax = .data$upper,
                                     colour = .data$scenario, shape = .data$scenario)) +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.5), linewidth = 0.8,
                             show.legend = nlevels(data$scenario) > 1) +
    scale_colour_hecate(bw) +
    scale_shape_hecate() +
    ggplot2::labs(colour = "Scenario", shape = "Scenario", caption = "Means, with 95% intervals.")
}

plot_budget_tornado <- function(x, bw, most) {
  bars <- budget_runs(x)
  bars$.base <- sum(budget_amounts(x$base)$impact)
  bars$.value <- bars$.base + clean_difference(colSums(matrix(get_totals(x)$impact, x$market$years)), bars$.base)
  bars$.input <- bound_labels(bars)
  bars$.panel <- "Projected against current"
  bars$.par_label <- label_of(x, bars$.par_names, unit = TRUE)
  bars$.crosses <- FALSE
  bars$.quadrant <- ""
  plot_tornado(bars, most, TRUE, TRUE, bw) +
    ggplot2::labs(x = with_currency(paste("Budget impact over", count_of(x$market$years, "year")), x))
}
