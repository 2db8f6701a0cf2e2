# Lays out and draws a tree. One unit across is a character and one unit down is an end, so that the text can be given
# the largest size that fits when the device is known.

# `rows` is as from expand_tree(), with the texts `chance`, `note` and `joins`, and `best`. `columns` are texts for the
# table beside the ends, by heading. `root` is the kind of the first node.
draw_tree <- function(rows, columns, root, bw, left = FALSE) {
  strategy <- rows$level == 1 & root == "decision"
  rows$name[!strategy] <- shorten_label(rows$name[!strategy], 40)
  rows <- place_tree(rows)
  rows$kind <- ifelse(!rows$end, "chance", ifelse(nzchar(rows$joins), "markov", "end"))
  table <- place_table(columns, rows, left)
  nodes <- rbind(
    data.frame(x = 0, y = rows$from_y[1], kind = root, best = FALSE),
    rows[c("x", "y", "kind", "best")]
  )
  label <- function(x, y, text, hjust, vjust, face = "plain", best = FALSE) {
    data.frame(x = x, y = y, label = text, hjust = hjust, vjust = vjust, face = face, best = best)[nzchar(text), ]
  }
  labels <- rbind(
    label(rows$bend + 0.3, rows$y, rows$name, 0, -0.45, ifelse(rows$level == 1 & root == "decision", "bold", "plain")),
    label(rows$bend + 0.3, rows$y, rows$chance, 0, 1.4),
    label(rows$x - 1.3, rows$y, rows$note, 1, 1.4, "bold", rows$best),
    if (!is.null(table)) label(table$x, table$y, table$label, table$hjust, 0.5, table$face)
  )
  lines <- rbind(
    data.frame(x = rows$from_x, y = rows$from_y, xend = rows$bend, yend = rows$y, best = rows$best),
    data.frame(x = rows$bend, y = rows$y, xend = rows$x, yend = rows$y, best = rows$best)
  )
  across <- c(-2, max(rows$x + 2, table$right))
  down <- c(min(rows$y) - 0.7, 1.3)
  fitted <- function(geom, data, mapping, ...) fitted_layer(geom, data, mapping, diff(across), diff(down), ...)
  markov <- nodes[nodes$kind == "markov", ]
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y, colour = .data$best)) +
    list(
      ggplot2::geom_segment(
        ggplot2::aes(xend = .data$xend, yend = .data$yend, linewidth = .data$best), lines[order(lines$best), ],
        lineend = "round"
      ),
      fitted(ggplot2::GeomPoint, nodes, ggplot2::aes(shape = .data$kind, size = .data$kind), fill = "white"),
      if (nrow(markov)) fitted(ggplot2::GeomText, markov, NULL, label = "M", size = 0.75),
      fitted(
        ggplot2::GeomText, labels,
        ggplot2::aes(label = .data$label, hjust = .data$hjust, vjust = .data$vjust, fontface = .data$face),
        size = 1
      ),
      ggplot2::scale_shape_manual(values = c(decision = 22, chance = 21, end = 24, markov = 21)),
      ggplot2::scale_size_manual(values = c(decision = 1.6, chance = 1.1, end = 0.8, markov = 1.5)),
      ggplot2::scale_colour_manual(values = c(`FALSE` = "grey20", `TRUE` = hecate_colours(1, bw))),
      ggplot2::scale_discrete_manual("linewidth", values = c(`FALSE` = 0.3, `TRUE` = 0.6)),
      ggplot2::coord_cartesian(across, down, expand = FALSE, clip = "off"),
      ggplot2::theme_void(base_size = 12),
      ggplot2::theme(
        legend.position = "none", plot.background = ggplot2::element_rect(fill = "white", colour = NA),
        plot.caption = ggplot2::element_text(colour = "grey30", hjust = 0), plot.margin = ggplot2::margin(8, 8, 8, 8)
      )
    )
}

# In average characters. Capitals and digits are wider.
text_width <- function(x) nchar(x, "width") + 0.3 * nchar(gsub("[^[:upper:]]", "", x)) + 0.1 * nchar(gsub("\\D", "", x))

# A branch slants from its fork to `bend`, and then runs level to its own node at `x`, `y`. The ends line up.
place_tree <- function(rows) {
  slant <- 2.5
  needed <- slant + 2.5 + pmax(text_width(rows$name), text_width(rows$chance) + text_width(rows$note) + 1)
  edges <- c(0, cumsum(tapply(needed, rows$level, max)))
  rows$from_x <- unname(edges[rows$level])
  rows$bend <- rows$from_x + slant
  rows$x <- unname(ifelse(rows$end, max(edges), edges[rows$level + 1]))
  y <- -rows$before
  children <- split(seq_along(y), factor(rows$parent, c(0, seq_along(y))))
  for (row in rev(which(!rows$end))) y[row] <- mean(range(y[children[[row + 1]]]))
  rows$y <- y
  rows$from_y <- c(mean(range(y[children[[1]]])), y)[rows$parent + 1]
  rows
}

place_table <- function(columns, rows, left) {
  right <- max(rows$x) + 0.5
  table <- NULL
  for (i in seq_along(columns)) {
    cells <- c(names(columns)[i], columns[[i]][rows$end])
    if (!any(nzchar(cells[-1]))) next
    start <- right + 1.5
    right <- start + max(text_width(cells))
    is_text <- left || names(columns)[i] == "Joins"
    table <- rbind(table, data.frame(
      x = if (is_text) start else right, y = c(0.8, rows$y[rows$end]), label = cells, hjust = as.numeric(!is_text),
      face = c("bold", rep("plain", sum(rows$end))), right = right
    ))
  }
  table
}

# A layer of `geom` whose `size` is a multiple of the largest text that fits `across` characters and `down` ends.
fitted_layer <- function(geom, data, mapping, across, down, ...) {
  fitted <- ggplot2::ggproto(NULL, geom, draw_panel = function(data, panel_params, coord) {
    draw <- function(points) {
      data$size <- data$size * points / ggplot2::.pt
      geom$draw_panel(data, panel_params, coord)
    }
    grid::gTree(draw = draw, across = across, down = down, cl = "hecate_fitted")
  })
  ggplot2::layer(fitted, "identity", data, mapping, "identity", params = list(...))
}

#' @exportS3Method grid::makeContent
makeContent.hecate_fitted <- function(x) {
  width <- grid::convertWidth(grid::unit(1, "npc"), "pt", valueOnly = TRUE)
  height <- grid::convertHeight(grid::unit(1, "npc"), "pt", valueOnly = TRUE)
  # A character is about 0.56 of the font size wide, and each end needs two lines and a gap.
  points <- max(1, min(11, width / x$across / 0.56, height / x$down / 2.5))
  grid::setChildren(x, grid::gList(x$draw(points)))
}
