# The explorer's charts.

plane_html <- function(explorer, result, view) {
  origin <- view$comparator %||% view$strategy
  now <- centre_on(result$totals, origin)
  base <- centre_on(explorer$base$totals, origin)
  names <- now$.strategy_names
  frontier <- match(frontier_of(result$totals), names)
  chosen <- match(c(view$strategy, view$comparator), names)
  first <- unique(c(chosen, frontier, seq_along(names)))
  few <- length(names) <= 8
  followed <- if (few) first else chosen
  scales <- chart_scales(c(now$.effect, base$.effect[followed]), c(now$.cost, base$.cost[followed]))
  x <- scales$x$place(now$.effect)
  y <- scales$y$place(now$.cost)
  base_x <- scales$x$place(base$.effect)
  base_y <- scales$y$place(base$.cost)
  moved <- intersect(followed, which(abs(x - base_x) + abs(y - base_y) > 1))
  classes <- ifelse(seq_along(names) %in% frontier, "efficient", "other")
  classes[chosen] <- c("own", "rival")[seq_along(chosen)]
  marks <- c(
    svg_threshold(scales, view$wtp), svg_line(x[frontier], y[frontier], "frontier"),
    svg_segments(base_x[moved], base_y[moved], x[moved], y[moved], "move"),
    svg_points(base_x[moved], base_y[moved], "before", 3.5),
    svg_labels(x, y, names, if (few) first else union(chosen, frontier)),
    svg_points(x, y, classes, if (few) 5 else 4, names)[rev(first)]
  )
  html_join(list(
    svg_chart(scales, plane_titles(explorer), paste("Costs and effects against", origin), marks),
    chart_key(c(if (!few) setNames(names[chosen], paste("point", classes[chosen])), frontier = "Frontier",
                threshold = "Willingness to pay", before = if (length(moved)) "Base case")),
    if (!few) page_note("Point at a strategy for its name.")
  ))
}

plane_titles <- function(explorer) paste0(explorer$amounts[c(".effect", ".cost")], ", difference")

most_drawn_points <- 2000

draws_plane_html <- function(explorer, draws, view) {
  if (is.null(view$comparator)) {
    return(page_note("Choose two strategies to see their draws on the plane."))
  }
  totals <- viewed_totals(draws, view)
  x <- viewed_amount(totals, view, ".effect")
  y <- viewed_amount(totals, view, ".cost")
  shown <- head(seq_along(x), most_drawn_points)
  scales <- chart_scales(c(0, x[shown], mean(x)), c(0, y[shown], mean(y)))
  marks <- c(
    svg_points(scales$x$place(x[shown]), scales$y$place(y[shown]), "draw", 2), svg_threshold(scales, view$wtp),
    svg_points(scales$x$place(mean(x)), scales$y$place(mean(y)), "efficient")
  )
  which <- if (length(x) > length(shown)) sprintf(", the first %s draws", show_number(length(shown)))
  html_tag(
    "div", svg_chart(scales, plane_titles(explorer), paste("Draws of", view_label(view)), marks),
    chart_key(c(draw = paste0(view_label(view), which), efficient = "Mean", threshold = "Willingness to pay"))
  )
}

acceptability_html <- function(psa, view) {
  wtp <- seq(0, max(pretty(c(0, 2 * if (view$wtp > 0) view$wtp else default_wtp))), length.out = 81)
  table <- get_ceac(psa, wtp)
  curves <- split(table$probability, in_order(table$.strategy_names))
  peaks <- vapply(curves, max, 0)
  # The view's strategies keep their colours, and no more are named than can be told apart.
  named <- head(union(c(view$strategy, view$comparator), names(sort(-peaks[peaks >= 0.05]))), 7)
  colours <- hecate_colours(length(named))
  scales <- chart_scales(wtp, 0:1, margin = 0)
  line <- function(name, ...) svg_line(scales$x$place(wtp), scales$y$place(curves[[name]]), ...)
  others <- setdiff(names(curves)[peaks > 0], named)
  marks <- c(
    unlist(lapply(others, line, "faint")), unlist(Map(line, named, "curve", colours)),
    svg_line(scales$x$place(rep(view$wtp, 2)), scales$y$place(0:1), "threshold")
  )
  html_tag(
    "div",
    svg_chart(scales, c(with_currency("Willingness to pay", psa), "Probability of being the best"),
              "Acceptability curves", marks, axis_percents),
    chart_key(c(setNames(named, rep("curve", length(named))), curve = if (length(others)) "Others"),
              c(colours, if (length(others)) "#b9c2c9"))
  )
}

state_chart <- paste0(
  "<figure><figcaption><span>%1$s</span><small>%2$s</small></figcaption>",
  "<svg viewBox=\"0 0 400 100\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"%1$s\">%3$s</svg></figure>"
)

# A small chart for each state, on its own scale, since in a large model most states hold few people.
trace_html <- function(explorer, trace, view) {
  states <- unique(unlist(lapply(trace, names), use.names = FALSE))
  if (!length(states)) {
    return(page_note("A decision tree has no trace."))
  }
  cycles <- explorer$model$spec$cycles
  classes <- c("own", "rival")[seq_along(trace)]
  charts <- vapply(states, function(state) {
    counts <- lapply(trace, `[[`, state)
    top <- max(pretty(c(0, max(unlist(counts, use.names = FALSE), 0)), 4), 0)
    lines <- Map(counts, classes, f = function(count, class) {
      at <- telling_points(count)
      if (length(at)) svg_line(400 * (at - 1) / cycles, 100 - 100 * count[at] / max(top, 1e-300), class)
    })
    sprintf(state_chart, escape_html(state), sprintf("%.4g%%", 100 * top), paste(unlist(rev(lines)), collapse = ""))
  }, "")
  html_join(list(
    html_tag("div", class = if (length(states) > 10) "states many" else "states", as_html(charts)),
    chart_key(setNames(names(trace), classes)),
    page_note("People in each state from the start to cycle ", show_number(cycles), ", as a share of all who enter. ",
              "Each chart runs from 0 to the figure above it.")
  ))
}

# Of a long series, the ends, and the lowest and highest point in each of `spans`, so that no peak is lost.
telling_points <- function(y, spans = 60) {
  if (length(y) <= 2 * spans) {
    return(seq_along(y))
  }
  span <- ceiling(seq_along(y) * spans / length(y))
  sorted <- order(span, y)
  last <- cumsum(tabulate(span))
  sort(unique(c(1, sorted[c(1, head(last, -1) + 1, last)], length(y))))
}
