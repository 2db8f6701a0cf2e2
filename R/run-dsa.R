#' Deterministic sensitivity analysis
#'
#' Runs the model with one parameter at a time at its low and at its high value.
#'
#' @section Parameters that differ by strategy:
#' A number that an analysis gives to a parameter holds in every strategy. If the parameter differs by strategy in the
#' model, that removes the difference, and the analysis warns. To vary one strategy's value, make it a parameter:
#' `rr = dispatch_strategy(usual = 1, new = rr_new)`.
#'
#' @section Monte Carlo errors:
#' An analysis of a [microsimulation][run_microsim] has `$standard_errors`: those of the totals per person, row for row
#' with [get_totals()]. Printed tables give them in brackets, with those of differences from pairing each patient across
#' strategies. The summary of a grid or of scenarios adds the best strategy's `.lead` over the next, and its
#' `.mc_error`.
#'
#' @param ... In threes: a parameter, its low value and its high value. The values are [formulas], in which every
#'   parameter has its base value: `price, 0.8 * price, 1.2 * price`, or `rr, rr - 1.96 * se, rr + 1.96 * se`.
#' @param model From [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()], which are
#'   weighted within each run.
#' @param dsa From `define_dsa()`. By default, each [input][define_input] that has bounds or a distribution.
#' @return `run_dsa()` returns a `hecate_dsa`, for `summary()`, `plot()` and [get_totals()]. Its `$dsa` has the cohort
#'   totals of each run, low before high, with `.par_names`, `.bound`, the formula `.par_value` and, where that is one
#'   number, `.par_value_eval`.
#' @examples
#' source(system.file("examples", "bipolar.R", package = "hecate"), local = TRUE)
#' result <- run_dsa(model,
#'                   define_dsa(med_effect, 0.2, 0.7, cost_med, 0.5 * cost_med, 2 * cost_med))
#' summary(result)
#' @order 1
#' @export
run_dsa <- function(model, dsa) {
  if (is_budget(model)) {
    return(analyse_budget(model, run_dsa, dsa))
  }
  model <- analysis_subject(model, NULL, "the DSA")
  is_given <- !missing(dsa) && !is.null(dsa)
  if (!is_given) dsa <- default_dsa(model)
  check_class(dsa, "hecate_dsa_definition", "made by `define_dsa()`")
  variables <- names(dsa)
  check_changed_parameters(model, variables, "the DSA")
  spec <- model$spec
  bounds <- capture_outside(dsa, names(spec$parameters))
  each <- setNames(unlist(bounds, use.names = FALSE), rep(variables, each = 2))
  warn_of_lost_differences(spec, same_for_all_strategies(each, spec, together = FALSE), "the DSA")
  warn_of_lost_people(model, names(Filter(function(bound) !length(all.vars(bound)), each)), "DSA")
  warn_of_estimated_rests(spec, variables, "the DSA")
  lanes <- list(.par_names = rep(variables, each = 2), .bound = rep(c("low", "high"), length(variables)))
  lanes$.par_value <- vapply(unname(each), show_formula, "")
  bounds <- Map(function(formulas, name) lapply(formulas, from_base_values, name, spec), bounds, variables)
  variants <- Map(function(formulas, name) list(formulas = formulas, pick = (lanes$.par_names == name) * 1:2), bounds,
                  variables)
  batch <- new_batch(2 * length(variables), variants = variants, describe = function(lane) {
    sprintf("In the DSA, with `%s` at its %s value, %s.", lanes$.par_names[lane], lanes$.bound[lane],
            lanes$.par_value[lane])
  })
  totals <- run_sets(model, batch, name_slow_functions = FALSE)
  lanes$.par_value_eval <- unlist(Map(bound_value, lanes$.par_names, unlist(bounds, use.names = FALSE), list(spec)),
                                  use.names = FALSE)
  for (name in if (is_given) variables) {
    warn_of_broken_role(lanes$.par_value_eval[lanes$.par_names == name], spec[["inputs"]][[name]]$role, name,
                        "In the DSA.")
  }
  by_parameter <- function(table) take_rows(table, order(match(table$.par_names, variables)))
  noise <- noise_fields(attr(totals, "noise"), lanes)
  if (length(noise)) noise$standard_errors <- by_parameter(noise$standard_errors)
  fields <- list(dsa = by_parameter(totals_table(totals, lanes)), model = model, variables = variables)
  new_object(c(fields, list(variants = variants), noise), "hecate_dsa")
}

# A bound as one number, or NA if it changes with time or strategy.
bound_value <- function(name, formula, spec) {
  if (is.numeric(rlang::quo_get_expr(formula)) && length(rlang::quo_get_expr(formula)) == 1) {
    return(as.double(rlang::quo_get_expr(formula)))
  }
  batch <- new_batch(1, variants = setNames(list(list(formulas = list(formula))), name))
  single_value(name, new_scope(new_graph(spec$cycles), spec, batch, NULL))
}
