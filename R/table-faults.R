# Errors that name a file, sheet, row and column. An `origin` is anything with a `file` and perhaps a `sheet`.

is_error_cell <- function(text) grepl("^#(N/A|[A-Z/0_]+[!?]|#+)$", text, perl = TRUE)

stop_error_cell <- function(table, i, column) {
  text <- table$cells[i, column]
  if (text == "#UNCALCULATED!") {
    stop_cell(table, i, column, "The cell's Excel formula has no result.", "Open the workbook and save it again.")
  }
  stop_cell(table, i, column, sprintf("The cell holds the spreadsheet error %s.", text))
}

shorten_cell <- function(text) ifelse(nchar(text) > 80, paste0(substr(text, 1, 77), "..."), text)

table_place <- function(origin, row = NULL, column = NULL) {
  toString(c(
    sprintf("File \"%s\"", origin$file), sprintf("sheet \"%s\"", origin$sheet), sprintf("row %.0f", row),
    sprintf("column `%s`", column)
  ))
}

cell_place <- function(table, i, column) table_place(table, table$rows[i], column)

stop_table <- function(origin, message, row = NULL, column = NULL, advice = NULL, class = NULL) {
  bullets <- c(paste0(table_place(origin, row, column), "."), advice)
  stop_hecate(
    c(message, setNames(bullets, rep("i", length(bullets)))), c(class, "hecate_table_error"),
    file = origin$file, sheet = origin$sheet, row = row, column = column
  )
}

stop_cell <- function(table, i, column, message, advice = NULL, class = NULL) {
  stop_table(table, message, table$rows[i], column, advice, class)
}

stop_in_cell <- function(cell, message, advice = NULL, class = NULL) {
  stop_table(cell, message, cell$row, cell$column, advice, class)
}

column_letters <- function(column) {
  if (column > 26) paste0(column_letters((column - 1) %/% 26), LETTERS[(column - 1) %% 26 + 1]) else LETTERS[column]
}
