#' Run a model under several scenarios
#'
#' A scenario replaces some of the model's parameters, and the rest follow. Its formulas may use the model's
#' parameters, one another, and time; a parameter's own name is its definition in the model, so `price = price / 2`
#' halves it, and in `price = price + se` an `se` that is computed from `price` comes from that definition too. A name
#' that the model lacks is an error, unless another formula of the scenario uses it.
#'
#' The unchanged model comes first, as the scenario `"base"`, unless you give one of that name or an empty one.
#'
#' @inheritParams run_grid
#' @param ... For `run_scenarios()`, `name = define_parameters(...)`. `!!!` splices a list. Not used by `summary()`.
#' @param object The result of `run_scenarios()`.
#' @inheritSection run_dsa Parameters that differ by strategy
#' @return A `hecate_scenarios`, for [get_totals()], [get_icers()] and [plot()][plot.hecate_grid]. Its `$scenarios` has
#'   the cohort totals by strategy and then by `.scenario`.
#'
#'   `summary()` returns a data frame with a row for each `.scenario`, the `.best` strategy and its net monetary benefit
#'   per person, `.nmb`.
#' @example man-roxygen/two-strategies.R
#' @examples
#' scenarios <- run_scenarios(
#'   model,
#'   generic = define_parameters(price = price / 5),
#'   waning = define_parameters(rr = ifelse(model_time <= 2, rr, 1))
#' )
#' scenarios
#' plot(scenarios, wtp = 20000)
#' @export
run_scenarios <- function(model, ...) {
  scenarios <- rlang::list2(...)
  check_model_not_displaced(scenarios)
  check_names(scenarios, "scenario")
  for (name in names(scenarios)) {
    check_class(scenarios[[name]], "hecate_parameters", "made by `define_parameters()`", name)
  }
  model <- analysis_subject(model, NULL, "the scenarios")
  if (!length(scenarios)) stop_hecate("Give at least one scenario, as in `cheap = define_parameters(price = 100)`.")
  scenarios <- Map(capture_scenario, scenarios, names(scenarios), list(model))
  if (!"base" %in% names(scenarios) && all(lengths(scenarios))) scenarios <- c(list(base = list()), scenarios)

  spec <- model$spec
  changed <- unique(unlist(lapply(scenarios, names), use.names = FALSE))
  levelled <- Filter(length, lapply(scenarios, same_for_all_strategies, spec, together = TRUE))
  levelled <- Filter(function(names) any(names %in% names(facts_of(spec)$by_strategy)), levelled)
  warn_of_lost_differences(spec, unlist(levelled), paste("the scenario", enumerate(names(levelled), "\"", last = "or")))
  warn_of_estimated_rests(spec, changed, "the scenarios")
  variants <- lapply(setNames(nm = as.character(changed)), function(name) {
    formulas <- lapply(unname(scenarios), function(scenario) {
      if (name %in% names(scenario)) from_base_values(scenario[[name]], name, spec, names(scenario))
    })
    given <- !vapply(formulas, is.null, NA)
    list(formulas = formulas[given], pick = cumsum(given) * given)
  })
  batch <- new_batch(length(scenarios), variants = variants, describe = function(lane) {
    sprintf("In the scenario \"%s\".", names(scenarios)[lane])
  })
  table <- totals_table(run_sets(model, batch), list(.scenario = names(scenarios)))
  new_object(list(scenarios = table, definitions = scenarios, model = model), "hecate_scenarios")
}

capture_scenario <- function(scenario, name, model) {
  formulas <- lapply(scenario, identity)
  used <- unlist(Map(function(formula, own) setdiff(all.vars(formula), own), formulas, names(formulas)))
  known <- names(model$spec$parameters)
  check_changed_parameters(model, setdiff(names(formulas), setdiff(used, known)), sprintf("the scenario \"%s\"", name))
  capture_outside(formulas, c(known, names(formulas)))
}

#' @export
get_totals.hecate_scenarios <- function(x, ...) totals_of(x, x$scenarios, ...)

#' @export
get_icers.hecate_scenarios <- function(x, wtp = NULL, ...) {
  check_outcomes(x, "An incremental analysis")
  icers_by_run(get_totals(x), ".scenario", wtp)
}

#' @rdname run_scenarios
#' @export
summary.hecate_scenarios <- function(object, wtp = 30000, ...) {
  check_no_dots(...)
  check_number(wtp, min = 0)
  check_outcomes(object, "Finding the best strategy")
  outcomes <- outcome_matrices(object$scenarios, length(object$definitions))
  decision_table(list(
    .scenario = names(object$definitions), .best = best_strategy_labels(outcomes, wtp),
    .nmb = row_maxima(wtp * outcomes$effect - outcomes$cost)
  ), "hecate_best_strategies", wtp = wtp)
}

#' @export
print.hecate_scenarios <- function(x, ...) {
  cat(count_of(length(x$definitions), "scenario"), ", with totals per person\n", sep = "")
  totals <- get_totals(x)
  amounts <- distinct_amounts(value_names(x), outcome_names(x))
  for (name in names(x$definitions)) {
    formulas <- x$definitions[[name]]
    changes <- toString(sprintf("%s = %s", names(formulas), vapply(formulas, show_formula, "", 60)))
    own <- totals[totals$.scenario == name, ]
    columns <- with_headings(own, amounts)
    if (length(outcome_names(x)) == 2 && nrow(own) > 1) {
      icers <- incremental_analysis(own)
      columns <- c(columns, icer_columns(icers[match(own$.strategy_names, icers$.strategy_names), ]))
    }
    print_result_table(paste0(name, ": ", if (nzchar(changes)) changes else "no change"), own$.strategy_names, columns)
  }
  invisible(x)
}
