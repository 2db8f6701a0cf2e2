#' Find the values of a parameter at which the best strategy changes
#'
#' The best strategy is the one with the highest net monetary benefit, `wtp * effect - cost`. For a price, the result
#' is the value-based price: the most that could be paid.
#'
#' The interval is scanned at `points` evenly spaced values, and each change of strategy is narrowed down to about
#' twelve digits of the interval. A strategy that takes over and gives way again between two neighbouring points is
#' missed, so raise `points` if that could happen. A tie is not a switch. In a microsimulation every run has the same
#' patients, the search stops at a thousandth of the spacing, and the result is as uncertain as the model's totals.
#'
#' If one strategy is best throughout, an error of class `hecate_error_no_switch` says which, also in its field `best`.
#' With several `wtp` or scenarios that is so only if none has a switch; one that has none gets a row with `NA`.
#'
#' A scenario's formulas see the value being tried: under `price = price / 2` the result is the price before halving.
#' For a [severity weight][qaly_shortfall()], multiply `wtp` by it.
#'
#' In a model with no cost the best strategy is the most effective one, and in one with no effect the cheapest. Then
#' `wtp` may be left out.
#'
#' @param model The result of [run_model()] or [run_microsim()]; subgroups from [update()][update.hecate_model()], which
#'   are weighted; or the result of [run_scenarios()], for a search in each scenario.
#' @param parameter The name of a parameter, as text.
#' @param interval Its lowest and highest value. The model must be valid at both.
#' @param wtp Willingness to pay for a unit of effect: one value or several.
#' @param points The number of values in the first scan. By default 201, or 21 for a microsimulation.
#' @return A data frame of class `hecate_threshold` with a row for each switch: the `.scenario` if there are any,
#'   `parameter`, `wtp`, `value`, `best_below` and `best_above`, and for a microsimulation the value's Monte Carlo
#'   standard error, `mc_error`. It has a [plot][plot.hecate_grid] method.
#' @example man-roxygen/two-strategies.R
#' @examples
#' price <- find_threshold(model, "price", interval = c(0, 10000), wtp = 20000)
#' price
#' plot(price)
#'
#' scenarios <- run_scenarios(model, short = define_scenario(cycles = 5))
#' find_threshold(scenarios, "price", interval = c(0, 10000), wtp = c(20000, 30000))
#' @export
find_threshold <- function(model, parameter, interval, wtp, points = NULL) {
  check_string(parameter)
  check_given(model)
  scenarios <- if (inherits(model, "hecate_scenarios")) check_class(model, "hecate_scenarios", "scenarios")
  if (!is.null(scenarios)) model <- scenarios$model
  model <- analysis_subject(model, parameter, "the search")
  if (is.null(model$spec$cost)) check_outcomes(model, "Finding a threshold", ".effect")
  if (missing(wtp) && length(outcome_names(model)) == 1) wtp <- if (is.null(model$spec$cost)) 1 else 0
  check_numbers(interval)
  if (length(interval) != 2 || interval[1] >= interval[2] || !is.finite(diff(interval))) {
    stop_hecate("`interval` must be two numbers, the lower one first.")
  }
  check_short(check_numbers(wtp, min = 0), limits$switches, "wtp")
  simulated <- !is.null(model$spec$patients)
  points <- check_number(points %||% if (simulated) 21 else 201, 2, limits$thresholds, whole = TRUE, name = "points")
  check_sets_size(model, points, 1, "The search")
  values <- seq(interval[1], interval[2], length.out = points)
  runners <- search_runners(model, scenarios, parameter)
  searches <- do.call(c, lapply(unname(runners), search_switches, values, unique(as.double(wtp)), simulated))
  counts <- vapply(searches, function(search) nrow(search$found), 1L)
  if (!any(counts > 0)) stop_no_switch(searches, result_strategies(model), parameter, has_costs_only(model))
  rows <- stack_tables(lapply(searches, switch_rows, result_strategies(model), parameter))
  if (!is.null(scenarios)) {
    rows <- c(list(.scenario = rep(rep(names(runners), each = length(unique(wtp))), pmax(counts, 1))), rows)
  }
  scan <- if (length(searches) == 1) c(searches[[1]]$scan[c("values", "benefit")], list(found = rows$value))
  decision_table(as.list(rows), "hecate_threshold", of = model, scan = scan)
}

# For the model or for each scenario, a function that gives the totals of run_sets() at values of the parameter.
search_runners <- function(model, scenarios, parameter) {
  batch_at <- function(values) value_batch(setNames(list(values), parameter), "the search")
  if (is.null(scenarios)) {
    return(list(function(values) run_sets(model, batch_at(values))))
  }
  check_steps_allow(scenarios, parameter, "The search")
  # The value tried is the first step, so that a scenario's formula can build on it.
  first <- setNames(list(rlang::new_quosure(quote(.tried), baseenv())), parameter)
  changes <- scenario_changes(scenarios, first = first)
  Map(changes, names(changes), f = function(formulas, name) {
    function(values) {
      batch <- batch_at(values)
      names(batch$columns) <- ".tried"
      batch$variants <- lapply(formulas, function(formula) list(formulas = list(formula)))
      run_other_settings(with_fields(model, scenarios$fields[[name]]), batch, name)
    }
  })
}

# For each `wtp`: the first `scan`, its first `leader`, and the switches `found`.
search_switches <- function(run, values, wtp, simulated) {
  outcomes_at <- function(values) {
    totals <- run(values)
    c(outcome_matrices(totals_table(totals), length(values)), list(noise = attr(totals, "noise")))
  }
  scanned <- outcomes_at(values)
  lapply(wtp, function(wtp) {
    evaluate <- function(values, outcomes = outcomes_at(values)) {
      list(values = values, benefit = wtp * outcomes$effect - outcomes$cost, noise = outcomes$noise,
           best = is_best_strategy(outcomes$cost, outcomes$effect, wtp))
    }
    scan <- evaluate(values, scanned)
    leaders <- follow_leader(scan$best)
    brackets <- switch_brackets(scan, leaders)
    # The scan has already given any warning or message of the model.
    suppressMessages(classes = "hecate_message", suppressWarnings(classes = "hecate_formula_warning", {
      for (round in seq_len(if (simulated) 10 else 7)) {
        if (length(brackets)) brackets <- narrow_brackets(brackets, evaluate, if (simulated) 2 else 32)
      }
    }))
    list(wtp = wtp, scan = scan, leader = leaders[1], found = merge_switches(brackets, diff(range(values))))
  })
}

switch_rows <- function(search, strategies, parameter) {
  found <- search$found
  errors <- if (!is.null(search$scan$noise)) list(mc_error = switch_errors(found, search$scan, search$wtp) %||% NA)
  if (!nrow(found)) found <- list(value = NA_real_, below = search$leader, above = search$leader)
  data.frame(c(list(parameter = parameter, wtp = search$wtp, value = found$value, best_below = strategies[found$below],
                    best_above = strategies[found$above]), errors))
}

# The best strategy in each row of the logical matrix `best`. A leader stays while it ties, and of several that could
# take over, the one that lasts longest does.
follow_leader <- function(best) {
  leaders <- integer(nrow(best))
  row <- 1
  while (row <= nrow(best)) {
    lasts <- apply(best[row:nrow(best), , drop = FALSE], 2, function(x) match(FALSE, c(x, FALSE)) - 1)
    leaders[row - 1 + seq_len(max(lasts, 1))] <- which.max(lasts)
    row <- row + max(lasts, 1)
  }
  leaders
}

# Neighbouring rows of a scan whose leaders differ.
switch_brackets <- function(scan, leaders) {
  lapply(which(diff(leaders) != 0), function(i) {
    ends <- i + 0:1
    list(values = scan$values[ends], leaders = leaders[ends], benefit = scan$benefit[ends, , drop = FALSE])
  })
}

# Cuts every bracket into `sections`, all in one batch. A third strategy found inside a bracket makes two of it.
narrow_brackets <- function(brackets, evaluate, sections) {
  if (length(brackets) > limits$switches) {
    stop_hecate(c(
      sprintf("The best strategy changes more than %s times in the interval.", show_number(limits$switches)),
      i = "Search a narrower interval, or look at the whole with `run_grid()`."
    ))
  }
  inside <- seq_len(sections - 1)
  scan <- evaluate(unlist(lapply(brackets, function(bracket) {
    bracket$values[1] + diff(bracket$values) * inside / sections
  })))
  do.call(c, lapply(seq_along(brackets), function(i) {
    bracket <- brackets[[i]]
    rows <- (i - 1) * length(inside) + inside
    ends <- outer(bracket$leaders, seq_len(ncol(scan$best)), `==`)
    own <- list(
      values = c(bracket$values[1], scan$values[rows], bracket$values[2]),
      benefit = rbind(bracket$benefit[1, ], scan$benefit[rows, , drop = FALSE], bracket$benefit[2, ])
    )
    switch_brackets(own, follow_leader(rbind(ends[1, ], scan$best[rows, ], ends[2, ])))
  }))
}

# Where the two net benefits cross in each bracket. Several strategies that meet in one point make one switch.
merge_switches <- function(brackets, width) {
  value <- vapply(brackets, function(bracket) {
    lead <- bracket$benefit[, bracket$leaders[1]] - bracket$benefit[, bracket$leaders[2]]
    share <- if (lead[1] > lead[2]) min(max(lead[1] / (lead[1] - lead[2]), 0), 1) else 0.5
    bracket$values[1] + share * diff(bracket$values)
  }, 1)
  leaders <- vapply(brackets, .subset2, integer(2), "leaders")
  place <- cumsum(diff(c(-Inf, value)) > 1e-10 * width)
  firsts <- !duplicated(place)
  found <- data.frame(
    value = value[firsts], below = leaders[1, firsts], above = leaders[2, !duplicated(place, fromLast = TRUE)]
  )
  found[found$below != found$above, ]
}

# The Monte Carlo error of the two strategies' difference, over its slope among the points of the scan around it.
switch_errors <- function(found, scan, wtp) {
  unlist(Map(found$value, found$below, found$above, f = function(value, below, above) {
    near <- range(pmin(pmax(findInterval(value, scan$values) + -1:2, 1), length(scan$values)))
    slope <- diff(scan$benefit[near, below] - scan$benefit[near, above]) / diff(scan$values[near])
    errors <- difference_errors(scan$noise, below, above, -1, wtp)
    unname(approx(scan$values, errors, value, rule = 2)$y / abs(slope))
  }))
}

stop_no_switch <- function(searches, strategies, parameter, costs_only) {
  bests <- lapply(searches, function(search) strategies[union(search$leader, which(colSums(!search$scan$best) == 0))])
  best <- unique(unlist(bests))
  is_unmoved <- function(benefit) all(benefit == rep(benefit[1, ], each = nrow(benefit)))
  unmoved <- all(vapply(searches, function(search) is_unmoved(search$scan$benefit), NA))
  ends <- show_number(range(searches[[1]]$scan$values))
  wtp <- show_number(unique(vapply(searches, .subset2, 1, "wtp")))
  alike <- length(unique(bests)) == 1
  stop_hecate(c(
    sprintf(
      "The best strategy does not change: %s %s for every `%s` from %s to %s.",
      enumerate(best, "\"", last = if (alike) "and" else "or"),
      if (alike && length(best) > 1) "tie as best" else "is best", parameter, ends[1], ends[2]
    ),
    i = if (!costs_only) sprintf("The willingness to pay is %s.", enumerate(wtp, "", last = "or")),
    i = if (unmoved) sprintf("`%s` has no effect on net benefit there.", parameter) else "Try a wider `interval`."
  ), class = "hecate_error_no_switch", best = best)
}

#' @export
print.hecate_threshold <- function(x, ...) {
  if (!nrow(x) || !all(c("parameter", "wtp", "value", "best_below", "best_above") %in% names(x))) {
    return(NextMethod())
  }
  cat("Values at which the best strategy changes\n\n")
  shown <- as.data.frame(x)
  shown[c("wtp", "value")] <- lapply(shown[c("wtp", "value")], show_number)
  if (isTRUE(attr(x, "costs_only"))) shown$wtp <- NULL
  if (!is.null(shown[["mc_error"]])) shown$mc_error <- show_number(shown$mc_error, 2)
  print_named_rows(shown)
  if (anyNA(x$value)) cat("\nNA: one strategy is best throughout the interval.\n")
  say_key(x, x$parameter)
  invisible(x)
}
