# Bands as people write them: <1, 60-64, 100+.

band_patterns <- c(
  open = "(?:>=|\u2265) ?([0-9.]+)|([0-9.]+) ?(?:[+]|(?:and|or|&) (?:over|above|older|more))",
  closed = "([0-9.]+) ?(?:-|to) ?([0-9.]+)",
  under = "(?:<|under|less than) ?([0-9.]+)"
)

# The number that `part` picks from each text that is a band of this `kind`, and NA for any other text.
band_number <- function(text, kind, part) {
  pattern <- sprintf("^(?:%s)(?: ?(?:years?|yrs?))?$", band_patterns[[kind]])
  text <- plain_minus(trimws(text))
  found <- grepl(pattern, text, ignore.case = TRUE, perl = TRUE)
  suppressWarnings(as.double(replace(sub(pattern, part, text, ignore.case = TRUE, perl = TRUE), !found, NA)))
}

# NULL if there is no band. Else the `starts` of the cells, which are bands, `numbers` or NA; where the `last` band
# starts and ends, if it says; and the `fault` of the first `row` whose band does not meet the next. Only ages are known
# to start `from_zero`.
read_bands <- function(text, numbers, closed = TRUE, from_zero = FALSE) {
  open <- band_number(text, "open", "\\1\\2")
  lower <- band_number(text, "closed", "\\1")
  upper <- band_number(text, "closed", "\\2")
  under <- band_number(text, "under", "\\1")
  is_closed <- closed & (lower <= upper) %in% TRUE
  is_under <- closed & from_zero & !is.na(under)
  is_open <- !is.na(open)
  if (!any(is_open, is_closed, is_under)) {
    return(NULL)
  }
  starts <- ifelse(is_open, open, ifelse(is_closed, lower, ifelse(is_under, 0, numbers)))
  ends <- ifelse(is_open, Inf, ifelse(is_closed, upper, ifelse(is_under, under, NA)))
  levels <- sort(unique(starts))
  gaps <- levels[match(starts, levels) + 1] - ends
  # 60-64 meets 65-69, and 18.5-24.9 meets 25-29.9.
  digit <- is_closed * 10^-nchar(sub("^[^.]*[.]?", "", as.character(upper)))
  row <- if (any(is_closed, is_under)) which(gaps < 0 | gaps > digit + 1e-9)[1] else NA
  top <- which.max(starts)
  meeting <- c(rev(gaps[is_closed & !is.na(gaps)]), digit[top])[1]
  list(
    starts = starts, is_band = is_open | is_closed | is_under, row = row,
    last = if (!is.na(ends[top])) c(starts[top], ends[top] + if (is_closed[top]) meeting else 0),
    fault = if (!is.na(row)) {
      sprintf("The band \"%s\" %s the next, which starts at %s.", text[row],
              if (gaps[row] < 0) "overlaps" else "leaves a gap before", show_number(ends[row] + gaps[row]))
    }
  )
}
