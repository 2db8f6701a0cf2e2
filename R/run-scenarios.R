#' Run a model under several scenarios
#'
#' A scenario replaces some of the model's parameters, and the rest follow. Its formulas may use the model's
#' parameters, one another, and time; a parameter's own name is its definition in the model, so `price = price / 2`
#' halves it, and in `price = price + se` an `se` that is computed from `price` comes from that definition too. A name
#' that the model lacks is an error, unless another formula of the scenario uses it. Of a [define_input()] in a
#' scenario only the value is used, with a warning.
#'
#' With [define_scenario()] it changes settings too, such as the horizon. The unchanged model comes first, as the
#' scenario `"base"`, unless you give one of that name or an empty one. [run_psa()] makes the result probabilistic.
#'
#' @inheritParams run_grid
#' @param ... For `run_scenarios()`, `name = define_parameters(...)` or `name = define_scenario(...)`. `!!!` splices a
#'   list. Not used by `summary()`.
#' @param .cumulative Whether each scenario builds on the one before it. A parameter's own name is then its formula in
#'   that one, so two that halve a price leave a quarter of it.
#' @param object The result of `run_scenarios()`.
#' @inheritSection run_dsa Parameters that differ by strategy
#' @return A `hecate_scenarios`, for [get_totals()], [get_icers()] and [plot()][plot.hecate_grid]. Its `$scenarios` has
#'   the cohort totals by strategy and then by `.scenario`.
#'
#'   `summary()` returns a data frame with a row for each `.scenario`, the `.best` strategy and its net monetary benefit
#'   per person, `.nmb`.
#' @inheritSection run_dsa Monte Carlo errors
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
run_scenarios <- function(model, ..., .cumulative = FALSE) {
  if (is_budget(model)) {
    return(analyse_budget(model, run_scenarios, ..., .cumulative = .cumulative))
  }
  scenarios <- rlang::list2(...)
  check_model_not_displaced(scenarios)
  check_names(scenarios, "scenario")
  check_flag(.cumulative)
  scenarios <- Map(as_scenario, scenarios, names(scenarios))
  model <- analysis_subject(model, NULL, "the scenarios")
  if (!length(scenarios)) stop_hecate("Give at least one scenario, as in `cheap = define_parameters(price = 100)`.")
  empty <- vapply(scenarios, function(x) !length(x$parameters) && !length(x$settings), NA)
  if (!"base" %in% names(scenarios) && !any(empty)) scenarios <- c(list(base = define_scenario()), scenarios)

  x <- list(scenarios = NULL, definitions = list(), model = model, cumulative = .cumulative, fields = list(),
            settings = lapply(scenarios, function(scenario) show_settings(scenario$settings)))
  for (name in names(scenarios)) x <- add_scenario(x, scenarios[[name]], name)
  warn_of_scenarios(x$definitions, model$spec)
  warn_of_scenario_descriptions(scenarios, model$spec)
  totals <- scenario_totals(x)
  warn_of_scenario_roles(x)
  x$scenarios <- totals_table(totals, list(.scenario = names(scenarios)))
  new_object(c(x, noise_fields(attr(totals, "noise"), list(.scenario = names(scenarios)))), "hecate_scenarios")
}

as_scenario <- function(x, name) {
  check_class(x, c("hecate_parameters", "hecate_scenario"), "made by `define_parameters()` or `define_scenario()`",
              name)
  if (inherits(x, "hecate_scenario")) x else new_scenario(x)
}

# Adds a scenario's own `definitions`, and all the `fields` of the model's spec that are different in it.
add_scenario <- function(x, scenario, name) {
  fields <- if (x$cumulative && length(x$fields)) x$fields[[length(x$fields)]] else list()
  earlier <- if (x$cumulative) unlist(lapply(x$definitions, names), use.names = FALSE)
  x$definitions[[name]] <- capture_scenario(scenario, name, x$model, earlier)
  own <- in_scenario(name, setting_fields(scenario$settings, with_fields(x$model, fields)$spec,
                                          c(earlier, names(scenario$parameters))))
  fields[names(own)] <- own
  spec <- with_fields(x$model, fields)$spec
  if (inherits(spec$cycles, "hecate_until_absorbed")) {
    spec <- in_scenario(name, settle_horizon(spec, scenario_batch(scenario_changes(x, name))))
    fields[c("cycles", "absorbed_share")] <- spec[c("cycles", "absorbed_share")]
  }
  x$fields[[name]] <- fields
  x
}

# For each of the scenarios `names`, all the formulas that replace the model's. They follow those `first`.
scenario_changes <- function(x, names = base::names(x$definitions), first = list()) {
  step <- function(before, formulas) add_step(before, formulas, x$model$spec)
  if (!isTRUE(x$cumulative)) {
    return(lapply(x$definitions[names], step, before = first))
  }
  lapply(x$definitions, function(formulas) first <<- step(first, formulas))[names]
}

warn_of_scenarios <- function(definitions, spec) {
  levelled <- Filter(length, lapply(definitions, same_for_all_strategies, spec, together = TRUE))
  levelled <- Filter(function(names) any(names %in% names(facts_of(spec)$by_strategy)), levelled)
  warn_of_lost_differences(spec, unlist(levelled), paste("the scenario", enumerate(names(levelled), "\"", last = "or")))
  warn_of_estimated_rests(spec, unique(unlist(lapply(definitions, names), use.names = FALSE)), "the scenarios")
}

# What modify() has carried over from the model's own inputs is no loss.
warn_of_scenario_descriptions <- function(scenarios, spec) {
  is_new <- function(formula, name) {
    description <- attr(formula, "input")
    own <- spec[["inputs"]][[name]]
    is_own <- !is.null(own) && identical(description$confidential, own$confidential) &&
      (isTRUE(description$modified) || identical(rlang::quo_get_expr(formula), rlang::quo_get_expr(own$formula)))
    any(names(Filter(Negate(isFALSE), description)) %in% names(formals(define_input))) && !is_own
  }
  described <- lapply(scenarios, function(x) names(which(unlist(Map(is_new, x$parameters, names(x$parameters))) > 0)))
  for (name in head(names(Filter(length, described)), 1)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The scenario \"%s\" describes %s with `define_input()`, but only the value is used.", name,
              enumerate(described[[name]])),
      i = "Uncertainty, labels and `confidential` are the model's. Give the scenario a plain value or formula."
    ))
  }
}

warn_of_scenario_roles <- function(x) {
  inputs <- current_inputs(x$model$spec)
  changes <- if (length(inputs)) scenario_changes(x)
  for (name in names(changes)) {
    warn_of_broken_roles(inputs[names(inputs) %in% names(x$definitions[[name]])],
                         with_fields(x$model, x$fields[[name]])$spec, scenario_batch(changes[name]),
                         scenario_place(name))
  }
}

# As run_sets(), with a lane for each scenario. Those with the same settings are one batch.
scenario_totals <- function(x, more_fields = list()) {
  changes <- scenario_changes(x)
  fields <- lapply(names(changes), function(name) x$fields[[name]] %||% list())
  first_alike <- vapply(fields, function(own) Position(function(other) identical(own, other), fields), 1L)
  groups <- unname(split(seq_along(changes), first_alike))
  parts <- lapply(groups, function(lanes) {
    model <- with_fields(x$model, c(fields[[lanes[1]]], more_fields))
    if (length(fields[[lanes[1]]])) {
      run_other_settings(model, scenario_batch(changes[lanes]), names(changes)[lanes[1]])
    } else {
      run_sets(model, scenario_batch(changes[lanes]))
    }
  })
  order <- order(unlist(groups))
  structure(join_unlike_totals(parts, order), noise = noise_in_order(lapply(parts, attr, "noise"), order))
}

run_other_settings <- function(model, batch, name) {
  run <- function(model) run_sets(model, batch)
  totals <- withCallingHandlers(
    tryCatch(run(model), hecate_error_invalid = function(error) {
      forgive_faded(error, function() run(with_fields(model, list(forgives_faded = TRUE))))
    }),
    hecate_error = function(error) {
      if (!grepl("In the scenario", conditionMessage(error), fixed = TRUE)) in_scenario(name, stop(error))
    }
  )
  values <- grep("^[.]", names(totals[[1]]), value = TRUE, invert = TRUE)
  if (!setequal(values, value_names(model))) {
    stop_hecate(sprintf("The scenario \"%s\" has the values %s, but the model has %s.", name, enumerate(values),
                        enumerate(value_names(model))))
  }
  totals
}

# `earlier` are the names that the scenarios before it have set.
capture_scenario <- function(scenario, name, model, earlier) {
  formulas <- lapply(scenario$parameters, identity)
  used <- unlist(Map(function(formula, own) setdiff(all.vars(formula), own), formulas, names(formulas)))
  used <- c(used, earlier, mentioned_names(scenario$settings))
  known <- names(model$spec$parameters)
  check_changed_parameters(model, setdiff(names(formulas), setdiff(used, known)), sprintf("the scenario \"%s\"", name))
  capture_outside(formulas, c(known, earlier, names(formulas)))
}

#' @export
get_totals.hecate_scenarios <- function(x, ...) totals_of(x, x$scenarios, ...)

#' @export
run_again.hecate_scenarios <- function(x, fields) {
  list(totals = scenario_totals(x, fields), lanes = match(x$scenarios$.scenario, names(x$definitions)))
}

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
  best_by_run(object, object$scenarios, list(.scenario = names(object$definitions)), wtp)
}

#' @export
print.hecate_scenarios <- function(x, ...) {
  cat(count_scenarios(x), ", with totals per person\n", sep = "")
  totals <- get_totals(x)
  amounts <- distinct_amounts(value_names(x), outcome_names(x))
  for (name in names(x$definitions)) {
    print_scenario(scenario_title(x, name), totals[totals$.scenario == name, ], amounts,
                   noise_of_runs(x[["noise"]], match(name, names(x$definitions))))
  }
  say_noise_key(x[["noise"]])
  say_key(x, unlist(lapply(x$definitions, names)))
  invisible(x)
}

print_scenario <- function(title, totals, amounts, noise = NULL) {
  columns <- with_errors(totals, amounts, if (!is.null(noise)) totals_table(noise$errors))
  compares <- all(c(".cost", ".effect") %in% names(totals)) && nrow(totals) > 1
  icers <- if (compares) incremental_analysis(totals)
  icers <- icers[match(totals$.strategy_names, icers$.strategy_names), ]
  leading <- leading_strategies(totals, least = 5)
  rows <- match(leading$names, totals$.strategy_names)
  print_result_table(title, leading$names, lapply(c(columns, if (compares) icer_columns(icers)), `[`, rows))
  say_left_out(leading$note)
  icers <- icers[rows, ]
  if (compares && !is.null(noise)) {
    # A strategy off the frontier is compared with the cheapest.
    cheapest <- frontier_of(totals)[1]
    icers$.dref[is.na(icers$.dref)] <- cheapest
    pairs <- pair_differences(totals, icers[icers$.strategy_names != cheapest, ])
    errors <- pair_errors(noise, pairs$.strategy_names, pairs$.dref)
    print_result_table("Differences, patient by patient:", pair_label(pairs), with_errors(pairs, names(errors), errors))
  }
}

count_scenarios <- function(x) {
  paste0(count_of(length(x$definitions), "scenario"), if (isTRUE(x$cumulative)) ", each built on the one before")
}

scenario_title <- function(x, name) paste0(name, ": ", describe_changes(x$definitions[[name]], x$settings[[name]]))
