# From a grid of cells to a table: finds the headings, and leaves out titles, gaps and comments.

clean_cells <- function(cells) {
  distinct <- unique(as.vector(cells))
  cleaned <- gsub("[\u200b\u200e\u200f\u2060\ufeff\u00ad]", "", distinct, perl = TRUE)
  cleaned <- gsub("[\u00a0\u2000-\u200a\u202f\u205f\u3000\t\r\n]", " ", cleaned, perl = TRUE)
  cells[] <- gsub("^ +|(?<! ) +$", "", cleaned, perl = TRUE)[match(cells, distinct)]
  cells
}

# The row of headings, below any titles: the one with most of the expected `columns`, else a guess.
find_header <- function(cells, columns) {
  cells <- head(cells, 200)
  known <- rowSums(matrix(tolower(cells) %in% tolower(columns), nrow(cells)))
  if (any(known > 0)) {
    return(which.max(known))
  }
  rows <- which(rowSums(cells != "") > 0)
  if (length(rows)) rows[guess_header(cells[rows, , drop = FALSE])] else NA
}

# No row of `cells` is empty.
guess_header <- function(cells) {
  readings <- number_readings(as.vector(cells))
  numeric <- matrix(!is.na(readings$point) | !is.na(readings$comma), nrow(cells))
  wordy <- !numeric & !is_blank_cell(cells)
  width <- rowSums(cells != "")
  rows <- seq_along(width)
  header <- which(width >= median(width))[1]
  below <- rows[rows > header]
  # A title as wide as the table gives itself away by the row of words between it and the numbers.
  if (length(below) > 1 && sum(wordy[below[1], ]) >= width[header]) {
    body <- below[colSums(t(cells[below, , drop = FALSE]) != cells[below[1], ]) > 0]
    counted <- colSums(numeric[body, , drop = FALSE]) > 0 & colSums(wordy[body, , drop = FALSE]) == 0
    if (any(counted & wordy[below[1], ])) header <- below[1]
  }
  # Where a heading is missing, as above row names, the first full row is data: its numbers lie as in the next row.
  above <- rev(rows[rows < header & width > 1])
  if (!any(wordy[header, ])) {
    return(above[rowSums(wordy)[above] > 0 & rowSums(numeric)[above] == 0][1])
  }
  like_next <- header == nrow(cells) || identical(numeric[header, ], numeric[header + 1, ])
  if (length(above) && any(numeric[header, ]) && like_next) above[1] else header
}

# A title and headings cannot always be told from headings and a row of units, or of data.
tell_of_wide_title <- function(cells, origin, header) {
  width <- rowSums(head(cells, header) != "")
  for (row in tail(which(width[-header] >= width[header]), 1)) {
    if (any(is_unit(cells[header, ]))) note_doubt(units_doubt(origin, header))
    inform_hecate(c(
      sprintf("Row %d was taken for a title, and row %d for the headings.", row, header), i = table_place(origin)
    ))
  }
}

is_blank_cell <- function(text) text == "" | text == "NA"

grid_as_table <- function(grid, origin, columns, aliases) {
  cells <- clean_cells(grid$cells)
  header <- find_header(cells, c(columns, names(aliases)))
  if (is.na(header)) stop_table(origin, "There is no table here with a row of headings.")
  if (!length(columns)) tell_of_wide_title(cells, origin, header)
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
  table$notes <- vapply(rows, function(row) {
    paste(Filter(Negate(is_blank_cell), cells[row, comment]), collapse = "; ")
  }, "")
  table <- with_numbers(table, grid$numbers[rows, kept, drop = FALSE], grid$separator)
  doubt_row_of_units(table)
  table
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

# Each name as it is spelt among `known`, where only the letter case differs.
respell_names <- function(names, known) {
  found <- known[match(tolower(names), tolower(known))]
  change <- !is.na(found) & !names %in% known & !found %in% names
  replace(names, change, found[change])
}
