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
    text[finite] <- format(rounded, big.mark = ",", digits = 15, nsmall = cents, scientific = 10, trim = TRUE)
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

count_of <- function(n, one, many = paste0(one, "s")) paste(show_number(n), if (n == 1) one else many)

say_result <- function(...) writeLines(strwrap(paste0(...), width = min(getOption("width"), 100), exdent = 2))

# `columns` is a named list of numbers or text. Columns that are NULL or empty throughout are left out.
print_result_table <- function(title, rows, columns) {
  cells <- lapply(columns, function(column) {
    if (is.numeric(column)) show_amounts(column) else replace(as.character(column), is.na(column), "")
  })
  cells <- Filter(function(column) any(nzchar(column)), cells)
  if (length(cells)) {
    cat("\n")
    say_result(title)
    shown <- matrix(unlist(cells), length(rows), dimnames = list(paste0("  ", rows), names(cells)))
    print(shown, quote = FALSE, right = TRUE, print.gap = 2)
  }
}

grouped_rows <- function(groups, items) paste(format(ifelse(duplicated(groups), "", groups)), items, sep = "  ")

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

say_outcomes <- function(outcomes) {
  if (length(outcomes)) {
    say_result(paste(sprintf("%s is `%s`.", amount_headings(names(outcomes)), outcomes), collapse = " "))
  }
}

# The bounds of a DSA, in rows of low then high, as text.
bound_labels <- function(runs, resolve = FALSE, shorten = FALSE) {
  labels <- runs$.par_value
  number <- !is.na(runs$.par_value_eval) & (resolve | !is.na(suppressWarnings(as.numeric(labels))))
  labels[number] <- show_number(runs$.par_value_eval[number], 6)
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
