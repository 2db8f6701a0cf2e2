# Axes, lines and labels as SVG. The page is drawn anew as a slider moves, which ggplot2 is too slow for.

# In the units of the view box.
chart_size <- c(width = 460, height = 300)
chart_area <- c(left = 68, right = 445, top = 10, bottom = 256)

# The `ends` of an axis for `values`, its round `ticks`, and the `place` of any value between `from` and `to`.
svg_scale <- function(values, from, to, ticks = 5, margin = 0.05) {
  ends <- range(values, finite = TRUE)
  if (diff(ends) <= 1e-9 * max(abs(ends))) ends <- ends + c(-1, 1) * if (any(ends != 0)) abs(ends[1]) / 100 else 1
  ends <- ends + c(-1, 1) * margin * diff(ends)
  ticks <- pretty(ends, ticks)
  list(ends = ends, ticks = ticks[abs(ticks - mean(ends)) <= 0.5001 * diff(ends)],
       place = function(x) from + (to - from) * (x - ends[1]) / diff(ends))
}

chart_scales <- function(x, y, ...) {
  list(x = svg_scale(x, chart_area[["left"]], chart_area[["right"]], ...),
       y = svg_scale(y, chart_area[["bottom"]], chart_area[["top"]], ...))
}

svg_points <- function(x, y, class, radius = 5, tips = NULL) {
  sprintf("<circle class=\"%s\" cx=\"%.1f\" cy=\"%.1f\" r=\"%s\">%s</circle>", class, x, y, box_text(radius),
          if (is.null(tips)) "" else sprintf("<title>%s</title>", escape_html(tips)))
}

svg_line <- function(x, y, class, colour = NULL) {
  style <- if (is.null(colour)) "" else sprintf(" style=\"stroke:%s\"", colour)
  sprintf("<polyline class=\"%s\"%s points=\"%s\"/>", class, style, paste(sprintf("%.1f,%.1f", x, y), collapse = " "))
}

svg_segments <- function(x1, y1, x2, y2, class) {
  sprintf("<line class=\"%s\" x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\"/>", class, x1, y1, x2, y2)
}

svg_text <- function(x, y, text, anchor = "middle", class = "tick") {
  sprintf("<text class=\"%s\" x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", class, x, y, anchor,
          escape_html(text))
}

svg_chart <- function(scales, titles, description, marks, y_labels = axis_numbers) {
  area <- as.list(chart_area)
  x <- scales$x$place(scales$x$ticks)
  y <- scales$y$place(scales$y$ticks)
  titles <- shorten_label(titles, 45)
  html_tag(
    "svg", class = "chart", role = "img", `aria-label` = description,
    viewBox = paste(0, 0, chart_size[["width"]], chart_size[["height"]]),
    as_html(c(
      svg_segments(x, area$top, x, area$bottom, ifelse(scales$x$ticks == 0, "zero", "grid")),
      svg_segments(area$left, y, area$right, y, ifelse(scales$y$ticks == 0, "zero", "grid")),
      svg_text(x, area$bottom + 17, axis_numbers(scales$x$ticks)),
      svg_text(area$left - 7, y + 4, y_labels(scales$y$ticks), "end"),
      svg_text((area$left + area$right) / 2, area$bottom + 38, titles[1], class = "title"),
      "<g transform=\"rotate(-90)\">", svg_text(-(area$top + area$bottom) / 2, 11, titles[2], class = "title"), "</g>",
      marks
    ))
  )
}

# The line through the origin with this slope, as far as it lies in the chart.
svg_threshold <- function(scales, slope) {
  x <- scales$x$ends
  if (slope > 0) x <- pmin(pmax(scales$y$ends / slope, x[1]), x[2])
  svg_line(scales$x$place(x), scales$y$place(slope * x), "threshold")
}

# Labels the points `named` in turn, where there is room. In a crowd a label stands off, and a line leads to its point.
svg_labels <- function(x, y, labels, named) {
  taken <- cbind(x - 4, x + 4, y - 4, y + 4)
  labels <- shorten_label(labels, 26)
  named <- named[!labels[named] %in% labels[duplicated(labels)]]
  unlist(lapply(head(named, 20), function(i) {
    label <- labels[i]
    width <- 6.8 * nchar(label, "width")
    crowded <- any((x[-i] - x[i])^2 + (y[-i] - y[i])^2 < 40^2)
    # A level line would be lost among the neighbours.
    angles <- pi / 4 * c(if (!crowded) c(0, 4), 5, 1, 6, 2, 7, 3)
    distances <- rep(c(if (!crowded) 8, 20, 38, 56), each = length(angles))
    tip_x <- x[i] + distances * cos(angles)
    tip_y <- y[i] + distances * sin(angles)
    left <- tip_x - width * (1 - round(cos(angles))) / 2
    middle <- tip_y + 7 * round(sin(angles))
    inside <- left > chart_area[["left"]] & left + width < chart_size[["width"]] & middle > 6 &
      middle + 6 < chart_area[["bottom"]]
    for (k in which(inside)) {
      box <- c(left[k], left[k] + width, middle[k] - 7, middle[k] + 7)
      if (!any(box[1] < taken[, 2] & box[2] > taken[, 1] & box[3] < taken[, 4] & box[4] > taken[, 3])) {
        taken <<- rbind(taken, box, c(range(x[i], tip_x[k]), range(y[i], tip_y[k])))
        return(c(if (distances[k] > 8) svg_segments(x[i], y[i], tip_x[k], tip_y[k], "leader"),
                 svg_text(left[k] + width / 2, middle[k] + 4, label, class = "label")))
      }
    }
  }))
}

# `keys` are texts, named by the class of their mark.
chart_key <- function(keys, colours = NULL) {
  style <- if (is.null(colours)) "" else sprintf(" style=\"border-color:%s\"", colours)
  entries <- sprintf("<span><i class=\"%s\"%s></i>%s</span>", names(keys), style, escape_html(keys))
  html_tag("p", class = "key", as_html(entries))
}
