# The sheet on which the workbook opens.

# What the summary, the DSA and the PSA compare, and the `rows` of the summary that say so. Strategies are ranked by
# `sign` times their `measure`: net benefit, or else the first of the `amounts`.
new_book_view <- function(model, wtp, analysed, rates) {
  totals <- get_totals(model)
  outcomes <- names(outcome_names(model))
  amounts <- if (length(outcomes)) outcomes else value_names(model)
  both <- length(outcomes) == 2
  several <- nrow(totals) > 1
  titles <- if (length(outcomes)) substring(amounts, 2) else amounts
  keys <- c(
    if (several && length(outcomes)) "best", if (both) "wtp", if (several) "comparator",
    if (several && analysed) "strategy", sprintf("rate %d", seq_len(rates)), "showing", "checks"
  )
  view <- list(
    names = totals$.strategy_names, amounts = amounts, titles = titles, both = both, several = several, wtp = wtp,
    totals = as.list(totals[amounts]), rows = as.list(setNames(2 + seq_along(keys), keys)),
    table = length(keys) + 5 + seq_len(nrow(totals)), measure = if (both) "net benefit" else titles[1],
    sign = if (identical(outcomes, ".cost")) -1 else 1,
    comparator = match(central_strategy_of(model), totals$.strategy_names)
  )
  view$working <- max(view$table) + 3 + both * (chart_height + 1)
  ranked <- order(-view$sign * measure_of(view$totals, view))
  c(view, list(strategy = c(setdiff(ranked, view$comparator), 1)[1]))
}

measure_of <- function(amounts, view) if (view$both) view$wtp * amounts[[2]] - amounts[[1]] else amounts[[1]]

measure_formula <- function(amounts, book) {
  if (book$view$both) sprintf("%s*%s-%s", book$wtp_name, amounts[[2]], amounts[[1]]) else amounts[[1]]
}

# The cell with the place of the "comparator" or the "strategy" that the reader has picked.
picked_cell <- function(role, view, from = "") {
  fixed_range(view$working + match(role, c("comparator", "strategy")), 2, "summary", from)
}

# As clean_difference().
difference_formula <- function(x, y) sprintf("IF(ABS(%1$s-%2$s)<=1E-12*MAX(ABS(%1$s),ABS(%2$s)),0,%1$s-%2$s)", x, y)

# A column of a table: `formulas` give `values`.
sheet_column <- function(heading, values, formulas = NULL, style = NULL) {
  list(heading = heading, values = values, formulas = formulas,
       style = style %||% if (is.character(values)) "right" else amount_style(values))
}

# The headings go in the row above `rows`. A missing value is an empty cell.
column_blocks <- function(columns, rows, first = 1, heading_row = rows[1] - 1) {
  places <- first - 1 + seq_along(columns)
  c(
    list(cell_block(heading_row, places, vapply(columns, .subset2, "", "heading"), "header")),
    unname(Map(columns, places, f = function(column, place) {
      cell_block(rows, place, column$values, column$style, column$formulas, missing = "")
    }))
  )
}

# An ICER is a number only where a price is paid for a gain, and means something else in each quadrant.
ratio_and_quadrant <- function(dcost, deffect, cost_cells, effect_cells, ending = "") {
  fill <- function(template) fill_formula(template, c = cost_cells, e = effect_cells)
  ratios <- ifelse(dcost * deffect > 0, dcost / deffect, NA_real_)
  list(
    sheet_column(paste0("ICER", ending), ratios, fill("IF({c}*{e}>0,{c}/{e},\"\")")),
    sheet_column(paste0("quadrant", ending), plane_quadrant(dcost, deffect), fill(paste0(
      "IF({c}*{e}>0,IF({c}>0,\"dearer, more effective\",\"cheaper, less effective\"),",
      "IF({c}={e},\"no difference\",IF({c}<{e},\"dominant\",\"dominated\")))"
    )))
  )
}

# Wide enough for the strategies' names, within reason.
names_width <- function(names, least = 24) min(60, max(least, nchar(names, "width") + 2))

place_discount_rates <- function(book) {
  for (i in seq_along(book$rates)) {
    node <- book$rates[[i]]$node
    new_area(
      book, "summary", "single", "discount rate", expr = as_operand(node, book), values = node_matrix(node, book)[1],
      row = book$view$rows[[paste("rate", i)]], column = 2, style = "percent"
    )
  }
}

summary_sheet <- function(book) {
  view <- book$view
  spec <- book$plan$spec
  columns <- summary_columns(book)
  headings <- vapply(columns, .subset2, "", "heading")
  against <- which(startsWith(headings, "extra "))
  bands <- rep("", length(columns))
  if (view$several) bands[min(against)] <- "Against the comparator"
  if (view$several && view$both) bands[match("status", headings)] <- "Full incremental analysis"
  secret <- label_of(spec, confidential_inputs(spec))
  secret <- if (length(secret)) sprintf(" Confidential inputs: %s.", enumerate(secret, ""))
  picks <- unlist(view$rows[c("comparator", "strategy")])
  widths <- c(quadrant = 24, status = 22, `compared with` = names_width(view$names, 16))[headings[-1]]
  widths <- c(names_width(c(view$names, unlist(lapply(book$rates, .subset2, "title"))), 36),
              replace(widths, is.na(widths), 13), rep(13, 6))
  sheet <- new_sheet(widths = widths, c(
    list(
      cell_block(1, 1, with_currency("Results per person", spec), "title"),
      cell_block(2, 1, paste0("Change a yellow cell here or on \"inputs\", and the results follow.", secret), "note"),
      cell_block(view$table[1] - 2, seq_along(bands), bands, "title")
    ),
    summary_settings(book), column_blocks(columns, view$table), picked_blocks(view)
  ))
  sheet$choices <- list(cells = cell_address(picks, 2)[seq_along(picks)], from = fixed_range(view$table, 1))
  sheet$printed <- view$working - 1
  if (view$both) with_plane(sheet, columns, book) else sheet
}

summary_columns <- function(book) {
  view <- book$view
  rows <- view$table
  count <- length(view$amounts)
  places <- 1 + match(view$amounts, c(".cost", ".effect", ".checks", ".n_indiv", book$plan$values))
  cells <- lapply(1 + seq_len(count), cell_address, row = rows)
  columns <- c(
    list(sheet_column("strategy", view$names, style = "key")),
    Map(sheet_column, view$titles, view$totals, lapply(places, function(place) {
      paste0("results!", cell_address(seq_along(rows) + 1, place))
    })),
    if (view$both) list(sheet_column("net benefit", measure_of(view$totals, view), measure_formula(cells, book)))
  )
  if (!view$several) {
    return(columns)
  }
  extra <- lapply(view$totals, function(x) clean_difference(x, x[view$comparator]))
  extra_cells <- lapply(length(columns) + seq_len(count), cell_address, row = rows)
  columns <- c(columns, lapply(seq_len(count), function(i) {
    other <- sprintf("INDEX(%s,%s)", fixed_range(rows, 1 + i), picked_cell("comparator", view, "summary"))
    sheet_column(paste("extra", view$titles[i]), extra[[i]], difference_formula(cells[[i]], other))
  }))
  if (!view$both) {
    return(columns)
  }
  icers <- book$incremental
  shown <- function(heading, values, column) {
    sheet_column(heading, values, paste0("incremental!", column, seq_along(rows) + 2))
  }
  c(
    columns, ratio_and_quadrant(extra[[1]], extra[[2]], extra_cells[[1]], extra_cells[[2]]),
    list(
      sheet_column("extra net benefit", measure_of(extra, view), measure_formula(extra_cells, book)),
      shown("status", icers$.status, "D"), shown("compared with", icers$.dref, "E"), shown("ICER", icers$.icer, "H")
    )
  )
}

# The rows above the table, each a heading and a cell.
summary_settings <- function(book) {
  view <- book$view
  setting <- function(key, heading, ...) {
    row <- view$rows[[key]]
    if (!is.null(row)) list(cell_block(row, 1, heading, "key"), if (...length()) cell_block(row, 2, ...))
  }
  showing <- sprintf(
    "IF(%s>0,\"Results that differ from those exported%s\",\"The base case, as exported\")", book$changed_cell,
    if (length(book$analyses)) sprintf(". The change is not in the %s", analyses_named(book, "or")) else ""
  )
  if (!is.null(book$draw)) showing <- sprintf("IF(psa_draw=0,%s,\"Draw \"&psa_draw&\" of the PSA\")", showing)
  best <- if (view$both) "Highest net benefit" else if (view$sign < 0) "Lowest cost" else "Most effect"
  c(
    setting("best", best, best_name(view), "title", best_formula(view)),
    setting("wtp", "Willingness to pay for a unit of effect", view$wtp, "threshold"),
    setting("comparator", "Comparator", view$names[view$comparator], "choice"),
    setting("strategy", "Strategy in the sensitivity analyses", view$names[view$strategy], "choice"),
    do.call(c, Map(setting, sprintf("rate %d", seq_along(book$rates)), lapply(book$rates, .subset2, "title"))),
    setting("showing", "Showing", "The base case, as exported", "plain", showing),
    setting("checks", "Checks", "passed", "plain", checks_verdict)
  )
}

best_name <- function(view) {
  score <- view$sign * measure_of(view$totals, view)
  best <- score >= max(score) - rounding_noise(score)
  if (sum(best) > 1) "A tie" else view$names[best]
}

best_formula <- function(view) {
  fill_formula(
    paste0(
      "IF(SUMPRODUCT(1*(ABS({x}-{top}({x}))<=1E-12*MAX(MAX({x}),-MIN({x}))))>1,\"A tie\",",
      "INDEX({names},MATCH({top}({x}),{x},0)))"
    ),
    x = fixed_range(view$table, if (view$both) 4 else 2), top = if (view$sign < 0) "MIN" else "MAX",
    names = fixed_range(view$table, 1)
  )
}

# MATCH() would take a * in a name for a wildcard, and INDEX() a place of 0 for the row that it stands in.
picked_blocks <- function(view) {
  roles <- intersect(c("comparator", "strategy"), names(view$rows))
  rows <- view$working + seq_along(roles)
  list(
    cell_block(rows, 1, sprintf("Place of the %s", roles), "note"),
    cell_block(rows, 2, unlist(view[roles]), "note", if (length(roles)) fill_formula(
      "IF(SUMPRODUCT(1*EXACT({names},{pick}))=1,SUMPRODUCT(EXACT({names},{pick})*(ROW({names})-ROW({top}))),NA())",
      names = fixed_range(view$table, 1), pick = cell_address(unlist(view$rows[roles]), 2),
      top = fixed_range(view$table[1] - 1, 1)
    ))
  )
}
