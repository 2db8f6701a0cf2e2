# The PSA: hecate's draws as values on "psa draws", and on "psa" what follows from them.

cloud_points <- 1000

psa_sheets <- function(psa, draws, book) {
  rows <- draws_top - 1 + seq_len(draws$count)
  columns <- draw_columns(draws, rows, book)
  blocks <- c(
    list(cell_block(1, 1, "The draws of the PSA, and their totals per person, as values", "title")),
    if (!is.null(book$draw)) list(cell_block(draws_top - 1, 1, "picked", "key")),
    column_blocks(columns, rows, heading_row = 2)
  )
  stored <- new_sheet(blocks, c(8, rep(15, length(columns) - 1)), c(draws_top - 1, 1))
  list(psa = psa_sheet(psa, columns, rows, book), `psa draws` = stored)
}

# The totals of amount i for strategy j are named "i j", and the picked strategy's "picked i".
draw_columns <- function(draws, rows, book) {
  view <- book$view
  names <- as.character(names(draws$columns))
  titles <- label_of(book$plan$spec, names, unit = TRUE)
  curves <- sub(" [^ ]*$", "", draws$curves)
  curves <- match(curves, unique(curves))
  titles[match(draws$curves, names)] <- sprintf("curve %d, %s", curves, resampled_argument(draws$curves))
  columns <- c(
    list(sheet_column("draw", seq_along(rows), style = "key")),
    unname(Map(sheet_column, titles, lapply(draws$columns, as.double), style = "number"))
  )
  amounts <- amounts_by_run(draws$totals, view)
  firsts <- length(columns) + 1 + (seq_along(amounts) - 1) * length(view$names)
  for (i in seq_along(amounts)) {
    columns <- c(columns, setNames(stored_columns(amounts[[i]], view$titles[i], view), paste(i, seq_along(view$names))))
  }
  if (view$both) {
    columns[paste("picked", 1:2)] <- Map(picked_column, view$titles, amounts, list(rows), firsts, list(view))
  }
  if (!is.null(view$rows$best)) {
    ranges <- lapply(firsts, row_ranges, rows = rows, count = length(view$names))
    score <- view$sign * measure_of(amounts, view)
    formula <- score_formula(ranges, book)
    best <- row_maxima(score) - net_benefit_tie * row_maxima(abs(score))
    columns$best <- sheet_column(
      if (view$sign < 0) "lowest cost, negated" else paste("highest", view$measure), best,
      sprintf("SUMPRODUCT(MAX(%1$s))-1E-12*SUMPRODUCT(MAX(ABS(%1$s)))", formula)
    )
    columns$ties <- sheet_column(
      "strategies that have it", rowSums(score >= best),
      sprintf("SUMPRODUCT(1*(%s>=%s))", formula, cell_address(rows, length(columns))), "plain"
    )
  }
  columns
}

score_formula <- function(amounts, book) paste0(if (book$view$sign < 0) "-", measure_formula(amounts, book))

psa_sheet <- function(psa, stored, draw_rows, book) {
  view <- book$view
  rows <- 5 + seq_along(view$names)
  title <- sprintf("Probabilistic sensitivity analysis of %s, per person", count_of(length(draw_rows), "draw"))
  columns <- psa_columns(stored, draw_rows, rows, book)
  sheet <- new_sheet(widths = c(names_width(view$names), rep(14, 12 + length(columns))), c(
    list(cell_block(1, 1, with_currency(title, book$plan$spec), "title"), cell_block(2, 1, stored_note, "note")),
    if (!is.null(book$draw)) list(cell_block(3, 1, "To recalculate a draw, set psa_draw on \"inputs\".", "note")),
    column_blocks(columns, rows)
  ))
  if (!view$both) {
    return(sheet)
  }
  top <- max(rows) + 2
  below <- top + chart_height + 2
  shown <- head(seq_along(draw_rows), cloud_points)
  cloud <- lapply(match(paste("picked", 2:1), names(stored)), function(place) {
    chart_cells("psa draws", draw_rows[shown], place, stored[[place]]$values[shown])
  })
  line <- threshold_line("psa", below + 0:1, cloud[[1]]$values, cloud[[1]]$address, book)
  pair <- pair_block(top, view)
  points <- chart_series(chart_cells("psa", top, 1, pair$values), cloud[[1]], cloud[[2]], "cloud", hecate_colours(1))
  axes <- plane_axes(book)
  left_out <- if (length(shown) < length(draw_rows)) sprintf(": the first %s draws", show_number(length(shown)))
  sheet$blocks <- c(sheet$blocks, list(pair), line$blocks)
  sheet$charts <- list(new_chart(
    paste0("Cost-effectiveness plane", left_out), axes[1], axes[2], list(points, line$series),
    top + seq_len(chart_height), c(1, 5)
  ))
  if (view$several) with_acceptability(sheet, psa, top + seq_len(chart_height), below + 4, book) else sheet
}

psa_columns <- function(stored, draw_rows, rows, book) {
  view <- book$view
  keys <- lapply(seq_along(view$amounts), paste, seq_along(rows))
  range <- function(keys) vapply(match(keys, names(stored)), fixed_range, "", rows = draw_rows, sheet = "psa draws")
  values <- lapply(keys, function(keys) unname(do.call(cbind, lapply(stored[keys], .subset2, "values"))))
  ranges <- lapply(keys, range)
  columns <- list(sheet_column("strategy", view$names, style = "key"))
  for (i in seq_along(keys)) {
    mean <- sheet_column(paste("mean", view$titles[i]), colMeans(values[[i]]), sprintf("AVERAGE(%s)", ranges[[i]]))
    columns <- c(columns, list(mean), lapply(c(0.025, 0.975), function(p) {
      found <- apply(values[[i]], 2, quantile, p, names = FALSE)
      formulas <- sprintf("PERCENTILE(%s,%s)", ranges[[i]], p)
      sheet_column(sprintf("%s, %s%%", view$titles[i], 100 * p), found, formulas, mean$style)
    }))
  }
  if (view$both) {
    formulas <- measure_formula(lapply(c(2, 5), cell_address, row = rows), book)
    columns <- c(columns, list(sheet_column("mean net benefit", measure_of(lapply(values, colMeans), view), formulas)))
  }
  if (!is.null(stored$best)) {
    wins <- (view$sign * measure_of(values, view) >= stored$best$values) / stored$ties$values
    formulas <- sprintf(
      "SUMPRODUCT((%s>=%s)/%s)/%d", score_formula(ranges, book), range("best"), range("ties"), length(draw_rows)
    )
    columns <- c(columns, list(sheet_column("probability of being best", colMeans(wins), formulas, "result")))
  }
  if (is.null(book$draw)) columns else c(columns, picked_draw_columns(ranges, book))
}

# A reviewer's proof that the stored draws are this workbook's.
picked_draw_columns <- function(ranges, book) {
  view <- book$view
  lapply(seq_along(ranges), function(i) {
    here <- paste0("summary!", cell_address(view$table, 1 + i))
    formulas <- sprintf("IF(psa_draw=0,\"\",%s-INDEX(%s,psa_draw))", here, ranges[[i]])
    heading <- sprintf("picked draw: %s here less hecate's", view$titles[i])
    sheet_column(heading, rep(NA_real_, length(here)), formulas, "result")
  })
}

with_acceptability <- function(sheet, psa, chart_rows, top, book) {
  view <- book$view
  wtp <- seq(0, max(pretty(c(0, 3 * if (view$wtp > 0) view$wtp else default_wtp))), length.out = 41)
  shares <- matrix(get_ceac(psa, wtp)$probability, length(wtp))
  rows <- top + seq_along(wtp)
  columns <- c(
    list(sheet_column("willingness to pay", wtp)),
    lapply(seq_along(view$names), function(i) sheet_column(view$names[i], shares[, i], style = "result"))
  )
  shown <- sort(head(order(-apply(shares, 2, max)), chart_lines))
  series <- Map(shown, hecate_colours(length(shown)), f = function(i, colour) {
    name <- chart_cells("psa", top, 1 + i, view$names[i])
    chart_series(name, chart_cells("psa", rows, 1, wtp), chart_cells("psa", rows, 1 + i, shares[, i]), "line", colour)
  })
  left_out <- if (length(shown) < ncol(shares)) sprintf(": the likeliest %d of %d", length(shown), ncol(shares))
  title <- cell_block(top - 1, 1, "Probability of being best, as values", "title")
  sheet$blocks <- c(sheet$blocks, list(title), column_blocks(columns, rows))
  sheet$widths <- c(sheet$widths, rep(14, ncol(shares)))
  # Below a long table the charts would be cut in two.
  sheet$breaks <- c(if (length(view$names) > 4) min(chart_rows) - 2, top - 2)
  sheet$charts <- c(sheet$charts, list(new_chart(
    paste0("Acceptability", left_out), with_currency("Willingness to pay", book$plan$spec), "Probability of being best",
    series, chart_rows, c(6, 11), x_range = range(wtp), y_range = 0:1
  )))
  sheet
}
