# The DSA: hecate's runs as values on "dsa runs", and on "dsa" a tornado that follows the choices of the summary.

tornado_bars_shown <- 15

# The picked strategy's amount, less the comparator's if there is one. `values` has a column for each strategy, and
# stands in `rows` from the column `first` on.
picked_column <- function(title, values, rows, first, view) {
  range <- row_ranges(rows, first, ncol(values))
  if (!view$several) {
    return(sheet_column(title, values[, 1], cell_address(rows, first)))
  }
  cell <- function(role) sprintf("INDEX(%s,%s)", range, picked_cell(role, view))
  sheet_column(
    paste("extra", title), clean_difference(values[, view$strategy], values[, view$comparator]),
    difference_formula(cell("strategy"), cell("comparator"))
  )
}

row_ranges <- function(rows, first, count) {
  paste0(cell_address(rows, first), ":", cell_address(rows, first + count - 1))
}

# For each amount, a matrix of runs by strategies.
amounts_by_run <- function(totals, view) {
  rows <- strategy_rows(totals)[view$names]
  lapply(totals[view$amounts], function(amount) matrix(amount[unlist(rows)], ncol = length(rows)))
}

stored_columns <- function(values, title, view) {
  lapply(seq_along(view$names), function(i) sheet_column(paste0(view$names[i], ": ", title), values[, i]))
}

# A cell that says which strategies the reader has picked.
pair_block <- function(row, view) {
  if (!view$several) {
    return(cell_block(row, 1, view$names, "title"))
  }
  cells <- vapply(view$rows[c("strategy", "comparator")], fixed_range, "", 2, "summary")
  text <- paste(view$names[view$strategy], "against", view$names[view$comparator])
  cell_block(row, 1, text, "title", paste(cells, collapse = "&\" against \"&"))
}

stored_note <- "These are hecate's runs, so they do not follow the inputs. They do follow the choices on \"summary\"."

dsa_sheets <- function(dsa, book) {
  runs <- dsa_run_columns(dsa, book)
  rows <- 2 + seq_along(runs$input$values)
  widths <- c(names_width(runs$input$values), rep(16, length(runs) - 1))
  blocks <- c(
    list(cell_block(1, 1, "The runs of the DSA, per person. The columns named for strategies are values.", "title")),
    column_blocks(runs, rows)
  )
  list(dsa = tornado_sheet(runs, rows, book), `dsa runs` = new_sheet(blocks, widths, c(2, 1)))
}

# Named columns, with a row for the base case and then one for each input.
dsa_run_columns <- function(dsa, book) {
  view <- book$view
  totals <- get_totals(dsa)
  first <- totals[totals$.strategy_names == view$names[1], ]
  low <- first$.bound == "low"
  rows <- 2 + seq_len(sum(low) + 1)
  bounds <- bound_labels(first, resolve = TRUE)
  columns <- list(
    input = sheet_column("input", c("Base case", label_of(dsa, first$.par_names[low], unit = TRUE)), style = "key"),
    low = sheet_column("low", c("", bounds[low])), high = sheet_column("high", c("", bounds[!low]))
  )
  cells <- function(key) cell_address(rows, match(key, names(columns)))
  for (bound in c("low", "high")) {
    runs <- Map(rbind, view$totals, amounts_by_run(totals[totals$.bound == bound, ], view))
    keys <- paste(bound, seq_along(runs))
    for (i in seq_along(runs)) {
      title <- paste(view$titles[i], "at", bound)
      picked <- picked_column(title, unname(runs[[i]]), rows, length(columns) + 1, view)
      columns <- c(columns, stored_columns(runs[[i]], title, view), setNames(list(picked), keys[i]))
    }
    values <- lapply(columns[keys], .subset2, "values")
    title <- paste0(if (view$several) "extra ", view$measure, " at ", bound)
    formulas <- measure_formula(lapply(keys, cells), book)
    columns[[paste("at", bound)]] <- sheet_column(title, measure_of(values, view), formulas)
  }
  with_swing_ranks(columns, rows)
}

with_swing_ranks <- function(columns, rows) {
  cells <- function(key) cell_address(rows, match(key, names(columns)))
  ends <- lapply(columns[c("at low", "at high")], .subset2, "values")
  swing <- pmax(ends[[1]], ends[[2]], ends[[1]][1]) - pmin(ends[[1]], ends[[2]], ends[[1]][1])
  three <- paste(cells("at low"), cells("at high"), fixed_range(rows[1], match("at low", names(columns))), sep = ",")
  columns$swing <- sheet_column("swing", swing, sprintf("MAX(%1$s)-MIN(%1$s)", three))
  # Rounded, so that equal swings keep their order.
  share <- round(swing / max(swing, 1e-100), 8)
  all <- function(key) fixed_range(rows[-1], match(key, names(columns)))
  formulas <- sprintf("ROUND(%s/MAX(%s,1E-100),8)", cells("swing"), all("swing"))
  columns$share <- sheet_column("share of the widest", share, formulas, "result")
  formulas <- fill_formula(
    "SUMPRODUCT(({all}>{own})+({all}={own})*(ROW({all})<=ROW({own})))", all = all("share"), own = cells("share")
  )
  ranks <- c(0, rank(-share[-1], ties.method = "first"))
  columns$rank <- sheet_column("rank", ranks, replace(formulas, 1, "0"), "plain")
  columns
}

tornado_sheet <- function(runs, run_rows, book) {
  view <- book$view
  order <- order(runs$rank$values)
  bars <- seq_len(min(length(order) - 1, tornado_bars_shown)) + 1
  chart_rows <- 4 + seq_len(12 + ceiling(1.5 * length(bars)))
  rows <- max(chart_rows) + 2 + seq_along(order)
  range <- function(key) fixed_range(run_rows, match(key, names(runs)), "dsa runs")
  ranked <- function(key) sprintf("INDEX(%s,MATCH(%d,%s,0))", range(key), seq_along(rows) - 1, range("rank"))
  columns <- lapply(c("input", "low", "high", "at low", "at high"), function(key) {
    column <- runs[[key]]
    text <- is.character(column$values)
    sheet_column(column$heading, column$values[order], paste0(ranked(key), if (text) "&\"\""), column$style)
  })
  columns[6:7] <- Map(columns[4:5], c("low", "high"), 4:5, f = function(column, bound, place) {
    formulas <- paste0(cell_address(rows, place), "-", fixed_range(rows[1], place))
    sheet_column(paste("change at", bound), column$values - column$values[1], formulas, column$style)
  })
  for (bound in if (view$both && view$several) c("low", "high")) {
    keys <- paste(bound, 1:2)
    extra <- lapply(runs[keys], function(column) column$values[order])
    ratios <- ratio_and_quadrant(extra[[1]], extra[[2]], ranked(keys[1]), ranked(keys[2]), paste(" at", bound))
    columns <- c(columns, ratios)
  }
  series <- Map(6:7, hecate_colours(2), f = function(place, colour) {
    cells <- function(place) chart_cells("dsa", rows[bars], place, columns[[place]]$values[bars])
    name <- chart_cells("dsa", rows[1] - 1, place, columns[[place]]$heading)
    chart_series(name, cells(1), cells(place), "bar", colour)
  })
  sheet <- new_sheet(
    c(
      list(cell_block(1, 1, with_currency("Deterministic sensitivity analysis, per person", book$plan$spec), "title")),
      list(cell_block(2, 1, stored_note, "note"), pair_block(3, view)), column_blocks(columns, rows)
    ),
    c(names_width(runs$input$values, 36), rep(14, 7), 24, 14, 24)
  )
  left_out <- if (length(bars) < length(rows) - 1) sprintf(": the widest %d of %d", length(bars), length(rows) - 1)
  axis <- paste0("Change in ", if (view$several) "extra ", view$measure, " from the base case")
  sheet$charts <- list(new_chart(paste0("Tornado", left_out), axis, NULL, series, chart_rows, c(1, 8)))
  sheet
}
