# A report's blocks as an HTML page. Text is escaped unless it is marked as HTML already, so users' names stay text.

as_html <- function(x) structure(paste(x, collapse = "\n"), class = "hecate_html")

escape_html <- function(x) {
  if (inherits(x, "hecate_html")) {
    return(unclass(x))
  }
  x <- valid_text(as.character(x))
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  for (sign in names(entities)) x <- gsub(sign, entities[[sign]], x, fixed = TRUE)
  x
}

# Named arguments are attributes; the others, and lists of them, are content.
html_tag <- function(.name, ...) {
  parts <- Filter(Negate(is.null), list(...))
  named <- nzchar(rlang::names2(parts))
  attributes <- sprintf(" %s=\"%s\"", names(parts)[named], vapply(parts[named], escape_html, ""))
  closing <- if (!.name %in% c("col", "img", "meta")) sprintf("</%s>", .name)
  as_html(paste0("<", .name, paste(attributes, collapse = ""), ">", html_join(parts[!named]), closing))
}

html_join <- function(parts) {
  as_html(unlist(lapply(parts, function(part) if (is.list(part)) html_join(part) else escape_html(part))))
}

html_marked <- function(text, secret) {
  text <- escape_html(text)
  secret <- secret & nzchar(text)
  replace(text, secret, sprintf("<mark><u>%s</u></mark>", text[secret]))
}

html_block <- function(block) {
  text <- if (!is.null(block$text)) as_html(html_marked(block$text, isTRUE(block$secret)))
  switch(block$kind,
    heading = html_tag(paste0("h", block$level + 1), id = if (is_section(block)) section_id(block), text),
    text = html_tag("p", text),
    note = html_tag("p", class = "note", text),
    printed = html_tag("pre", text),
    table = html_table(block),
    figure = html_figure(block)
  )
}

section_id <- function(heading) gsub("[^a-z]+", "-", tolower(heading$text))

html_table <- function(table) {
  cells <- lapply(seq_along(table$headings), function(j) {
    cell <- if (j == 1) "<th scope=\"row\" class=\"%s\">%s</th>" else "<td class=\"%s\">%s</td>"
    sprintf(cell, table$classes[j], gsub("\n", "<br>", html_marked(table$cells[, j], table$secret[, j]), fixed = TRUE))
  })
  opening <- ifelse(table$flagged, "<tr class=\"warning\">", "<tr>")
  headings <- sprintf("<th scope=\"col\" class=\"%s\">%s</th>", table$classes, escape_html(table$headings))
  width <- sum(table$widths)
  html_tag("div", class = if (nrow(table$cells) <= 15) "table short" else "table", html_tag(
    "table", style = sprintf("width: %.0f%%; min-width: %.0fch", 100 * width, page_characters * width),
    html_tag("caption", paste0("Table ", table$number, caption_text(table))),
    lapply(sprintf("width: %.1f%%", 100 * table$widths / width), function(style) html_tag("col", style = style)),
    html_tag("thead", html_tag("tr", as_html(headings))),
    html_tag("tbody", as_html(sprintf("%s%s</tr>", opening, do.call(paste0, cells))))
  ))
}

html_figure <- function(figure) {
  html_tag(
    "figure",
    if (!is.null(figure$png)) {
      html_tag("img", src = paste0("data:image/png;base64,", encode_base64(figure$png)), alt = figure$caption)
    },
    html_tag("figcaption", paste0("Figure ", figure$number, caption_text(figure)),
             if (figure$secret) as_html(html_marked(figure_mark(figure), TRUE)))
  )
}

encode_base64 <- function(bytes) {
  padding <- -length(bytes) %% 3
  groups <- colSums(matrix(as.integer(c(bytes, raw(padding))), 3) * 256^(2:0))
  digits <- rbind(groups %/% 64^3, groups %/% 64^2, groups %/% 64, groups) %% 64
  text <- charToRaw(paste(c(LETTERS, letters, 0:9, "+", "/"), collapse = ""))[c(digits) + 1]
  text[length(text) + 1 - seq_len(padding)] <- charToRaw("=")
  rawToChar(text)
}

html_page <- function(title, blocks) {
  sections <- vapply(blocks, is_section, NA)
  links <- lapply(blocks[sections], function(x) html_tag("a", href = paste0("#", section_id(x)), x$text))
  parts <- lapply(blocks, html_block)
  lead <- cumsum(sections) == 0
  page <- html_tag(
    "html", lang = "en",
    html_tag(
      "head",
      html_tag("meta", charset = "utf-8"),
      html_tag("meta", name = "viewport", content = "width=device-width, initial-scale=1"),
      html_tag(
        "meta", `http-equiv` = "Content-Security-Policy",
        content = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
      ),
      html_tag("title", title),
      html_tag("style", as_html(readLines(system.file("report.css", package = "hecate", mustWork = TRUE))))
    ),
    html_tag(
      "body",
      html_tag("header", html_tag("h1", title), parts[lead], html_tag("nav", links)), html_tag("main", parts[!lead])
    )
  )
  c("<!DOCTYPE html>", page)
}
