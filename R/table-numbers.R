# Numbers as spreadsheets display them: 12,500.00, 1 250,5, 1.5%, -$30.

plain_minus <- function(text) gsub("[\u2212\u2010-\u2014\ufe63\uff0d]", "-", text, perl = TRUE)

# For each text: `point` and `comma`, its value if that is the decimal mark (or NA); `money`; and `bare`, the
# text without its unit.
number_readings <- function(text) {
  # Most cells of a large table are plain, and need none of the slow patterns.
  plain <- grepl("^-?(?![1-9][0-9]{0,2}[.][0-9]{3}$)[0-9]+(?:[.][0-9]+)?$", text, perl = TRUE)
  point <- replace(rep(NA_real_, length(text)), plain, as.double(text[plain]))
  readings <- list(
    point = point, comma = replace(point, grepl(".", text, fixed = TRUE), NA),
    money = logical(length(text)), bare = text
  )
  if (all(plain)) readings else Map(replace, readings, list(!plain), displayed_readings(text[!plain]))
}

displayed_readings <- function(text) {
  text <- chartr("\uff10-\uff19\uff0e\uff0c\uff05", "0-9.,%", plain_minus(text))
  currency <- paste0(
    "(?:[A-Z]{0,2}\\p{Sc}|(?:EUR|USD|GBP|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|JPY|CNY|INR|BRL|ZAR|kr[.]?)(?= |$)|",
    "z\u0142|K\u010d)"
  )
  bare <- sub(sprintf("^([-+(]? ?)%s ?", currency), "\\1", text, perl = TRUE)
  bare <- ifelse(bare == text, sub(sprintf("(?<=[0-9)]) ?%s(\\)?)$", currency), "\\1", text, perl = TRUE), bare)
  money <- bare != text
  bare[money] <- sub("^\\((.*)\\)$", "-\\1", bare[money])
  percent <- endsWith(bare, "%")
  bare <- sub("^([-+]) ", "\\1", sub(" ?%$", "", bare))
  bare <- sub("^([0-9].*)-$", "-\\1", bare, perl = TRUE)
  reading <- function(decimal, thousands) {
    groups <- sprintf("[1-9][0-9]{0,2}([ '\u2019%s])[0-9]{3}(?:\\1[0-9]{3})*", thousands)
    lakhs <- if (thousands == ",") "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" else ""
    pattern <- sprintf("^[-+]?(?=[%1$s]?[0-9])(?:[0-9]*|%2$s%3$s)(?:[%1$s][0-9]*)?(?:[eE][-+]?[0-9]+)?$",
                       decimal, groups, lakhs)
    valid <- grepl(pattern, bare, perl = TRUE)
    digits <- chartr(decimal, ".", gsub(sprintf("[ '\u2019%s]", thousands), "", bare[valid], perl = TRUE))
    # Moving the exponent gives the very number that 0.015 would, which dividing by 100 may not.
    shifted <- percent[valid] & !grepl("[eE]", digits)
    value <- as.double(paste0(digits, ifelse(shifted, "e-2", ""))) / ifelse(percent[valid] & !shifted, 100, 1)
    replace(rep(NA_real_, length(text)), valid, value)
  }
  list(point = reading(".", ","), comma = reading(",", "."), money = money, bare = bare)
}

# What a table's other numbers say of one such as 1,250. `roles` is the role of "." and of ",": "decimal",
# "thousands", "likely" (thousands, going by the table's style) or NA. `decimal_comma`: may a formula have one?
number_style <- function(readings, separator, decimal_mark) {
  point <- !is.na(readings$point)
  comma <- !is.na(readings$comma)
  doubtful <- point & comma & readings$point != readings$comma
  shown <- c("." = any(point & !comma), "," = any(comma & !point))
  semicolons <- identical(separator, ";")
  role <- function(mark, other, only_other) {
    has_mark <- grepl(mark, readings$bare, fixed = TRUE)
    if (!is.null(decimal_mark)) {
      if (mark == decimal_mark) "decimal" else "thousands"
    } else if (shown[[mark]] && !shown[[other]]) {
      "decimal"
    } else if (shown[[other]] && !shown[[mark]]) {
      patterned <- sum(doubtful & has_mark) > 1 || any(doubtful & has_mark & readings$money)
      if (any(only_other & has_mark)) "thousands" else if (patterned) "likely" else NA
    } else if (mark == "." && !any(shown) && !semicolons) {
      "decimal"
    } else {
      NA
    }
  }
  list(
    roles = c("." = role(".", ",", comma & !point), "," = role(",", ".", point & !comma)),
    decimal_comma = if (is.null(decimal_mark)) shown[[","]] || semicolons && !shown[["."]] else decimal_mark == ","
  )
}

# `value` is NA for text that is no number, and for a number that `style` leaves `ambiguous`.
settle_numbers <- function(readings, style) {
  doubtful <- (readings$point != readings$comma) %in% TRUE
  has_comma <- grepl(",", readings$bare, fixed = TRUE)
  role <- unname(style$roles[has_comma + 1])
  by_comma <- ifelse(doubtful, has_comma == (role == "decimal"), is.na(readings$point))
  list(
    value = as.double(ifelse(by_comma, readings$comma, readings$point)),
    ambiguous = doubtful & is.na(role),
    guessed = doubtful & role %in% "likely"
  )
}

stop_ambiguous_number <- function(table, i, column, text) {
  readings <- number_readings(text)
  both <- sprintf("%.15g", sort(c(readings$point, readings$comma)))
  stop_cell(
    table, i, column, sprintf("\"%s\" could be %s or %s.", text, both[1], both[2]),
    "Write it without a thousands separator or with one more decimal, or set `options(hecate.decimal_mark = )`."
  )
}

# Adds `numbers`, `ambiguous` and `style` to a table. `stored` are the numbers that Excel holds as such.
with_numbers <- function(table, stored, separator) {
  decimal_mark <- getOption("hecate.decimal_mark")
  if (!is.null(decimal_mark)) decimal_mark <- match_choice(decimal_mark, c(".", ","), "options(hecate.decimal_mark)")
  table$numbers <- array(stored %||% NA_real_, dim(table$cells))
  table$ambiguous <- array(FALSE, dim(table$cells))
  typed <- which(is.na(table$numbers) & grepl("[0-9\uff10-\uff19]", table$cells, perl = TRUE))
  distinct <- unique(table$cells[typed])
  readings <- number_readings(distinct)
  table$style <- number_style(readings, separator, decimal_mark)
  settled <- lapply(settle_numbers(readings, table$style), `[`, match(table$cells[typed], distinct))
  table$numbers[typed] <- settled$value
  table$ambiguous[typed] <- settled$ambiguous
  if (any(settled$guessed)) {
    first <- typed[settled$guessed][1]
    at <- arrayInd(first, dim(table$cells))
    inform_hecate(c(
      sprintf("\"%s\" was read as %.15g, and others like it likewise.", table$cells[first], table$numbers[first]),
      i = cell_place(table, at[1], colnames(table$cells)[at[2]])
    ))
  }
  table
}
