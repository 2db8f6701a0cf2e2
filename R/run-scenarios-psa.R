#' Probabilistic scenarios
#'
#' Given the result of [run_scenarios()], [run_psa()] runs every scenario on the same draws, so that they differ by
#' their changes and not by chance. A scenario's formulas see the drawn values: `price = price / 2` halves each draw.
#' One that gives a drawn parameter a number, as in `price = 450`, fixes it there, and the printed result says so. A
#' drawn parameter that the model computes from a changed one does not follow it, and a warning says so.
#'
#' The result is a `hecate_scenario_psas`. [get_totals()], [get_icers()], [get_ceac()], [get_trace()] and
#' [plot()][plot.hecate_grid] take it whole. Its `$psas` has each scenario's PSA by name, for everything that takes a
#' PSA. In the tables, a drawn parameter has its value as drawn, before the scenario changes it.
#'
#' @param object The result of `run_psa()` for scenarios.
#' @param wtp Willingness to pay for a unit of effect.
#' @param ... Not used.
#' @return A data frame with a row for each `.scenario`: the strategy that is `.best` on average, its mean net monetary
#'   benefit per person, `.nmb`, and the `probability` that it is the best.
#' @example man-roxygen/two-strategies.R
#' @examples
#' scenarios <- run_scenarios(model, short = define_scenario(cycles = 5),
#'                            generic = define_parameters(price = price / 5))
#' set.seed(1)
#' result <- run_psa(scenarios, define_psa(rr ~ beta(14, 6), price ~ gamma(1000, 100)), N = 500)
#' result
#' summary(result, wtp = 20000)
#' plot(result$psas$short)
#' @export
summary.hecate_scenario_psas <- function(object, wtp = 30000, ...) {
  check_no_dots(...)
  check_number(wtp, min = 0)
  rows <- by_scenario(object, function(psa) {
    outcomes <- psa_outcomes(psa)
    means <- lapply(outcomes, function(x) t(colMeans(x)))
    tally <- tally_outcomes(outcomes, wtp)
    list2DF(list(.best = best_strategy_labels(means, wtp), .nmb = max(wtp * means$effect - means$cost),
                 probability = sum(tally$share[tally$on_frontier])))
  })
  best_strategies_table(as.list(rows), wtp, object)
}

run_scenario_psas <- function(scenarios, drawn, N, keep) {
  check_steps_allow(scenarios, c(names(drawn$columns), names(drawn$variants)), "A PSA")
  warn_of_undrawn_inputs(scenarios, names(drawn$columns))
  check_sets_size(scenarios$model, N * length(scenarios$definitions), length(drawn$columns), "The PSA of the scenarios")
  warn_of_scenario_distributions(scenarios$definitions)
  warn_of_unreached_draws(scenarios, names(drawn$columns))
  # The draws are the first step, so that a scenario's formula can build on them.
  changed <- intersect(unlist(lapply(scenarios$definitions, names)), names(drawn$columns))
  aside <- setNames(paste(".drawn", changed), changed)[seq_along(changed)]
  first <- c(lapply(aside, function(name) rlang::new_quosure(as.symbol(name), baseenv())), drawn$variants)
  changes <- scenario_changes(scenarios, first = first)
  psas <- Map(changes, names(changes), f = function(formulas, name) {
    own <- changed[!vapply(changed, function(name) identical(formulas[[name]], first[[name]]), NA)]
    columns <- drawn$columns
    names(columns)[match(own, names(columns))] <- aside[own]
    batch <- draws_batch(list(columns = columns, variants = formulas[!names(formulas) %in% setdiff(changed, own)]), N)
    batch$describe <- function(lane) paste(scenario_place(name), sprintf("In draw %.0f.", lane))
    model <- with_fields(scenarios$model, scenarios$fields[[name]])
    new_psa(model, run_other_settings(model, with_plain_columns(batch, model), name), drawn$columns, batch, keep)
  })
  fixed <- lapply(changes, function(formulas) {
    Filter(function(name) !is.language(rlang::quo_get_expr(formulas[[name]])), changed)
  })
  new_object(list(psas = psas, scenarios = scenarios, model = scenarios$model, N = N, fixed = fixed),
             "hecate_scenario_psas")
}

# Formulas that give one number for each draw become columns, which the model's compiled program takes as it is.
with_plain_columns <- function(batch, model) {
  spec <- model$spec
  changed <- names(batch$variants)
  if (!length(changed) || !all(changed %in% names(spec$parameters)) || !is.null(spec$patients) ||
        !is.null(model[["subgroups"]])) {
    return(batch)
  }
  graph <- new_graph(count_steps(spec), lanes = batch$size)
  scope <- new_scope(graph, spec, batch, names(spec$strategies)[1])
  # Whatever must be said is left to an ordinary compile.
  terms <- tryCatch(for_each_name(changed, function(name) parameter_term(name, scope)),
                    condition = function(e) list(NULL))
  is_plain <- function(term) is_node(term) && term$type == "number" && !bitwAnd(term$deps, bitwNot(by_lane))
  if (graph$own_reads > 0 || isTRUE(graph$calls_r) || !all(vapply(terms, is_plain, NA))) {
    return(batch)
  }
  columns <- setNames(lapply(evaluate_nodes(terms, batch$size), rep_len, batch$size), changed)
  if (!all(is.finite(unlist(columns, use.names = FALSE)))) {
    return(batch)
  }
  batch$columns <- c(batch$columns[!startsWith(names(batch$columns), ".drawn ")], columns)
  replace(batch, "variants", list(list()))
}

# A drawn parameter that the model computes from what a scenario changes has the base case's draws there too.
warn_of_unreached_draws <- function(scenarios, drawn) {
  spec <- scenarios$model$spec
  changes <- scenario_changes(scenarios)
  for (name in names(changes)) {
    formulas <- changes[[name]]
    replaced <- Filter(function(own) !own %in% all.vars(formulas[[own]]), names(formulas))
    same <- Filter(x = names(formulas), function(own) {
      identical(rlang::quo_get_expr(formulas[[own]]), rlang::get_expr(spec$parameters[[own]]))
    })
    step <- if (isTRUE(scenarios$fields[[name]][["cycle_length"]] != spec$cycle_length)) "cycle_length"
    warn_of_cut_formulas(spec, setdiff(drawn, replaced), c(setdiff(names(formulas), same), step),
                         sprintf("the scenario \"%s\"", name), "PSA")
  }
}

warn_of_scenario_distributions <- function(definitions) {
  described <- lapply(definitions, Filter, f = function(formula) !is.null(attr(formula, "input")$psa))
  for (name in head(names(Filter(length, described)), 1)) {
    warn_hecate(class = "hecate_analysis_warning", c(
      sprintf("The scenario \"%s\" describes %s with a distribution, but only the value is used.", name,
              enumerate(names(described[[name]]))),
      i = "Scenarios share the model's draws. To keep an input uncertain, build on it, as in `price = price / 2`."
    ))
  }
}

#' @export
get_totals.hecate_scenario_psas <- function(x, ...) {
  table <- by_scenario(x, function(psa) get_totals(psa, ...))
  take_rows(table[union(".strategy_names", names(table))], order(match(table$.strategy_names, result_strategies(x))))
}

#' @export
get_icers.hecate_scenario_psas <- function(x, wtp = NULL, ...) by_scenario(x, function(psa) get_icers(psa, wtp))

#' @export
print.hecate_scenario_psas <- function(x, ...) {
  say_result(count_scenarios(x$scenarios), ", on the same ", count_of(x$N, "draw"), ", with means per person")
  amounts <- distinct_amounts(value_names(x), outcome_names(x))
  for (name in names(x$psas)) {
    print_scenario(scenario_title(x$scenarios, name), expected_totals(x$psas[[name]]), amounts)
    if (length(x$fixed[[name]])) say_result(with_verb(x$fixed[[name]], "is", "are"), " fixed here, and not drawn.")
  }
  say_key(x, unlist(lapply(x$scenarios$definitions, names)))
  invisible(x)
}
