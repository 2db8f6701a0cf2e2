# Fits titles, captions and labels into a small figure.

wrap_label <- function(x, width) {
  vapply(x, function(text) paste(label_lines(text, width), collapse = "\n"), "", USE.NAMES = FALSE)
}

# Names such as `progressed_on_second_line` have no space to break at.
label_lines <- function(text, width) {
  if (is.na(text) || grepl("\n", text, fixed = TRUE) || nchar(text) <= width) {
    return(text)
  }
  # A sequence is best broken between its treatments.
  words <- strsplit(text, "(?<= >) ", perl = TRUE)[[1]]
  if (any(nchar(words) > width)) words <- strsplit(text, " ", fixed = TRUE)[[1]]
  pieces <- unlist(lapply(paste0(words, " "), function(word) {
    if (nchar(word) > width + 4) strsplit(word, "(?<=[_(/,-])", perl = TRUE)[[1]] else word
  }))
  # What has nowhere to break is broken anywhere.
  most <- max(width + 8, 24)
  pieces <- unlist(lapply(pieces, function(piece) {
    starts <- seq(1, nchar(piece), by = if (nchar(piece) > most) width else most)
    substring(piece, starts, c(starts[-1] - 1, nchar(piece)))
  }))
  lines <- pieces[1]
  for (piece in pieces[-1]) {
    last <- length(lines)
    if (nchar(trimws(paste0(lines[last], piece))) > width) {
      lines <- c(lines, piece)
    } else {
      lines[last] <- paste0(lines[last], piece)
    }
  }
  trimws(lines)
}

# Short enough for a figure three inches high.
y_title <- function(text) wrap_label(text, 24)

plot_caption <- function(sentences) if (length(sentences)) wrap_label(paste(sentences, collapse = " "), 75)

# Each item of a `key` has its own line, above the rest.
add_to_caption <- function(figure, sentences = NULL, key = NULL) {
  if (!length(c(sentences, key))) {
    return(figure)
  }
  lines <- c(if (length(key)) wrap_label(key, 85), figure$labels$caption, plot_caption(sentences))
  figure + ggplot2::labs(caption = paste(lines, collapse = "\n"))
}

show_money <- function(amount, x) paste(c(show_number(amount), currency_of(x)), collapse = " ")

wtp_note <- function(wtp, x = NULL) sprintf("At a willingness to pay of %s.", show_money(wtp, x))

# Panels whose titles are wrapped to the share of the width that each has, so that none is cut off.
facet_panels <- function(column, ..., ncol = NULL) {
  labeller <- function(labels) {
    across <- ncol %||% ggplot2::wrap_dims(nrow(labels))[2]
    wrapping_labeller(max(12, c(60, 24, 15)[across], na.rm = TRUE))(labels)
  }
  ggplot2::facet_wrap(ggplot2::vars(.data[[column]]), ..., ncol = ncol, labeller = labeller)
}

wrapping_labeller <- function(width) function(labels) lapply(labels, function(x) wrap_label(as.character(x), width))

legend_labels <- function(x) wrap_label(as.character(x), if (is_tall_legend(x)) legend_width else 24)

legend_width <- 102

# Beside the plot it would run off the page, so it goes beneath, with a line for each name.
is_tall_legend <- function(names) {
  lines <- lengths(lapply(as.character(names), label_lines, 24))
  sum(lines) > 16 && mean(lines) >= 1.5
}

# Titles of many lines would leave narrow panels no room, so such names are numbered, with a `key` for the caption.
panel_tags <- function(strategies) {
  strategies <- unique(as.character(strategies))
  long <- any(nchar(strategies) > 45)
  of <- function(names) if (long) sprintf("[%d]", match(names, strategies)) else as.character(names)
  list(of = of, key = if (long) paste(of(strategies), strategies))
}

# For a table of result_panels(): its panels' `titles`, and their `key`.
tagged_panels <- function(table) {
  tags <- panel_tags(rbind(table[[".dref"]], table$.strategy_names))
  for (column in intersect(c(".strategy_names", ".dref"), names(table))) table[[column]] <- tags$of(table[[column]])
  list(titles = if (is.null(table[[".dref"]])) table$.strategy_names else pair_label(table), key = tags$key)
}

# Long names would run off a panel, so a plot has numbers in their place, which its legend explains.
strategy_tags <- function(strategies, longest = 14) {
  long <- any(nchar(strategies) > longest)
  full <- function(names) if (long) paste0(match(names, strategies), ". ", names) else names
  list(
    of = function(names) if (long) as.character(match(names, strategies)) else as.character(names),
    full = full, legend = function(names) legend_labels(full(names))
  )
}
