# Plots of a PSA that follow its draws: whether there are enough, what a wrong choice loses, and the trace.

plot_psa_convergence <- function(psa, wtp, bw) {
  if (psa$N < 2) stop_hecate("A plot of convergence needs at least 2 draws.")
  plot_running_means(psa, get_totals(psa), result_strategies(psa), wtp, "draws", bw)
}

# A strategy's expected loss is the mean, over the draws, of how far it falls short of the best in each.
plot_expected_loss <- function(psa, wtp, bw) {
  outcomes <- psa_outcomes(psa)
  benefit <- outer(wtp, colMeans(outcomes$effect)) - rep(colMeans(outcomes$cost), each = length(wtp))
  loss <- tally_outcomes(outcomes, wtp)$loss + row_maxima(benefit) - benefit
  data <- long_amounts(loss, list(wtp = wtp))
  title <- with_currency("Expected loss per person", psa)
  if (has_costs_only(psa)) {
    return(plot_strategy_bars(data, title, scale_x_hecate(), bw))
  }
  ggplot2::ggplot(data, ggplot2::aes(.data$wtp, .data$amount, colour = .data$strategy)) +
    curve_layers(wtp, "strategy", "Strategy") +
    scale_colour_hecate(bw) +
    scale_x_hecate() +
    scale_y_hecate(limits = c(0, NA)) +
    ggplot2::labs(
      x = with_currency("Willingness to pay", psa), y = y_title(title),
      caption = plot_caption("The lowest curve is the best strategy on average, and its height is the EVPI.")
    ) +
    theme_hecate()
}

# For a model with no effect, whose results do not change with the willingness to pay.
plot_strategy_bars <- function(data, title, scale, bw) {
  data <- data[data$wtp == data$wtp[1], ]
  ggplot2::ggplot(data, ggplot2::aes(.data$amount, .data$strategy)) +
    ggplot2::geom_col(fill = if (bw) "grey60" else hecate_colours(1), width = 0.7, orientation = "y") +
    scale +
    ggplot2::scale_y_discrete(limits = rev, labels = function(names) wrap_label(names, 30)) +
    ggplot2::labs(x = title, y = NULL) +
    theme_hecate()
}

plot_psa_trace <- function(psa, bw) {
  trace <- get_trace(psa)
  behind <- if (psa$trace$draws < psa$N) sprintf(", from %s of them", show_number(psa$trace$draws))
  figure <- plot_over_cycles(trace, "count", "state_names", unique(trace$state_names), result_strategies(psa),
                             "by_strategy", FALSE, bw)
  band <- ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$state_names),
                               colour = NA, alpha = 0.2, show.legend = FALSE)
  figure + band + scale_fill_hecate(bw) +
    ggplot2::labs(y = "People", caption = plot_caption(paste0("Line: the mean. Band: 95% of the draws", behind, ".")))
}
