# Whether a microsimulation has enough patients, or a PSA enough draws: running means, with a 95% Monte Carlo band.
plot_convergence <- function(model, strategy = NULL, wtp = NULL, bw = FALSE) {
  if (!inherits(model, "hecate_microsim")) {
    reason <- if (is.null(model$spec$patients)) "A cohort has no Monte Carlo error." else "Subgroups keep only means."
    stop_hecate(c("A plot of convergence needs the result of `run_microsim()`.", i = reason))
  }
  if (model$spec$patients$count < 2) stop_hecate("A plot of convergence needs at least 2 patients.")
  plot_running_means(model, model$patients, strategy, wtp %||% default_wtp, "patients", bw)
}

# `runs` has a row for each strategy and each of the `units`, patients or draws.
plot_running_means <- function(model, runs, strategy, wtp, units, bw) {
  known <- result_strategies(model)
  outcomes <- names(outcome_names(model))
  amounts <- if (length(outcomes)) outcome_labels(model)[outcomes] else setNames(nm = value_names(model))
  rows <- strategy_rows(runs)
  compares <- length(outcomes) == 2 && length(known) > 1
  shown <- panels_to_plot(model, compares, strategy, NULL, wtp)
  pairs <- shown$pairs
  strategies <- shown$strategies %||%
    if (is.null(shown$note)) pick_strategies(strategy, known) else union(pairs$.dref, pairs$.strategy_names)
  tags <- strategy_tags(if (is.null(shown$note)) known else strategies)
  curve <- function(x, panel, strategy) data.frame(.panel = panel, .strategy_names = strategy, running_mean(x))
  curves <- unlist(recursive = FALSE, lapply(names(amounts), function(amount) {
    lapply(strategies, function(name) curve(runs[[amount]][rows[[name]]], amounts[[amount]], name))
  }))
  if (compares) {
    benefit <- wtp * runs$.effect - runs$.cost
    curves <- c(curves, lapply(seq_len(nrow(pairs)), function(i) {
      name <- pairs$.strategy_names[i]
      gained <- benefit[rows[[name]]] - benefit[rows[[pairs$.dref[i]]]]
      curve(gained, paste("Net benefit:", pair_label(lapply(pairs[i, ], tags$of))), name)
    }))
  }
  notes <- c(
    "Band: 95% Monte Carlo interval of the mean.",
    if (compares) sprintf("Net benefit is at %s per unit of effect, with %s paired.", show_money(wtp, model), units),
    shown$note
  )
  draw_convergence(stack_tables(curves), strategies, notes, tags, bw) + ggplot2::labs(x = as_sentence(units))
}

# At 200 sizes only, however many patients there are. The first few are left out: their band would fill the panel.
running_mean <- function(x) {
  n <- unique(round(seq(min(length(x), max(2, length(x) / 50)), length(x), length.out = 200)))
  # Centred, so that the squares do not cancel.
  centre <- mean(x)
  x <- x - centre
  sums <- cumsum(x)[n]
  error <- sqrt(pmax(0, cumsum(x^2)[n] - sums^2 / n) / (n - 1) / n)
  mean <- centre + sums / n
  data.frame(patients = n, mean = mean, lower = mean - qnorm(0.975) * error, upper = mean + qnorm(0.975) * error)
}

draw_convergence <- function(curves, strategies, notes, tags, bw) {
  curves$.panel <- in_order(curves$.panel)
  curves$.strategy_names <- factor(curves$.strategy_names, strategies)
  long <- any(nchar(strategies) > 45)
  across <- if (long) 1 else min(if (any(nchar(strategies) > 14)) 2 else 3, length(strategies))
  legend <- function(names) wrap_label(as.character(tags$full(names)), if (long) legend_width else 24)
  below <- ggplot2::guide_legend(title = NULL, ncol = across)
  ggplot2::ggplot(curves, ggplot2::aes(.data$patients, .data$mean)) +
    list(
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$.strategy_names),
        alpha = 0.2, show.legend = FALSE
      ),
      ggplot2::geom_line(
        ggplot2::aes(colour = .data$.strategy_names, linetype = .data$.strategy_names),
        linewidth = 0.6
      ),
      facet_panels(".panel", scales = "free_y", ncol = ceiling(nlevels(curves$.panel) / 3)),
      ggplot2::labs(y = "Running mean", caption = plot_caption(notes)),
      ggplot2::labs(colour = "Strategy", linetype = "Strategy"),
      scale_x_hecate(),
      scale_y_hecate(),
      scale_colour_hecate(bw, labels = legend),
      scale_linetype_hecate(labels = legend),
      scale_fill_hecate(bw),
      ggplot2::guides(colour = below, linetype = below),
      theme_hecate(),
      if (long) legend_beneath() else ggplot2::theme(legend.position = "bottom")
    )
}
