# From the bytes of a delimited file to a grid: list(cells, widths, separator). Row i of `cells` is the row that a
# spreadsheet would number i.

decode_table_text <- function(bytes, origin, encoding) {
  marked <- marked_encoding(bytes)
  if (is.null(marked) && any(bytes == 0)) stop_table(origin, "This is neither text nor an Excel workbook.")
  if (is.null(marked) && validUTF8(rawToChar(bytes))) marked <- "UTF-8"
  from <- marked %||% encoding %||% "CP1252"
  unreadable <- "\001"
  decoded <- tryCatch(
    iconv(list(bytes), from, "UTF-8", sub = unreadable, toRaw = TRUE)[[1]],
    error = function(error) stop_hecate(sprintf("The encoding \"%s\" is not among those of `iconvlist()`.", from))
  )
  if (any(decoded == 0)) stop_table(origin, "This is neither text nor an Excel workbook.")
  text <- gsub("\r\n|\r", "\n", rawToChar(decoded), perl = TRUE, useBytes = TRUE)
  Encoding(text) <- "UTF-8"
  advice <- "Save it as \"CSV UTF-8\", or name its code page, as in `options(hecate.encoding = \"CP1250\")`."
  if (!validUTF8(text) || grepl(unreadable, text, fixed = TRUE)) {
    lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
    row <- which(!validUTF8(lines) | grepl(unreadable, lines, fixed = TRUE, useBytes = TRUE))[1]
    stop_table(origin, sprintf("The text cannot be read as %s.", from), row, advice = advice)
  }
  if (is.null(marked) && is.null(encoding)) {
    word <- regmatches(text, regexpr("\\w{0,20}[^\001-\177][^,;\t\n\"]{0,20}", text, perl = TRUE))
    inform_hecate(c(
      sprintf("%s is not in UTF-8. It was read as Windows-1252, which gives \"%s\".", table_place(origin), word),
      i = paste("Is that wrong?", advice)
    ))
  }
  sub("\032\n?$", "", sub("^\ufeff+", "", text, perl = TRUE), perl = TRUE)
}

marked_encoding <- function(bytes) {
  marks <- list(
    "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff), "UTF-8" = c(0xef, 0xbb, 0xbf),
    "UTF-16LE" = c(0xff, 0xfe), "UTF-16BE" = c(0xfe, 0xff)
  )
  for (name in names(marks)) {
    if (starts_with_bytes(bytes, marks[[name]])) {
      return(name)
    }
  }
  # Without a mark, UTF-16 shows in the zero that accompanies each digit, separator and Latin letter.
  zero <- rowMeans(matrix(bytes[seq_len(min(length(bytes) %/% 2 * 2, 2000))] == 0, 2))
  if (isTRUE(max(zero) > 0.2 && min(zero) < 0.02)) c("UTF-16BE", "UTF-16LE")[which.max(zero)]
}

starts_with_bytes <- function(bytes, start) identical(head(bytes, length(start)), as.raw(start))

read_text_grid <- function(bytes, origin, columns, encoding) {
  text <- paste0(decode_table_text(bytes, origin, encoding), "\n")
  declared <- regmatches(text, regexec("^\"?sep=([,;\t|])\"?[,;]*\n", text, ignore.case = TRUE, perl = TRUE))[[1]]
  if (length(declared)) {
    return(split_table_text(sub("^[^\n]*", "", text, perl = TRUE), declared[2], origin))
  }
  start <- paste0(sub("\n[^\n]*$", "", substr(text, 1, 50000), perl = TRUE), "\n")
  # A comma comes last, since files with any other separator hold commas too.
  separators <- c("\t", ";", "|", ",")
  fit <- vapply(separators, function(separator) separator_fit(split_table_text(start, separator), columns), 0)
  # A single column has no separator, and its commas are decimal.
  split_table_text(text, if (max(fit) > 0) separators[which.max(fit)] else "\t", origin)
}

# The share of rows that are as wide as the header, and more for each expected column that it has.
separator_fit <- function(grid, columns) {
  cells <- clean_cells(grid$cells)
  header <- find_header(cells, columns)
  if (is.na(header) || grid$widths[header] < 2) {
    return(0)
  }
  below <- which(rowSums(cells != "") > 0 & seq_len(nrow(cells)) >= header)
  sum(tolower(columns) %in% tolower(cells[header, ])) + mean(grid$widths[below] == grid$widths[header])
}

# R's own readers drop quotes inside an unquoted cell, which would turn the text in a formula into names.
# Without `origin` this is a trial, and finds no fault.
split_table_text <- function(text, separator, origin = NULL) {
  Encoding(text) <- "bytes"
  bytes <- charToRaw(text)
  if (!is.null(origin)) check_table_size(origin, sum(bytes == charToRaw(separator) | bytes == charToRaw("\n")) / 2)
  pattern <- sprintf(" *+\"(?:[^\"]++|\"\")*+\" *+[%1$s\n]|[^%1$s\n]*+[%1$s\n]", separator)
  starts <- gregexpr(pattern, text, perl = TRUE, useBytes = TRUE)[[1]]
  ends <- starts + attr(starts, "match.length") - 1
  fields <- substring(text, starts, ends - 1)
  Encoding(fields) <- "UTF-8"
  row <- cumsum(c(1, head(bytes[ends] == charToRaw("\n"), -1)))
  widths <- tabulate(row)
  column <- sequence(widths)

  opened <- which(grepl("^ *\"", fields, perl = TRUE))
  closed <- grepl("^ *\"(?:[^\"]++|\"\")*+\" *$", fields[opened], perl = TRUE)
  odd <- opened[!closed][nchar(gsub("[^\"]", "", fields[opened[!closed]])) %% 2 == 1]
  if (length(odd) && !is.null(origin)) {
    stop_table(origin, "A quotation mark opens here and is never closed.", row[odd[1]], column_letters(column[odd[1]]))
  }
  quoted <- opened[closed]
  fields[quoted] <- gsub("\"\"", "\"", gsub("^ *\"|\" *\\z", "", fields[quoted], perl = TRUE), fixed = TRUE)

  filled <- nzchar(fields) & (!is.null(origin) | (row <= 200 & column <= 2000))
  size <- c(max(row[filled], 1), max(column[filled], 1))
  if (!is.null(origin)) check_table_size(origin, prod(size))
  cells <- matrix("", size[1], size[2])
  cells[cbind(row, column)[filled, , drop = FALSE]] <- fields[filled]
  list(cells = cells, widths = widths, separator = separator)
}
