# The one reader of tables. docs/tabular.md lists what it accepts.

# A data frame of numbers, logicals and text. The columns `numbers` must be there, in any letter case, and hold a
# number in every row.
read_table_file <- function(path, numbers = character()) {
  with_table_doubts(table_as_data(read_table_cells(path, numbers), numbers))
}

# The cells of a table and where each came from: `cells` (text) and `numbers` (NA where there is none) are matrices
# with the headings as column names, and `rows` are the row numbers that the user sees. `columns` must be there, and
# come back spelt as given; `aliases` maps other headings to them.
read_table_cells <- function(path, columns = character(), aliases = character()) {
  check_table_file(path)
  if (!is.null(workbook_format(path))) {
    book <- open_workbook(path)
    return(read_workbook_table(book, head(book$sheets, 20), columns, aliases))
  }
  origin <- list(file = path)
  encoding <- getOption("hecate.encoding")
  if (!is.null(encoding)) check_string(encoding, "options(hecate.encoding)")
  grid <- read_text_grid(readBin(path, "raw", file.size(path)), origin, c(columns, names(aliases)), encoding)
  grid_as_table(grid, origin, columns, aliases)
}

# The first of `sheets` that has the columns, or numbers: a cover sheet often comes before it.
read_workbook_table <- function(book, sheets, columns = character(), aliases = character()) {
  chosen <- NULL
  for (name in sheets) {
    found <- list(grid = read_sheet_grid(book, name), origin = list(file = book$path, sheet = name))
    text <- tolower(clean_cells(head(found$grid$cells, 200)))
    headings <- c(text, aliases[intersect(text, names(aliases))])
    fits <- if (length(columns)) all(tolower(columns) %in% headings) else any(grepl("^[-0-9.,]+$", text))
    if (fits || is.null(chosen)) chosen <- found
    if (fits) break
  }
  grid_as_table(chosen$grid, chosen$origin, columns, aliases)
}

check_table_file <- function(path) {
  check_string(path)
  origin <- list(file = path)
  if (!file.exists(path)) stop_table(origin, "The file does not exist.")
  if (dir.exists(path)) stop_table(origin, "This is a folder, not a file.")
  if (!can_read(path)) stop_table(origin, "The file may not be read.")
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
    place <- cell_place(table, wordy[1], name)
    note_doubt(sprintf("%s: %s Its whole column was read as text.", place, fault))
    warn_hecate(c(paste(fault, "Its whole column was read as text."), i = place))
  }
  text[blank] <- NA
  if (all(toupper(text) %in% c("TRUE", "FALSE", NA))) toupper(text) == "TRUE" else text
}
