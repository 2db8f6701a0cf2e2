# The explorer's panels of text and tables. `result` is from what_if_totals(), and `view` from read_view().

page_note <- function(...) html_tag("p", class = "note", paste0(...))

page_warning <- function(text) html_tag("p", class = "warning", text)

# What capture_outcome() found.
found_html <- function(found) {
  html_join(list(
    if (!is.null(found$error)) html_tag("p", class = "error", role = "alert", found$error),
    found$value, lapply(head(found$warnings, 5), page_warning)
  ))
}

measure_headings <- function(explorer) {
  c(.nmb = if (explorer$compares) with_currency("Net benefit", explorer$model), explorer$amounts)
}

# `totals` has a list of amounts for each strategy. The view's strategy less its comparator, if there is one.
viewed_amount <- function(totals, view, measure) {
  own <- function(x) if (measure == ".nmb") view$wtp * x$.effect - x$.cost else x[[measure]]
  amount <- own(totals[[view$strategy]])
  if (is.null(view$comparator)) amount else clean_difference(amount, own(totals[[view$comparator]]))
}

viewed_totals <- function(table, view) {
  lapply(strategy_rows(table)[c(view$strategy, view$comparator)], take_rows, table = table)
}

viewed_error <- function(noise, view, measure) {
  weights <- switch(measure, .cost = c(1, 0), .effect = c(0, 1), .nmb = c(-1, view$wtp))
  if (is.null(view$comparator)) {
    noise$errors[[view$strategy]][[measure]]
  } else if (length(noise) && length(weights)) {
    difference_errors(noise, view$strategy, view$comparator, weights[1], weights[2])
  }
}

viewed_heading <- function(heading, view) if (is.null(view$comparator)) heading else paste0(heading, ", difference")

view_label <- function(view) paste(c(view$strategy, view$comparator), collapse = " against ")

answer_html <- function(explorer, result, view) {
  now <- answer_figures(explorer, result, view)
  base <- answer_figures(explorer, explorer$base, view)
  cards <- Map(names(now), now, base, f = function(heading, now, base) {
    html_tag("div", class = "card", html_tag("span", heading), html_tag("strong", now[1]), lapply(now[-1], page_note),
             page_note(if (now[1] == base[1]) "As in the base case" else paste("Base case:", base[1])))
  })
  html_join(list(verdict_html(explorer, result, view), html_tag("div", class = "cards", cards)))
}

# By heading: a figure, and what must be said of it.
answer_figures <- function(explorer, result, view) {
  totals <- viewed_totals(result$totals, view)
  headings <- if (explorer$compares) measure_headings(explorer)[c(2, 3, 1)] else head(explorer$amounts, 4)
  figures <- lapply(setNames(names(headings), viewed_heading(headings, view)), function(measure) {
    error <- viewed_error(result$noise, view, measure)
    c(show_amounts(viewed_amount(totals, view, measure)),
      if (length(error)) paste("Monte Carlo error:", show_number(signif(error, 2))))
  })
  if (!explorer$compares || is.null(view$comparator)) {
    return(figures)
  }
  icer <- show_icers(viewed_amount(totals, view, ".cost"), viewed_amount(totals, view, ".effect"))
  append(figures, list(ICER = c(icer, if (endsWith(icer, "*")) "*Saved for each unit of effect given up")), 2)
}

verdict_html <- function(explorer, result, view) {
  best <- best_shown(explorer, result$totals, view$wtp)
  if (!length(best) || length(explorer$strategies) == 1) {
    return(NULL)
  }
  before <- best_shown(explorer, explorer$base$totals, view$wtp)
  names <- function(x) enumerate(x, "", most = 3)
  html_tag(
    "p", class = "verdict", html_tag("strong", names(best)), if (length(best) > 1) "are" else "is",
    if (explorer$compares) sprintf("the most cost-effective at %s.", show_number(view$wtp)) else "the cheapest.",
    if (!identical(best, before)) html_tag("em", sprintf("The base case favours %s.", names(before)))
  )
}

most_explored_rows <- 200

results_html <- function(explorer, result, view) {
  totals <- result$totals
  errors <- if (!is.null(result$noise)) totals_table(result$noise$errors)
  amounts <- head(explorer$amounts, if (explorer$compares) 2 else Inf)
  columns <- setNames(with_errors(totals, names(amounts), errors), amounts)
  rows <- seq_len(nrow(totals))
  ranked <- explorer$compares && nrow(totals) > 1
  many <- nrow(totals) > 8
  if (ranked) {
    icers <- incremental_analysis(totals, view$wtp)
    rows <- match(icers$.strategy_names, totals$.strategy_names)
    # Of many strategies, those that could be chosen must not be out of sight.
    if (many) rows <- rows[order(icers$.status != "frontier")]
    icers <- icers[match(totals$.strategy_names, icers$.strategy_names), ]
    columns <- c(columns, list(`Net benefit` = icers$.nmb), with_headings(icers, c(".dcost", ".deffect")),
                 icer_columns(icers)[c("ICER", if (!many) "Against")])
  }
  best <- if (nrow(totals) > 1) best_shown(explorer, totals, view$wtp)
  html_join(list(
    strategy_table(totals$.strategy_names, columns, rows, best),
    if (ranked && many) page_note("First the frontier, each against the cheaper one above it; then the rest, by cost."),
    if (!is.null(errors)) page_note("In brackets: Monte Carlo standard errors.")
  ))
}

strategy_table <- function(strategies, columns, rows, best) {
  shown <- head(rows, most_explored_rows)
  cells <- lapply(columns, function(column) {
    column <- column[shown]
    text <- if (is.numeric(column)) show_amounts(column) else replace(column, is.na(column), "")
    sprintf("<td>%s</td>", escape_html(text))
  })
  body <- sprintf("<tr%s><th scope=\"row\">%s</th>%s</tr>", ifelse(strategies[shown] %in% best, " class=\"best\"", ""),
                  escape_html(strategies[shown]), do.call(paste0, unname(cells)))
  headings <- sprintf("<th scope=\"col\">%s</th>", escape_html(c("Strategy", names(columns))))
  html_join(list(
    html_tag("div", class = "scroll", html_tag("table", html_tag("thead", html_tag("tr", as_html(headings))),
                                               html_tag("tbody", as_html(body)))),
    if (length(rows) > length(shown)) {
      page_note(sprintf("The first %d of %s strategies are shown.", length(shown), show_number(length(rows))))
    }
  ))
}

no_psa_html <- function(explorer, outdated) {
  page_note(if (is.null(explorer$psa)) {
    "There is nothing to draw. Give inputs a distribution with define_input(), or give explore_model() a PSA."
  } else if (outdated) {
    "The inputs have changed since the last PSA. Run it again."
  } else {
    "Inputs that you have changed are held at your values."
  })
}

# `found` is from what_if_psa().
psa_html <- function(explorer, found, view) {
  psa <- found$psa
  draws <- get_totals(psa)
  rows <- strategy_rows(draws)
  amounts <- head(explorer$amounts, if (explorer$compares) 2 else 4)
  columns <- lapply(setNames(names(amounts), amounts), function(amount) {
    by_strategy <- matrix(draws[[amount]], ncol = length(rows))
    text <- matrix(show_amounts(rbind(colMeans(by_strategy), column_bands(by_strategy))), 3)
    sprintf("%s (%s to %s)", text[1, ], text[2, ], text[3, ])
  })
  best <- if (length(rows) > 1) best_shown(explorer, expected_totals(psa), view$wtp)
  chances <- if (length(best)) get_ceac(psa, view$wtp)$probability
  heading <- if (explorer$compares) "Most cost-effective in" else "Cheapest in"
  if (length(best)) columns[[heading]] <- sprintf("%.1f%%", 100 * chances)
  html_join(list(
    if (explorer$compares && length(rows) > 1) {
      html_tag("div", class = "pair", draws_plane_html(explorer, draws, view), acceptability_html(psa, view))
    },
    strategy_table(names(rows), columns, if (length(best)) order(-chances) else seq_along(rows), best),
    page_note(sprintf("Means and 95%% intervals of %s.", count_of(psa$N, "draw")),
              if (length(found$held)) sprintf(" Not drawn: %s.", enumerate(label_of(psa, found$held), "", most = 20)))
  ))
}
