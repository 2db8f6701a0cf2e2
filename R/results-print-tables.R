# Numbers, tables and sentences as printed results show them.

# A column of amounts with the same decimals: five digits of the largest, and two of the smallest where that fits.
show_amounts <- function(x) {
  text <- ifelse(is.na(x), "", as.character(x))
  finite <- is.finite(x)
  sizes <- floor(log10(abs(x[finite & x != 0])))
  if (length(sizes)) {
    decimals <- if (max(sizes) >= 5) 0 else max(2, 4 - max(sizes))
    decimals <- min(max(decimals, 1 - min(sizes)), decimals + 3)
    rounded <- round(x[finite], decimals)
    cents <- if (decimals >= 2 && any(rounded != round(rounded))) 2 else 0
    text[finite] <- with_commas(rounded, digits = 15, nsmall = cents, scientific = 10, trim = TRUE)
  }
  text
}

show_each_amount <- function(x) vapply(x, show_amounts, "", USE.NAMES = FALSE)

# A ratio only where it is a price. Less effect for less cost is marked, since there a higher ratio is better.
show_icers <- function(dcost, deffect) {
  quadrant <- plane_quadrant(dcost, deffect)
  priced <- dcost * deffect > 0
  quadrant[priced] <- paste0(show_amounts((dcost / deffect)[priced]), ifelse(dcost[priced] < 0, "*", ""))
  quadrant
}

say_icer_key <- function(shown) {
  if (any(shown == "dominant")) say_result("dominant: costs no more and gives no less effect, so no ratio is needed.")
  if (any(shown == "dominated")) say_result("dominated: costs no less and gives no more effect, so no ratio is needed.")
  if (any(endsWith(shown, "*"))) say_result("*: cheaper and less effective. The ratio is the saving per unit given up.")
}

say_result <- function(...) writeLines(strwrap(paste0(...), width = min(getOption("width"), 100), exdent = 2))

# `columns` is a named list of numbers or text. Columns that are NULL or empty throughout are left out. `rows` are
# names, or grouped_rows().
print_result_table <- function(title, rows, columns) {
  cells <- lapply(columns, function(column) {
    if (is.numeric(column)) show_amounts(column) else replace(as.character(column), is.na(column), "")
  })
  cells <- Filter(function(column) any(nzchar(column)), cells)
  if (length(cells)) {
    cat("\n")
    say_result(title)
    if (!is.list(rows)) rows <- list(names = as.character(rows))
    writeLines(table_lines(rows$names, rows$items, do.call(cbind, cells)))
  }
}

grouped_rows <- function(groups, items) list(names = ifelse(duplicated(groups), "", groups), items = items)

# R cuts a wide table into blocks of columns. Where long names alone are the cause, a cell that repeats a row's name
# gives its number, and if that is not enough each name gets a line of its own.
table_lines <- function(names, items, cells) {
  lay_out <- function(names, cells) {
    rownames(cells) <- paste0("  ", format(names), if (length(items)) "  ", items)
    capture.output(print(cells, quote = FALSE, right = TRUE, print.gap = 2))
  }
  fits <- function(lines) length(lines) == nrow(cells) + 1
  plain <- lay_out(names, cells)
  if (fits(plain)) {
    return(plain)
  }
  repeats <- nchar(cells) > 7 & cells %in% names
  if (any(repeats)) {
    numbers <- sprintf("[%d]", seq_along(names))
    cells[repeats] <- numbers[match(cells[repeats], names)]
    names <- ifelse(names == best_row, names, paste(numbers, names))
  }
  lines <- lay_out(names, cells)
  if (fits(lines)) {
    return(lines)
  }
  below <- lay_out(character(length(names)), cells)
  if (!fits(below) && max(nchar(names)) <= getOption("width") / 2) {
    return(lines)
  }
  headings <- lapply(names, function(name) if (nzchar(name)) strwrap(name, getOption("width"), 2, 4))
  # Each block of columns has a line of headings, and then one for each row.
  unlist(Map(c, rep_len(c(list(NULL), headings), length(below)), below))
}

best_row <- "(best)"

# Headings for the columns that hecate adds; a value keeps its own name.
amount_headings <- function(names) {
  headings <- c(
    .cost = "Cost", .effect = "Effect", .dcost = "Cost diff.", .deffect = "Effect diff.", .dnmb = "Net benefit diff."
  )
  unname(ifelse(names %in% names(headings), headings[names], names))
}

with_headings <- function(table, columns) {
  columns <- intersect(columns, names(table))
  setNames(as.list(table[columns]), amount_headings(columns))
}

# The values, and the cost or effect where it is not simply one of them.
distinct_amounts <- function(values, outcomes) c(values, names(outcomes)[!outcomes %in% values])

say_outcomes <- function(outcomes, currency = NULL) {
  said <- c(sprintf("%s is `%s`.", amount_headings(names(outcomes)), outcomes), sprintf("Money is in %s.", currency))
  if (length(said)) say_result(paste(said, collapse = " "))
}

# Beneath a table that has the parameters `names` in it.
say_key <- function(x, names, currency = TRUE) {
  key <- c(input_key(x, names), if (currency) currency_note(x))
  if (length(key)) cat("\n")
  for (sentence in key) say_result(sentence)
}

# The bounds of a DSA, in rows of low then high, as text.
bound_labels <- function(runs, resolve = FALSE, shorten = FALSE) {
  labels <- runs$.par_value
  number <- !is.na(runs$.par_value_eval) & (resolve | !is.na(suppressWarnings(as.numeric(labels))))
  # A quantile has endless digits, and four will do if they tell the bounds apart.
  apart <- rep(by_parameter(signif(runs$.par_value_eval, 2), anyDuplicated) == 0, each = 2)
  brief <- number & apart & grepl("^-?[0-9.]{13,}(e.*)?$", labels)
  labels[number] <- show_number(runs$.par_value_eval[number], 6)
  labels[brief] <- show_number(runs$.par_value_eval[brief], 4)
  if (shorten) {
    formulas <- rep(by_parameter(!number, all), each = 2)
    if (any(formulas)) labels[formulas] <- by_parameter(labels[formulas], drop_shared_ends)
  }
  labels
}

# c("f(a, 0.1) * b", "f(a, 0.25) * b") becomes c("...0.1...", "...0.25...").
drop_shared_ends <- function(texts) {
  tokens <- regmatches(texts, gregexpr("[[:alnum:]._]+|.", texts))
  shared <- function(a, b, most) sum(cumprod(head(a, most) == head(b, most)))
  room <- min(lengths(tokens)) - 1
  start <- shared(tokens[[1]], tokens[[2]], room)
  end <- shared(rev(tokens[[1]]), rev(tokens[[2]]), room - start)
  middles <- vapply(tokens, function(x) paste(x[(start + 1):(length(x) - end)], collapse = ""), "")
  paste0(if (start) "...", middles, if (end) "...")
}

by_parameter <- function(x, f) apply(matrix(x, 2), 2, f)
