# From a sheet of a workbook to a grid: list(cells, numbers). `numbers` holds the cells that Excel stores as numbers.

# The kind of file is told from its first bytes, because people rename files.
workbook_format <- function(path) {
  start <- readBin(path, "raw", 4)
  if (starts_with_bytes(start, c(0x50, 0x4b, 3, 4))) {
    "xlsx"
  } else if (starts_with_bytes(start, c(0xd0, 0xcf, 0x11, 0xe0))) {
    "xls"
  }
}

open_workbook <- function(path) {
  origin <- list(file = path)
  check_suggested("readxl", "to read Excel files")
  book <- list(path = path, format = workbook_format(path))
  if (book$format == "xlsx") {
    book$parts <- reading_workbook(origin, unzip(path, list = TRUE))
    if (sum(book$parts$Length) > limits$workbook_bytes) {
      stop_table(origin, sprintf(
        "The workbook unpacks to %s, above the limit of %s.",
        show_megabytes(sum(book$parts$Length)), show_megabytes(limits$workbook_bytes)
      ))
    }
  }
  # readxl goes by the extension when it lists sheets.
  if (tolower(tools::file_ext(path)) != book$format) {
    path <- tempfile(fileext = paste0(".", book$format))
    on.exit(unlink(path))
    file.copy(book$path, path)
  }
  book$sheets <- reading_workbook(origin, readxl::excel_sheets(path))
  book
}

reading_workbook <- function(origin, code) {
  fail <- function(condition) {
    advice <- "It may be damaged, protected by a password, or of another kind. Save it again as .xlsx or .csv."
    stop_table(origin, "The file cannot be read as an Excel workbook.", advice = advice)
  }
  tryCatch(suppressWarnings(code), error = fail)
}

read_sheet_grid <- function(book, sheet) {
  origin <- list(file = book$path, sheet = sheet)
  read <- function(type) {
    reader <- if (book$format == "xlsx") readxl::read_xlsx else readxl::read_xls
    reading_workbook(origin, reader(
      book$path, sheet,
      range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE, col_types = type,
      progress = FALSE, .name_repair = "minimal"
    ))
  }
  # One far-off cell in a small file is enough to make readxl allocate the whole rectangle.
  broken <- if (book$format == "xlsx") scan_sheet(book, origin)
  if (book$format == "xls") check_table_size(origin, prod(dim(read("text"))))
  columns <- read("list")
  values <- unlist(columns, recursive = FALSE, use.names = FALSE)
  size <- pmax(dim(columns), c(max(broken$row, 1), max(broken$column, 1)))
  cells <- matrix("", size[1], size[2])
  numbers <- matrix(NA_real_, size[1], size[2])
  at <- arrayInd(seq_along(values), dim(columns))
  dated <- vapply(values, is.object, NA)
  numeric <- vapply(values, is.numeric, NA) & !dated
  numbers[at[numeric, , drop = FALSE]] <- as.double(unlist(values[numeric]))
  text <- character(length(values))
  text[numeric] <- sprintf("%.15g", as.double(unlist(values[numeric])))
  text[dated] <- format(.POSIXct(as.double(unlist(values[dated])), "UTC"))
  text[!numeric & !dated] <- vapply(values[!numeric & !dated], as.character, "")
  cells[at] <- replace(text, is.na(text), "")
  cells[cbind(broken$row, broken$column)] <- broken$text
  if (sum(as.double(nchar(cells, "bytes"))) > limits$workbook_bytes) {
    stop_table(origin, sprintf("The sheet's text is above the limit of %s.", show_megabytes(limits$workbook_bytes)))
  }
  list(cells = cells, numbers = numbers)
}

# Checks the sheet's extent, and returns the cells that readxl would pass off as empty: errors, and formulas that
# were saved without a result.
scan_sheet <- function(book, origin) {
  xml <- sheet_xml(book, origin)
  found <- xml_matches(xml, "(?s)<(?:\\w+:)?c(?:\\s[^>]*)?(?<!/)>.*?</(?:\\w+:)?c>")
  check_table_size(origin, length(found))
  place <- xml_attribute(found, "r")
  if (!all(grepl("^([A-Z]{1,3}[0-9]{1,7})?$", place))) reading_workbook(origin, stop("not a cell"))
  # A cell may omit its place, and then follows the cell before it, filled or not.
  if (!all(nzchar(place))) {
    rows <- xml_matches(xml, "<(?:\\w+:)?row\\b[^>]*>")
    tags <- xml_matches(xml, "<(?:\\w+:)?(?:row|c)\\b[^>]*>")
    named <- xml_attribute(tags, "r")
    widest <- max(tabulate(cumsum(grepl("^<(\\w+:)?row", tags)) + 1)) + max(column_numbers(named))
    last <- max(0, as.double(gsub("[^0-9]", "", named)), na.rm = TRUE)
    check_table_size(origin, (last + sum(!nzchar(xml_attribute(rows, "r")))) * widest)
    found <- found[nzchar(place)]
    place <- place[nzchar(place)]
  }
  row <- as.double(sub("^[A-Z]+", "", place))
  column <- column_numbers(place)
  check_table_size(origin, max(row, 0) * max(column, 0))
  type <- xml_attribute(found, "t")
  has_result <- grepl("<(\\w+:)?v\\b[^>/]*>[^<]", found) | (type == "str" & grepl("<(\\w+:)?v\\b", found))
  broken <- type == "e" | (grepl("<(\\w+:)?f\\b", found) & !has_result)
  text <- ifelse(type == "e" & has_result, sub(".*v>([^<]+)</.*", "\\1", found), "#UNCALCULATED!")
  list(row = row[broken], column = column[broken], text = text[broken])
}

sheet_xml <- function(book, origin) {
  part <- function(pattern, name = grep(pattern, book$parts$Name, value = TRUE)) {
    reading_workbook(origin, {
      stopifnot(length(name) == 1, sum(book$parts$Name == name) == 1)
      connection <- unz(book$path, name, "rb")
      on.exit(close(connection))
      rawToChar(readBin(connection, "raw", book$parts$Length[book$parts$Name == name]))
    })
  }
  sheets <- xml_matches(part("(^|/)workbook[^/]*[.]xml$"), "<(?:\\w+:)?sheet\\s(?:[^>\"]|\"[^\"]*\")*>")
  id <- xml_attribute(sheets[match(origin$sheet, book$sheets)], "\\w+:id")
  links <- xml_matches(part("workbook[^/]*[.]xml[.]rels$"), "<(?:\\w+:)?Relationship\\s[^>]*>")
  target <- sub("^/", "", xml_attribute(links, "Target")[match(id, xml_attribute(links, "Id"))])
  part(name = book$parts$Name[which(book$parts$Name == target | endsWith(book$parts$Name, paste0("/", target)))])
}

xml_matches <- function(xml, pattern) {
  found <- regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
  iconv(found, "latin1", "ASCII", "?")
}

xml_attribute <- function(tags, name) {
  found <- regexpr(sprintf("^<(?:[^>\"]|\"[^\"]*\")*?\\s%s\\s*=\\s*[\"']([^\"']*)", name), tags, perl = TRUE)
  start <- attr(found, "capture.start")
  substring(tags, start, start + attr(found, "capture.length") - 1)
}

column_numbers <- function(places) {
  letters <- formatC(sub("[^A-Z].*", "", places), width = 3)
  digit <- function(i) match(substr(letters, i, i), LETTERS, 0)
  digit(1) * 26^2 + digit(2) * 26 + digit(3)
}
