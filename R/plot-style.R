# The look that all plots share. Groups get their colours from scales, so a user can add any scale or theme.

# `legend` has the names in the legend, where they may be long.
theme_hecate <- function(legend = NULL) {
  ggplot2::theme_bw(base_size = 12) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey92"),
      panel.border = ggplot2::element_rect(colour = "grey70", fill = NA),
      legend.key.width = grid::unit(1.8, "lines"),
      legend.text = ggplot2::element_text(margin = ggplot2::margin(2, 0, 2, 4)),
      panel.spacing = grid::unit(1.2, "lines"),
      strip.background = ggplot2::element_blank(),
      strip.text = ggplot2::element_text(face = "bold", hjust = 0),
      strip.clip = "off",
      plot.caption = ggplot2::element_text(colour = "grey30", hjust = 0),
      plot.caption.position = "plot",
      plot.margin = ggplot2::margin(8, 16, 8, 8)
    ) +
    if (is_tall_legend(unique(legend))) legend_beneath()
}

legend_beneath <- function() {
  theme <- ggplot2::theme(
    legend.position = "bottom", legend.direction = "vertical", legend.justification = "left",
    legend.title = ggplot2::element_blank(), legend.key.height = grid::unit(0.7, "lines"),
    legend.text = ggplot2::element_text(size = 8, margin = ggplot2::margin(0, 0, 0, 4)),
    legend.margin = ggplot2::margin(), legend.box.spacing = grid::unit(0.3, "lines")
  )
  theme + if (packageVersion("ggplot2") >= "3.5.0") ggplot2::theme(legend.location = "plot")
}

# Okabe and Ito's colours, with the faint ones last. Past eight no set of hues is safe, so lightness takes over.
hecate_colours <- function(n, bw = FALSE) {
  if (bw) {
    return(grDevices::grey.colors(n, start = 0, end = if (n > 2) 0.65 else 0.55, gamma = 1))
  }
  distinct <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
  if (n <= length(distinct)) {
    return(distinct[seq_len(n)])
  }
  grDevices::colorRampPalette(grDevices::hcl.colors(20, "viridis")[1:19])(n)
}

scale_colour_hecate <- function(bw = FALSE, ...) {
  discrete_scale_hecate("colour", function(n) hecate_colours(n, bw), ...)
}

scale_fill_hecate <- function(bw = FALSE, ...) {
  discrete_scale_hecate("fill", function(n) hecate_colours(n, bw), ...)
}

# ggplot2's own scales run out after six shapes and thirteen line types, and then drop data.
scale_shape_hecate <- function(...) {
  discrete_scale_hecate("shape", function(n) rep_len(c(16, 17, 15, 18, 1, 2, 0, 5, 3, 4, 8), n), ...)
}

scale_linetype_hecate <- function(...) {
  discrete_scale_hecate("linetype", function(n) rep_len(c("solid", "42", "12", "1242", "82", "2262"), n), ...)
}

discrete_scale_hecate <- function(aesthetic, palette, ..., labels = legend_labels) {
  # ggplot2 3.4 needs `scale_name`, and 3.5 warns of it.
  if (packageVersion("ggplot2") < "3.5.0") {
    ggplot2::discrete_scale(aesthetic, scale_name = "hecate", palette = palette, labels = labels, ...)
  } else {
    ggplot2::discrete_scale(aesthetic, palette = palette, labels = labels, ...)
  }
}

# Lines by the column `group`, with points where there are few values along the axis. Line types keep a line in sight
# when another lies on top of it. `joined` are the rows that lines join, if not all.
curve_layers <- function(along, group, title, joined = NULL) {
  count <- length(unique(along))
  lines <- ggplot2::geom_line(ggplot2::aes(linetype = .data[[group]]), joined, linewidth = 0.8)
  points <- ggplot2::geom_point(ggplot2::aes(shape = .data[[group]]), size = 2)
  c(
    list(ggplot2::labs(colour = title)),
    if (count > 1) list(lines, scale_linetype_hecate(), ggplot2::labs(linetype = title)),
    # The legends are one only if line types know every group too.
    if (count > 1 && !is.null(joined)) list(ggplot2::geom_blank(ggplot2::aes(linetype = .data[[group]]))),
    if (count <= 12) list(points, scale_shape_hecate(), ggplot2::labs(shape = title))
  )
}

# Axis labels: 0.25, 30,000, 2.5M. Breaks that lie close together get the digits that tell them apart.
axis_numbers <- function(x) {
  known <- is.finite(x)
  labels <- rep(NA_character_, length(x))
  if (!any(known)) {
    return(labels)
  }
  largest <- max(abs(x[known]))
  unit <- if (largest >= 1e9) c(bn = 1e9) else if (largest >= 2e6) c(M = 1e6) else 1
  scaled <- signif(x[known] / unit, 12)
  scaled[abs(scaled) < 1e-12 * max(abs(scaled))] <- 0
  text <- vapply(scaled, with_commas, "", digits = 12, scientific = 6, USE.NAMES = FALSE)
  labels[known] <- paste0(text, ifelse(scaled == 0, "", names(unit) %||% ""))
  labels
}

scale_x_hecate <- function(..., labels = axis_numbers) {
  ggplot2::scale_x_continuous(labels = labels, guide = ggplot2::guide_axis(check.overlap = TRUE), ...)
}

scale_y_hecate <- function(...) ggplot2::scale_y_continuous(labels = axis_numbers, ...)

axis_percents <- function(x) ifelse(is.na(x), NA, paste0(axis_numbers(100 * x), "%"))
