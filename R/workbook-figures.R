# The charts of the base case: the cost-effectiveness plane on the summary, and the traces.

plane_axes <- function(book) {
  paste(if (book$view$several) "Extra" else "Total", c("effect", with_currency("cost", book$plan$spec)))
}

# A label takes a series of its own. Of many strategies, only those on the frontier as exported have one.
with_plane <- function(sheet, columns, book) {
  view <- book$view
  rows <- view$table
  places <- if (view$several) 6:5 else 3:2
  points <- function(which, name, labelled) {
    cells <- lapply(places, function(place) chart_cells("summary", rows[which], place, columns[[place]]$values[which]))
    chart_series(name, cells[[1]], cells[[2]], "points", hecate_colours(1), labelled)
  }
  everyone <- points(seq_along(rows), chart_cells("summary", rows[1] - 1, 1, "strategy"), FALSE)
  frontier <- book$incremental$.status == "frontier"
  wanted <- c(which(frontier), if (length(rows) <= chart_lines) which(!frontier))
  named <- lapply(labels_with_room(wanted, everyone, view$names), function(i) {
    points(i, chart_cells("summary", rows[i], 1, view$names[i]), TRUE)
  })
  threshold <- threshold_line("summary", view$working + 3:4, everyone$x$values, everyone$x$address, book)
  frontier <- frontier_line(view$working + 5 + seq_along(rows), everyone, places, book)
  axes <- plane_axes(book)
  sheet$blocks <- c(sheet$blocks, threshold$blocks, frontier$blocks)
  sheet$charts <- list(new_chart(
    "Cost-effectiveness plane, with the frontier and the willingness to pay (dashes)", axes[1], axes[2],
    c(list(threshold$series, frontier$series, everyone), named), max(rows) + 1 + seq_len(chart_height), c(1, 8),
    legend = FALSE
  ))
  if (sheet$printed > longest_page) sheet$breaks <- max(rows) + 1
  sheet
}

# Those of the `wanted` whose names keep clear of the ones before, on a chart of some 120 letters by 25 lines.
labels_with_room <- function(wanted, points, names) {
  scaled <- function(values, size) size * values / max(diff(range(values)), 1e-100)
  x <- scaled(points$x$values, 120)
  y <- scaled(points$y$values, 25)
  half <- nchar(names, "width") / 2
  Reduce(x = wanted, init = integer(), function(kept, i) {
    clear <- abs(x[kept] - x[i]) > half[kept] + half[i] | abs(y[kept] - y[i]) > 2
    if (all(clear) && length(kept) < 20) c(kept, i) else kept
  })
}

# The frontier's `points` in order of effect. The last is repeated, so that the line has room to grow.
frontier_line <- function(rows, points, places, book) {
  table <- book$view$table
  kept <- ifelse(book$incremental$.status == "frontier", points$x$values, NA_real_)
  ranks <- pmin(seq_along(rows), sum(!is.na(kept)))
  effects <- sort(kept)[ranks]
  costs <- points$y$values[match(effects, kept)]
  fill <- function(template) {
    fill_formula(
      template, rank = seq_along(rows), row = rows, own = cell_address(table, places[1]), kept = fixed_range(rows, 2),
      costs = fixed_range(table, places[2]), status = paste0("incremental!D", 2 + seq_along(rows))
    )
  }
  list(
    blocks = list(
      cell_block(rows[1], 1, "Frontier", "note"),
      cell_block(rows, 2, kept, "working", fill("IF({status}=\"frontier\",{own},\"\")"), missing = ""),
      cell_block(rows, 3, effects, "working", fill("SMALL({kept},MIN({rank},COUNT({kept})))")),
      cell_block(rows, 4, costs, "working", fill("INDEX({costs},MATCH(C{row},{kept},0))"))
    ),
    series = chart_series(
      chart_cells("summary", rows[1], 1, "Frontier"), chart_cells("summary", rows, 3, effects),
      chart_cells("summary", rows, 4, costs), "line", hecate_colours(1)
    )
  )
}

# Two points in `rows` that span the `effects`, which are in `range`.
threshold_line <- function(sheet, rows, effects, range, book) {
  ends <- range(0, effects)
  name <- "Willingness to pay"
  list(
    blocks = list(
      cell_block(rows, 1, c(name, "(the ends of its line)"), "note"),
      cell_block(rows, 2, ends, "working", sprintf("%s(0,%s)", c("MIN", "MAX"), range)),
      cell_block(rows, 3, book$view$wtp * ends, "working", sprintf("%s*B%d", book$wtp_name, rows))
    ),
    series = chart_series(
      chart_cells(sheet, rows[1], 1, name), chart_cells(sheet, rows, 2, ends),
      chart_cells(sheet, rows, 3, book$view$wtp * ends), "dashes", "#595959"
    )
  )
}

# Two charts across and two down a page.
traces_sheet <- function(book) {
  places <- seq_along(book$traces) - 1
  tops <- 2 + (places %/% 2) * (chart_height + 1)
  sheet <- new_sheet(list(cell_block(1, 1, "People in each state", "title")), c(90, 2, 90))
  sheet$charts <- Map(trace_chart, book$traces, tops, 1 + 2 * places %% 2, list(book))
  sheet$breaks <- tops[places > 0 & places %% 4 == 0] - 1
  sheet
}

trace_chart <- function(trace, top, column, book) {
  cycles <- 0:(book$cycles - has_closing_step(book$plan))
  counts <- lapply(trace$areas, function(area) {
    c(node_matrix(area$first_node, book)[1], area_values(area, book))[cycles + 1]
  })
  shown <- sort(head(order(-vapply(counts, sum, 1)), chart_lines))
  series <- Map(trace$areas[shown], counts[shown], hecate_colours(length(shown)), f = function(area, count, colour) {
    chart_series(
      chart_cells(area$sheet, 3, area$column, area$title), chart_cells(area$sheet, area$row + cycles, 1, cycles),
      chart_cells(area$sheet, area$row + cycles, area$column, count), "line", colour
    )
  })
  left_out <- if (length(shown) < length(counts)) sprintf(": %d fullest of %d states", length(shown), length(counts))
  new_chart(
    paste0(trace$title, left_out), "Cycle", "People", unname(series), top + c(0, chart_height - 1), column,
    x_range = range(cycles)
  )
}
