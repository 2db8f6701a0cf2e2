# What the plots of results share: which numbers they show, and what they call them.

outcome_labels <- function(x, wtp = default_wtp) {
  outcomes <- outcome_names(x)
  # "Cost (cost)" would say nothing.
  named <- function(outcome, unit = NULL) {
    given <- unname(outcomes[outcome])
    words <- c(if (!is.na(given) && tolower(given) != substring(outcome, 2)) given, unit)
    if (length(words)) sprintf(" (%s)", toString(words)) else ""
  }
  money <- currency_of(x)
  at_wtp <- sprintf(" per person, at %s per unit of effect", show_money(wtp, x))
  c(
    .cost = paste0("Cost per person", named(".cost", money)),
    .effect = paste0("Effect per person", named(".effect")),
    .nmb = paste0("Net monetary benefit", at_wtp),
    .dcost = paste0("Incremental cost per person", named(".cost", money)),
    .deffect = paste0("Incremental effect per person", named(".effect")),
    .dnmb = paste0("Incremental net benefit", at_wtp),
    .icer = paste0("ICER: ", money %||% "cost", " per unit of effect", named(".effect"))
  )
}

result_column <- function(x, type, result) {
  needed <- switch(result, cost = ".cost", effect = ".effect", c(".cost", ".effect"))
  check_outcomes(x, sprintf("`result = \"%s\"`", result), needed)
  if (result == "icer" && type == "simple") {
    stop_hecate(c("An ICER is a difference between strategies.", i = "Use `type = \"difference\"`."))
  }
  paste0(if (type == "difference" && result != "icer") ".d" else ".", result)
}

# Totals or differences of the chosen strategies, with net benefits, and the name of each row's `.panel`.
result_panels <- function(totals, strategies, pairs, wtp) {
  if (is.null(pairs)) {
    table <- take_rows(totals, unlist(strategy_rows(totals)[strategies], use.names = FALSE))
    table$.panel <- table$.strategy_names
  } else {
    table <- pair_differences(totals, pairs)
    table$.panel <- pair_label(table)
  }
  add_net_benefit(table, wtp)
}

# Checks and settles what a plot of a DSA or of subgroups shows. `type` and `result` are NULL when not given.
choose_view <- function(x, type, result, strategy, comparator, wtp) {
  check_number(wtp, min = 0)
  known <- result_strategies(x)
  result <- result %||% if (identical(names(outcome_names(x)), ".effect")) "effect" else "cost"
  result <- match_choice(result, c("cost", "effect", "icer", "nmb"))
  compares <- result == "icer" || !is.null(comparator) || (result == "nmb" && length(known) > 1)
  type <- type %||% if (compares) "difference" else "simple"
  type <- match_choice(type, c("simple", "difference"))
  column <- result_column(x, type, result)
  c(list(column = column, label = outcome_labels(x, wtp)[[column]], wtp = wtp),
    panels_to_plot(x, type == "difference", strategy, comparator, wtp))
}

# The `strategies` or the `pairs` that get a panel each, and a `note` if some do not.
panels_to_plot <- function(x, compares, strategy, comparator, wtp, most = 2) {
  if (compares) {
    return(with_advice(pairs_to_show(x, most, strategy, comparator, wtp)))
  }
  shown <- strategies_to_plot(x, strategy, most, wtp)
  list(strategies = shown$names, note = shown$note)
}

# How many of `count` inputs get a row in each panel: all, unless they are many or a `note` says the model is large.
rows_that_fit <- function(count, panels, note = NULL) {
  if (count > 30 || length(note)) max(5, 12 %/% panels) else Inf
}

# The Monte Carlo error of what `view` shows in each row of `table`, from result_panels(). An ICER has none.
view_errors <- function(noise, table, view) {
  if (is.null(noise) || view$column == ".icer") {
    return(NULL)
  }
  weights <- switch(view$column, .cost = , .dcost = c(1, 0), .effect = , .deffect = c(0, 1), c(-1, view$wtp))
  first <- which(!duplicated(table$.panel))
  unlist(lapply(first, function(row) {
    difference_errors(noise, table$.strategy_names[row], table[[".dref"]][row] %||% 0, weights[1], weights[2])
  }))
}

# Whiskers about the column `along`, from the column `.error`.
error_bars <- function(along) {
  ggplot2::geom_errorbar(
    ggplot2::aes(xmin = .data[[along]] - 2 * .data$.error, xmax = .data[[along]] + 2 * .data$.error),
    width = 0.2, orientation = "y", show.legend = FALSE
  )
}

error_bars_note <- "Whiskers: two Monte Carlo standard errors each way."
