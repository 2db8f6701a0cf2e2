# The explorer's tornado. It is rows of HTML, so that the browser wraps long labels and scrolls through many.

# `swings` are from what_if_tornado().
tornado_html <- function(explorer, swings, result, view) {
  if (!length(explorer$bounds)) {
    return(page_note("There is no input to vary. Give inputs bounds, or give explore_model() a DSA."))
  }
  centre <- viewed_amount(viewed_totals(result$totals, view), view, view$measure)
  ends <- matrix(viewed_amount(swings, view, view$measure), 2)
  labels <- label_of(explorer$model, names(explorer$bounds))
  bounds <- matrix(vapply(do.call(c, unname(explorer$bounds)), show_bound, ""), 2)
  invalid <- is.na(ends)
  known <- replace(ends, invalid, centre)
  reach <- pmax(known[1, ], known[2, ], centre) - pmin(known[1, ], known[2, ], centre)
  rows <- intersect(order(-reach), which(reach > 1e-9 * max(abs(known))))
  still <- length(labels) - length(union(rows, col(ends)[invalid]))
  html_join(list(
    if (length(rows)) tornado_rows(labels[rows], bounds[, rows, drop = FALSE], ends[, rows, drop = FALSE], centre),
    page_note(
      sprintf("%s: %s.", viewed_heading(measure_headings(explorer)[[view$measure]], view), view_label(view)),
      if (still) sprintf(" %s no difference.", count_of(still, "input makes", "inputs make")),
      if (is.null(explorer$dsa)) unbounded_note
    ),
    if (any(invalid)) {
      where <- enumerate(sprintf("%s at %s", labels[col(ends)], bounds)[invalid], "", last = "or")
      page_warning(sprintf("The model is invalid, and there is no bar, with %s.", where))
    }
  ))
}

unbounded_note <- paste(
  " No input has bounds, so they are moved by 10%. A fraction stops at 1, and a small whole number stays unless it is",
  "described."
)

show_bound <- function(formula) {
  expr <- rlang::quo_get_expr(formula)
  if (is.numeric(expr)) show_number(expr, 3) else show_formula(formula, 20)
}

# `bounds` and `ends` have a column for each input, low above high.
tornado_rows <- function(labels, bounds, ends, centre) {
  scale <- svg_scale(c(ends, centre), 0, 100, ticks = 4)
  from <- scale$place(pmin(ends, centre))
  widths <- scale$place(pmax(ends, centre)) - from
  bars <- sprintf("<i class=\"%s\" style=\"left:%.2f%%;width:%.2f%%\" title=\"At %s: %s\"></i>", c("low", "high"), from,
                  widths, escape_html(c(bounds)), show_amounts(c(ends)))
  bars <- matrix(replace(bars, is.na(ends), ""), 2)
  # Both may lie on one side, and then the shorter must be on top.
  low_on_top <- (widths[1, ] < widths[2, ]) %in% TRUE
  bars[, low_on_top] <- bars[2:1, low_on_top]
  rule <- function(at, class) sprintf("<b class=\"%s\" style=\"left:%.2f%%\"></b>", class, scale$place(at))
  rules <- paste0(if (prod(sign(scale$ends)) < 0) rule(0, "zero"), rule(centre, "centre"))
  axis <- sprintf("<span style=\"left:%.2f%%\">%s</span>", scale$place(scale$ticks), axis_numbers(scale$ticks))
  # Long numbers would run into each other.
  if (sum(nchar(axis_numbers(scale$ticks)) + 1) > 30) axis <- axis[c(TRUE, FALSE)]
  list(
    html_tag("div", class = "scroll", as_html(c(
      sprintf("<div class=\"swing axis\"><div></div><div>%s</div></div>", paste(axis, collapse = "")),
      sprintf("<div class=\"swing\"><div>%s <small>%s to %s</small></div><div>%s%s%s</div></div>", escape_html(labels),
              escape_html(bounds[1, ]), escape_html(bounds[2, ]), bars[1, ], bars[2, ], rules)
    ))),
    chart_key(c(low = "Input at its low bound", high = "At its high bound"))
  )
}
