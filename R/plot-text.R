# Fits titles, captions and labels into a small figure.

wrap_label <- function(x, width) {
  vapply(x, function(text) paste(label_lines(text, width), collapse = "\n"), "", USE.NAMES = FALSE)
}

# Names such as `progressed_on_second_line` have no space to break at.
label_lines <- function(text, width) {
  if (is.na(text) || grepl("\n", text, fixed = TRUE) || nchar(text) <= width) {
    return(text)
  }
  words <- strsplit(text, " ", fixed = TRUE)[[1]]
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

wtp_note <- function(wtp) sprintf("At a willingness to pay of %s.", show_number(wtp))

# Panels whose titles are wrapped to the share of the width that each has, so that none is cut off.
facet_panels <- function(column, ..., ncol = NULL) {
  labeller <- function(labels) {
    across <- ncol %||% ggplot2::wrap_dims(nrow(labels))[2]
    wrapping_labeller(max(12, c(60, 24, 15)[across], na.rm = TRUE))(labels)
  }
  ggplot2::facet_wrap(ggplot2::vars(.data[[column]]), ..., ncol = ncol, labeller = labeller)
}

wrapping_labeller <- function(width) function(labels) lapply(labels, function(x) wrap_label(as.character(x), width))

legend_labels <- function(x) wrap_label(as.character(x), 24)

# Long names would run off a panel, so a plot has numbers in their place, which its legend explains.
strategy_tags <- function(strategies) {
  long <- any(nchar(strategies) > 14)
  list(
    of = function(names) if (long) as.character(match(names, strategies)) else as.character(names),
    legend = function(names) legend_labels(if (long) paste0(match(names, strategies), ". ", names) else names)
  )
}
