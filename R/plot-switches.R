# The thresholds of several searches: against willingness to pay, or by scenario where there is only one of that.
plot_switches <- function(x, bw) {
  data <- decision_plot_data(x, c("best_below", "best_above"), bw)
  axis <- label_of(x, data$parameter[1], unit = TRUE)
  data$scenario <- in_order(data[[".scenario"]] %||% rep("", nrow(data)))
  by_wtp <- length(unique(data$wtp)) > 1
  notes <- c(if (!by_wtp) wtp_note(data$wtp[1], x), if (anyNA(data$value)) "Searches with no switch are left out.")
  data <- data[!is.na(data$value), ]
  if (!nrow(data)) stop_hecate("`x` has no switch to plot.")
  switches <- paste(data$best_below, data$best_above, sep = "\n")
  common <- names(sort(table(in_order(switches)), decreasing = TRUE))
  if (length(common) > 6) {
    notes <- c(notes, sprintf("Showing the 6 most frequent of %d switches.", length(common)))
    data <- data[switches %in% head(common, 6), ]
  }
  tags <- panel_tags(rbind(data$best_below, data$best_above))
  data$switch <- in_order(sprintf("Best: %s below, %s above", tags$of(data$best_below), tags$of(data$best_above)))
  plot <- if (by_wtp) {
    joined <- data[ave(data$wtp, data$scenario, data$switch, FUN = length) > 1, ]
    ggplot2::ggplot(data, ggplot2::aes(.data$wtp, .data$value, colour = .data$scenario)) +
      curve_layers(data$wtp, "scenario", "Scenario", joined) +
      scale_colour_hecate(bw) +
      scale_y_hecate() +
      ggplot2::labs(x = with_currency("Willingness to pay", x), y = y_title(axis))
  } else {
    ggplot2::ggplot(data, ggplot2::aes(.data$value, factor(.data$scenario, rev(levels(.data$scenario))))) +
      ggplot2::geom_point(size = 3, colour = hecate_colours(1, bw)) +
      ggplot2::labs(x = wrap_label(axis, 60), y = NULL)
  }
  plot <- plot +
    scale_x_hecate(n.breaks = if (length(common) > 2) 3) +
    facet_panels("switch", ncol = min(2, length(common))) +
    ggplot2::labs(caption = plot_caption(notes)) +
    theme_hecate() +
    ggplot2::theme(panel.spacing.x = grid::unit(2.5, "lines")) +
    if (is.null(data[[".scenario"]])) ggplot2::theme(legend.position = "none")
  add_to_caption(plot, key = tags$key)
}
