# Subgroups by name: a row for each, and one for the whole population.

plot_subgroup_forest <- function(x, view, groups, population, bw) {
  count <- length(x$weights)
  if (count > 60) {
    stop_hecate(c(sprintf("There are %s subgroups, and at most 60 can each have a row.", show_number(count)),
                  i = "Use `type = \"difference\"` for their distribution."))
  }
  groups$.row <- groups$.index
  population[c(".row", ".weights")] <- list(count + 1, 1)
  groups$.error <- view_errors(x[["noise"]], groups, view)
  population$.error <- view_errors(x$combined_model[["noise"]], population, view)
  data <- stack_tables(lapply(list(groups, population), `[`, intersect(names(population), names(groups))))
  panels <- tagged_panels(data)
  data$.panel <- in_order(panels$titles)
  # A ratio from another quadrant is no price, and is written in words.
  data$.words <- if (view$column == ".icer") plane_quadrant(data$.dcost, data$.deffect) else ""
  data$.words[data$.words == "dearer, more effective"] <- ""
  data$.words[!is.finite(data$.value) & data$.words == ""] <- "no ratio"
  worded <- data[nzchar(data$.words), ]
  data <- data[!nzchar(data$.words), ]
  labels <- c(sprintf("%s (%.0f%%)", subgroup_names(x), 100 * x$weights), "Whole population")
  figure <- ggplot2::ggplot(data, ggplot2::aes(.data$.value, -.data$.row)) +
    list(
      if (!is.null(view$pairs)) ggplot2::geom_vline(xintercept = 0, colour = "grey60"),
      if (!is.null(data[[".error"]])) error_bars(".value"),
      ggplot2::geom_point(ggplot2::aes(shape = I(ifelse(.data$.row > count, 18, 15)),
                                       size = I(3 + (.data$.row > count))),
                          colour = hecate_colours(1, bw)),
      if (nrow(worded)) ggplot2::geom_text(ggplot2::aes(0, label = .data$.words), worded, hjust = -0.1, size = 3.3),
      facet_panels(".panel"),
      ggplot2::scale_y_continuous(breaks = -seq_along(labels), labels = wrap_label(labels, 35),
                                  limits = -c(count + 1.3, 0.7)),
      ggplot2::labs(x = wrap_label(view$label, 50), y = NULL, caption = plot_caption(c(
        "In brackets: the share of the population.", if (!is.null(data[[".error"]])) error_bars_note
      ))),
      scale_x_hecate(n.breaks = 4),
      theme_hecate()
    )
  add_to_caption(figure, view$note, panels$key)
}

subgroup_names <- function(x) {
  values <- lapply(Filter(is.atomic, as.list(x$newdata)), function(column) {
    if (is.numeric(column)) show_number(column, 4) else as.character(column)
  })
  by_values <- Map(function(value, label) paste(label, "=", value), values, label_of(x, names(values), unit = TRUE))
  x[["names"]] %||% if (length(values)) do.call(paste, c(unname(by_values), sep = ", ")) else seq_along(x$weights)
}
