# The areas of each kind of strategy, ending in its totals.

place_strategies <- function(book) {
  plan <- book$plan
  book$final <- final_ids(plan)
  for (name in names(plan$strategies)) {
    strategy <- plan$strategies[[name]]
    what <- sprintf("Strategy \"%s\"", name)
    if (!is.null(strategy[["tree"]])) {
      place_tree_strategy(strategy, name, what, book)
      next
    }
    sheets <- new_cycle_sheets(name, what, book)
    place_size(strategy$size, sheets, book)
    totals <- place_cohort_totals(strategy, sheets, book)
    for (value in names(totals)) make_total(strategy$totals[[value]], totals[[value]], book)
    place_cohort(strategy, sheets, book, what)
  }
}

# A total, and whatever is computed from totals, is wanted only for the last cycle.
final_ids <- function(plan) {
  totals <- Filter(Negate(is_constant), do.call(c, lapply(unname(plan$strategies), function(x) x$totals[plan$values])))
  ids <- node_ids(totals)
  for (node in plan$graph$nodes) if (any(node$args %in% ids)) ids <- c(ids, node$id)
  ids
}

# Makes `area`, which adds up a column, the home of the engine's running total.
make_total <- function(node, area, book) {
  if (!is_constant(node)) {
    area$instead <- area$expr
    sethash(book$homes, node$id, area)
  }
}

place_size <- function(size, sheets, book) {
  if (is_constant(size) || !is.null(home_area(plain_node(size), book))) {
    return()
  }
  if (depends_on(size, by_cycle)) {
    place_column(size, book, sheets, "everyone so far", "People who arrive", style = "people")
  } else {
    place_node(size, book, sheets, "The number of people", wanted_name = "people")
  }
}

# Returns the cell with each value's total.
place_cohort_totals <- function(built, sheets, book) {
  Map(built$values, names(built$values), f = function(node, name) {
    column <- place_column(node, book, sheets, name, "Totals for the cohort", style = "people")
    new_area(
      book, column$sheet, "single", paste("total", name),
      expr = call("SUM", call(".cycles", column)), values = sum(node_matrix(node, book)), over = column,
      sheets = sheets, style = "total"
    )
  })
}

place_tree_strategy <- function(strategy, name, what, book) {
  sheet <- add_sheet_name(name, " tree", book)
  place_size(strategy$size, parameter_sheets, book)
  root <- place_tree_table(tree_records(strategy$tree), sheet, what, book)
  cohorts <- lapply(seq_along(strategy$cohorts), function(i) {
    cohort <- strategy$cohorts[[i]]
    what <- sprintf("%s, Markov cohort %d", what, i)
    sheets <- new_cycle_sheets(if (length(strategy$cohorts) > 1) paste(name, i) else name, what, book)
    if (depends_on(cohort$size, by_cycle)) place_size(cohort$size, sheets, book)
    totals <- place_cohort_totals(cohort, sheets, book)
    place_cohort(cohort, sheets, book, what)
    totals
  })
  for (value in book$plan$values) {
    total <- strategy$totals[[value]]
    own <- if (!is.null(root[[value]])) list(call("*", as_operand(strategy$size, book), root[[value]]))
    terms <- c(own, Filter(Negate(is.null), lapply(cohorts, .subset2, value)))
    if (is_constant(total) || !length(terms)) next
    make_total(total, book = book, new_area(
      book, "derived", "single", sprintf("Total %s of everyone (%s)", value, name),
      expr = call_of("+", terms), value_node = total, wanted_name = paste("total", value, name, sep = "_")
    ))
  }
}
