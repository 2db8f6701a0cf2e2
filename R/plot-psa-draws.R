# Plots of a PSA that follow its draws: whether there are enough, what a wrong choice loses, and the trace.

plot_psa_convergence <- function(psa, wtp, bw, strategy = NULL) {
  if (psa$N < 2) stop_hecate("A plot of convergence needs at least 2 draws.")
  plot_running_means(psa, get_totals(psa), strategy, wtp, "draws", bw)
}

# A strategy's expected loss is the mean, over the draws, of how far it falls short of the best in each.
plot_expected_loss <- function(psa, wtp, bw, strategy = NULL) {
  outcomes <- psa_outcomes(psa)
  benefit <- outer(wtp, colMeans(outcomes$effect)) - rep(colMeans(outcomes$cost), each = length(wtp))
  loss <- tally_outcomes(outcomes, wtp)$loss + row_maxima(benefit) - benefit
  shown <- if (is.null(strategy)) with_advice(leading_in_runs(benefit)) else strategies_to_plot(psa, strategy)
  data <- long_amounts(loss[, shown$names, drop = FALSE], list(wtp = wtp))
  title <- with_currency("Expected loss per person", psa)
  if (has_costs_only(psa)) {
    return(add_to_caption(plot_strategy_bars(data, title, scale_x_hecate(), bw), shown$note))
  }
  has_best <- all(row_maxima(benefit[, shown$names, drop = FALSE]) == row_maxima(benefit))
  lowest <- if (has_best) "The lowest curve is the best strategy on average, and its height is the EVPI."
  ggplot2::ggplot(data, ggplot2::aes(.data$wtp, .data$amount, colour = .data$strategy)) +
    curve_layers(wtp, "strategy", "Strategy") +
    scale_colour_hecate(bw) +
    scale_x_hecate() +
    scale_y_hecate(limits = c(0, NA)) +
    ggplot2::labs(
      x = with_currency("Willingness to pay", psa), y = y_title(title),
      caption = plot_caption(c(lowest, shown$note))
    ) +
    theme_hecate(shown$names)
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

plot_psa_trace <- function(psa, bw, strategy = NULL, states = NULL, wtp = NULL) {
  shown <- strategies_to_plot(psa, strategy, 4, wtp)
  trace <- get_trace(psa)
  known <- unique(trace$state_names)
  trace <- rows_of_strategies(trace, shown$names)
  states <- states_to_plot(trace, states, known)
  behind <- if (psa$trace$draws < psa$N) sprintf(", from %s of them", show_number(psa$trace$draws))
  figure <- plot_over_cycles(trace, "count", "state_names", states$names, shown$names, "by_strategy", FALSE, bw)
  band <- ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$state_names),
                               colour = NA, alpha = 0.2, show.legend = FALSE)
  notes <- c(paste0("Line: the mean. Band: 95% of the draws", behind, "."), states$note, shown$note)
  add_to_caption(figure + band + scale_fill_hecate(bw) + ggplot2::labs(y = "People"), notes)
}
