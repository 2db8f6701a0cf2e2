# The thresholds of several searches: against willingness to pay, or by scenario where there is only one of that.
plot_switches <- function(x, bw) {
  data <- decision_plot_data(x, c("best_below", "best_above"), bw)
  axis <- label_of(x, data$parameter[1], unit = TRUE)
  data$scenario <- in_order(data[[".scenario"]] %||% rep("", nrow(data)))
  by_wtp <- length(unique(data$wtp)) > 1
  notes <- c(if (!by_wtp) wtp_note(data$wtp[1]), if (anyNA(data$value)) "Searches with no switch are left out.")
  data <- data[!is.na(data$value), ]
  if (!nrow(data)) stop_hecate("`x` has no switch to plot.")
  data$switch <- in_order(sprintf("Best: %s below, %s above", data$best_below, data$best_above))
  plot <- if (by_wtp) {
    ggplot2::ggplot(data, ggplot2::aes(.data$wtp, .data$value, colour = .data$scenario)) +
      curve_layers(data$wtp, "scenario", "Scenario") +
      scale_colour_hecate(bw) +
      scale_y_hecate() +
      ggplot2::labs(x = with_currency("Willingness to pay", x), y = axis)
  } else {
    ggplot2::ggplot(data, ggplot2::aes(.data$value, factor(.data$scenario, rev(levels(.data$scenario))))) +
      ggplot2::geom_point(size = 3, colour = hecate_colours(1, bw)) +
      ggplot2::labs(x = axis, y = NULL)
  }
  plot +
    scale_x_hecate() +
    ggplot2::facet_wrap("switch") +
    ggplot2::labs(caption = plot_caption(notes)) +
    theme_hecate() +
    if (is.null(data[[".scenario"]])) ggplot2::theme(legend.position = "none")
}
