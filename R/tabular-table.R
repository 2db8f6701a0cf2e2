# The one reader of tables. docs/tabular.md lists what it accepts.

# A data frame of numbers, logicals and text. `columns` must be there, in any letter case, and come back spelt as
# given; those in `numbers` must hold a number in every row.
read_table_file <- function(path, columns = numbers, numbers = character(), sheet = NULL) {
  table_as_data(read_table_cells(path, columns, sheet), numbers)
}

# The cells of a table and where each came from: `cells` (text) and `numbers` (NA where there is none) are matrices
# with the headings as column names, and `rows` are the row numbers that the user sees. `aliases` maps other headings
# to ours.
read_table_cells <- function(path, columns = character(), sheet = NULL, aliases = character()) {
  check_table_file(path)
  origin <- list(file = path)
  if (is.null(workbook_format(path))) {
    encoding <- getOption("hecate.encoding")
    if (!is.null(encoding)) check_string(encoding, "options(hecate.encoding)")
    grid <- read_text_grid(readBin(path, "raw", file.size(path)), origin, c(columns, names(aliases)), encoding)
  } else {
    book <- open_workbook(path)
    if (!is.null(sheet)) check_known(sheet, book$sheets, "sheet", i = table_place(origin))
    return(read_workbook_table(book, sheet, columns, aliases))
  }
  grid_as_table(grid, origin, columns, aliases)
}

# Without `sheet`, the first that has the columns, or numbers: a cover sheet often comes before it.
read_workbook_table <- function(book, sheet, columns, aliases) {
  first <- NULL
  for (name in sheet %||% head(book$sheets, 20)) {
    found <- list(grid = read_sheet_grid(book, name), origin = list(file = book$path, sheet = name))
    text <- tolower(clean_cells(head(found$grid$cells, 200)))
    headings <- c(text, aliases[intersect(text, names(aliases))])
    fits <- if (length(columns)) all(tolower(columns) %in% headings) else any(grepl("^[-0-9.,]+$", text))
    if (fits || is.null(first)) first <- found
    if (fits) break
  }
  grid_as_table(first$grid, first$origin, columns, aliases)
}

check_table_file <- function(path) {
  check_string(path)
  origin <- list(file = path)
  if (!file.exists(path)) stop_table(origin, "The file does not exist.")
  if (dir.exists(path)) stop_table(origin, "This is a folder, not a file.")
  if (file.access(path, 4) != 0) stop_table(origin, "The file may not be read.")
  if (file.size(path) == 0) stop_table(origin, "The file is empty.")
  if (file.size(path) > limits$table_bytes) {
    sizes <- show_megabytes(c(file.size(path), limits$table_bytes))
    stop_table(origin, sprintf("The file has %s, above the limit of %s.", sizes[1], sizes[2]))
  }
}

check_table_size <- function(origin, cells) {
  if (cells > limits$table_cells) {
    stop_table(
      origin, sprintf("The table spans more than the limit of %s cells.", show_number(limits$table_cells)),
      advice = "Look for a stray cell far below it or to its right."
    )
  }
}

show_megabytes <- function(bytes) paste(show_number(ceiling(bytes / 1e5) / 10), "MB")

clean_cells <- function(cells) {
  distinct <- unique(as.vector(cells))
  cleaned <- gsub("[\u200b\u200e\u200f\u2060\ufeff\u00ad]", "", distinct, perl = TRUE)
  cleaned <- gsub("[\u00a0\u2000-\u200a\u202f\u205f\u3000\t\r\n]", " ", cleaned, perl = TRUE)
  cells[] <- gsub("^ +|(?<! ) +$", "", cleaned, perl = TRUE)[match(cells, distinct)]
  cells
}

# The row of headings, below any titles.
find_header <- function(cells, columns) {
  cells <- head(cells, 200)
  filled <- cells != ""
  known <- rowSums(matrix(tolower(cells) %in% tolower(columns), nrow(cells)))
  if (any(known > 0)) {
    return(which.max(known))
  }
  rows <- which(rowSums(filled) > 0)
  readings <- number_readings(as.vector(cells))
  numeric <- matrix(!is.na(readings$point) | !is.na(readings$comma), nrow(cells))
  wordy <- filled & !numeric & !is_blank_cell(cells)
  width <- rowSums(filled)
  header <- rows[width[rows] >= median(width[rows])][1]
  # A title as wide as the table gives itself away by the row of words between it and the numbers.
  below <- rows[rows > header]
  if (length(below) > 1 && sum(wordy[below[1], ]) >= width[header]) {
    body <- below[colSums(t(cells[below, , drop = FALSE]) != cells[below[1], ]) > 0]
    counted <- colSums(numeric[body, , drop = FALSE]) > 0 & colSums(wordy[body, , drop = FALSE]) == 0
    if (any(counted & wordy[below[1], ])) header <- below[1]
  }
  # Headings come before the first number, even when some are missing.
  worded <- rows[rows <= header & rowSums(wordy)[rows] > 0 & rowSums(numeric)[rows] == 0]
  if (!is.na(header) && !any(wordy[header, ])) header <- rev(worded[width[worded] > 1])[1]
  header
}

is_blank_cell <- function(text) text == "" | text == "NA"

grid_as_table <- function(grid, origin, columns, aliases) {
  cells <- clean_cells(grid$cells)
  header <- find_header(cells, c(columns, names(aliases)))
  if (is.na(header)) stop_table(origin, "There is no table here with a row of headings.")
  headings <- gsub(" +", " ", cells[header, ])
  for (alias in names(aliases)) {
    if (!aliases[[alias]] %in% tolower(headings)) headings[tolower(headings) == alias] <- aliases[[alias]]
  }
  headings <- respell_names(headings, columns)
  for (column in setdiff(columns, headings)) {
    advice <- sprintf("The headings are %s.", enumerate(headings[nzchar(headings)]))
    stop_table(origin, sprintf("The column `%s` is missing.", column), header, advice = advice)
  }
  comment <- startsWith(tolower(headings), ".comment")
  kept <- which(nzchar(headings) & !comment)
  twice <- kept[duplicated(ifelse(tolower(headings) %in% tolower(columns), tolower(headings), headings)[kept])]
  if (length(twice)) {
    fault <- sprintf("The heading `%s` is given twice.", headings[twice[1]])
    stop_table(origin, fault, header, column_letters(twice[1]))
  }
  rows <- seq_len(nrow(cells))[-seq_len(header)]
  check_stray_cells(cells, grid, origin, header, rows)
  body <- cells[rows, kept, drop = FALSE]
  repeated <- colSums(t(body) != cells[header, kept]) == 0 & length(kept) > 1
  rows <- rows[rowSums(!is_blank_cell(body)) > 0 & !repeated]
  table <- c(origin, list(header = header, rows = rows, cells = cells[rows, kept, drop = FALSE]))
  colnames(table$cells) <- headings[kept]
  with_numbers(table, grid$numbers[rows, kept, drop = FALSE], grid$separator)
}

# Cells under no heading. In a delimited file they mean that a separator has split a cell and shifted the rest.
check_stray_cells <- function(cells, grid, origin, header, rows) {
  advice <- sprintf("A cell that holds %s must be in double quotes.", show_value(grid$separator))
  width <- grid$widths[header] %||% ncol(cells)
  long <- rows[grid$widths[rows] > width & rowSums(cells[rows, , drop = FALSE] != "") > 0]
  shifted <- identical(grid$separator, ",") && any(grid$widths[rows] == width)
  for (row in long) {
    beyond <- which(cells[row, ] != "" & seq_len(ncol(cells)) > width)
    split <- if (shifted) which(grepl("^\\W?[0-9]+$", head(cells[row, ], -1)) & grepl("^[0-9]", cells[row, -1]))
    if (length(c(beyond, split))) {
      column <- column_letters(c(split, beyond)[1])
      stop_table(origin, "The row has more cells than there are headings.", row, column, advice)
    }
  }
  for (column in which(cells[header, ] == "" & colSums(cells[rows, , drop = FALSE] != "") > 0)) {
    place <- table_place(origin, rows[cells[rows, column] != ""][1], column_letters(column))
    warn_hecate(c("A column without a heading was left out.", i = place, i = "Head a column of notes `.comment`."))
  }
}

with_numbers <- function(table, stored, separator) {
  decimal_mark <- getOption("hecate.decimal_mark")
  if (!is.null(decimal_mark)) decimal_mark <- match_choice(decimal_mark, c(".", ","), "options(hecate.decimal_mark)")
  table$numbers <- array(stored %||% NA_real_, dim(table$cells))
  table$ambiguous <- array(FALSE, dim(table$cells))
  typed <- which(is.na(table$numbers) & grepl("[0-9\uff10-\uff19]", table$cells, perl = TRUE))
  distinct <- unique(table$cells[typed])
  readings <- number_readings(distinct)
  table$style <- number_style(readings, separator, decimal_mark)
  settled <- lapply(settle_numbers(readings, table$style), `[`, match(table$cells[typed], distinct))
  table$numbers[typed] <- settled$value
  table$ambiguous[typed] <- settled$ambiguous
  if (any(settled$guessed)) {
    first <- typed[settled$guessed][1]
    at <- arrayInd(first, dim(table$cells))
    inform_hecate(c(
      sprintf("\"%s\" was read as %.15g, and others like it likewise.", table$cells[first], table$numbers[first]),
      i = cell_place(table, at[1], colnames(table$cells)[at[2]])
    ))
  }
  table
}

# Each name as it is spelt among `known`, where only the letter case differs.
respell_names <- function(names, known) {
  found <- known[match(tolower(names), tolower(known))]
  change <- !is.na(found) & !names %in% known & !found %in% names
  replace(names, change, found[change])
}

table_as_data <- function(table, numbers = character()) {
  data <- lapply(seq_len(ncol(table$cells)), function(j) {
    table_column(table, j, colnames(table$cells)[j] %in% numbers)
  })
  list2DF(setNames(data, colnames(table$cells)), nrow(table$cells))
}

table_column <- function(table, j, required) {
  name <- colnames(table$cells)[j]
  text <- unname(table$cells[, j])
  value <- table$numbers[, j]
  infinite <- text %in% c("Inf", "-Inf")
  value[infinite] <- as.double(text[infinite])
  blank <- is_blank_cell(text) | text %in% c("#N/A", "N/A", "n/a", "NaN")
  for (i in which(is_error_cell(text) & !blank)) stop_error_cell(table, i, name)
  wordy <- which(is.na(value) & !table$ambiguous[, j] & (required | !blank))
  if (!length(wordy)) {
    for (i in which(table$ambiguous[, j])) stop_ambiguous_number(table, i, name, text[i])
    return(value)
  }
  shown <- shorten_cell(text[wordy[1]])
  fault <- if (blank[wordy[1]]) "The cell is empty." else sprintf("\"%s\" is not a number.", shown)
  if (required) stop_cell(table, wordy[1], name, fault)
  if (length(wordy) < sum(!blank) / 2) {
    warn_hecate(c(paste(fault, "Its whole column was read as text."), i = cell_place(table, wordy[1], name)))
  }
  text[blank] <- NA
  if (all(toupper(text) %in% c("TRUE", "FALSE", NA))) toupper(text) == "TRUE" else text
}

is_error_cell <- function(text) grepl("^#(N/A|[A-Z/0_]+[!?]|#+)$", text, perl = TRUE)

stop_error_cell <- function(table, i, column) {
  text <- table$cells[i, column]
  if (text == "#UNCALCULATED!") {
    stop_cell(table, i, column, "The cell's Excel formula has no result.", "Open the workbook and save it again.")
  }
  stop_cell(table, i, column, sprintf("The cell holds the spreadsheet error %s.", text))
}

shorten_cell <- function(text, width = 80) ifelse(nchar(text) > width, paste0(substr(text, 1, width - 3), "..."), text)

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
