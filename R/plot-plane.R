# The cost-effectiveness plane, of a model and of a PSA.

plot_plane <- function(model, strategies, wtp, bw) {
  check_outcomes(model, "The cost-effectiveness plane")
  totals <- get_totals(model)
  central <- plane_centre(model, totals)
  shown <- totals$.strategy_names %in% strategies
  # The frontier is that of the strategies on show, and the origin stays where it was.
  icers <- incremental_analysis(totals[shown, ])
  points <- if (is.null(central)) totals else centre_on(totals, central)
  points <- points[match(icers$.strategy_names, points$.strategy_names), ]
  points$.status <- factor(icers$.status, c("frontier", "extendedly dominated", "dominated"))
  points$.strategy_names <- factor(points$.strategy_names, strategies)
  tags <- strategy_tags(strategies)
  frontier <- points[points$.status == "frontier", ]
  ggplot2::ggplot(points, ggplot2::aes(.data$.effect, .data$.cost)) +
    list(
      plane_frame(model, central, wtp, if (nrow(frontier) > 1) "Solid line: the efficiency frontier."),
      if (nrow(frontier) > 1) ggplot2::geom_line(data = frontier, colour = "grey20", linewidth = 0.6),
      ggplot2::geom_point(ggplot2::aes(colour = .data$.strategy_names, shape = .data$.status), size = 3, stroke = 1.2),
      ggplot2::geom_text(ggplot2::aes(label = tags$of(.data$.strategy_names)), vjust = -1.1, size = 3.6,
                         check_overlap = TRUE),
      ggplot2::scale_shape_manual(values = c(frontier = 16, "extendedly dominated" = 2, dominated = 4)),
      ggplot2::labs(colour = "Strategy", shape = "Status"),
      ggplot2::guides(colour = ggplot2::guide_legend(order = 1)),
      scale_colour_hecate(bw, labels = tags$legend)
    )
}

# One strategy alone has nothing to be measured from.
plane_centre <- function(x, totals) if (nrow(totals) > 1) central_strategy_of(x, totals)

plane_frame <- function(x, central, wtp, notes) {
  axes <- outcome_labels(x)[if (is.null(central)) c(".effect", ".cost") else c(".deffect", ".dcost")]
  notes <- c(
    if (!is.null(central)) sprintf("Measured from %s.", central), notes,
    if (!is.null(wtp)) sprintf("Dashed line: a willingness to pay of %s.", show_number(wtp))
  )
  origin <- !is.null(central) || !is.null(wtp)
  list(
    if (origin) ggplot2::geom_hline(yintercept = 0, colour = "grey60"),
    if (origin) ggplot2::geom_vline(xintercept = 0, colour = "grey60"),
    if (!is.null(wtp)) ggplot2::geom_abline(intercept = 0, slope = wtp, linetype = "dashed", colour = "grey20"),
    ggplot2::labs(x = axes[[1]], y = y_title(axes[[2]]), caption = plot_caption(notes)),
    scale_x_hecate(expand = ggplot2::expansion(mult = 0.1)),
    # A strategy's name stands above its point.
    scale_y_hecate(expand = ggplot2::expansion(mult = c(0.1, 0.18))),
    theme_hecate()
  )
}

plot_psa_plane <- function(psa, wtp, bw, most = 5000) {
  check_outcomes(psa, "The cost-effectiveness plane")
  means <- expected_totals(psa)
  central <- plane_centre(psa, means)
  draws <- get_totals(psa)[c(".strategy_names", ".index", ".cost", ".effect")]
  if (!is.null(central)) {
    draws <- centre_on(draws, central)
    means <- centre_on(means, central)
  }
  draws$.strategy_names <- factor(draws$.strategy_names, means$.strategy_names)
  means$.strategy_names <- in_order(means$.strategy_names)
  rows <- strategy_rows(draws)
  rings <- do.call(rbind, lapply(rows, function(own) ellipse_of_draws(take_rows(draws, own))))
  # More points would only make a blot. The means and the ellipses use every draw.
  shown <- evenly_spaced(psa$N, most)
  points <- take_rows(draws, as.vector(do.call(rbind, lapply(rows, `[`, shown))))
  notes <- c(
    "Diamonds: means.", if (!is.null(rings)) "An ellipse holds 95% of the draws.",
    if (psa$N > most) sprintf("%s of %s draws are shown.", show_number(most), show_number(psa$N))
  )
  ggplot2::ggplot(points, ggplot2::aes(.data$.effect, .data$.cost, colour = .data$.strategy_names)) +
    list(
      ggplot2::geom_point(
        ggplot2::aes(shape = .data$.strategy_names),
        size = if (psa$N > 500) 1 else 1.6, alpha = max(0.15, min(0.7, 10 / sqrt(length(shown))))
      ),
      plane_frame(psa, central, wtp, notes),
      if (!is.null(rings)) ggplot2::geom_path(data = rings, linewidth = 0.7, show.legend = FALSE),
      ggplot2::geom_point(data = means, shape = 23, fill = "white", size = 3, stroke = 1.2, show.legend = FALSE),
      ggplot2::labs(colour = "Strategy", shape = "Strategy"),
      ggplot2::guides(colour = ggplot2::guide_legend(override.aes = list(alpha = 1, size = 2.5))),
      scale_colour_hecate(bw),
      scale_shape_hecate()
    )
}

# The ellipse of the draws' covariance, sized to hold 95% of them whether or not they are normal.
ellipse_of_draws <- function(draws) {
  spread <- c(sd(draws$.effect), sd(draws$.cost))
  if (nrow(draws) < 20 || any(spread <= c(rounding_noise(draws$.effect), rounding_noise(draws$.cost)))) {
    return(NULL)
  }
  scaled <- scale(cbind(draws$.effect, draws$.cost))
  correlation <- cor(scaled)
  if (abs(correlation[1, 2]) > 1 - 1e-8) {
    return(NULL)
  }
  radius <- sqrt(quantile(mahalanobis(scaled, FALSE, correlation), 0.95, names = FALSE))
  angle <- seq(0, 2 * pi, length.out = 101)
  ring <- radius * cbind(cos(angle), sin(angle)) %*% chol(correlation)
  data.frame(
    .strategy_names = draws$.strategy_names[1],
    .effect = mean(draws$.effect) + spread[1] * ring[, 1], .cost = mean(draws$.cost) + spread[2] * ring[, 2]
  )
}
