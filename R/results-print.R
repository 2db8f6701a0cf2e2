#' @export
print.hecate_model <- function(x, ...) {
  print(summary(x))
  invisible(x)
}

#' @export
print.hecate_summary <- function(x, ...) {
  say_result(x$heading)
  say_outcomes(x$outcomes, x[["currency"]])
  shown <- lead_summary(x)
  print_cohort_totals(shown)
  print_comparison(shown)
  print_net_benefit(shown)
  invisible(x)
}

# Of many strategies, prints the incremental analysis first, and returns the summary of those that are shown.
lead_summary <- function(x, title = "Per person") {
  shown <- leading_strategies(x$totals, least = 10)
  if (is.null(shown$note)) {
    return(x)
  }
  say_left_out(shown$note, if (is.null(x$icers)) "`get_totals()`" else "`get_icers()`")
  if (!is.null(x$icers)) {
    status <- table(factor(x$icers$.status, c("frontier", "extendedly dominated", "dominated")))
    say_result(sprintf("On the frontier: %s. Extendedly dominated: %s. Dominated: %s.", show_number(status[[1]]),
                       show_number(status[[2]]), show_number(status[[3]])))
    x$icers <- x$icers[match(shown$names, x$icers$.strategy_names), ]
    # Not so where strategies tie.
    in_steps <- all(x$icers$.dref[-1] == head(shown$names, -1), na.rm = TRUE)
    title <- paste0(title, ", the frontier first", if (in_steps) ", each against the one above", ":")
    print_icer_table(x$icers, title, against = !in_steps)
    x$differences <- rows_of_strategies(x$differences[x$differences$.dref %in% x$frontier, ], x$frontier)
  }
  parts <- c("res_values", "totals", "standard_errors", "res_comp", "intervals", "differences")
  for (part in intersect(parts, names(x))) {
    table <- rows_of_strategies(x[[part]], shown$names)
    x[part] <- list(if (NROW(table)) table[order(match(table$.strategy_names, shown$names)), , drop = FALSE])
  }
  x$compared <- !is.null(x$icers)
  x
}

#' @export
print.hecate_microsim_summary <- function(x, ...) {
  say_result(x$heading)
  say_outcomes(x$outcomes, x[["currency"]])
  print_patient_means(lead_summary(x))
  invisible(x)
}

print_patient_means <- function(x) {
  amounts <- distinct_amounts(summary_values(x), x$outcomes)
  print_result_table(
    "Means per person (Monte Carlo standard error):", x$totals$.strategy_names,
    Map(show_with_error, with_headings(x$totals, amounts), x$standard_errors[amounts])
  )
  print_comparison(x)
  if (!is.null(x$differences)) {
    pairs <- pair_label(x$differences)
    shown <- show_with_error(x$differences$mean, x$differences$mc_error)
    print_result_table(
      "Differences, patient by patient (Monte Carlo standard error):", unique(pairs),
      split(shown, in_order(difference_headings(x$differences)))
    )
    say_within_noise(x$differences)
  }
  print_net_benefit(x)
}

summary_values <- function(x) setdiff(names(x$res_values), c(".n_indiv", ".strategy_names"))

show_with_error <- function(mean, error) {
  paste0(show_each_amount(mean), ifelse(is.na(error), "", sprintf(" (%s)", show_number(signif(error, 2)))))
}

difference_headings <- function(differences) {
  at_wtp <- paste("Net benefit at", show_number(differences$wtp))
  ifelse(is.na(differences$wtp), amount_headings(differences$value_names), at_wtp)
}

say_within_noise <- function(differences) {
  unsure <- which(abs(differences$mean) < 2 * differences$mc_error)
  if (length(unsure)) {
    say_result(
      "A difference is within two standard errors of 0 for ", enumerate(unique(pair_label(differences)[unsure]), ""),
      ": its sign may be chance. More patients would tell."
    )
  }
}

print_cohort_totals <- function(x) {
  people <- x$res_values$.n_indiv
  alike <- all(merge_ties(people) == min(people))
  title <- if (alike) sprintf("Totals for %s:", count_of(people[1], "person", "people")) else "Totals for each cohort:"
  columns <- c(if (!alike) list(People = people), x$res_values[summary_values(x)])
  print_result_table(title, x$res_values$.strategy_names, columns)
}

print_comparison <- function(x) {
  if (is.null(x$res_comp)) {
    print_result_table("Per person:", x$totals$.strategy_names, x$totals[-1])
  } else if (is.null(x$icers)) {
    table <- x$res_comp
    outcome <- names(x$outcomes)
    table[[outcome]] <- x$totals[[outcome]][match(table$.strategy_names, x$totals$.strategy_names)]
    columns <- c(with_headings(table, c(outcome, ".dcost", ".deffect")), list(Against = table$.dref))
    print_result_table("Per person:", table$.strategy_names, columns)
    if (outcome == ".cost" && nrow(table) > 1) {
      cost <- merge_ties(table$.cost)
      say_result("The cheapest: ", enumerate(table$.strategy_names[cost == min(cost)], ""), ".")
    }
  } else if (!isTRUE(x[["compared"]])) {
    print_incremental_analysis(x$icers)
  }
}

print_incremental_analysis <- function(icers, title = "Per person") {
  several <- nrow(icers) > 1
  print_icer_table(icers, paste0(title, if (several) ", from the cheapest", ":"))
  if (several) {
    cat("\n")
    frontier <- icers$.strategy_names[icers$.status == "frontier"]
    # Arrows would be lost among those in the names of sequences.
    say_result("Efficiency frontier: ", paste(frontier, collapse = if (any(grepl(" > ", frontier))) "; " else " -> "))
    for (sentence in dominance_sentences(icers)) say_result(sentence)
  }
}

print_icer_table <- function(icers, title, against = TRUE) {
  columns <- c(with_headings(icers, c(".cost", ".effect", ".dcost", ".deffect")), icer_columns(icers))
  columns$ICER <- sub("extendedly", "ext.", columns$ICER)
  if (!against) columns$Against <- NULL
  print_result_table(title, icers$.strategy_names, columns)
}

# Off the frontier, a strategy shows why it has no ratio.
icer_columns <- function(icers) {
  list(ICER = ifelse(icers$.status == "frontier", show_amounts(icers$.icer), icers$.status), Against = icers$.dref)
}

dominance_sentences <- function(icers, most = 10) {
  names <- icers$.strategy_names
  cost <- merge_ties(icers$.cost)
  effect <- merge_ties(icers$.effect)
  frontier <- which(icers$.status == "frontier")
  explain <- function(i) {
    if (icers$.status[i] == "extendedly dominated") {
      return(sprintf(
        "%s is extendedly dominated: a mix of %s and %s gives the same effect for less.", names[i],
        names[max(frontier[frontier < i])], names[min(frontier[frontier > i])]
      ))
    }
    better <- which(cost <= cost[i] & effect >= effect[i] & icers$.status != "dominated")
    best <- better[order(!better %in% frontier, -effect[better])[1]]
    dominance_sentence(names[best], names[i], cost[best] - cost[i], effect[best] - effect[i])
  }
  off <- which(icers$.status != "frontier")
  twins <- Filter(function(group) length(group) > 1, split(names, cumsum(c(TRUE, diff(cost) != 0 | diff(effect) != 0))))
  c(
    vapply(head(off, most), explain, ""),
    if (length(off) > most) sprintf("The table shows %d more off the frontier.", length(off) - most),
    sprintf("%s have the same cost and effect.", vapply(twins, enumerate, "", quote = ""))
  )
}

dominance_sentence <- function(winner, loser, dcost, deffect) {
  paste0(
    sprintf(
      "%s dominates %s: it costs %s and gives %s per person.", winner, loser,
      if (dcost == 0) "the same" else paste(show_amounts(-dcost), "less"),
      if (deffect == 0) "the same effect" else paste(show_amounts(deffect), "more effect")
    ),
    if (dcost != 0 && deffect != 0) {
      sprintf(" Their ICER of %s is not to be compared with a threshold.", show_amounts(dcost / deffect))
    }
  )
}

print_net_benefit <- function(x) {
  if (!is.null(x$res_nmb)) {
    best <- vapply(best_strategies(x$res_nmb), enumerate, "", quote = "", last = "or")
    rows <- match(x$icers$.strategy_names, x$res_nmb$.strategy_names)
    columns <- Map(function(benefit, name) c(show_amounts(benefit[rows]), name), as.list(x$res_nmb)[-(1:3)], best)
    print_result_table(
      "Net monetary benefit per person, at a willingness to pay of:", c(x$icers$.strategy_names, best_row),
      setNames(columns, show_number(x$threshold))
    )
  }
}
