# Cells that R would read without complaint, and get a number that was not meant.

# For each slip, what the text is and what to do about it.
slips_in_text <- function(text, style) {
  matches <- function(pattern) grepl(pattern, text, perl = TRUE)
  Filter(length, list(
    if (matches("^(\\d{4}([-/])\\d\\d?\\2\\d\\d?|\\d\\d?([-/])\\d\\d?\\3(19|20)\\d\\d)( .*:.*)?$")) {
      c("is a date.", "A spreadsheet turns entries such as 1/12 into dates. Format the cell as text.")
    },
    if (matches("^([0-2]?\\d|3[01])([-/])([0-2]?\\d|3[01])\\2\\d\\d( .*:.*)?$")) {
      c("could be a date.", "If it is a formula, put spaces in it: 1 / 12 / 24. If not, format the cell as text.")
    },
    if (matches("^\\( ?[0-9][0-9., ]*%? ?\\)$")) {
      c("could be positive or, as accountants write, negative.", "Write it without brackets.")
    },
    if (is_range(text)) {
      c("could be a range or a difference.", "Give a range under `low` and `high`, and a difference as one number.")
    },
    # Line breaks have become spaces by now.
    if (code_has(text, "#.* [-+*/^]")) {
      c("has a comment that could hide the rest of the formula.", "Put notes in a column headed `.comment`.")
    },
    if (style$decimal_comma && code_has(text, "(?<![\\w.])(?<![0-9],)[1-9][0-9]{0,2}[.][0-9]{3}(?!\\w|[.,][0-9])")) {
      c("has a point that could be decimal or mark thousands.", "Write 1.250 as 1250, or with one more decimal.")
    }
  ))
}

# 900-1200, but not 1-0.3 or 1-30%, nor with spaces around a plain minus, as formulas have.
is_range <- function(text) {
  ends <- regmatches(text, regexec("^([0-9][0-9.,]*)%?(?:-| ?[\u2010-\u2014] ?)([0-9][0-9.,]*)%?$", text))[[1]]
  if (!length(ends)) {
    return(FALSE)
  }
  readings <- number_readings(ends[2:3])
  values <- ifelse(is.na(readings$point), readings$comma, readings$point)
  from_one <- grepl("^1[^0-9.,%].*%$", text)
  isTRUE(values[1] < values[2]) && !from_one
}

# For a formula whose commas may also separate arguments.
has_comma_in_number <- function(text, style, column) {
  has <- function(pattern) code_has(text, pattern)
  spaced <- has(", ")
  # Other functions give an error of their own for an argument too many.
  takes_more <- has("\\blog *\\(") || spaced && has("\\b(p?min|p?max|sum|prod|c) *\\(")
  has("(?<![\\w.])[0-9]+,0[0-9]") ||
    takes_more && has("(?<![\\w.])[1-9][0-9]{0,2},[0-9]{3}(?![0-9])") ||
    style$decimal_comma && has("(?<![\\w.])[0-9]+,[0-9]") && (column != "psa" || spaced)
}

# `tables` are the data tables, by name.
check_cell_calls <- function(cell, tables) {
  for (call in Filter(is.call, formula_parts(cell))) {
    unnamed <- sum(!nzchar(rlang::names2(as.list(call)[-1])))
    if (rlang::is_call(call, c("mean", "median", "sd"), ns = "") && unnamed > 1) {
      name <- as.character(call[[1]])
      fault <- sprintf("`%s` would use only its first argument.", show_formula(call, 80))
      stop_in_cell(cell, fault, sprintf("Write `%s(c(a, b))`.", name))
    }
    if (rlang::is_call(call, c("$", "[["), n = 2, ns = "")) check_column_taken(call, cell, tables)
  }
}

# R gives NULL for a column that is not there, and the sum of that is 0.
check_column_taken <- function(call, cell, tables) {
  owner <- call[[2]]
  while (rlang::is_call(owner, "[", n = 3) && rlang::is_missing(owner[[4]])) owner <- owner[[2]]
  table <- if (is.symbol(owner)) tables[[as.character(owner)]]
  column <- if (rlang::is_call(call, "$") || is.character(call[[3]])) as.character(call[[3]])
  for (name in if (is.data.frame(table)) setdiff(column, names(table))) {
    fault <- sprintf("The table `%s` has no column `%s`.", as.character(owner), name)
    stop_in_cell(cell, fault, suggest_name(name, names(table)))
  }
}

# -20% and +20% beside a value of 840 mean 672 and 1008, and would be run as -0.2 and 0.2.
check_bounds_are_values <- function(name, value, low, high) {
  if (!all(vapply(list(value, low, high), function(cell) is.numeric(cell$expr), NA))) {
    return()
  }
  changes <- c(-low$expr, high$expr)
  if (isTRUE(all(changes > 0, changes <= 1, changes < abs(value$expr)))) {
    stop_in_cell(
      low, sprintf("The bounds of `%s` look like changes, not values: %s and %s.", name, low$expr, high$expr),
      sprintf("Write them as `%1$s * %2$s` and `%1$s * %3$s`.", name, 1 + low$expr, 1 + high$expr)
    )
  }
}
