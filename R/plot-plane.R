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
  frontier <- points[points$.status == "frontier", ]
  if (is_crowded(strategies)) {
    return(plot_crowded_plane(model, points, frontier, central, wtp, bw))
  }
  tags <- strategy_tags(strategies)
  ggplot2::ggplot(points, ggplot2::aes(.data$.effect, .data$.cost)) +
    list(
      plane_frame(model, central, wtp, if (nrow(frontier) > 1) "Solid line: the efficiency frontier.",
                  tags$full(strategies), room = max(0.1, 0.014 * nchar(tags$of(strategies), "width"))),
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

# Only the frontier is named, below and to the right of it, where no strategy can lie.
plot_crowded_plane <- function(model, points, frontier, central, wtp, bw, most = 8) {
  best <- head(frontier$.strategy_names[rank_strategies(frontier, wtp %||% default_wtp)], most)
  named <- rows_of_strategies(frontier, best)
  named$.strategy_names <- in_order(as.character(named$.strategy_names))
  tags <- strategy_tags(levels(named$.strategy_names), longest = 0)
  notes <- c(
    sprintf("The efficiency frontier has %s of the %s strategies; the rest are rings.", show_number(nrow(frontier)),
            show_number(nrow(points))),
    if (nrow(frontier) > most) {
      sprintf("The %d with the highest net benefit at %s are named.", most, show_money(wtp %||% default_wtp, model))
    }
  )
  ggplot2::ggplot(points, ggplot2::aes(.data$.effect, .data$.cost)) +
    list(
      plane_frame(model, central, wtp, notes, tags$full(levels(named$.strategy_names))),
      grey_points(points[points$.status != "frontier", ]),
      if (nrow(frontier) > 1) ggplot2::geom_line(data = frontier, colour = "grey20", linewidth = 0.6),
      ggplot2::geom_point(data = frontier, colour = "grey20", size = 1.5),
      ggplot2::geom_point(ggplot2::aes(colour = .data$.strategy_names), named, size = 3),
      # Where numbers would collide, that of the better strategy stays.
      ggplot2::geom_text(ggplot2::aes(label = paste0("  ", tags$of(.data$.strategy_names))),
                         named[match(best, named$.strategy_names), ], hjust = 0, vjust = 1.3, size = 3.6,
                         check_overlap = TRUE),
      ggplot2::labs(colour = "On the frontier"),
      scale_colour_hecate(bw, labels = tags$legend)
    )
}

grey_points <- function(points) {
  ggplot2::geom_point(data = points, colour = "grey65", shape = 1, size = if (nrow(points) > 100) 1 else 2)
}

# One strategy alone has nothing to be measured from.
plane_centre <- function(x, totals) if (nrow(totals) > 1) central_strategy_of(x, totals)

# `room` is left at each side, for the name of an outermost point.
plane_frame <- function(x, central, wtp, notes, legend, room = 0.1) {
  axes <- outcome_labels(x)[if (is.null(central)) c(".effect", ".cost") else c(".deffect", ".dcost")]
  notes <- c(
    if (!is.null(central)) sprintf("Measured from %s.", central), notes,
    if (!is.null(wtp)) sprintf("Dashed line: a willingness to pay of %s.", show_money(wtp, x))
  )
  origin <- !is.null(central) || !is.null(wtp)
  list(
    if (origin) ggplot2::geom_hline(yintercept = 0, colour = "grey60"),
    if (origin) ggplot2::geom_vline(xintercept = 0, colour = "grey60"),
    if (!is.null(wtp)) ggplot2::geom_abline(intercept = 0, slope = wtp, linetype = "dashed", colour = "grey20"),
    ggplot2::labs(x = axes[[1]], y = y_title(axes[[2]]), caption = plot_caption(notes)),
    scale_x_hecate(expand = ggplot2::expansion(mult = room)),
    # A strategy's name stands above its point.
    scale_y_hecate(expand = ggplot2::expansion(mult = c(0.1, 0.18))),
    theme_hecate(legend)
  )
}

plot_psa_plane <- function(psa, wtp, bw, strategy = NULL, most = 5000) {
  check_outcomes(psa, "The cost-effectiveness plane")
  means <- expected_totals(psa)
  central <- plane_centre(psa, means)
  draws <- get_totals(psa)[c(".strategy_names", ".index", ".cost", ".effect")]
  if (!is.null(central)) {
    draws <- centre_on(draws, central)
    means <- centre_on(means, central)
  }
  chosen <- strategies_to_plot(psa, strategy, 6, wtp)
  draws <- take_rows(draws, which(draws$.strategy_names %in% chosen$names))
  # Strategies that lie far off would squeeze the clouds into a corner.
  in_view <- function(axis) means[[axis]] >= min(0, draws[[axis]]) & means[[axis]] <= max(0, draws[[axis]])
  others <- means[!means$.strategy_names %in% chosen$names & in_view(".cost") & in_view(".effect"), ]
  if (is.null(chosen$note) || !nrow(others)) others <- NULL
  means <- rows_of_strategies(means, chosen$names)
  draws$.strategy_names <- factor(draws$.strategy_names, chosen$names)
  means$.strategy_names <- factor(means$.strategy_names, chosen$names)
  rows <- strategy_rows(draws)
  rings <- do.call(rbind, lapply(rows, function(own) ellipse_of_draws(take_rows(draws, own))))
  # More points would only make a blot. The means and the ellipses use every draw.
  shown <- evenly_spaced(psa$N, most)
  points <- take_rows(draws, as.vector(do.call(rbind, lapply(rows, `[`, shown))))
  notes <- c(
    "Diamonds: means.", if (!is.null(rings)) "An ellipse holds 95% of the draws.",
    if (psa$N > most) sprintf("%s of %s draws are shown.", show_number(most), show_number(psa$N)),
    chosen$note, if (!is.null(others)) "Grey rings: the means of others in view."
  )
  ggplot2::ggplot(points, ggplot2::aes(.data$.effect, .data$.cost, colour = .data$.strategy_names)) +
    list(
      if (!is.null(others)) grey_points(others),
      ggplot2::geom_point(
        ggplot2::aes(shape = .data$.strategy_names),
        size = if (psa$N > 500) 1 else 1.6, alpha = max(0.15, min(0.7, 10 / sqrt(length(shown))))
      ),
      plane_frame(psa, central, wtp, notes, chosen$names),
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
