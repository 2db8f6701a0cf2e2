# A report's blocks as a .docx file, written as the workbook is. officer cannot mark one cell of a table without
# flextable and the many packages that it brings.

# An A4 page and its margins, in twentieths of a point.
word_page <- c(width = 11906, height = 16838, margin = 1134)
word_text_width <- word_page[["width"]] - 2 * word_page[["margin"]]
word_namespace <- "http://schemas.openxmlformats.org/wordprocessingml/2006/main"

word_part <- function(root, ...) {
  c(
    "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n",
    sprintf("<w:%s xmlns:w=\"%s\" xmlns:r=\"%s\">", root, word_namespace, link_namespace), ..., sprintf("</w:%s>", root)
  )
}

word_text <- function(text) gsub("[\ufffe\uffff]", "?", gsub("\"", "&quot;", xml_text(text), fixed = TRUE))

word_run <- function(text, secret = FALSE) {
  opening <- "<w:t xml:space=\"preserve\">"
  text <- gsub("\r\n|\r|\n", paste0("</w:t><w:br/>", opening), word_text(text))
  mark <- ifelse(secret, "<w:rPr><w:highlight w:val=\"cyan\"/><w:u w:val=\"single\"/></w:rPr>", "")
  paste0("<w:r>", mark, opening, text, "</w:t></w:r>")
}

# A line may end after any hyphen, which would leave a negative number looking positive on the next.
with_signs_attached <- function(runs) {
  gsub("(?<=[ (])-(?=[0-9])", "</w:t><w:noBreakHyphen/><w:t xml:space=\"preserve\">", runs, perl = TRUE)
}

word_paragraph <- function(runs, style, keep = FALSE) {
  sprintf("<w:p><w:pPr><w:pStyle w:val=\"%s\"/>%s</w:pPr>%s</w:p>", style, ifelse(keep, "<w:keepNext/>", ""), runs)
}

word_field <- function(code, value) sprintf("<w:fldSimple w:instr=\" %s \">%s</w:fldSimple>", code, word_run(value))

# Numbers are fields, so that Word renumbers what is pasted into another document, and can list the tables.
word_caption <- function(block, kind) {
  field <- word_field(paste("SEQ", kind, if (isTRUE(block$continued)) "\\c" else "\\* ARABIC"),
                      as.character(block$number))
  paste0(word_run(paste0(kind, " ")), field, word_run(caption_text(block)))
}

word_block <- function(block) {
  text <- if (!is.null(block$text)) word_run(block$text, isTRUE(block$secret))
  switch(block$kind,
    heading = word_paragraph(text, paste0("Heading", block$level)),
    text = word_paragraph(text, "Normal", keep = TRUE),
    note = word_paragraph(text, "Note"),
    printed = word_paragraph(text, "Printed"),
    table = word_table(block),
    figure = word_figure(block)
  )
}

word_table <- function(table) {
  widths <- round(table$widths * word_text_width)
  rows <- nrow(table$cells)
  # A short table stays on one page, and a long one starts with a few rows.
  keep <- seq_len(rows) < min(rows, if (rows <= 15) rows else 3)
  cell <- function(paragraph, width, fill) {
    shade <- ifelse(is.na(fill), "", sprintf("<w:shd w:val=\"clear\" w:color=\"auto\" w:fill=\"%s\"/>", fill))
    sprintf("<w:tc><w:tcPr><w:tcW w:w=\"%.0f\" w:type=\"dxa\"/>%s</w:tcPr>%s</w:tc>", width, shade, paragraph)
  }
  styles <- c(text = "TableText", number = "TableNumber", code = "TableCode")[table$classes]
  body <- lapply(seq_along(widths), function(j) {
    runs <- word_run(table$cells[, j], table$secret[, j])
    if (table$classes[j] == "text") runs <- with_signs_attached(runs)
    cell(word_paragraph(runs, styles[j], keep), widths[j], ifelse(table$flagged, "FFF3DC", NA))
  })
  heading_styles <- ifelse(table$classes == "number", "TableHeadingRight", "TableHeading")
  c(
    word_paragraph(word_caption(table, "Table"), "Caption", keep = TRUE),
    sprintf("<w:tbl><w:tblPr><w:tblStyle w:val=\"ReportTable\"/><w:tblW w:w=\"%.0f\" w:type=\"dxa\"/>", sum(widths)),
    "<w:tblLayout w:type=\"fixed\"/></w:tblPr><w:tblGrid>", sprintf("<w:gridCol w:w=\"%.0f\"/>", widths),
    "</w:tblGrid>",
    "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>",
    cell(word_paragraph(word_run(table$headings), heading_styles, TRUE), widths, "F1F5F7"), "</w:tr>",
    # A row that may be taller than a page must be free to break.
    if (rows) {
      whole <- ifelse(rowSums(nchar(table$cells)) < 600, "<w:trPr><w:cantSplit/></w:trPr>", "")
      paste0("<w:tr>", whole, do.call(paste0, body), "</w:tr>")
    },
    "</w:tbl>"
  )
}

word_figure <- function(figure) {
  caption <- paste0(word_caption(figure, "Figure"),
                    if (figure$secret) paste0(word_run(" "), word_run(figure_mark(figure), TRUE)))
  c(word_paragraph(caption, "Caption", keep = !is.null(figure$png)),
    if (!is.null(figure$png)) word_paragraph(word_picture(figure), "Normal"))
}

word_picture <- function(figure) {
  # A plot is drawn 8 inches wide. An inch is 1,440 units of the page, and 914,400 of a drawing.
  inches <- c(8, figure$height) * min(word_text_width / 1440 / 8, 9 / figure$height)
  size <- sprintf("cx=\"%.0f\" cy=\"%.0f\"", 914400 * inches[1], 914400 * inches[2])
  name <- sprintf("id=\"%d\" name=\"Figure %d\"", figure$number, figure$number)
  schema <- function(name) sprintf("\"http://schemas.openxmlformats.org/drawingml/2006/%s\"", name)
  paste0(
    "<w:r><w:drawing><wp:inline xmlns:wp=", schema("wordprocessingDrawing"), "><wp:extent ", size, "/>",
    "<wp:docPr ", name, " descr=\"", word_text(figure$caption), "\"/>",
    "<a:graphic xmlns:a=", schema("main"), "><a:graphicData uri=", schema("picture"), ">",
    "<pic:pic xmlns:pic=", schema("picture"), "><pic:nvPicPr><pic:cNvPr ", name, "/><pic:cNvPicPr/></pic:nvPicPr>",
    "<pic:blipFill><a:blip r:embed=\"rId", figure$link, "\"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>",
    "<pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext ", size, "/></a:xfrm>",
    "<a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic>",
    "</wp:inline></w:drawing></w:r>"
  )
}

# Sizes are in half points, and space in twentieths of a point. `level` is a heading's place in the outline.
word_styles <- read.table(header = TRUE, colClasses = c(colour = "character"), text = "
  id                name                  size bold  colour before after align level font
  Normal            Normal                20   FALSE 1C2328 80     80    left  NA    Arial
  Title             Title                 36   TRUE  1C2328 0      160   left  NA    Arial
  Heading1          'heading 1'           28   TRUE  005A8E 400    80    left  0     Arial
  Heading2          'heading 2'           23   TRUE  1C2328 280    60    left  1     Arial
  Heading3          'heading 3'           20   TRUE  1C2328 200    60    left  2     Arial
  Caption           caption               18   TRUE  1C2328 260    80    left  NA    Arial
  Footer            footer                16   FALSE 4D5860 0      0     right NA    Arial
  Note              Note                  17   FALSE 4D5860 80     40    left  NA    Arial
  Printed           Printed               16   FALSE 1C2328 80     80    left  NA    'Courier New'
  TableText         'Table Text'          17   FALSE 1C2328 35     35    left  NA    Arial
  TableNumber       'Table Number'        17   FALSE 1C2328 35     35    right NA    Arial
  TableCode         'Table Code'          16   FALSE 1C2328 45     35    left  NA    'Courier New'
  TableHeading      'Table Heading'       17   TRUE  1C2328 35     35    left  NA    Arial
  TableHeadingRight 'Table Heading Right' 17   TRUE  1C2328 35     35    right NA    Arial
")

word_styles_xml <- function(styles = word_styles) {
  heading <- !is.na(styles$level)
  word_part(
    "styles",
    paste0(
      "<w:style w:type=\"paragraph\"", ifelse(styles$id == "Normal", " w:default=\"1\"", ""),
      " w:styleId=\"", styles$id, "\"><w:name w:val=\"", styles$name, "\"/><w:qFormat/>",
      "<w:pPr>", ifelse(heading, "<w:keepNext/>", ""),
      sprintf("<w:spacing w:before=\"%d\" w:after=\"%d\"/><w:jc w:val=\"%s\"/>", styles$before, styles$after,
              styles$align),
      ifelse(heading, sprintf("<w:outlineLvl w:val=\"%d\"/>", styles$level), ""), "</w:pPr>",
      sprintf("<w:rPr><w:rFonts w:ascii=\"%1$s\" w:hAnsi=\"%1$s\" w:cs=\"%1$s\"/>", styles$font),
      ifelse(styles$bold, "<w:b/>", ""),
      sprintf("<w:color w:val=\"%s\"/><w:sz w:val=\"%d\"/></w:rPr></w:style>", styles$colour, styles$size)
    ),
    "<w:style w:type=\"table\" w:styleId=\"ReportTable\"><w:name w:val=\"Report Table\"/><w:tblPr><w:tblBorders>",
    sprintf("<w:%s w:val=\"single\" w:sz=\"4\" w:space=\"0\" w:color=\"%s\"/>", c("top", "bottom", "insideH"),
            c("5B6770", "5B6770", "DDE3E7")),
    "</w:tblBorders><w:tblCellMar>", sprintf("<w:%s w:w=\"80\" w:type=\"dxa\"/>", c("left", "right")),
    "</w:tblCellMar></w:tblPr></w:style>"
  )
}

write_docx <- function(title, blocks, file) {
  kinds <- c("styles", "footer", "settings")
  drawn <- which(vapply(blocks, function(block) !is.null(block$png), NA))
  for (i in seq_along(drawn)) blocks[[drawn[i]]]$link <- length(kinds) + i
  pictures <- sprintf("media/figure%d.png", seq_along(drawn))
  parts <- list(
    `word/document.xml` = word_part(
      "document", "<w:body>", word_paragraph(word_run(title), "Title"), unlist(lapply(blocks, word_block)),
      "<w:p/><w:sectPr><w:footerReference w:type=\"default\" r:id=\"rId2\"/>",
      sprintf("<w:pgSz w:w=\"%.0f\" w:h=\"%.0f\"/><w:pgMar", word_page[["width"]], word_page[["height"]]),
      sprintf(" w:%s=\"%.0f\"", c("top", "right", "bottom", "left"), word_page[["margin"]]),
      " w:header=\"567\" w:footer=\"567\" w:gutter=\"0\"/></w:sectPr></w:body>"
    ),
    `word/styles.xml` = word_styles_xml(),
    `word/footer.xml` = word_part("ftr", word_paragraph(word_field("PAGE", "1"), "Footer")),
    # Without this, Word opens the file in its mode for old documents.
    `word/settings.xml` = word_part(
      "settings", "<w:compat><w:compatSetting w:name=\"compatibilityMode\" ",
      "w:uri=\"http://schemas.microsoft.com/office/word\" w:val=\"15\"/></w:compat>"
    ),
    `word/_rels/document.xml.rels` = links_xml(c(kinds, rep("image", length(drawn))),
                                               c(paste0(kinds, ".xml"), pictures)),
    `_rels/.rels` = links_xml("officeDocument", "word/document.xml"),
    `[Content_Types].xml` = xml_file(
      "Types", "package/2006/content-types",
      sprintf("<Default Extension=\"%s\" ContentType=\"%s\"/>", c("rels", "xml", "png"),
              c("application/vnd.openxmlformats-package.relationships+xml", "application/xml", "image/png")),
      sprintf("<Override PartName=\"/word/%s.xml\" ContentType=\"%s.%s+xml\"/>", c("document", kinds),
              "application/vnd.openxmlformats-officedocument.wordprocessingml", c("document.main", kinds))
    )
  )
  parts <- lapply(parts, function(lines) charToRaw(paste(enc2utf8(lines), collapse = "")))
  write_zip(c(parts, setNames(lapply(blocks[drawn], `[[`, "png"), sprintf("word/%s", pictures))), file)
}

# `parts` are bytes, named by their paths in the archive.
write_zip <- function(parts, file) {
  folder <- tempfile("report")
  on.exit(unlink(folder, recursive = TRUE))
  for (part in names(parts)) {
    path <- file.path(folder, part)
    dir.create(dirname(path), FALSE, recursive = TRUE)
    suppressWarnings(writeBin(parts[[part]], path))
    if (!isTRUE(file.size(path) == length(parts[[part]]))) stop("The disk may be full.")
  }
  # zip() changes to `root` before it opens the file.
  file <- file.path(normalizePath(dirname(file)), basename(file))
  zip::zip(file, names(parts), root = folder, compression_level = 3, include_directories = FALSE)
}
