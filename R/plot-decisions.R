#' Plot acceptability curves and the value of information
#'
#' Acceptability curves have rings along the frontier. The value of information is drawn against the
#' willingness to pay, or against the sample size when there are several; EVPPI at one threshold is a bar for each
#' group. Bands and whiskers span two standard errors each way. Values are for the population when one was given.
#'
#' @param x The result of [get_ceac()], [get_evpi()], [get_evppi()] or [get_evsi()].
#' @param bw Whether to draw in black and white.
#' @param ... Not used.
#' @param strategy The strategies whose curves to show. By default all, or of more than 12 the likeliest.
#' @return A ggplot.
#' @examples
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' plot(get_ceac(psa))
#' plot(get_evpi(psa, population = 5000))
#' @export
plot.hecate_ceac <- function(x, bw = FALSE, ..., strategy = NULL) {
  data <- decision_plot_data(x, c(".strategy_names", "wtp", "probability", "on_frontier"), bw, ...)
  shown <- if (is.null(strategy)) {
    with_advice(likeliest_strategies(data, 6))
  } else {
    list(names = pick_strategies(strategy, unique(data$.strategy_names)))
  }
  data <- rows_of_strategies(data, shown$names)
  data$strategy <- in_order(data$.strategy_names)
  panels <- if (!is.null(data[[".scenario"]])) facet_panels(".scenario")
  if (!is.null(panels)) data$.scenario <- in_order(data$.scenario)
  if (has_costs_only(x)) {
    data$amount <- data$probability
    scale <- ggplot2::scale_x_continuous(labels = axis_percents, limits = c(0, 1))
    figure <- plot_strategy_bars(data, "Probability of being the cheapest", scale, bw) + panels
    return(add_to_caption(figure, shown$note))
  }
  # Rings at a few points, since a band or a thick line would be taken for an interval.
  values <- sort(unique(data$wtp))
  frontier <- data[data$on_frontier, ]
  first <- !duplicated(frontier[intersect(c(".scenario", "strategy"), names(frontier))])
  frontier <- frontier[first | frontier$wtp %in% values[evenly_spaced(length(values), 25)], ]
  ggplot2::ggplot(data, ggplot2::aes(.data$wtp, .data$probability, colour = .data$strategy)) +
    curve_layers(data$wtp, "strategy", "Strategy") +
    ggplot2::geom_point(data = frontier, shape = 1, size = 3, colour = "black", show.legend = FALSE) +
    panels +
    scale_colour_hecate(bw, limits = levels(data$strategy)) +
    scale_x_hecate(n.breaks = if (!is.null(panels)) 3) +
    scale_y_hecate(limits = c(0, 1)) +
    ggplot2::labs(
      x = with_currency("Willingness to pay", x), y = y_title("Probability of being the most cost-effective"),
      caption = plot_caption(c("Rings mark the frontier: the strategy with the highest mean net benefit.", shown$note))
    ) +
    theme_hecate(shown$names) +
    ggplot2::theme(panel.spacing.x = grid::unit(2.5, "lines"))
}

#' @rdname plot.hecate_ceac
#' @export
plot.hecate_evpi <- function(x, bw = FALSE, ...) {
  data <- information_plot_data(x, "evpi", NULL, bw, ...)
  data$group <- "EVPI"
  if (has_costs_only(x)) {
    return(plot_information_bars(data[1, ], NULL, bw))
  }
  plot_information(data, "wtp", with_currency("Willingness to pay", x), NULL, bw) +
    ggplot2::theme(legend.position = "none")
}

#' @rdname plot.hecate_ceac
#' @export
plot.hecate_evppi <- function(x, bw = FALSE, ...) {
  data <- information_plot_data(x, "evppi", "parameters", bw, ...)
  data$group <- in_order(wrap_label(group_labels(x), 35))
  curves <- length(unique(data$wtp)) > 1
  largest <- names(sort(tapply(data$value, data$group, max), decreasing = TRUE))
  most <- if (curves && length(largest) > 12) 6 else rows_that_fit(length(largest), 1)
  data <- structure(data[data$group %in% head(largest, most), ], axis = attr(data, "axis"))
  figure <- if (curves) {
    plot_information(data, "wtp", with_currency("Willingness to pay", x), "Parameters", bw)
  } else {
    plot_information_bars(data, if (!has_costs_only(x)) wtp_note(data$wtp[1], x), bw)
  }
  add_to_caption(figure, if (length(largest) > most) sprintf("The %d largest of %d.", most, length(largest)))
}

plot_information_bars <- function(data, caption, bw) {
  ggplot2::ggplot(data, ggplot2::aes(.data$value, reorder(.data$group, .data$value))) +
    ggplot2::geom_col(fill = if (bw) "grey60" else hecate_colours(1), width = 0.7, position = "identity") +
    ggplot2::geom_errorbar(ggplot2::aes(xmin = .data$low, xmax = .data$high), width = 0.2) +
    scale_x_hecate() +
    ggplot2::labs(x = attr(data, "axis"), y = NULL, caption = caption) +
    theme_hecate()
}

#' @rdname plot.hecate_ceac
#' @export
plot.hecate_evsi <- function(x, bw = FALSE, ...) {
  data <- information_plot_data(x, "evsi", "n", bw, ...)
  if (length(unique(data$n)) >= length(unique(data$wtp))) {
    data$group <- in_order(show_number(data$wtp))
    plot_information(data, "n", "Sample size", with_currency("Willingness to pay", x), bw) +
      if (has_costs_only(x)) ggplot2::theme(legend.position = "none")
  } else {
    data$group <- in_order(show_number(data$n))
    plot_information(data, "wtp", with_currency("Willingness to pay", x), "Sample size", bw)
  }
}

decision_plot_data <- function(x, columns, bw, ...) {
  check_flag(bw)
  check_no_dots(...)
  lacking <- setdiff(columns, names(x))
  if (length(lacking)) stop_hecate(sprintf("The plot needs %s, which `x` has lost.", enumerate(lacking)))
  if (!nrow(x)) stop_hecate("`x` has no rows to plot.")
  as.data.frame(x)
}

information_plot_data <- function(x, measure, columns, bw, ...) {
  data <- decision_plot_data(x, c(columns, "wtp", measure, "se"), bw, ...)
  total <- data[[paste0("population_", measure)]]
  data$value <- total %||% data[[measure]]
  margin <- 2 * data$se * ifelse(data[[measure]] > 0, data$value / data[[measure]], 0)
  margin[is.na(margin)] <- 0
  data$low <- pmax(data$value - margin, 0)
  data$high <- data$value + margin
  axis <- paste(toupper(measure), if (is.null(total)) "per person" else "for the population")
  structure(data, axis = with_currency(axis, x))
}

plot_information <- function(data, along, axis, legend, bw) {
  spread <- if (length(unique(data[[along]])) > 1) {
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$group),
      colour = NA, alpha = 0.2, show.legend = FALSE
    )
  } else {
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$low, ymax = .data$high), show.legend = FALSE)
  }
  ggplot2::ggplot(data, ggplot2::aes(.data[[along]], .data$value, colour = .data$group)) +
    spread +
    curve_layers(data[[along]], "group", legend) +
    scale_colour_hecate(bw) +
    scale_fill_hecate(bw) +
    scale_x_hecate() +
    scale_y_hecate(limits = c(0, NA)) +
    ggplot2::labs(x = axis, y = y_title(attr(data, "axis"))) +
    theme_hecate()
}
