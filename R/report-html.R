# The pieces of an HTML page. Text is escaped unless it is marked as HTML already, so users' names stay text.

as_html <- function(x) structure(paste(x, collapse = "\n"), class = "hecate_html")

escape_html <- function(x) {
  if (inherits(x, "hecate_html")) {
    return(unclass(x))
  }
  x <- iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "?")
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  for (sign in names(entities)) x <- gsub(sign, entities[[sign]], x, fixed = TRUE)
  x
}

# Named arguments are attributes; the others, and lists of them, are content.
html_tag <- function(.name, ...) {
  parts <- Filter(Negate(is.null), list(...))
  named <- nzchar(rlang::names2(parts))
  attributes <- sprintf(" %s=\"%s\"", names(parts)[named], vapply(parts[named], escape_html, ""))
  closing <- if (!.name %in% c("img", "meta")) sprintf("</%s>", .name)
  as_html(paste0("<", .name, paste(attributes, collapse = ""), ">", html_join(parts[!named]), closing))
}

html_join <- function(parts) {
  as_html(unlist(lapply(parts, function(part) if (is.list(part)) html_join(part) else escape_html(part))))
}

report_rows <- 500

# `columns` is a named list. Numbers are rounded and set right, as is text in the columns `right`; `code` holds
# formulas. The first column heads the rows.
html_table <- function(columns, caption = NULL, code = character(), right = character(), row_class = NULL,
                       total = length(columns[[1]])) {
  force(total)
  columns <- lapply(Filter(Negate(is.null), as.list(columns)), head, report_rows)
  numeric <- vapply(columns, is.numeric, NA)
  classes <- ifelse(numeric | names(columns) %in% right, "number", ifelse(names(columns) %in% code, "code", "text"))
  cells <- Map(columns, classes, seq_along(columns), f = function(column, class, j) {
    text <- if (is.numeric(column)) show_amounts(column) else replace(as.character(column), is.na(column), "")
    cell <- if (j == 1) "<th scope=\"row\" class=\"%s\">%s</th>" else "<td class=\"%s\">%s</td>"
    sprintf(cell, class, escape_html(text))
  })
  opening <- if (is.null(row_class)) "<tr>" else sprintf("<tr class=\"%s\">", escape_html(head(row_class, report_rows)))
  headings <- sprintf("<th scope=\"col\" class=\"%s\">%s</th>", classes, escape_html(names(columns)))
  html_join(list(
    html_tag("div", class = "table", html_tag(
      "table",
      if (!is.null(caption)) html_tag("caption", caption),
      html_tag("thead", html_tag("tr", as_html(headings))),
      html_tag("tbody", as_html(sprintf("%s%s</tr>", opening, do.call(paste0, unname(cells)))))
    )),
    if (total > report_rows) html_note(sprintf("The first %d of %s rows are shown.", report_rows, show_number(total)))
  ))
}

html_note <- function(...) html_tag("p", class = "note", paste0(...))

html_details <- function(summary, ...) html_tag("details", html_tag("summary", summary), ...)

html_printed <- function(x) {
  rlang::local_options(width = 110, cli.num_colors = 1)
  lines <- if (is.function(x)) deparse(x) else capture.output(print(x))
  html_tag("pre", paste(c(head(lines, report_rows), if (length(lines) > report_rows) "..."), collapse = "\n"))
}

# One plot that cannot be drawn should not cost the whole report.
html_figure <- function(plot, caption, height = 4.5) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  tryCatch(
    {
      save_plot_file(plot, file, height = height)
      source <- paste0("data:image/png;base64,", encode_base64(readBin(file, "raw", file.size(file))))
      html_tag("figure", html_tag("img", src = source, alt = caption), html_tag("figcaption", caption))
    },
    error = function(error) {
      warn_hecate(c(sprintf("A figure is missing from the report: %s", caption), i = conditionMessage(error)))
      html_note("A figure could not be drawn: ", caption)
    }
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

# `sections` are named by their headings.
html_page <- function(title, lead, sections) {
  ids <- gsub("[^a-z]+", "-", tolower(names(sections)))
  links <- Map(function(id, heading) html_tag("a", href = paste0("#", id), heading), ids, names(sections))
  body <- Map(ids, names(sections), sections, f = function(id, heading, content) {
    html_tag("section", id = id, html_tag("h2", heading), content)
  })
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
    html_tag("body", html_tag("header", html_tag("h1", title), lead, html_tag("nav", links)), html_tag("main", body))
  )
  c("<!DOCTYPE html>", page)
}
