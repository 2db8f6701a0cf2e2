# The results of a batch: joined from its parts, weighted, and laid out as a table.

# Applies `combine` to the lists of matching leaves of equally shaped nested lists.
combine_leaves <- function(parts, combine) {
  if (!is.list(parts[[1]])) {
    return(combine(parts))
  }
  lapply(setNames(seq_along(parts[[1]]), names(parts[[1]])), function(i) {
    combine_leaves(lapply(parts, .subset2, i), combine)
  })
}

# Each leaf of the parts, end to end.
join_leaves <- function(parts) if (length(parts) == 1) parts[[1]] else combine_leaves(parts, unlist)

join_histories <- function(results) {
  histories <- lapply(results, .subset2, "history")
  if (!is.null(histories[[1]])) combine_leaves(histories, function(x) Reduce(`+`, x))
}

join_results <- function(results) {
  list(totals = join_leaves(lapply(results, .subset2, "totals")), history = join_histories(results))
}

# By strategy, then by lane. `columns` describe the lanes.
totals_table <- function(totals, columns = list()) {
  by_column <- combine_leaves(totals, identity)
  # Equal columns do not share memory, since data.table would change them together.
  stacked <- lapply(by_column, unlist, use.names = FALSE)
  outcomes <- c(".cost", ".effect")
  list2DF(c(
    stacked[setdiff(names(stacked), outcomes)],
    list(.strategy_names = rep.int(names(totals), lengths(by_column[[1]]))),
    stacked[outcomes],
    lapply(apart_from(columns, names(stacked)), repeat_column, length(totals))
  ))
}

# The inputs of a large PSA are most of its table, and are seldom read.
repeat_column <- function(x, times) {
  if (length(x) >= 1e4 && is.double(x) && is.null(attributes(x))) repeated_column(x, times) else rep(x, times)
}

# A value may share its name with a parameter. The value keeps the name.
apart_from <- function(columns, taken) {
  clashes <- names(columns) %in% taken
  names(columns)[clashes] <- paste0(names(columns)[clashes], ".parameter")
  columns
}

# Weighted sums of neighbouring lanes: each run of length(weights) lanes becomes one.
weigh_totals <- function(totals, weights) {
  lapply(totals, lapply, function(x) colSums(matrix(x * weights, length(weights))))
}

# The lanes of `parts`, put in `order`. A total that a part lacks, such as that of a state, is 0 there.
join_unlike_totals <- function(parts, order) {
  for_each_name(names(parts[[1]]), function(strategy) {
    own <- lapply(parts, .subset2, strategy)
    for_each_name(unique(unlist(lapply(own, names))), function(name) {
      unlist(lapply(own, function(part) part[[name]] %||% (0 * part$.cost)))[order]
    })
  })
}
