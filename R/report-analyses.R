# The sections of a report that show the analyses that it is given.

# A row for each run in `totals`: a table for each pair of strategies, or for each strategy where none can be compared.
report_runs <- function(x, what, rows, totals, wtp, secret, noise = NULL, most = Inf) {
  outcomes <- outcome_names(x)
  if (!length(outcomes) || length(result_strategies(x)) == 1) {
    return(lapply(result_strategies(x), function(strategy) {
      columns <- amount_columns(totals[totals$.strategy_names == strategy, ],
                                distinct_amounts(value_names(x), outcomes),
                                secret, noise$errors[[strategy]])
      table_block(c(rows, columns), sprintf("%s: %s, per person", what, strategy), right = names(columns),
                  keys = min(length(rows), 2), most = most)
    }))
  }
  pairs <- followed_pairs(x, wtp, secret)
  list(
    lapply(seq_len(nrow(pairs)), function(i) {
      report_differences(rows, pair_differences(totals, pairs[i, ]), wtp,
                         sprintf("%s: %s, per person", what, pair_label(pairs[i, ])), secret,
                         pair_errors(noise, pairs$.strategy_names[i], pairs$.dref[i]), most)
    }),
    left_out_note(unique(c(pairs$.strategy_names, pairs$.dref)), result_strategies(x), "Differences are shown",
                  "get_totals()")
  )
}

# With many strategies, a table for each would bury the steps of the frontier near `wtp`, where the decision lies.
followed_pairs <- function(x, wtp, secret, most = 5) {
  pairs <- report_pairs(x, secret)
  if (nrow(pairs) <= most || !is_comparison(x) || hides_ranking(secret)) {
    return(head(pairs, if (is_comparison(x)) most else 50))
  }
  frontier <- frontier_of(expected_totals(x))
  best <- contenders(x, wtp)
  if (length(frontier) == 1) {
    return(best)
  }
  steps <- sort(head(order(abs(seq_along(frontier[-1]) + 0.5 - match(best$.strategy_names, frontier))), most))
  list2DF(list(.strategy_names = frontier[steps + 1], .dref = frontier[steps]))
}

# The strategy with the highest net benefit, against the next.
contenders <- function(x, wtp) {
  totals <- expected_totals(x)
  ranked <- totals$.strategy_names[order(totals$.cost - wtp * totals$.effect)]
  pairs_with(ranked[2], ranked[1])
}

# What a figure of differences compares: the pairs of report_pairs() if they are few, or else the contenders.
drawn_pairs <- function(x, wtp, secret) {
  strategies <- result_strategies(x)
  if (length(strategies) > 3 && is_comparison(x)) {
    pair <- contenders(x, wtp)
    list(strategy = pair$.strategy_names, comparator = pair$.dref, panels = 1,
         words = " between the two best strategies")
  } else {
    list(strategy = head(strategies, 4), comparator = if (secret$decision) report_comparator(x, secret),
         panels = max(1, min(length(strategies), 4) - 1), words = "")
  }
}

rows_height <- function(rows, panels = 1) min(2 + 0.35 * rows * ceiling(panels / 2), 10)

dsa_runs <- function(dsa) {
  totals <- get_totals(dsa)
  totals[totals$.strategy_names == totals$.strategy_names[1], ]
}

report_dsa <- function(dsa, wtp, secret) {
  base <- expected_totals(dsa)
  runs <- dsa_runs(dsa)
  hidden <- runs$.par_names %in% secret$names
  rows <- list(
    Parameter = c("Base case", label_of(dsa, runs$.par_names, unit = TRUE)), Bound = c(NA, runs$.bound),
    Input = marked(c(NA, bound_labels(runs)), c(FALSE, hidden))
  )
  figures <- if (is_comparison(dsa)) {
    drawn <- drawn_pairs(dsa, wtp, secret)
    figure_block(
      plot(dsa, type = "difference", result = "nmb", wtp = wtp, strategy = drawn$strategy,
           comparator = drawn$comparator),
      sprintf("The difference in net benefit%s at each parameter's bounds, at %s.", drawn$words, show_number(wtp)),
      rows_height(length(dsa$variables), drawn$panels), secret$decision || any(hidden)
    )
  } else {
    lapply(names(outcome_names(dsa)), function(outcome) {
      result <- substring(outcome, 2)
      figure_block(
        plot(dsa, type = "simple", result = result), sprintf("The %s per person at each parameter's bounds.", result),
        rows_height(length(dsa$variables), nrow(base)), outcome %in% secret$amounts || any(hidden)
      )
    })
  }
  totals <- stack_tables(list(base, get_totals(dsa)[names(base)]))
  list(figures, report_runs(dsa, "One input at a time", rows, totals, wtp, secret, dsa_noise(dsa, runs)))
}

report_psa <- function(psa, wtp, secret) {
  compared <- is_comparison(psa)
  summary <- summary(psa, threshold = if (compared) wtp)
  totals <- summary$intervals
  totals <- totals[totals$value_names %in% distinct_amounts(value_names(psa), summary$outcomes), ]
  differences <- if (length(summary$outcomes)) {
    describe_differences(get_totals(psa)[c(".strategy_names", names(summary$outcomes))], report_pairs(psa, secret),
                         if (compared) wtp, describe_draws)
  }
  draws <- psa_draws(psa)
  list(
    text_block(sprintf("From %s. The interval holds the middle 95%% of them.", count_of(summary$N, "draw"))),
    report_intervals(list(Strategy = totals$.strategy_names, Amount = amount_headings(totals$value_names)), totals,
                     "Totals per person in the draws", totals$value_names %in% secret$amounts),
    if (!is.null(differences)) {
      report_intervals(list(Comparison = pair_label(differences), Amount = difference_headings(differences)),
                       differences, "Differences per person, draw by draw", differences$value_names %in% secret$amounts)
    },
    if (compared) report_uncertain_decision(psa, summary, wtp, secret),
    if (length(draws)) {
      report_intervals(list(Parameter = drawn_labels(psa, names(draws), unit = TRUE)),
                       stack_tables(lapply(draws, describe_draws)), "The drawn inputs",
                       parameter_names(names(draws), psa$model) %in% secret$names)
    }
  )
}

report_intervals <- function(rows, figures, caption, hidden) {
  shown <- mapply(function(...) show_amounts(c(...)), figures$mean, figures$lower, figures$upper)
  columns <- list(
    Mean = shown[1, ], `2.5%` = shown[2, ], `97.5%` = shown[3, ],
    `Monte Carlo error` = ifelse(is.na(figures$mc_error), NA, show_number(signif(figures$mc_error, 2)))
  )
  table_block(c(rows, lapply(columns, marked, hidden)), caption, right = names(columns), keys = length(rows),
              most = Inf)
}

report_uncertain_decision <- function(psa, summary, wtp, secret) {
  chances <- summary$acceptability
  hidden <- secret$decision
  columns <- lapply(setNames(wtp, paste("At", show_number(wtp))), function(at) {
    marked(sprintf("%.1f%%", 100 * chances$probability[chances$wtp == at]), hidden)
  })
  doubts <- character()
  information <- withCallingHandlers(get_evpi(psa, wtp), hecate_analysis_warning = function(warning) {
    doubts <<- c(doubts, on_one_line(warning))
  })
  list(
    report_icers(summary$totals, "Incremental analysis of the means", secret),
    figure_block(plot(psa, type = "ce", wtp = wtp[length(wtp)]), "The draws on the cost-effectiveness plane.",
                 legend_height(psa), hidden),
    table_block(
      c(list(Strategy = unique(chances$.strategy_names)), columns),
      "Probability of being the most cost-effective, by willingness to pay", right = names(columns), most = Inf
    ),
    figure_block(plot(psa, type = "ac", max_wtp = acceptability_limit(summary$totals, wtp), log_scale = FALSE),
                 "Cost-effectiveness acceptability curves.", legend_height(psa), hidden),
    table_block(
      list(`Willingness to pay` = information$wtp, `EVPI per person` = marked(information$evpi, hidden)),
      "Expected value of perfect information"
    ),
    lapply(doubts, note_block, secret = hidden)
  )
}

# Curves that end below the lowest ICER are flat lines. The cap keeps the thresholds in sight.
acceptability_limit <- function(totals, wtp) {
  icers <- incremental_analysis(totals)$.icer
  lowest <- min(icers[is.finite(icers) & icers > 0], Inf)
  max(2 * wtp, 1, if (is.finite(lowest)) min(signif(1.5 * lowest, 2), 10 * max(wtp)))
}

# The scenarios themselves, also of their PSA.
plain_scenarios <- function(x) if (inherits(x, "hecate_scenario_psas")) x$scenarios else x

report_scenarios <- function(x, wtp, secret) {
  scenarios <- plain_scenarios(x)
  check_steps_keep_strategies(scenarios, "The report")
  drawn <- inherits(x, "hecate_scenario_psas")
  names <- names(scenarios$definitions)
  changes <- unlist(Map(describe_changes, scenarios$definitions, scenarios$settings[names]))
  hidden <- vapply(scenarios$definitions, function(formulas) any(names(formulas) %in% secret$names), NA)
  # Two versions of a model may have other strategies or values, and then no pair can be followed through the steps.
  alike <- !inherits(x, "hecate_comparison") || has_one_shape(x)
  best <- if (alike && is_comparison(x)) summary(x, wtp = wtp)
  columns <- list(Scenario = names, Changes = marked(changes, hidden))
  columns[[paste("Best at", show_number(wtp))]] <- marked(best$.best, secret$decision)
  if (drawn && !is.null(best)) columns$Probability <- marked(sprintf("%.1f%%", 100 * best$probability), secret$decision)
  totals <- if (drawn) by_scenario(x, expected_totals) else get_totals(x)
  list(
    text_block(count_scenarios(scenarios), if (drawn) paste(", with means of the same", count_of(x$N, "draw")), "."),
    table_block(columns, "The scenarios", code = "Changes", right = "Probability", most = Inf),
    if (alike) report_runs(x$model, "Scenarios", list(Scenario = names), totals, wtp, secret, x[["noise"]]),
    if (!alike) {
      totals <- take_rows(totals, order(match(totals$.scenario, names)))
      rows <- list(Scenario = totals$.scenario, Strategy = totals$.strategy_names)
      table_block(c(rows, amount_columns(totals, c(".cost", ".effect"), secret)), "Scenarios: totals per person",
                  keys = 2, most = Inf)
    },
    if (alike && length(outcome_names(x))) {
      figure_block(plot(x, wtp = wtp), "The strategies in each scenario.",
                   max(rows_height(length(names)) + 0.5, legend_height(x) - 1), secret$decision)
    }
  )
}

report_subgroups <- function(groups, wtp, secret) {
  size <- length(groups$weights)
  names <- as.character(groups[["names"]] %||% seq_len(size))
  inputs <- Filter(is.atomic, as.list(groups$newdata))
  hidden <- names(inputs) %in% secret$names
  columns <- Map(marked, lapply(inputs, with_commas, digits = 7, trim = TRUE), hidden)
  names(columns) <- label_of(groups, names(inputs), unit = TRUE)
  whole <- expected_totals(groups)
  noise <- if (!is.null(groups[["noise"]])) {
    noise_in_order(list(groups$combined_model$noise, groups$noise), seq_len(size + 1))
  }
  list(
    table_block(c(list(Subgroup = names), columns, list(Weight = sprintf("%.1f%%", 100 * groups$weights))),
                "The subgroups", right = c(names(columns), "Weight")),
    report_runs(groups, "Subgroups", list(Subgroup = c("Whole population", names)),
                stack_tables(list(whole, get_totals(groups)[names(whole)])), wtp, secret, noise, report_rows),
    if (length(outcome_names(groups)) && size <= 25) {
      drawn <- drawn_pairs(groups, wtp, secret)
      figure_block(plot(groups, type = "forest", wtp = wtp, strategy = drawn$strategy, comparator = drawn$comparator),
                   sprintf("The result%s in each subgroup.", drawn$words), rows_height(size + 1, drawn$panels),
                   secret$decision || any(hidden))
    }
  )
}

report_budget <- function(budget, secret) {
  market <- budget$market[c("patients", markets)]
  secret_market <- any(mentioned_names(market) %in% secret$names)
  hidden <- secret_market || any(c(".cost", budget$market$kinds) %in% secret$amounts)
  yearly <- function(columns, caption) {
    columns <- lapply(columns, function(amounts) marked(c(amounts, sum(amounts)), hidden))
    table_block(c(list(Year = c(as.character(seq_len(budget$market$years)), "Total")), columns), caption)
  }
  kinds <- budget_amounts(budget$base, by_kind = TRUE)
  kinds <- split(kinds$impact, in_order(kinds$kind))
  written <- vapply(market, function(formula) {
    # A bare name would say nothing of the numbers, which no other table has.
    name <- rlang::quo_get_expr(formula)
    is_outside <- is.symbol(name) && !as.character(name) %in% names(budget$model$spec$parameters)
    if (is_outside) name <- get0(as.character(name), rlang::quo_get_env(formula), ifnotfound = name)
    show_formula(name, 2000)
  }, "")
  spending <- setNames(budget_amounts(budget$base)[c(markets, "impact")], c("Current", "Projected", "Impact"))
  secret_runs <- any(c(names(budget$runs), budget$runs[[".par_names"]]) %in% secret$names)
  list(
    text_block("Spending on everyone over ", count_of(budget$market$years, "year"), ", without discounting."),
    table_block(list(Item = c("People starting each year", "Current shares", "Projected shares"),
                     Formula = marked(written, secret_market)), "The market", code = "Formula"),
    yearly(spending, "Budget impact"),
    if (length(kinds) > 1) yearly(kinds, "Budget impact by kind of cost"),
    if (!is.null(budget$analysis)) report_budget_runs(budget, hidden, secret_runs),
    figure_block(plot(budget), "The budget impact.", secret = hidden || secret_runs)
  )
}

report_budget_runs <- function(budget, hidden, secret_runs) {
  if (budget$analysis == "PSA") {
    table <- summary(budget)
    columns <- table[c("impact", "lower", "upper", "cumulative", "cumulative_lower", "cumulative_upper")]
    names(columns) <- c("Mean", "2.5%", "97.5%", "Cumulative mean", "Cumulative 2.5%", "Cumulative 97.5%")
    rows <- Filter(length, list(Scenario = table[[".scenario"]], Year = as.character(table$year)))
    return(table_block(c(rows, lapply(columns, marked, hidden)), "Budget impact in the draws", keys = length(rows)))
  }
  impact <- matrix(get_totals(budget)$impact, ncol = budget$market$years, byrow = TRUE)
  columns <- setNames(lapply(asplit(cbind(impact, rowSums(impact)), 2), c),
                      c(paste("Year", seq_len(ncol(impact))), "Total"))
  table_block(c(list(Run = marked(budget_run_names(budget), secret_runs)), lapply(columns, marked, hidden)),
              paste("Budget impact in the", budget$analysis))
}
