# Which strategies a plot or a printed result shows when there are too many, and the words that say so. A choice is a
# list of the `names` shown and a `note`, which is NULL when nothing is left out.

is_crowded <- function(strategies) {
  most <- getOption("hecate.max_strategies", 12)
  length(strategies) > if (identical(most, Inf)) most else check_number(most, min = 1, name = "hecate.max_strategies")
}

shown_of <- function(names, known, which) {
  note <- sprintf("Showing %s of %s strategies: %s.", show_number(length(names)), show_number(length(known)), which)
  list(names = names, note = if (length(names) < length(known)) note)
}

has_frontier <- function(totals) all(c(".cost", ".effect") %in% names(totals))

# The rows of `totals`, a row for each strategy: the frontier by net benefit, then the rest by how much more they cost
# than the frontier at the same effect.
rank_strategies <- function(totals, wtp) {
  if (!has_frontier(totals)) {
    return(order(totals[[".cost"]] %||% -(totals[[".effect"]] %||% numeric(nrow(totals)))))
  }
  on <- totals$.strategy_names %in% frontier_of(totals)
  level <- length(unique(totals$.effect[on])) == 1
  least <- if (level) totals$.cost[on][1] else approx(totals$.effect[on], totals$.cost[on], totals$.effect, rule = 2,
                                                      ties = min)$y
  order(!on, ifelse(on, 0, totals$.cost - least), totals$.cost - wtp * totals$.effect)
}

# The frontier, from the cheapest, cut to `most` or filled up to `least` with the strategies nearest to it.
leading_strategies <- function(totals, most = Inf, least = 2, wtp = NULL) {
  known <- totals$.strategy_names
  if (!is_crowded(known)) {
    return(list(names = known))
  }
  wtp <- wtp %||% default_wtp
  ranked <- known[rank_strategies(totals, wtp)]
  if (!has_frontier(totals)) {
    by <- c(.cost = "the cheapest", .effect = "the most effective")[intersect(c(".cost", ".effect"), names(totals))]
    return(shown_of(head(ranked, if (is.finite(most)) most else least), known, c(by, "the first")[1]))
  }
  frontier <- frontier_of(totals)
  names <- head(ranked, min(most, max(least, length(frontier))))
  more <- length(names) - length(frontier)
  which <- if (more < 0) {
    sprintf("the best at %s of the %s on the efficiency frontier", show_number(wtp), show_number(length(frontier)))
  } else {
    paste0("the efficiency frontier", if (more) sprintf(" and the %d nearest to it", more))
  }
  shown_of(union(intersect(frontier, names), names), known, which)
}

# The strategies that the user asked for, or else the leading ones.
strategies_to_plot <- function(x, strategy, most, wtp = NULL) {
  known <- result_strategies(x)
  if (!is.null(strategy) || !is_crowded(known)) {
    return(list(names = pick_strategies(strategy, known)))
  }
  with_advice(leading_strategies(expected_totals(x), most, wtp = wtp))
}

with_advice <- function(shown) {
  if (!is.null(shown$note)) shown$note <- paste(shown$note, "Choose others with `strategy`.")
  shown
}

# As chosen_pairs(), in `pairs`. Of many strategies, only the steps along the frontier nearest to the best at `wtp`.
pairs_to_show <- function(x, most, strategy = NULL, comparator = NULL, wtp = NULL) {
  pairs <- chosen_pairs(x, strategy, comparator)
  if (!is.null(strategy) || !is_crowded(result_strategies(x))) {
    return(list(pairs = pairs))
  }
  wtp <- wtp %||% default_wtp
  totals <- expected_totals(x)
  count <- nrow(pairs)
  ranked <- totals$.strategy_names[rank_strategies(totals, wtp)]
  which <- "those of the leading strategies"
  if (has_frontier(totals) && is.null(comparator)) {
    frontier <- frontier_of(totals)
    pairs <- comparison_pairs(x, totals[totals$.strategy_names %in% union(frontier, head(ranked, 2)), ])[-1, ]
    which <- if (length(frontier) == 1) {
      "the one strategy on the efficiency frontier against the nearest to it"
    } else if (nrow(pairs) > most) {
      sprintf("the frontier's steps around the best strategy at %s", show_number(wtp))
    } else {
      "the steps of the efficiency frontier"
    }
    # A step is as near as the farther of its ends.
    place <- pmax(match(pairs$.strategy_names, ranked), match(pairs$.dref, ranked))
  } else {
    place <- match(pairs$.strategy_names, ranked)
  }
  pairs <- pairs[rank(place, ties.method = "first") <= most, ]
  list(pairs = pairs, note = sprintf("Showing %d of %s comparisons: %s.", nrow(pairs), show_number(count), which))
}

# `benefit` is a matrix of runs by strategies, in which more is better. Those that are ever the best, with any that are
# `also` known to be, are cut to `most` or filled up to `least`.
leading_in_runs <- function(benefit, most = 10, least = min(most, 6), at = NULL, also = NULL) {
  known <- colnames(benefit)
  if (!is_crowded(known)) {
    return(list(names = known))
  }
  shortfall <- row_maxima(benefit) - benefit
  wins <- pmax(colSums(shortfall == 0), known %in% also)
  kept <- sort(head(order(-wins, apply(shortfall, 2, min)), min(most, max(least, sum(wins > 0)))))
  which <- if (any(wins[-kept] > 0)) {
    paste0("of the ", show_number(sum(wins > 0)), " that are ever the best", at, ", those that most often are")
  } else {
    paste0("those that are ever the best", at, if (any(wins[kept] == 0)) ", and those that come nearest")
  }
  shown_of(known[kept], known, which)
}

# For the table of a grid or of scenarios, which has `sets` runs of each strategy.
leading_in_sets <- function(x, table, sets, wtp, most = 10) {
  known <- result_strategies(x)
  if (!is_crowded(known) || !length(outcome_names(x))) {
    return(leading_strategies(data.frame(.strategy_names = known), most))
  }
  weights <- c(.cost = -1, .effect = if (length(outcome_names(x)) == 2) wtp else 1)[names(outcome_names(x))]
  benefit <- as.matrix(table[names(weights)]) %*% weights / table$.n_indiv
  at <- if (length(weights) == 2) paste(" at", show_number(wtp))
  leading_in_runs(matrix(benefit, sets, dimnames = list(NULL, known)), most, at = at)
}

# From a table of get_ceac(): the strategies that are ever the best on average, filled up to `least` with those that
# have the highest chances.
likeliest_strategies <- function(chances, least, most = 10) {
  known <- unique(chances$.strategy_names)
  if (!is_crowded(known)) {
    return(list(names = known))
  }
  rows <- strategy_rows(chances)
  peak <- vapply(rows, function(own) max(chances$probability[own]), 1)
  leads <- vapply(rows, function(own) any(chances$on_frontier[own]), NA)
  kept <- sort(head(order(!leads, -peak), min(most, max(1, sum(leads), min(least, sum(leads | peak > 0))))))
  rest <- max(peak[-kept], 0)
  which <- "no other is the best in any draw"
  if (rest > 0) which <- sprintf("no other has a chance above %s%%", ceiling(round(100 * rest, 8)))
  if (any(leads[-kept])) which <- sprintf("%s, though the frontier has %d more", which, sum(leads[-kept]))
  shown_of(known[kept], known, which)
}

rows_of_strategies <- function(table, names) {
  if (!is.null(table)) table[table$.strategy_names %in% names, , drop = FALSE]
}

say_left_out <- function(note, where = "`get_totals()`") {
  if (length(note)) say_result(note, " ", where, " has them all.")
}
