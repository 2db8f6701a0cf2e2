# Gives each area its position, and turns areas into cells.

# Every sheet by cycle has cycle 0 in this row, so a cycle has the same row in all of them.
first_cycle_row <- 6
slot_header_row <- 2

# The cells of `rows` by `columns`, column by column. A missing value is an error, or the text `missing`.
cell_block <- function(rows, columns, values, style, formulas = NULL, missing = NULL) {
  list(rows = rows, columns = columns, values = values, style = style, formulas = formulas, missing = missing)
}

# `frozen` is the number of rows and of columns that stay in view. A sheet may be given `charts`, page `breaks` after
# some rows, the last row that is `printed`, and `choices` for choices_xml().
new_sheet <- function(blocks, widths, frozen = c(0, 0)) {
  list(blocks = blocks, widths = widths, frozen = frozen)
}

area_headings <- function(areas) {
  paste0(area_field(areas, "title"), ifelse(area_field(areas, "frozen", FALSE), " (values)", ""))
}

# Positions the areas of one sheet, and returns the sheet with its headings.
arrange_sheet <- function(areas, name, book) {
  shapes <- area_field(areas, "shape")
  if (!is.null(book$trees[[name]])) {
    new_sheet(book$trees[[name]], c(44, 28, rep(14, 200)), c(2, 1))
  } else if (name == "inputs") {
    arrange_inputs(areas, book)
  } else if (name == "derived") {
    arrange_derived(areas, book)
  } else if (name == "tables") {
    arrange_tables(areas)
  } else if (any(shapes == "cycle")) {
    arrange_columns(areas, book$titles[[name]] %||% "Parameters by cycle", book)
  } else {
    arrange_blocks(areas, book$titles[[name]] %||% "Parameters by time in state", book)
  }
}

set_positions <- function(areas, rows, columns) {
  Map(function(area, row, column) list2env(list(row = row, column = column), area), areas, rows, columns)
}

# Working is put in the order in which it is computed.
by_band <- function(areas) {
  bands <- area_field(areas, "band")
  ids <- vapply(areas, function(area) area$node$id %||% Inf, 1)
  areas[order(match(bands, band_order), ifelse(bands == "Working", ids, 0))]
}

arrange_columns <- function(areas, title, book) {
  columns <- by_band(areas[area_field(areas, "shape") == "cycle"])
  places <- seq_along(columns) + 1
  set_positions(columns, first_cycle_row, places)
  totals <- areas[area_field(areas, "shape") == "single"]
  set_positions(totals, first_cycle_row - 1, vapply(totals, function(area) area$over$column, 1))
  bands <- area_field(columns, "band")
  shade <- cumsum(!duplicated(bands)) %% 2 + 1
  headings <- area_headings(columns)
  if (is.null(book$titles[[columns[[1]]$sheet]])) {
    titles <- area_field(columns, "title")
    labels <- label_of(book$plan$spec, titles, unit = TRUE)
    headings <- ifelse(labels == titles, headings, paste0(headings, ": ", labels))
  }
  new_sheet(widths = c(7, rep(15, length(columns))), frozen = c(first_cycle_row - 1, 1), list(
    cell_block(1, 1, title, "title"),
    cell_block(2, places, ifelse(duplicated(bands), "", bands), c("band", "other_band")[shade]),
    cell_block(3, c(1, places), c("cycle", headings), "header"),
    cell_block(4, places, area_field(columns, "note"), "source"),
    cell_block(first_cycle_row - 1, 1, if (length(totals)) "total" else "", "total"),
    cell_block(first_cycle_row + 0:book$cycles, 1, 0:book$cycles, "key")
  ))
}

# One below another, so that a time in state has the same column in all of them.
arrange_blocks <- function(areas, title, book) {
  areas <- by_band(areas)
  areas <- areas[order(area_field(areas, "shape") == "grid")]
  grid <- area_field(areas, "shape") == "grid"
  heights <- ifelse(grid, book$cycles + 3, 3)
  tops <- slot_header_row + 1 + cumsum(c(0, head(heights, -1)))
  set_positions(areas, tops + 1, 2)
  slots <- seq_len(max(vapply(areas, area_width, 1, book)))
  notes <- area_field(areas, "note")
  new_sheet(widths = c(16, rep(12, length(slots))), frozen = c(slot_header_row, 1), list(
    cell_block(
      1, 1, paste0(title, ". A row is a cycle; the last column of people holds all who have stayed longer."), "title"
    ),
    cell_block(slot_header_row, 1, "time in state", "header"), cell_block(slot_header_row, slots + 1, slots, "header"),
    cell_block(tops, 1, paste0(area_headings(areas), ifelse(nzchar(notes), ": ", ""), notes), "title"),
    cell_block(tops[!grid] + 1, 1, "any cycle", "key"),
    cell_block(c(outer(0:book$cycles, tops[grid] + 1, `+`)), 1, 0:book$cycles, "key")
  ))
}

arrange_inputs <- function(areas, book) {
  rows <- 2 + seq_along(areas)
  set_positions(areas, rows, 2)
  inputs <- lapply(areas, .subset2, "input")
  yearly <- node_ids(lapply(Filter(function(rate) rate$yearly, book$plan$rates), .subset2, "node"))
  meaning <- vapply(areas, function(area) {
    input <- area$input
    if (input$kind == "draw") {
      return("0 for the base case, or the number of a draw of the PSA, which then replaces the inputs that it draws")
    }
    what <- if (input$kind == "parameter") parameter_meaning(input$title, book) else as_sentence(input$title)
    unsaid <- input$node$id %in% yearly && !grepl("year|annual", what, ignore.case = TRUE)
    paste0(what, if (unsaid) ", a yearly rate", area$whose)
  }, "")
  sources <- vapply(inputs, function(input) {
    text <- if (!is.null(input$formula)) show_formula(input$formula) else ""
    if (is.na(suppressWarnings(as.double(text)))) text else ""
  }, "")
  held <- ifelse(area_field(areas, "held", FALSE), ". PARTLY FIXED: see the sheet \"about\".", "")
  fixed <- fixed_settings(book)
  below <- length(areas) + 4 + seq_along(fixed)
  parameters <- vapply(inputs, function(input) if (input$kind == "parameter") input$title else "", "")
  described <- description_blocks(parameters, rows, 6, book)
  widths <- c(names_width(area_field(areas, "name")), 12, 12, 40, 20, rep(20, length(described)))
  new_sheet(widths = widths, frozen = c(2, 0), c(described, list(
    cell_block(1, 1, "Inputs", "title"),
    cell_block(2, 1:5, c("name", "value", "as exported", "meaning", "in R"), "header"),
    cell_block(rows, 1, area_field(areas, "name"), "key"),
    cell_block(rows, 3, vapply(inputs, function(input) as.double(input$value), 1), "note"),
    cell_block(rows, 4, paste0(meaning, held), "text"), cell_block(rows, 5, sources, "source")
  ), if (length(fixed)) list(
    cell_block(below[1] - 1, 1, "Settings that can be changed only in R", "title"),
    cell_block(below, 1, names(fixed), "key"), cell_block(below, 2, fixed, "frozen")
  )))
}

parameter_meaning <- function(name, book) {
  label <- input_field(book$plan$spec, name, "label")
  if (is.na(label)) paste("The parameter", name) else label
}

# A column from `first` on for each thing that is said of the parameters `names`, with its heading in row 2.
description_blocks <- function(names, rows, first, book, except = "Label") {
  columns <- input_columns(book$plan$spec, names)
  columns <- columns[!names(columns) %in% except]
  unname(Map(columns, names(columns), first - 1 + seq_along(columns), f = function(text, heading, place) {
    cell_block(c(2, rows), place, c(tolower(heading), text), c("header", rep("text", length(rows))))
  }))
}

# Text, and numbers that shape the model.
fixed_settings <- function(book) {
  plan <- book$plan
  settings <- for_each_name(as.character(names(plan$spec$parameters)), function(name) {
    terms <- Filter(is_constant, lapply(plan$parameters, .subset2, name))
    shown <- vapply(terms, function(term) show_value(term$value), "")
    if (length(unique(shown)) > 1) toString(sprintf("%s (%s)", shown, names(shown))) else unname(head(shown, 1))
  })
  unlist(settings)
}

arrange_derived <- function(areas, book) {
  areas <- by_band(areas)
  rows <- 2 + seq_along(areas)
  set_positions(areas, rows, 2)
  described <- description_blocks(area_field(areas, "title"), rows, 5, book, except = NULL)
  new_sheet(widths = c(28, 14, 40, 50, rep(19, length(described))), frozen = c(2, 0), c(described, list(
    cell_block(1, 1, "Worked out from the inputs, and the same in every cycle", "title"),
    cell_block(2, 1:4, c("name", "value", "meaning", "in R"), "header"),
    cell_block(rows, 1, area_field(areas, "name"), "key"),
    cell_block(rows, 3, area_headings(areas), "text"), cell_block(rows, 4, area_field(areas, "note"), "source")
  )))
}

arrange_tables <- function(areas) {
  widths <- area_field(areas, "width", 1)
  lefts <- 1 + cumsum(c(0, head(widths + 1, -1)))
  set_positions(areas, 3, lefts)
  new_sheet(widths = rep(14, sum(widths + 1)), frozen = c(2, 0), list(
    cell_block(1, 1, "Tables. Bands must stay in rising order.", "title"),
    cell_block(2, lefts, area_field(areas, "title"), "band")
  ))
}

area_blocks <- function(area, book) {
  if (area$shape == "table") {
    return(lapply(area$blocks, function(block) {
      cell_block(area$row - 1 + block$rows, area$column - 1 + block$columns, block$values, block$style)
    }))
  }
  values <- area_values(area, book)
  cycles <- if (area$shape %in% c("cycle", "grid")) seq_len(book$cycles)
  rows <- area$row + cycles %||% 0
  slots <- seq_len(area_width(area, book))
  if (isTRUE(area$frozen) || area$sheet == "inputs") {
    style <- if (area$sheet == "inputs") "input" else "frozen"
    return(c(list(cell_block(rows, area$column + slots - 1, values, style)), first_row_blocks(area, book)))
  }
  own <- !is.null(area$node) && identical(home_area(area$node, book), area)
  expr <- if (own) book$spelled[[area$node$id]] else area$expr %||% if (!is.null(area$node)) as_operand(area$node, book)
  formulas <- lapply(area$parts %||% list(list(slots = slots, expr = expr)), function(part) {
    count <- length(rows) * length(part$slots)
    at <- list(
      sheet = area$sheet, cycle = cycles, row = if (area$shape != "single") rows,
      slot = if (area$shape %in% c("slot", "grid")) rep(part$slots, each = length(rows))
    )
    if (count) rep_len(formula_text(part$expr, at, book), count)
  })
  formulas <- unlist(formulas)
  check_formula_size(formulas, area)
  c(
    list(cell_block(rows, area$column + slots - 1, values, area$style %||% formula_style(area), formulas)),
    first_row_blocks(area, book)
  )
}

formula_style <- function(area) if (area$shape == "single" || area$band == "Checks") "plain" else "number"

first_row_blocks <- function(area, book) {
  if (is.null(area[["first"]])) {
    return(NULL)
  }
  value <- if (is.null(area$first_node)) area$first_value() else node_matrix(area$first_node, book)[1]
  formula <- formula_text(area[["first"]], list(sheet = area$sheet, cycle = 0), book)
  style <- area$style %||% formula_style(area)
  list(
    cell_block(area$row, area$column, value, style, formula),
    cell_block(area$row, area$column + seq_len(area_width(area, book) - 1), 0, style)
  )
}
