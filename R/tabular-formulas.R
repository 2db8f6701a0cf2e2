# A cell as a formula: list(expr, file, sheet, row, column). Nothing here evaluates one.

has_cell <- function(table, i, column) column %in% colnames(table$cells) && !is_blank_cell(table$cells[i, column])

cell_text <- function(table, i, column) {
  text <- unname(table$cells[i, column])
  if (!nzchar(text)) stop_cell(table, i, column, "The cell is empty.")
  if (is_error_cell(text)) stop_error_cell(table, i, column)
  text
}

new_cell <- function(expr, table, i, column) {
  list(expr = expr, file = table$file, sheet = table$sheet, row = table$rows[i], column = column)
}

read_formula_cell <- function(table, i, column) {
  text <- cell_text(table, i, column)
  j <- match(column, colnames(table$cells))
  if (table$ambiguous[i, j]) stop_ambiguous_number(table, i, column, text)
  number <- table$numbers[i, j]
  new_cell(if (is.na(number)) parse_cell(text, table, i, column) else number, table, i, column)
}

outside_quotes <- function(pattern) {
  paste0("(?:\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)*+'|`[^`]*+`)(*SKIP)(*F)|", pattern)
}

code_has <- function(text, pattern) grepl(outside_quotes(pattern), text, perl = TRUE)

parse_cell <- function(text, table, i, column) {
  fail <- function(message, advice = NULL) stop_cell(table, i, column, sprintf(message, shorten_cell(text)), advice)
  if (nchar(text) > 32767) fail("\"%s\" is longer than the limit of 32,767 characters.")
  for (slip in slips_in_text(text, table$style)) fail(paste("\"%s\"", slip[1]), slip[2])
  code <- tidy_formula(text, table, i, column)
  # R would spell such letters as <U+00E4>, which then matches nothing.
  if (is.na(iconv(gsub(outside_quotes("#.*"), "", enc2utf8(code), perl = TRUE), "UTF-8", ""))) {
    fail("\"%s\" has letters that R cannot read in this locale.", "Start R in a UTF-8 locale.")
  }
  parsed <- tryCatch(suppressWarnings(str2expression(code)), error = identity)
  if (inherits(parsed, "error") || length(parsed) != 1) {
    reason <- if (inherits(parsed, "error")) sub("^<text>:[0-9:]* ", "", sub("\n.*", "", conditionMessage(parsed)))
    fail("\"%s\" is neither a number nor a formula.", sprintf("R reports: %s.", reason))
  }
  parsed[[1]]
}

# Typographic signs, percentages and decimal commas within a formula, as R writes them.
tidy_formula <- function(text, table, i, column) {
  swap <- function(pattern, by) gsub(outside_quotes(pattern), by, text, perl = TRUE)
  text <- swap("[\u201c\u201d\u201e]", "\"")
  text <- swap("[\u2018\u2019]", "'")
  text <- swap("[\u2212\u2010-\u2014]", "-")
  text <- swap("\u00d7", "*")
  text <- swap("\u00f7", "/")
  # Where no comma can separate arguments, one between digits is part of a number.
  if (code_has(text, ";") || !code_has(text, "[\\w.] *[[(]")) {
    found <- gregexpr(outside_quotes("(?<![\\w.])[0-9][0-9.]*(?:,[0-9][0-9.]*)+"), text, perl = TRUE)
    numbers <- regmatches(text, found)[[1]]
    settled <- if (length(numbers)) settle_numbers(number_readings(numbers), table$style)
    for (number in numbers[settled$ambiguous | settled$guessed]) stop_ambiguous_number(table, i, column, number)
    regmatches(text, found) <- list(ifelse(is.na(settled$value), numbers, sprintf("%.17g", settled$value)))
    text <- swap(";", ",")
  } else if (has_comma_in_number(text, table$style, column)) {
    fault <- sprintf("In \"%s\", a comma could be part of a number or separate arguments.", shorten_cell(text))
    advice <- "In a formula, write numbers as in 1250.5, and a space after each comma."
    stop_cell(table, i, column, fault, advice)
  }
  swap("(?<![\\w.])([0-9]*[.]?[0-9]+) ?%(?= *(?:$|[-+),^]|[*/](?!%)))", "\\1e-2")
}

# The calls and names in a formula, level by level: a long sum is deep enough to exhaust a recursion.
formula_parts <- function(cell) {
  level <- list(cell$expr)
  parts <- list()
  for (depth in seq_len(limits$formula_depth)) {
    calls <- Filter(is.call, level)
    parts <- c(parts, level)
    if (!length(calls)) {
      return(parts)
    }
    level <- do.call(c, lapply(calls, function(call) {
      arguments <- as.list(call)[-1]
      if (rlang::is_call(call, "$", ns = "")) arguments[1] else arguments[!vapply(arguments, rlang::is_missing, NA)]
    }))
  }
  stop_in_cell(cell, sprintf("The formula is nested deeper than the limit of %d.", limits$formula_depth))
}

# Every word by which formulas might refer to a column.
formula_words <- function(cells) {
  parts <- do.call(c, lapply(unname(cells), formula_parts))
  unique(unlist(lapply(parts, function(part) {
    if (rlang::is_call(part, "$", n = 2, ns = "")) {
      as.character(part[[3]])
    } else if (is.call(part)) {
      names(part)
    } else if (is.symbol(part) || is.character(part)) {
      as.character(part)
    }
  })))
}
