# The sections of a report that show results.

report_results <- function(model, wtp) {
  outcomes <- outcome_names(model)
  priced <- length(outcomes) == 2
  summary <- summary(model, threshold = if (priced) wtp)
  totals <- summary$totals
  amounts <- distinct_amounts(value_names(model), outcomes)
  columns <- with_headings(totals, amounts)
  simulated <- !is.null(summary$standard_errors)
  if (simulated) columns <- Map(show_with_error, columns, summary$standard_errors[amounts])
  caption <- if (simulated) "Means per person (Monte Carlo standard error)" else "Totals per person"
  list(
    html_table(c(list(Strategy = totals$.strategy_names), columns), caption, right = names(columns)),
    if (is_comparison(model)) {
      list(
        report_icers(summary$icers, "Incremental analysis, from the cheapest"),
        report_net_benefit(summary, wtp),
        html_figure(plot(model, type = "ce", wtp = wtp[length(wtp)]), "The cost-effectiveness plane.")
      )
    },
    if (!is.null(summary$differences)) {
      differences <- summary$differences
      html_table(list(
        Comparison = pair_label(differences), Amount = difference_headings(differences),
        Mean = show_with_error(differences$mean, differences$mc_error)
      ), "Differences, patient by patient (Monte Carlo standard error)", right = "Mean")
    }
  )
}

report_icers <- function(icers, caption) {
  columns <- c(
    list(Strategy = icers$.strategy_names), with_headings(icers, c(".cost", ".effect", ".dcost", ".deffect")),
    icer_columns(icers)
  )
  list(html_table(columns, caption, right = "ICER"), lapply(dominance_sentences(icers), html_note))
}

report_net_benefit <- function(summary, wtp) {
  best <- vapply(best_strategies(summary$res_nmb), enumerate, "", quote = "", last = "or")
  columns <- Map(function(benefit, name) c(show_amounts(benefit), name), as.list(summary$res_nmb)[-(1:3)], best)
  names(columns) <- paste("At", show_number(wtp))
  html_table(
    c(list(Strategy = c(summary$res_nmb$.strategy_names, "Highest")), columns),
    "Net monetary benefit per person, by willingness to pay", right = names(columns)
  )
}

report_trace <- function(model) {
  trace <- get_trace(model)
  if (!nrow(trace)) {
    return(NULL)
  }
  times <- unique(round(seq(0, max(trace$model_time), length.out = 101)))
  trace <- trace[trace$model_time %in% times, ]
  tables <- lapply(split(trace, in_order(trace$.strategy_names)), function(own) {
    counts <- lapply(split(own$count, in_order(own$state_names)), with_commas, formatter = formatC, format = "f",
                     digits = if (max(own$count) < 10) 5 else 2)
    html_details(
      paste("Trace of", own$.strategy_names[1]),
      html_table(c(list(Cycle = unique(own$model_time)), counts), "People at the cycle's end", right = names(counts))
    )
  })
  panels <- function(count) min(3 + 1.5 * ceiling(count / 3), 12)
  list(
    html_figure(plot(model, type = "counts"), "People counted in each state, by cycle.", panels(length(tables))),
    html_figure(
      plot(model, type = "values", panels = "by_value", free_y = TRUE), "Values in each cycle, for the whole cohort.",
      panels(length(value_names(model)))
    ),
    tables
  )
}

report_dsa <- function(dsa, wtp) {
  outcomes <- outcome_names(dsa)
  base <- expected_totals(dsa)
  totals <- get_totals(dsa)
  first <- totals[totals$.strategy_names == base$.strategy_names[1], ]
  runs <- list(
    Parameter = c("Base case", label_of(dsa, first$.par_names, unit = TRUE)), Bound = c(NA, first$.bound),
    Input = c(NA, bound_labels(first))
  )
  totals <- stack_tables(list(base, totals[names(base)]))
  pairs <- comparison_pairs(dsa)[-1, ]
  height <- function(panels) min(2 + 0.35 * length(dsa$variables) * ceiling(panels / 2), 14)
  if (!is_comparison(dsa)) {
    return(c(
      lapply(substring(names(outcomes), 2), function(result) {
        caption <- sprintf("The %s per person at each parameter's bounds.", result)
        html_figure(plot(dsa, type = "simple", result = result), caption, height(nrow(base)))
      }),
      lapply(base$.strategy_names, function(strategy) {
        own <- totals[totals$.strategy_names == strategy, ]
        amounts <- with_headings(own, distinct_amounts(value_names(dsa), outcomes))
        html_table(c(runs, amounts), paste0(strategy, ", per person"), code = "Input")
      })
    ))
  }
  caption <- sprintf("The difference in net benefit at each parameter's bounds, at %s.", show_number(wtp))
  list(
    html_figure(plot(dsa, type = "difference", result = "nmb", wtp = wtp), caption, height(nrow(pairs))),
    lapply(seq_len(nrow(pairs)), function(i) {
      table <- pair_differences(totals, pairs[i, ])
      table$.dnmb <- wtp * table$.deffect - table$.dcost
      icers <- show_icers(table$.dcost, table$.deffect)
      columns <- c(runs, with_headings(table, c(".dcost", ".deffect", ".dnmb")), list(ICER = icers))
      list(
        html_table(columns, paste0(pair_label(pairs[i, ]), ", per person"), code = "Input", right = "ICER"),
        if (any(endsWith(icers, "*"))) html_note("* Cheaper and less effective: the saving per unit given up.")
      )
    })
  )
}

report_psa <- function(psa, wtp) {
  compared <- is_comparison(psa)
  summary <- summary(psa, threshold = if (compared) wtp)
  totals <- summary$intervals
  totals <- totals[totals$value_names %in% distinct_amounts(value_names(psa), summary$outcomes), ]
  differences <- summary$differences
  draws <- Filter(is.numeric, as.list(psa$psa[seq_len(summary$N), psa$resamp_par, drop = FALSE]))
  list(
    html_tag("p", sprintf("From %s. The interval holds the middle 95%% of them.", count_of(summary$N, "draw"))),
    report_intervals(
      list(Strategy = totals$.strategy_names, Amount = amount_headings(totals$value_names)), totals, "Totals per person"
    ),
    if (!is.null(differences)) {
      rows <- list(Comparison = pair_label(differences), Amount = difference_headings(differences))
      report_intervals(rows, differences, "Differences per person, draw by draw")
    },
    if (compared) report_uncertain_decision(psa, summary, wtp),
    if (length(draws)) {
      labels <- drawn_labels(psa, names(draws), unit = TRUE)
      report_intervals(list(Parameter = labels), stack_tables(lapply(draws, describe_draws)), "The drawn inputs")
    }
  )
}

report_intervals <- function(rows, figures, caption) {
  shown <- mapply(function(...) show_amounts(c(...)), figures$mean, figures$lower, figures$upper)
  columns <- list(
    Mean = shown[1, ], `2.5%` = shown[2, ], `97.5%` = shown[3, ],
    `Monte Carlo error` = ifelse(is.na(figures$mc_error), NA, show_number(signif(figures$mc_error, 2)))
  )
  html_table(c(rows, columns), caption, right = names(columns))
}

report_uncertain_decision <- function(psa, summary, wtp) {
  chances <- summary$acceptability
  information <- get_evpi(psa, wtp)
  columns <- lapply(setNames(wtp, paste("At", show_number(wtp))), function(at) {
    sprintf("%.1f%%", 100 * chances$probability[chances$wtp == at])
  })
  reach <- max(2 * wtp, 1)
  list(
    report_icers(summary$icers, "Incremental analysis of the means"),
    html_figure(plot(psa, type = "ce", wtp = wtp[length(wtp)]), "The draws on the cost-effectiveness plane."),
    html_table(
      c(list(Strategy = unique(chances$.strategy_names)), columns),
      "Probability of being the most cost-effective, by willingness to pay", right = names(columns)
    ),
    html_figure(plot(psa, type = "ac", max_wtp = reach, log_scale = FALSE), "Cost-effectiveness acceptability curves."),
    html_table(
      list(`Willingness to pay` = information$wtp, `EVPI per person` = information$evpi),
      "Expected value of perfect information"
    )
  )
}
