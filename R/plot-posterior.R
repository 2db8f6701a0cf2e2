#' Plot a calibration's fit and its posterior
#'
#' @param x The result of [run_calibration()].
#' @param type `"fit"`: each target's observations beside what the model gives, both with 95% intervals.
#'   `"parameters"`: each parameter's prior and posterior.
#' @param bw Whether to draw in black and white.
#' @param ... Not used.
#' @return A ggplot.
#' @example man-roxygen/two-strategies.R
#' @examples
#' survey <- define_target(state_count("dead") / 1000, cycle = 5, observed = 0.21, size = 300,
#'                         strategy = "usual")
#' posterior <- run_calibration(model, define_psa(p_die ~ beta(1, 9)), list(deaths = survey), N = 500)
#' plot(posterior)
#' plot(posterior, type = "parameters")
#' @export
plot.hecate_posterior <- function(x, type = c("fit", "parameters"), bw = FALSE, ...) {
  check_no_dots(...)
  check_flag(bw)
  if (match_choice(type, c("fit", "parameters")) == "fit") plot_target_fit(x$fit, bw) else plot_posterior_draws(x, bw)
}

plot_target_fit <- function(fit, bw) {
  panel <- if (length(unique(fit$strategy)) > 1) sprintf("%s (%s)", fit$target, fit$strategy) else fit$target
  # For a proportion, Jeffreys's interval.
  end <- function(p) {
    events <- fit$observed * fit$size
    ifelse(is.na(fit$size), fit$observed + qnorm(p) * fit$se, qbeta(p, events + 0.5, fit$size - events + 0.5))
  }
  data <- data.frame(
    panel = in_order(panel), cycle = fit$cycle, source = in_order(rep(c("Observed", "Model"), each = nrow(fit))),
    amount = c(fit$observed, fit$mean), lower = c(pmin(end(0.025), fit$observed), fit$lower),
    upper = c(pmax(end(0.975), fit$observed), fit$upper)
  )
  span <- ave(fit$cycle, panel, FUN = function(cycles) max(diff(range(cycles)), 2))
  gap <- ave(fit$cycle, panel, FUN = function(cycles) min(diff(sort(unique(cycles))), Inf))
  data$place <- data$cycle + rep(c(-1, 1), each = nrow(fit)) * pmin(0.025 * span, 0.2 * gap)
  middle <- ave(fit$cycle, panel, FUN = function(cycles) mean(range(cycles)))
  room <- data.frame(panel = in_order(panel), place = c(middle - span / 2, middle + span / 2))
  ggplot2::ggplot(data, ggplot2::aes(.data$place, .data$amount, colour = .data$source, shape = .data$source)) +
    ggplot2::geom_blank(ggplot2::aes(.data$place), room, inherit.aes = FALSE) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$lower, ymax = .data$upper)) +
    ggplot2::geom_point(size = if (nrow(fit) > 30) 1.2 else 2) +
    facet_panels("panel", scales = "free") +
    scale_colour_hecate(bw) +
    scale_shape_hecate() +
    scale_x_hecate(breaks = function(limits) Filter(function(x) x == round(x), pretty(limits, 4))) +
    scale_y_hecate() +
    ggplot2::labs(x = "Cycle", y = NULL, colour = NULL, shape = NULL, caption = "Lines are 95% intervals.") +
    theme_hecate() +
    ggplot2::theme(legend.position = "bottom")
}

# Each curve has its own bins and a peak of 1, so that a wide prior still shows beside a narrow posterior.
plot_posterior_draws <- function(x, bw) {
  outline <- function(draws, source, name) {
    ends <- quantile(draws, c(0.002, 0.998), names = FALSE)
    breaks <- seq(ends[1], ends[2], length.out = min(25, 5 + sqrt(length(draws)) %/% 2))
    counts <- tabulate(findInterval(draws, breaks, rightmost.closed = TRUE), length(breaks) - 1)
    data.frame(panel = label_of(x, name, unit = TRUE), source = source, value = rep(breaks, each = 2),
               height = c(0, rep(if (any(counts > 0)) counts / max(counts) else 1, each = 2), 0))
  }
  data <- do.call(rbind, lapply(names(x$draws), function(name) {
    rbind(outline(x$prior[[name]], "Prior", name), outline(x$draws[[name]], "Posterior", name))
  }))
  data[c("panel", "source")] <- lapply(data[c("panel", "source")], in_order)
  ggplot2::ggplot(data, ggplot2::aes(.data$value, .data$height, colour = .data$source, fill = .data$source)) +
    ggplot2::geom_polygon(ggplot2::aes(linetype = .data$source), alpha = 0.25) +
    facet_panels("panel", scales = "free_x") +
    ggplot2::scale_colour_manual(values = c("grey55", hecate_colours(1, bw)), aesthetics = c("colour", "fill")) +
    ggplot2::scale_linetype_manual(values = c("42", "solid")) +
    scale_x_hecate(n.breaks = 4) +
    ggplot2::scale_y_continuous(breaks = NULL) +
    ggplot2::labs(x = NULL, y = "Relative density", colour = NULL, fill = NULL, linetype = NULL) +
    theme_hecate() +
    ggplot2::theme(legend.position = "bottom")
}
