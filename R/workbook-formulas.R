# From an expression to the text of a formula.
#
# An expression is an R call of Excel's functions and R's operators. Its leaves are numbers, text, areas of the workbook
# and nodes. A node stands for its area if it has one, and else for its own expression. These calls address cells:
# - .cycle_before(x), .slot_before(x), .last_cycle(x): x at another place;
# - .cycles(x), .slots(x, count), .across(first, last): a column, a row of a block, neighbouring columns;
# - .between(first, last), .box(table, rows, columns): single cells one below another, part of a table.

# Excel has no infinity. This is as good in exp(-x), 1 / x and comparisons, and its square is still a number.
excel_infinity <- 1e100
as_good_as_infinite <- 1e50

# The largest number that Excel reads. R's own largest would round up, at 15 digits, to no number at all.
excel_largest <- 9.99999999999999e307

# Excel's unary minus binds more tightly than its ^, so it is given the rank of a sum, which gets it brackets.
excel_ranks <- c(`==` = 1, `!=` = 1, `<` = 1, `<=` = 1, `>` = 1, `>=` = 1, `+` = 2, `-` = 2, `*` = 3, `/` = 3, `^` = 4)
excel_conditions <- c("AND", "OR", "NOT", "ISERROR", "ISNUMBER", "EXACT")

all_column_letters <- local({
  longer <- function(names) paste0(rep(names, each = 26), LETTERS)
  head(c(LETTERS, longer(LETTERS), longer(longer(LETTERS))), 16384)
})

cell_address <- function(row, column, fix_row = FALSE, fix_column = FALSE) {
  paste0(if (fix_column) "$", all_column_letters[column], if (fix_row) "$", as.integer(row))
}

# Part of a column, as a formula on the sheet `from` must write it.
fixed_range <- function(rows, column, sheet = "", from = "") {
  ends <- cell_address(unique(range(rows)), column, TRUE, TRUE)
  paste0(sheet_prefix(sheet, from), paste(ends, collapse = ":"))
}

# Puts each argument where `template` has its name in braces.
fill_formula <- function(template, ...) {
  pieces <- as.list(strsplit(template, "[{}]")[[1]])
  named <- seq_along(pieces) %% 2 == 0
  do.call(paste0, replace(pieces, named, list(...)[unlist(pieces[named])]))
}

sheet_prefix <- function(sheet, from) {
  bare <- grepl("^[A-Za-z]{4,}$", sheet, perl = TRUE) && !toupper(sheet) %in% c("TRUE", "FALSE")
  if (sheet == from) "" else if (bare) paste0(sheet, "!") else paste0("'", sheet, "'!")
}

# To the 15 digits that Excel shows, so that 1 - 0.8 is 0.2, or if `exact` to as many as give the same number again.
excel_number <- function(x, exact = FALSE) {
  x <- finite_for_excel(sign(x) * pmax(abs(x), 1e-300))
  text <- sprintf("%.15G", x)
  inexact <- if (exact) which(suppressWarnings(as.double(text)) != x)
  replace(text, inexact, sprintf("%.17G", x[inexact]))
}

finite_for_excel <- function(x) {
  beyond <- which(abs(x) > excel_largest)
  replace(x, beyond, sign(x[beyond]) * ifelse(is.infinite(x[beyond]), excel_infinity, excel_largest))
}

piece <- function(text, rank = 9, condition = FALSE) list(text = text, rank = rank, condition = condition)

# `at` is list(sheet, cycle, slot, row), with an element for each cell in whichever of the last three apply.
formula_text <- function(expr, at, book) as_quantity(write_piece(expr, at, book))$text

# Excel's TRUE is above every number and is skipped by MIN(), so only conditions are left as TRUE and FALSE.
as_quantity <- function(x) if (x$condition) piece(paste0("1*", bracketed(x, 4)), 3) else x

bracketed <- function(x, rank) if (x$rank < rank) paste0("(", x$text, ")") else x$text

write_piece <- function(expr, at, book) {
  if (is_node(expr)) {
    return(write_node(expr, at, book))
  }
  if (is.environment(expr)) {
    return(piece(area_address(expr, at)))
  }
  if (!is.call(expr)) {
    return(write_constant(expr))
  }
  name <- as.character(expr[[1]])
  args <- as.list(expr)[-1]
  if (startsWith(name, ".")) {
    return(write_addressing(name, args, at, book))
  }
  pieces <- lapply(args, write_piece, at, book)
  if (name == "(") {
    return(pieces[[1]])
  }
  if (name %in% names(excel_ranks)) write_operator(name, pieces) else write_function(name, pieces)
}

write_node <- function(node, at, book) {
  area <- home_area(node, book)
  if (!is.null(area)) {
    return(piece(area_address(area, at)))
  }
  switch(node$op,
    cycle = piece(cell_address(at$row, 1, fix_column = TRUE)),
    clock = piece(cell_address(slot_header_row, at$slot + 1, fix_row = TRUE)),
    write_piece(book$spelled[[node$id]], at, book)
  )
}

write_constant <- function(x) {
  if (is.na(x)) {
    piece("NA()")
  } else if (is.character(x)) {
    # Excel takes 255 characters between quotes.
    starts <- seq(1, max(nchar(x), 1), by = 100)
    parts <- gsub("\"", "\"\"", substring(x, starts, starts + 99), fixed = TRUE)
    piece(paste0("\"", parts, "\"", collapse = "&"))
  } else if (is.logical(x)) {
    piece(as.character(x))
  } else {
    fraction <- fraction_text(x)
    piece(fraction %||% excel_number(x), if (x < 0) 2 else if (is.null(fraction)) 9 else 3)
  }
}

# "1/52", or NULL if `x` is no simple fraction or its decimals are as good. Excel reads 15 digits of a number in a
# formula, and at 0.0192307692307692 each, 52 weeks fall short of a year.
fraction_text <- function(x) {
  if (abs(x) < 1e-9 || abs(x) > 1e9) {
    return(NULL)
  }
  # The convergents of the continued fraction, as numerator and denominator.
  before <- c(1, 0)
  fraction <- c(floor(abs(x)), 1)
  rest <- abs(x) %% 1
  error <- function() abs(fraction[1] / fraction[2] - abs(x))
  while (rest > 0 && error() > 1e-15 * abs(x) && prod(fraction) <= 1e9) {
    following <- floor(1 / rest) * fraction + before
    before <- fraction
    fraction <- following
    rest <- (1 / rest) %% 1
  }
  better <- prod(fraction) <= 1e9 && error() < abs(as.double(excel_number(x)) - x)
  if (better) sprintf("%.0f/%.0f", sign(x) * fraction[1], fraction[2])
}

write_operator <- function(name, pieces) {
  rank <- excel_ranks[[name]]
  if (length(pieces) == 1) {
    return(if (name == "+") pieces[[1]] else piece(paste0("-", bracketed(as_quantity(pieces[[1]]), 9)), 2))
  }
  if (rank == 1) pieces <- lapply(pieces, as_quantity)
  first <- rank + (name == "^" || rank == 1)
  texts <- c(list(bracketed(pieces[[1]], first)), lapply(pieces[-1], bracketed, rank + 1))
  symbol <- switch(name, `==` = "=", `!=` = "<>", name)
  piece(do.call(paste, c(texts, sep = symbol)), rank, rank == 1)
}

write_function <- function(name, pieces) {
  tests <- switch(name, IF = 1, AND = , OR = , NOT = seq_along(pieces), MATCH = 2, 0)
  quantities <- setdiff(seq_along(pieces), tests)
  pieces[quantities] <- lapply(pieces[quantities], as_quantity)
  inside <- do.call(paste, c(lapply(pieces, .subset2, "text"), sep = ","))
  piece(paste0(name, "(", inside, ")"), condition = name %in% excel_conditions)
}

write_addressing <- function(name, args, at, book) {
  moved <- switch(name,
    .cycle_before = list(cycle = at$cycle - 1),
    .slot_before = list(slot = at$slot - 1),
    .last_cycle = list(cycle = book$cycles)
  )
  if (!is.null(moved)) {
    return(write_piece(args[[1]], replace(at, names(moved), moved), book))
  }
  area <- if (is_node(args[[1]])) home_area(args[[1]], book) else args[[1]]
  span <- function(rows, columns, ...) {
    first <- cell_address(rows[[1]], columns[[1]], ...)
    piece(paste0(sheet_prefix(area$sheet, at$sheet), first, ":", cell_address(rows[[2]], columns[[2]], ...)))
  }
  row <- area_row(area, at)
  switch(name,
    .cycles = span(area$row + c(1, book$cycles), rep(area$column, 2)),
    .slots = span(list(row, row), area$column + c(0, args[[2]] - 1), area$shape == "slot", TRUE),
    .across = span(list(row, row), c(area$column, args[[2]]$column)),
    .between = span(c(area$row, args[[2]]$row), rep(area$column, 2)),
    .box = span(area$row - 1 + range(args[[2]]), area$column - 1 + range(args[[3]]), TRUE, TRUE)
  )
}

# An area's own row is that of cycle 0. What never changes may fill a column, and is then read from cycle 1.
area_row <- function(area, at) area$row + if (area$shape %in% c("cycle", "grid")) at$cycle %||% 1 else 0

area_address <- function(area, at) {
  if (!is.null(area$name)) {
    return(area$name)
  }
  by_slot <- area$shape %in% c("slot", "grid")
  address <- cell_address(
    area_row(area, at), area$column + if (by_slot) at$slot - 1 else 0,
    fix_row = !is.null(at$row) && (area$shape %in% c("single", "slot") || is.null(at$cycle)),
    fix_column = !by_slot && (!is.null(at$slot) || area$shape == "single" && !is.null(at$row))
  )
  paste0(sheet_prefix(area$sheet, at$sheet), address)
}

# How many functions deep the text of a formula goes. Brackets that only group do not count.
function_depth <- function(formula) {
  bare <- gsub("\"[^\"]*\"|'[^']*'", "", formula)
  depth <- 0
  deepest <- 0
  for (bracket in regmatches(bare, gregexpr("[A-Z0-9]?[(]|[)]", bare, perl = TRUE))[[1]]) {
    depth <- if (bracket == ")") depth[-1] else c(depth[1] + (bracket != "("), depth)
    deepest <- max(deepest, depth[1])
  }
  deepest
}

# The nodes in an expression, once for each time that they are written.
expression_nodes <- function(expr) {
  if (is_node(expr)) list(expr) else if (is.call(expr)) do.call(c, lapply(as.list(expr)[-1], expression_nodes))
}

expression_size <- function(expr) if (is.call(expr)) 1 + sum(vapply(as.list(expr)[-1], expression_size, 1)) else 0

# x1 + x2 + ..., or a call of the function `name`, from a list.
call_of <- function(name, terms) if (length(terms) == 1) terms[[1]] else as.call(c(as.symbol(name), unname(terms)))
