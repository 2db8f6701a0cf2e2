# The sheet "checks", and the checks on inputs and tables. Strategies add their own as they are placed.

# `faults` is an expression that is 0 while what `claim` says is true.
add_book_check <- function(book, claim, faults, first = FALSE) {
  book$checks <- append(book$checks, list(list(claim = claim, faults = faults)), if (first) 0 else length(book$checks))
}

place_input_checks <- function(book) {
  inputs <- book$inputs
  if (length(inputs)) {
    numbers <- call("COUNT", call(".between", inputs[[1]], inputs[[length(inputs)]]))
    add_book_check(book, "Every input is a number", call("-", length(inputs), numbers), first = TRUE)
  }
  for (area in Filter(function(area) isTRUE(area$held), all_areas(book))) {
    table <- area$shape == "table"
    what <- if (table) sprintf("The table \"%s\"", area$title) else area$name
    add_book_check(
      book, paste(what, "is as exported, since part of the model that uses it is written as values"),
      if (table) table_changed(area) else input_changed(area)
    )
  }
}

input_changed <- function(area) {
  value <- finite_for_excel(as.double(area$input$value))
  bquote(IF(ABS(.(area) - .(value)) <= .(1e-13 * abs(value)), 0, 1))
}

# 1 if the table's numbers no longer have the sum that they were exported with. SUMIF() skips missing values.
table_changed <- function(area) {
  block <- table_inputs(area)
  values <- block$values[is.finite(block$values)]
  total <- call("SUMIF", call(".box", area, range(block$rows), range(block$columns)), "<1E+50")
  bquote(IF(ABS(.(total) - .(sum(values))) <= .(1e-12 * sum(abs(values))), 0, 1))
}

# Where checks_sheet() adds up the faults.
all_faults_cell <- "checks!$B$3"

checks_verdict <- sprintf("IF(%s=0,\"passed\",\"FAILED: see checks\")", all_faults_cell)

checks_sheet <- function(book) {
  checks <- book$checks
  rows <- 3 + seq_along(checks)
  formulas <- vapply(
    checks, function(check) formula_text(call("IFERROR", check$faults, 1), list(sheet = "checks"), book), ""
  )
  names <- names(book$plan$strategies)
  compared <- expand.grid(strategy = seq_along(names), value = names(book$results[[1]]), stringsAsFactors = FALSE)
  cells <- Map(function(strategy, value) book$results[[strategy]][[value]], compared$strategy, compared$value)
  below <- max(rows) + 3 + seq_along(cells)
  exported <- vapply(cells, function(cell) c(cell$values), 1)
  titles <- sub("^[.](cost|effect)$", "the \\1 compared", compared$value)
  book$changed_cell <- fixed_range(max(below) + 1, 4, "checks")
  changed <- sprintf("SUMPRODUCT(1*(ABS(%s)>1E-9*(1E-3+ABS(%s))))", fixed_range(below, 4), fixed_range(below, 2))
  new_sheet(widths = c(90, 16, 16, 16), list(
    cell_block(1, 1, "Checks", "title"),
    cell_block(2, 1:2, c("check", "faults"), "header"),
    cell_block(3, 1, "All checks", "total"), cell_block(3, 2, 0, "title", sprintf("SUM(B4:B%d)", max(rows))),
    cell_block(rows, 1, vapply(checks, .subset2, "", "claim"), "plain"), cell_block(rows, 2, 0, "plain", formulas),
    cell_block(
      below[1] - 2, 1, "This workbook beside hecate. They agree until an input or a table is changed.", "title"
    ),
    cell_block(below[1] - 1, 1:4, c("per person", "hecate", "this workbook", "difference"), "header"),
    cell_block(below, 1, sprintf("%s: %s", names[compared$strategy], titles), "plain"),
    cell_block(below, 2, exported, "result"),
    cell_block(below, 3, exported, "result", vapply(cells, area_address, "", list(sheet = "checks"))),
    cell_block(below, 4, 0, "result", sprintf("C%d-B%d", below, below)),
    cell_block(max(below) + 1, 1, "Results that differ", "total"), cell_block(max(below) + 1, 4, 0, "title", changed)
  ))
}
