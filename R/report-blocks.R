# A report as a list of blocks, which R/report-html.R and R/report-word.R only lay out. Confidential content is marked
# here, and redacted before either sees it.

new_block <- function(kind, ...) structure(list(kind = kind, ...), class = "hecate_block")

heading_block <- function(text, level) new_block("heading", text = text, level = level)

text_block <- function(..., secret = FALSE) new_block("text", text = paste0(...), secret = secret)

note_block <- function(..., secret = FALSE) new_block("note", text = paste0(...), secret = secret)

report_rows <- 500

printed_block <- function(x, secret = FALSE) {
  rlang::local_options(width = 95, cli.num_colors = 1)
  lines <- if (is.function(x)) deparse(x) else capture.output(print(x))
  more <- length(lines) - report_rows
  # Of rates for every age, sex and year, the first lines would pass for those that the model uses.
  lines <- if (more > 0 && length(dim(x)) > 2) describe_array(x) else
    c(head(lines, report_rows), if (more > 0) sprintf("... and %d more lines", more))
  new_block("printed", text = paste(lines, collapse = "\n"), secret = secret)
}

describe_array <- function(x) {
  margins <- dimnames(provideDimnames(unclass(x), base = list(as.character(seq_len(max(dim(x)))))))
  spans <- vapply(margins, function(own) if (length(own) > 4) paste(own[1], "to", tail(own, 1)) else toString(own), "")
  c(sprintf("A table of %s values, too long to show:", paste(dim(x), collapse = " by ")),
    paste0("  ", trimws(paste(names(margins), spans))))
}

# `plot` is not evaluated unless it is shown.
figure_block <- function(plot, caption, height = 4.5, secret = FALSE) {
  new_block("figure", make = function() plot, caption = caption, height = height, secret = secret)
}

# A column of a table, confidential in the rows `where`.
marked <- function(column, where) if (!is.null(column)) structure(column, secret = where)

# `columns` is a named list. Numbers are rounded and set right, as is text in the columns `right`; `code` holds
# formulas. The first `keys` columns name the rows, and are repeated where a wide table is continued.
table_block <- function(columns, caption, code = character(), right = character(), keys = 1, flagged = FALSE,
                        most = report_rows, total = length(columns[[1]])) {
  columns <- Filter(Negate(is.null), as.list(columns))
  rows <- seq_len(min(length(columns[[1]]), most))
  numeric <- vapply(columns, is.numeric, NA)
  secret <- lapply(columns, function(column) rep_len(attr(column, "secret") %||% FALSE, length(rows)))
  cells <- Map(columns, secret, f = function(column, hidden) {
    column <- column[rows]
    if (!is.numeric(column)) {
      return(replace(as.character(column), is.na(column), ""))
    }
    # The number of decimals would otherwise tell the size of what is hidden.
    replace(show_amounts(column), !hidden, show_amounts(column[!hidden]))
  })
  as_matrix <- function(x) matrix(unlist(x, use.names = FALSE), length(rows), length(columns))
  list(
    new_block(
      "table", caption = caption, headings = valid_text(names(columns)), cells = valid_text(as_matrix(cells)),
      secret = as_matrix(secret), keys = keys, flagged = rep_len(flagged, length(rows)),
      classes = ifelse(numeric | names(columns) %in% right, "number", ifelse(names(columns) %in% code, "code", "text"))
    ),
    if (total > most) note_block(sprintf("The first %d of %s rows are shown.", most, show_number(total)))
  )
}

valid_text <- function(x) replace(x, TRUE, iconv(enc2utf8(as.character(x)), "UTF-8", "UTF-8", sub = "?"))

# One part that cannot be made should not cost the whole report. The reason may hold a confidential number.
unless_failing <- function(what, blocks) {
  tryCatch(blocks, error = function(error) {
    warn_hecate(c(sprintf("A part is missing from the report: %s", what), i = conditionMessage(error)))
    note_block("This part could not be made: ", what)
  })
}

flat_blocks <- function(x) {
  if (inherits(x, "hecate_block")) list(x) else do.call(c, c(list(list()), lapply(unname(x), flat_blocks)))
}

# Nested blocks as one list, ready to lay out: redacted, numbered, drawn, and no wider than a page.
finish_blocks <- function(blocks, redact = FALSE) {
  blocks <- flat_blocks(blocks)
  if (redact) blocks <- flat_blocks(lapply(blocks, redact_block))
  kinds <- vapply(blocks, `[[`, "", "kind")
  numbers <- ave(seq_along(kinds), kinds, FUN = seq_along)
  bar <- cli::cli_progress_bar("Writing the report", total = length(blocks))
  flat_blocks(Map(blocks, numbers, f = function(block, number) {
    cli::cli_progress_update(id = bar)
    block$number <- number
    switch(block$kind, table = page_wide_tables(block), figure = draw_figure(block), block)
  }))
}

redacted_text <- "[redacted]"

# A confidential sentence goes without a trace, since even the number of them may tell something.
redact_block <- function(block) {
  if (!any(block$secret)) {
    return(block)
  }
  switch(block$kind,
    table = redact_table(block),
    figure = replace(block, "make", list(NULL)),
    printed = replace(block, "text", redacted_text)
  )
}

# A table with nothing left in it keeps its number and caption, so that both versions can be cited alike.
redact_table <- function(table) {
  table$cells[table$secret] <- redacted_text
  table$classes[colSums(!table$secret) == 0] <- "number"
  if (all(table$secret[, -seq_len(table$keys)]) && nrow(table$cells) > 12) {
    table$cells <- matrix(redacted_text, 1, ncol(table$cells))
    table[c("secret", "flagged")] <- list(table$cells == redacted_text, FALSE)
  }
  table
}

draw_figure <- function(block) {
  if (is.null(block$make)) {
    return(block)
  }
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  unless_failing(block$caption, {
    save_plot_file(without_advice(block$make()), file, height = block$height)
    block$png <- readBin(file, "raw", file.size(file))
    block
  })
}

# The reader of a report cannot give arguments to plot().
without_advice <- function(plot) {
  caption <- plot$labels$caption
  advice <- "\\sChoose\\sothers\\swith\\s`\\w+`[.]\\s?"
  # What follows starts a line, since two wrapped lines would not fit on one.
  if (any(grepl(advice, caption))) plot + ggplot2::labs(caption = trimws(gsub(advice, "\n", caption))) else plot
}

# The characters that fit across a page, in the type of the tables.
page_characters <- 96

# For each column, in characters with its margins: the `least` that breaks no ordinary word, and the `most` of use.
column_widths <- function(table) {
  longest <- function(text, split) max(0, nchar(unlist(strsplit(unique(text), split)), "width"))
  widths <- vapply(seq_along(table$headings), function(j) {
    whole <- longest(table$cells[, j], "\n")
    word <- if (table$classes[j] == "number") whole else max(longest(table$cells[, j], "\\s"), min(whole / 3, 14))
    least <- min(max(word, 1.1 * longest(table$headings[j], "\\s")), 24)
    c(least, max(least, min(whole, 70), min(1.1 * nchar(table$headings[j], "width"), 18))) + 3
  }, numeric(2))
  list(least = widths[1, ], most = widths[2, ])
}

# Neither Word nor a printer scrolls, so columns that do not fit go into a continuation.
page_wide_tables <- function(table) {
  widths <- column_widths(table)
  keys <- seq_len(table$keys)
  parts <- list(keys)
  for (j in setdiff(seq_along(table$headings), keys)) {
    last <- parts[[length(parts)]]
    full <- length(last) > length(keys) && sum(widths$least[c(last, j)]) > page_characters
    parts[[length(parts) + full]] <- c(if (full) keys else last, j)
  }
  Map(parts, seq_along(parts), f = function(own, part) {
    least <- widths$least[own]
    wanted <- widths$most[own] - least
    shares <- least + wanted * min(1, max(0, page_characters - sum(least)) / max(sum(wanted), 1))
    table[c("cells", "secret")] <- lapply(table[c("cells", "secret")], function(x) x[, own, drop = FALSE])
    table[c("headings", "classes")] <- lapply(table[c("headings", "classes")], `[`, own)
    table$widths <- shares / sum(shares) * min(1, max(0.6, sum(shares) / page_characters))
    table$continued <- part > 1
    table
  })
}

# What follows "Table 3" or "Figure 3".
caption_text <- function(block) paste0(if (isTRUE(block$continued)) ", continued", ". ", block$caption)

figure_mark <- function(block) if (is.null(block$png)) redacted_text else "Confidential"

is_section <- function(block) block$kind == "heading" && block$level == 1
