# Writes sheets as an .xlsx file. openxlsx and writexl cannot store a formula together with its value, without which a
# viewer that does not recalculate shows empty cells.

# `format` is a built-in number format, or one of those in styles_xml(). `font` and `fill` count from 0 there.
cell_styles <- read.table(header = TRUE, row.names = 1, text = "
  style      format font fill align  wrap
  plain      0      0    0    general 0
  right      0      0    0    right   0
  people     4      0    0    general 0
  whole      3      0    0    general 0
  result     164    0    0    general 0
  small      166    0    0    general 0
  tiny       11     0    0    general 0
  percent    10     0    0    left    0
  working    4      4    0    general 0
  text       0      0    0    left    1
  threshold  167    3    5    left    0
  choice     49     3    5    left    0
  number     165    0    0    general 0
  title      0      1    0    general 0
  total      4      1    0    general 0
  key        0      0    2    left    0
  sum        0      0    2    general 0
  node       165    1    2    general 0
  header     0      2    3    center  1
  band       0      1    4    left    1
  other_band 0      1    2    left    1
  input      0      3    5    general 0
  frozen     0      0    6    general 0
  note       0      4    0    general 0
  source     0      5    0    left    1
")

# A style that shows the smallest of `amounts` to three digits or more, unless it is nothing beside the largest.
amount_style <- function(amounts) {
  sizes <- abs(amounts[is.finite(amounts)])
  sizes <- sizes[sizes > 1e-3 * max(0, sizes)]
  if (!length(sizes)) {
    return("people")
  }
  c("tiny", "small", "result", "people", "whole")[1 + findInterval(min(sizes), c(1e-4, 0.01, 50, 1000))]
}

xml_text <- function(x) {
  x <- enc2utf8(x)
  if (!all(validUTF8(x))) x <- iconv(x, "UTF-8", "UTF-8", sub = "?")
  for (escape in list(c("&", "&amp;"), c("<", "&lt;"), c(">", "&gt;"))) x <- gsub(escape[1], escape[2], x, fixed = TRUE)
  # XML has no way to hold these.
  gsub("(*UTF)[\\x01-\\x08\\x0b\\x0c\\x0e-\\x1f\\x{fffe}\\x{ffff}]", "?", x, perl = TRUE)
}

# Excel reads _x0041_ in text as "A".
xlsx_string <- function(x) xml_text(gsub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", substr(x, 1, 32000), perl = TRUE))

xml_declaration <- "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n"

xml_file <- function(root, namespace, ..., attributes = "") {
  c(
    xml_declaration,
    sprintf("<%s xmlns=\"http://schemas.openxmlformats.org/%s\"%s>", root, namespace, attributes), ...,
    sprintf("</%s>", root)
  )
}

main_namespace <- "spreadsheetml/2006/main"
link_namespace <- "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

links_xml <- function(types, targets) {
  xml_file("Relationships", "package/2006/relationships", sprintf(
    "<Relationship Id=\"rId%d\" Type=\"%s/%s\" Target=\"%s\"/>", seq_along(targets), link_namespace, types, targets
  ))
}

styles_xml <- function() {
  fonts <- sprintf(
    "<font>%s<sz val=\"%d\"/><color rgb=\"FF%s\"/><name val=\"Calibri\"/></font>",
    c("", "<b/>", "<b/>", "", "<i/>", "<i/>"), c(11, 11, 11, 11, 11, 8),
    c("000000", "000000", "FFFFFF", "0000CC", "595959", "595959")
  )
  fills <- c(
    sprintf("<fill><patternFill patternType=\"%s\"/></fill>", c("none", "gray125")),
    sprintf(
      "<fill><patternFill patternType=\"solid\"><fgColor rgb=\"FF%s\"/></patternFill></fill>",
      c("EDEDED", "1F4E79", "D6E4F0", "FFF6CC", "F4B183")
    )
  )
  styles <- sprintf(
    paste0(
      "<xf numFmtId=\"%d\" fontId=\"%d\" fillId=\"%d\" borderId=\"0\" xfId=\"0\" applyNumberFormat=\"1\" ",
      "applyFont=\"1\" applyFill=\"1\" applyAlignment=\"1\">",
      "<alignment horizontal=\"%s\" vertical=\"top\" wrapText=\"%d\" indent=\"%d\"/></xf>"
    ),
    cell_styles$format, cell_styles$font, cell_styles$fill, cell_styles$align, cell_styles$wrap,
    rownames(cell_styles) == "text"
  )
  formats <- c("#,##0.0000", "#,##0.0######", "#,##0.000000", "[&gt;=1000]#,##0;General")
  listing <- function(tag, items) c(sprintf("<%s count=\"%d\">", tag, length(items)), items, sprintf("</%s>", tag))
  xml_file(
    "styleSheet", main_namespace,
    listing("numFmts", sprintf("<numFmt numFmtId=\"%d\" formatCode=\"%s\"/>", 163L + seq_along(formats), formats)),
    listing("fonts", fonts), listing("fills", fills),
    listing("borders", "<border><left/><right/><top/><bottom/><diagonal/></border>"),
    listing("cellStyleXfs", "<xf numFmtId=\"0\" fontId=\"0\" fillId=\"0\" borderId=\"0\"/>"),
    listing("cellXfs", styles),
    listing("cellStyles", "<cellStyle name=\"Normal\" xfId=\"0\" builtinId=\"0\"/>")
  )
}

# `words` are the workbook's shared strings. Text goes in as such a string, and so can never be taken for a formula.
block_xml <- function(block, words) {
  count <- length(block$rows) * length(block$columns)
  if (!count) {
    return(NULL)
  }
  rows <- rep_len(block$rows, count)
  columns <- rep(block$columns, each = length(block$rows))
  values <- rep_len(unname(block$values), count)
  absent <- is.na(values)
  type <- character(count)
  if (!is.character(values)) {
    stored <- excel_number(values, exact = is.null(block$formulas))
  } else if (is.null(block$formulas)) {
    stored <- as.character(match(values, words) - 1L)
    type[] <- " t=\"s\""
  } else {
    stored <- xlsx_string(values)
    type[] <- " t=\"str\""
  }
  stored[absent] <- block$missing %||% "#N/A"
  type[absent] <- if (is.null(block$missing)) " t=\"e\"" else " t=\"str\""
  formulas <- if (!is.null(block$formulas)) paste0("<f>", xml_text(block$formulas), "</f>")
  start <- paste0(
    "<c r=\"", cell_address(rows, columns), "\" s=\"", match(block$style, rownames(cell_styles)) - 1L, "\""
  )
  xml <- paste0(start, type, ">", formulas, "<v>", stored, "</v></c>")
  # An empty cell lets its neighbour's text run on.
  empty <- if (is.null(formulas) && is.character(values)) which(values == "")
  list(rows = rows, columns = columns, xml = replace(xml, empty, paste0(start[empty], "/>")))
}

worksheet_xml <- function(sheet, words, selected, confidential, tick) {
  cells <- lapply(sheet$blocks, function(block) {
    tick()
    block_xml(block, words)
  })
  field <- function(name) unlist(lapply(cells, .subset2, name), use.names = FALSE)
  rows <- field("rows")
  columns <- field("columns")
  order <- order(rows, columns)
  rows <- as.integer(rows[order])
  xml <- field("xml")[order]
  first <- !duplicated(rows)
  last <- c(first[-1], TRUE)
  heights <- row_heights(sheet)[as.character(rows[first])]
  heights <- ifelse(is.na(heights), "", sprintf(" ht=\"%s\" customHeight=\"1\"", heights))
  xml[first] <- paste0("<row r=\"", rows[first], "\"", heights, ">", xml[first])
  xml[last] <- paste0(xml[last], "</row>")
  widths <- head(sheet$widths, used_columns(sheet))
  pages <- pages_of(sheet, sum(widths), max(rows))
  widths <- rle(unname(widths))
  ends <- cumsum(widths$lengths)
  xml_file(
    "worksheet", main_namespace,
    attributes = sprintf(" xmlns:r=\"%s\"", link_namespace),
    if (!is.na(pages[["across"]])) "<sheetPr><pageSetUpPr fitToPage=\"1\"/></sheetPr>",
    sprintf("<dimension ref=\"A1:%s\"/>", cell_address(max(rows), max(columns))),
    sprintf("<sheetViews><sheetView workbookViewId=\"0\"%s>", if (selected) " tabSelected=\"1\"" else ""),
    pane_xml(sheet$frozen), "</sheetView></sheetViews><sheetFormatPr defaultRowHeight=\"15\"/><cols>",
    sprintf(
      "<col min=\"%d\" max=\"%d\" width=\"%s\" customWidth=\"1\"/>", ends - widths$lengths + 1L, ends, widths$values
    ),
    "</cols><sheetData>", xml, "</sheetData>", choices_xml(sheet$choices), print_xml(sheet, pages, confidential),
    if (length(sheet$charts)) "<drawing r:id=\"rId1\"/>"
  )
}

# For the rows whose text wraps, by number. Rows that stay in view must leave room for the rest.
row_heights <- function(sheet) {
  wrapping <- rownames(cell_styles)[cell_styles$wrap == 1]
  blocks <- Filter(function(block) is.character(block$values) && any(block$style %in% wrapping), sheet$blocks)
  heights <- unlist(lapply(unname(blocks), function(block) {
    widths <- rep(sheet$widths[block$columns], each = length(block$rows))
    style <- rep_len(block$style, length(widths))
    size <- ifelse(style == "source", 0.75, 1)
    text <- rep_len(block$values, length(widths))
    lines <- ifelse(style %in% wrapping, wrapped_lines(text, 0.9 * widths / size), 1)
    rows <- rep_len(block$rows, length(widths))
    setNames(15 * size * pmin(lines, ifelse(rows <= sheet$frozen[1], 4, 27)), as.integer(rows))
  }))
  heights <- heights[which(heights > 15)]
  if (length(heights)) c(tapply(heights, names(heights), max)) else numeric()
}

wrapped_lines <- function(text, widths) {
  long <- which(nchar(text, "width", allowNA = TRUE) > widths | grepl("\n", text, fixed = TRUE))
  replace(rep(1, length(text)), long, vapply(long, function(i) {
    lines <- strwrap(strsplit(text[i], "\n", fixed = TRUE)[[1]], widths[i] + 1)
    sum(pmax(1, ceiling(nchar(lines, "width") / widths[i])))
  }, 1))
}

# The `cells` offer the list in the range `from`.
choices_xml <- function(choices) {
  if (length(choices$cells)) {
    c(
      sprintf("<dataValidations count=\"%d\">", length(choices$cells)),
      sprintf(
        "<dataValidation type=\"list\" showErrorMessage=\"1\" sqref=\"%s\"><formula1>%s</formula1></dataValidation>",
        choices$cells, choices$from
      ),
      "</dataValidations>"
    )
  }
}

pane_xml <- function(frozen) {
  if (frozen[1] > 0) {
    sprintf(
      "<pane%s ySplit=\"%d\" topLeftCell=\"%s\" activePane=\"%s\" state=\"frozen\"/>",
      if (frozen[2] > 0) sprintf(" xSplit=\"%d\"", frozen[2]) else "", frozen[1],
      cell_address(frozen[1] + 1, frozen[2] + 1), if (frozen[2] > 0) "bottomRight" else "bottomLeft"
    )
  }
}

workbook_xml <- function(sheets, names, opened) {
  places <- seq_along(sheets)
  defined <- c(sprintf("<definedName name=\"%s\">%s</definedName>", names(names), names), print_ranges_xml(sheets))
  xml_file(
    "workbook", main_namespace,
    attributes = sprintf(" xmlns:r=\"%s\"", link_namespace),
    sprintf("<bookViews><workbookView activeTab=\"%d\"/></bookViews><sheets>", opened - 1L),
    sprintf("<sheet name=\"%s\" sheetId=\"%d\" r:id=\"rId%d\"/>", xml_text(names(sheets)), places, places),
    "</sheets>", if (length(defined)) c("<definedNames>", defined, "</definedNames>"),
    "<calcPr fullCalcOnLoad=\"1\"/>"
  )
}

# `names` are addresses, named by their defined names. `opened` is the place of the sheet in view.
# `tick()` is called for each block of cells.
write_xlsx <- function(sheets, names, file, opened = 1L, confidential = FALSE, tick = function() NULL) {
  folder <- tempfile("workbook")
  on.exit(unlink(folder, recursive = TRUE))
  write_part <- function(lines, part) {
    path <- file.path(folder, part)
    dir.create(dirname(path), FALSE, recursive = TRUE)
    connection <- file(path, "wb")
    lines <- enc2utf8(lines)
    suppressWarnings(tryCatch(writeLines(lines, connection, sep = "", useBytes = TRUE), finally = close(connection)))
    if (file.size(path) != sum(as.double(nchar(lines, "bytes")))) stop("The disk may be full.")
  }
  words <- unique(unlist(lapply(sheets, function(sheet) {
    lapply(
      sheet$blocks, function(block) if (is.character(block$values) && is.null(block$formulas)) unique(block$values)
    )
  }), use.names = FALSE))
  words <- words[!is.na(words)]
  parts <- c(sprintf("worksheets/sheet%d.xml", seq_along(sheets)), "styles.xml", "sharedStrings.xml")
  kinds <- c(rep("worksheet", length(sheets)), "styles", "sharedStrings")
  for (i in seq_along(sheets)) {
    write_part(worksheet_xml(sheets[[i]], words, i == opened, confidential, tick), file.path("xl", parts[i]))
  }
  charts <- chart_parts(sheets)
  Map(write_part, charts, file.path("xl", names(charts)))
  drawn <- grep("[.]xml$", names(charts), value = TRUE)
  types <- c(
    paste0("spreadsheetml.", c("sheet.main", kinds)), ifelse(startsWith(drawn, "charts"), "drawingml.chart", "drawing")
  )
  write_part(styles_xml(), "xl/styles.xml")
  write_part(part = "xl/sharedStrings.xml", xml_file(
    "sst", main_namespace, sprintf("<si><t xml:space=\"preserve\">%s</t></si>", xlsx_string(words)),
    attributes = sprintf(" uniqueCount=\"%d\"", length(words))
  ))
  write_part(workbook_xml(sheets, names, opened), "xl/workbook.xml")
  write_part(links_xml(kinds, parts), "xl/_rels/workbook.xml.rels")
  write_part(links_xml("officeDocument", "xl/workbook.xml"), "_rels/.rels")
  write_part(part = "[Content_Types].xml", xml_file(
    "Types", "package/2006/content-types",
    "<Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>",
    "<Default Extension=\"xml\" ContentType=\"application/xml\"/>",
    sprintf(
      "<Override PartName=\"/xl/%s\" ContentType=\"%s.%s+xml\"/>", c("workbook.xml", parts, drawn),
      "application/vnd.openxmlformats-officedocument", types
    )
  ))
  # zip() changes to `root` before it opens the file.
  file <- file.path(normalizePath(dirname(file)), basename(file))
  files <- list.files(folder, all.files = TRUE, recursive = TRUE)
  zip::zip(file, files, root = folder, compression_level = 3, include_directories = FALSE)
}
