# Fits titles, captions and labels into a small figure.

wrap_label <- function(x, width) {
  vapply(x, function(text) paste(label_lines(text, width), collapse = "\n"), "", USE.NAMES = FALSE)
}

# Names such as `progressed_on_second_line` have no space to break at.
label_lines <- function(text, width) {
  words <- strsplit(text, " ", fixed = TRUE)[[1]]
  pieces <- unlist(lapply(paste0(words, " "), function(word) {
    if (nchar(word) > width + 4) strsplit(word, "(?<=[_(/,-])", perl = TRUE)[[1]] else word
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
