# How a sheet is printed: across A4, with its headings on every page.

# The widths of columns, in characters, that fill a page at half their size, below which print cannot be read.
widest_page <- 270
longest_page <- 70

# A sheet that is read as a whole takes one page, if it is short enough.
pages_of <- function(sheet, width, rows) {
  rows <- sheet$printed %||% max(rows, unlist(lapply(sheet$charts, .subset2, "rows")))
  whole <- length(sheet$charts) && !length(sheet$breaks) && rows <= longest_page
  c(across = if (width <= widest_page) 1 else NA, down = as.integer(whole))
}

print_xml <- function(sheet, pages, confidential) {
  fit <- if (is.na(pages[["across"]])) {
    "scale=\"60\" pageOrder=\"overThenDown\""
  } else {
    sprintf("fitToWidth=\"1\" fitToHeight=\"%d\"", pages[["down"]])
  }
  header <- paste0("&L&A", if (confidential) "&RConfidential")
  c(
    "<pageMargins left=\"0.5\" right=\"0.5\" top=\"0.7\" bottom=\"0.7\" header=\"0.3\" footer=\"0.3\"/>",
    sprintf("<pageSetup paperSize=\"9\" orientation=\"landscape\" %s/>", fit),
    sprintf("<headerFooter><oddHeader>%s</oddHeader>", xml_text(header)),
    "<oddFooter>&amp;L&amp;F&amp;RPage &amp;P of &amp;N</oddFooter></headerFooter>",
    if (length(sheet$breaks)) {
      c(
        sprintf("<rowBreaks count=\"%1$d\" manualBreakCount=\"%1$d\">", length(sheet$breaks)),
        sprintf("<brk id=\"%d\" max=\"16383\" man=\"1\"/>", sheet$breaks), "</rowBreaks>"
      )
    }
  )
}

# The rows and columns that stay in view are also those that every page repeats.
print_ranges_xml <- function(sheets) {
  unlist(Map(sheets, names(sheets), seq_along(sheets), f = function(sheet, name, place) {
    defined <- function(what, ranges) {
      if (length(ranges)) {
        ranges <- xml_text(paste0(sheet_prefix(name, ""), ranges, collapse = ","))
        sprintf("<definedName name=\"_xlnm.%s\" localSheetId=\"%d\">%s</definedName>", what, place - 1L, ranges)
      }
    }
    rows <- if (sheet$frozen[1]) paste0("$1:$", sheet$frozen[1])
    corner <- if (!is.null(sheet$printed)) cell_address(sheet$printed, used_columns(sheet), TRUE, TRUE)
    c(
      defined("Print_Area", sprintf("$A$1:%s", corner)),
      defined("Print_Titles", c(sprintf("$A:$%s", all_column_letters[sheet$frozen[2]]), rows))
    )
  }), use.names = FALSE)
}

# Text runs on beyond its cell, so a narrow sheet with a last `printed` row is given room for its notes.
used_columns <- function(sheet) {
  max(unlist(lapply(c(sheet$blocks, sheet$charts), .subset2, "columns")), if (!is.null(sheet$printed)) 8)
}
