# Numbers, names and formulas as they appear in messages and tables.

# "`a`, `b` and `c`"
enumerate <- function(x, quote = "`", most = 8, last = "and") {
  shown <- paste0(quote, head(x, most), quote)
  if (length(x) > most) shown <- c(shown, sprintf("%d more", length(x) - most))
  if (length(shown) < 2) shown else paste(toString(shown[-length(shown)]), last, shown[length(shown)])
}

as_sentence <- function(words) paste0(toupper(substr(words, 1, 1)), substring(words, 2))

count_of <- function(n, one, many = paste0(one, "s")) paste(show_number(n), if (n == 1) one else many)

show_number <- function(x, digits = 7) {
  vapply(x, with_commas, "", digits = digits, scientific = 8, USE.NAMES = FALSE)
}

# Commas set off thousands, so the decimal mark is a point whatever `options(OutDec)` says.
with_commas <- function(x, ..., formatter = format) formatter(x, ..., big.mark = ",", decimal.mark = ".")

show_formula <- function(x, width = 200) {
  text <- paste(trimws(deparse(as_written(rlang::quo_squash(x)), width.cutoff = 500, nlines = 20)), collapse = " ")
  if (nchar(text) > width) paste0(substr(text, 1, width - 3), "...") else text
}

# Without the calls that the package has wrapped around the user's formulas.
as_written <- function(expr) {
  if (!is.call(expr) || !any(c("in_line", "in_model") %in% all.names(expr))) {
    return(expr)
  }
  if (rlang::is_call(expr, c("in_line", "in_model"))) as_written(expr[[2]]) else as.call(lapply(expr, as_written))
}

show_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1) {
    if (is.numeric(x) || is.logical(x)) show_number(x) else encodeString(as.character(x), quote = "\"")
  } else if (is.atomic(x) && !is.matrix(x)) {
    sprintf("a vector of %d values", length(x))
  } else {
    sprintf("a <%s>", class(x)[1])
  }
}

show_inputs <- function(values) enumerate(paste(names(values), "=", vapply(values, show_value, "")), "", most = 12)

shorten_label <- function(x, width) ifelse(nchar(x) > width, paste0(substr(x, 1, width - 3), "..."), x)
