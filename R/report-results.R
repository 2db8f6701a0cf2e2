# The parts of a report that show the base case. `secret` is made by find_secrets().

report_results <- function(model, wtp, secret) {
  outcomes <- outcome_names(model)
  priced <- length(outcomes) == 2
  summary <- summary(model, threshold = if (priced) wtp)
  totals <- summary$totals
  columns <- amount_columns(totals, distinct_amounts(value_names(model), outcomes), secret, summary$standard_errors)
  simulated <- !is.null(summary$standard_errors)
  caption <- if (simulated) "Means per person (Monte Carlo standard error)" else "Totals per person"
  differences <- summary$differences
  list(
    table_block(c(list(Strategy = totals$.strategy_names), columns), caption, right = names(columns), most = Inf),
    if (is_comparison(model)) report_icers(totals, "Incremental analysis", secret),
    if (length(outcomes) && nrow(totals) > 1) report_pairwise(model, totals, wtp, secret),
    if (is_comparison(model)) {
      list(
        report_net_benefit(totals, wtp, secret),
        figure_block(plot(model, type = "ce", wtp = wtp[length(wtp)]), "The cost-effectiveness plane.",
                     legend_height(model), secret$decision)
      )
    },
    # Which strategies these pair depends on their ranking.
    if (!is.null(differences)) {
      table_block(list(
        Comparison = marked(pair_label(differences), secret$decision), Amount = difference_headings(differences),
        Mean = marked(show_with_error(differences$mean, differences$mc_error), secret$decision)
      ), "Differences, patient by patient (Monte Carlo standard error)", right = "Mean")
    }
  )
}

# Of a figure whose legend names strategies.
legend_height <- function(x) if (length(result_strategies(x)) > 10) 6 else 4.5

amount_columns <- function(table, amounts, secret, errors = NULL) {
  amounts <- intersect(amounts, names(table))
  Map(marked, with_errors(table, amounts, errors), amounts %in% secret$amounts)
}

# The strategy that others are measured from. The cheapest would give away a ranking that is confidential.
report_comparator <- function(x, secret) {
  if (secret$decision && is.null(result_spec(x)$central_strategy)) result_strategies(x)[1] else central_strategy_of(x)
}

pairs_with <- function(comparator, strategies) {
  others <- setdiff(strategies, comparator)
  list2DF(list(.strategy_names = others, .dref = rep(comparator, length(others))))
}

# The comparisons that the analyses follow.
report_pairs <- function(x, secret) {
  if (secret$decision) pairs_with(report_comparator(x, secret), result_strategies(x)) else comparison_pairs(x)[-1, ]
}

# Of many strategies, those that are shown in detail: the frontier first, unless it is confidential.
detailed_strategies <- function(model, secret, most, among = result_strategies(model)) {
  first <- if (is_comparison(model) && !hides_ranking(secret)) frontier_of(get_totals(model))
  intersect(among, head(intersect(c(first, among), among), most))
}

report_fewer_sequences <- function(part) {
  note_block("check_model(), the trace and the totals by line and state cover ", nrow(part$run_model),
             " of the sequences, which between them have every treatment in every line.")
}

left_out_note <- function(shown, all, what, reader) {
  if (length(shown) < length(all)) {
    note_block(sprintf("%s for %d of the %s strategies; %s gives all.", what, length(shown), show_number(length(all)),
                       reader))
  }
}

report_icers <- function(totals, caption, secret) {
  icers <- incremental_analysis(totals)
  notes <- lapply(dominance_sentences(icers), note_block, secret = secret$decision)
  unranked <- hides_ranking(secret)
  if (unranked) icers <- take_rows(icers, match(totals$.strategy_names, icers$.strategy_names))
  steps <- c(with_headings(icers, c(".dcost", ".deffect")), icer_columns(icers))
  columns <- c(list(Strategy = icers$.strategy_names), amount_columns(icers, c(".cost", ".effect"), secret),
               lapply(steps, marked, secret$decision))
  list(table_block(columns, paste0(caption, if (!unranked) ", from the cheapest"), right = "ICER", most = Inf), notes)
}

# Every pair of a few strategies, or else each of them with the comparator.
report_pairwise <- function(model, totals, wtp, secret) {
  strategies <- union(report_comparator(model, secret), totals$.strategy_names)
  comparators <- if (length(strategies) <= 6) seq_len(length(strategies) - 1) else 1
  pairs <- stack_tables(lapply(comparators, function(i) pairs_with(strategies[i], strategies[-seq_len(i)])))
  report_differences(list(Comparison = pair_label(pairs)), pair_differences(totals, pairs), wtp,
                     "Pairwise comparisons, per person", secret)
}

# `table` is from pair_differences(), and `rows` are the columns that name its rows.
report_differences <- function(rows, table, wtp, caption, secret, errors = NULL, most = Inf) {
  columns <- amount_columns(table, c(".dcost", ".deffect"), secret, errors)
  icers <- character()
  if (length(columns) == 2) {
    icers <- show_icers(table$.dcost, table$.deffect)
    benefits <- lapply(wtp, function(at) at * table$.deffect - table$.dcost)
    names(benefits) <- paste("Net benefit diff. at", show_number(wtp))
    columns <- c(columns, lapply(c(list(ICER = icers), benefits), marked, secret$decision))
  }
  if (!is.null(errors)) caption <- paste(caption, "(Monte Carlo standard error)")
  list(
    table_block(c(rows, columns), caption, right = names(columns), keys = min(length(rows), 2), most = most),
    if (any(endsWith(icers, "*"))) {
      note_block("* Cheaper and less effective: the saving per unit given up.", secret = secret$decision)
    }
  )
}

report_net_benefit <- function(totals, wtp, secret) {
  benefits <- net_benefit_table(totals, totals$.strategy_names, wtp)
  best <- vapply(best_strategies(benefits), enumerate, "", quote = "", last = "or")
  money <- Map(function(benefit, name) c(show_amounts(benefit), name), as.list(benefits)[-(1:3)], best)
  health <- lapply(wtp[wtp > 0], function(at) c(show_amounts(totals$.effect - totals$.cost / at), ""))
  columns <- setNames(c(money, health), c(sprintf("Monetary, at %s", show_number(wtp)),
                                          sprintf("Health, at %s", show_number(wtp[wtp > 0]))))
  table_block(
    c(list(Strategy = c(totals$.strategy_names, "Highest")), lapply(columns, marked, secret$decision)),
    "Net benefit per person, by willingness to pay", right = names(columns), most = Inf
  )
}

# The totals undiscounted, by kind of cost and by state, for which the model is run again. Tables of many pages are
# kept for the `appendix`.
report_breakdown <- function(model, part, secret) {
  totals <- list(get_totals(model), suppressMessages(get_totals(model, discounted = FALSE)))
  discounts <- !isTRUE(all.equal(totals[[1]], totals[[2]], tolerance = 1e-9))
  totals <- if (discounts) setNames(totals, c("Discounted", "Undiscounted")) else list(Amount = totals[[1]])
  amounts <- distinct_amounts(value_names(model), outcome_names(model))
  has_lines <- all(lengths(lapply(model$spec$strategies, sequences_in)) > 0)
  divided <- lapply(c(if (has_lines) "line", if (!is_tree_only(model$spec)) "state"), report_divided, model = part,
                    amounts = amounts, discounts = discounts, secret = secret)
  long <- vapply(divided, function(blocks) nrow(flat_blocks(blocks)[[1]]$cells) > 60, NA)
  list(appendix = divided[long], results = list(
    if (discounts) {
      columns <- amount_columns(totals[[2]], amounts, secret)
      table_block(c(list(Strategy = totals[[2]]$.strategy_names), columns), "Totals per person, undiscounted",
                  most = Inf)
    } else {
      note_block("No discount() changes these totals, so they are the same undiscounted.")
    },
    report_cost_kinds(model, totals, secret), divided[!long],
    if (any(long)) note_block("The totals by state are in the appendix.")
  ))
}

report_divided <- function(by, model, amounts, discounts, secret) {
  shown <- detailed_strategies(model, secret, 50)
  divide <- function(discounted) {
    table <- suppressMessages(
      get_totals(model, discounted = discounted, by_state = by == "state", by_line = by == "line")
    )
    table[table$.strategy_names %in% shown, ]
  }
  table <- divide(TRUE)
  rows <- as.list(table[c(".strategy_names", if (by == "line") by else "state_names")])
  rows <- setNames(rows, c("Strategy", as_sentence(by)))
  columns <- amount_columns(table, amounts, secret)
  whole <- if (discounts) amount_columns(divide(FALSE), amounts, secret)
  block <- function(columns, ...) {
    table_block(c(rows, columns), paste0("Totals per person by ", by, ...), keys = 2, most = Inf)
  }
  list(
    if (discounts && length(columns) <= 2) {
      block(c(columns, setNames(whole, paste0(names(whole), ", undiscounted"))))
    } else {
      list(block(columns), if (discounts) block(whole, ", undiscounted"))
    },
    left_out_note(shown, result_strategies(model), "These are shown", "get_totals()")
  )
}

# The kinds are the values that the model's `cost` adds up. What else it does is the rest.
report_cost_kinds <- function(model, totals, secret) {
  terms <- if (!is.null(model$spec[["cost"]])) vapply(added_terms(rlang::quo_squash(model$spec$cost)), function(term) {
    if (is.symbol(term)) as.character(term) else ""
  }, "")
  kinds <- intersect(terms, value_names(model))
  if (length(terms) < 2 || !length(kinds)) {
    return(NULL)
  }
  rest <- length(kinds) < length(terms)
  strategies <- totals[[1]]$.strategy_names
  comparator <- report_comparator(model, secret)
  hidden <- c(kinds, if (rest) ".cost", ".cost") %in% secret$amounts
  columns <- Map(totals, names(totals), USE.NAMES = FALSE, f = function(table, name) {
    amounts <- t(as.matrix(table[kinds]))
    amounts <- rbind(amounts, if (rest) clean_difference(table$.cost, colSums(amounts)), table$.cost)
    differences <- clean_difference(amounts, amounts[, strategies == comparator])
    differences[, strategies == comparator] <- NA
    own <- setNames(list(c(amounts), c(differences)), c(name, paste(name, "diff.")))
    lapply(own[c(TRUE, length(strategies) > 1)], marked, hidden)
  })
  rows <- list(Strategy = rep(strategies, each = length(hidden)),
               Kind = rep(c(kinds, if (rest) other_kind, "Total"), length(strategies)))
  caption <- paste0("Cost per person by kind",
                    if (length(strategies) > 1) paste(", and its difference from", comparator))
  table_block(c(rows, do.call(c, columns)), caption, keys = 2, most = Inf)
}
