#' Explore a model in the browser
#'
#' A page with a control for each input. The results, the cost-effectiveness plane, the tornado and the trace follow as
#' a control moves, a button runs a PSA, and the report and the workbook can be downloaded for the inputs as they stand.
#' It needs the package shiny, and is served on 127.0.0.1, to this computer only.
#'
#' @section Controls:
#' There is one for each [described input][define_input], and then for each parameter that is a plain number. Its box
#' takes numbers beyond the ends of its slider. An input that is computed from others, or that changes with time or
#' strategy, is multiplied by its control. What each subgroup or patient sets has no control.
#'
#' If the inputs make the model invalid, the page shows the error in place of all results. A horizon from
#' [until_absorbed()] stays as it is in the base case, and a microsimulation keeps its patients and random numbers.
#'
#' @section The tornado and the PSA:
#' The tornado takes one input at a time to its bounds, with the others as they stand. If there are no bounds at all, it
#' moves each input by 10%, says so, and is left out of the downloads.
#'
#' The PSA holds an input that you have changed at your value, along with those that are computed from it or drawn
#' jointly with it. It takes up to 100,000 draws, and is shown, and included in the downloads, only while the inputs
#' are those that it was run with.
#'
#' @section Confidential inputs:
#' `redact = TRUE` leaves out of the page what [write_report()] would leave out of a report. Anyone who can move the
#' other inputs could work a price back from an ICER, so a confidential price takes costs, ICERs, net benefits and the
#' plane with it, and leaves the effects and the trace. If every result depends on a confidential input, as on a
#' probability, that is an error. The only download is then the redacted report of the base case. What you wrote
#' yourself stays: the title, labels, sources, and numbers typed into other formulas.
#'
#' @param model From [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()], whose
#'   weighted population is shown.
#' @param dsa From [define_dsa()], for the tornado. By default, the bounds of the model's inputs.
#' @param psa From [define_psa()], or a data frame of draws. By default, the distributions of the model's inputs.
#' @param wtp The willingness to pay for a unit of effect with which the page opens.
#' @param title The page's title.
#' @param redact Leave out what is confidential?
#' @return A Shiny app. Print it to open the page, or give it to [shiny::runApp()]. Press Escape or Ctrl+C in R to stop.
#' @examplesIf requireNamespace("shiny", quietly = TRUE)
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' app <- explore_model(model, psa = psa, wtp = 20000, title = "Hip replacement")
#' if (interactive()) app
#' @export
explore_model <- function(model, dsa = NULL, psa = NULL, wtp = 30000, title = "Model explorer", redact = FALSE) {
  explorer <- new_explorer(model, dsa, psa, wtp, title, redact)
  check_suggested("shiny", "to explore a model")
  shiny::shinyApp(explorer_page(explorer), explorer_server(explorer), options = list(host = "127.0.0.1"))
}

# All that stays the same while the page is open.
# - `amounts`: the headings of the totals that may be shown, by name. `compares`: they hold a cost and an effect.
# - `bounds`: for the tornado. `dsa`, `psa`: the definitions, if there are any.
# - `secret`: in a redacted page, from find_secrets(), with the `original` model and definitions.
# - `base`: the totals of the base case.
new_explorer <- function(model, dsa = NULL, psa = NULL, wtp = 30000, title = "Model explorer", redact = FALSE) {
  check_given(model)
  model <- analysis_subject(model, NULL, "the explorer")
  check_explored_analyses(model, dsa, psa)
  check_number(wtp, min = 0, max = limits$explored_wtp)
  check_string(title)
  dsa <- dsa %||% unless_undescribed(default_dsa(model))
  psa <- psa %||% unless_undescribed(default_psa(model))
  secret <- if (check_flag(redact)) explorer_secrets(model, dsa, psa)
  amounts <- shown_amounts(model, secret)
  controls <- input_controls(model, secret$names)
  if (!is.null(secret)) {
    warn_of_remaining_secrets(list(list(text = unlist(controls))), title, model)
    secret$original <- list(model = model, dsa = dsa, psa = psa)
    model <- with_stand_ins(model, secret)
    dsa <- without_bounds_of(dsa, secret$names)
    psa <- without_draws_of(psa, secret$names)
  }
  list(
    model = model, title = title, wtp = as.double(wtp), secret = secret, controls = controls, amounts = amounts,
    compares = all(c(".cost", ".effect") %in% names(amounts)), strategies = result_strategies(model), dsa = dsa,
    psa = psa, bounds = tornado_bounds(model, dsa, controls),
    base = list(totals = get_totals(model), noise = model_noise(model))
  )
}

check_explored_analyses <- function(model, dsa, psa) {
  if (!is.null(dsa)) {
    check_class(dsa, "hecate_dsa_definition", "made by `define_dsa()`")
    check_changed_parameters(model, names(dsa), "the DSA")
  }
  if (!is.null(psa)) {
    check_class(psa, c("hecate_psa_definition", "data.frame"), "made by `define_psa()`, or a data frame of draws")
  }
}

unless_undescribed <- function(definition) tryCatch(definition, hecate_error = function(error) NULL)

shown_amounts <- function(model, secret) {
  outcomes <- outcome_names(model)
  headings <- c(
    c(.cost = with_currency("Cost", model), .effect = with_unit("Effect", outcomes[".effect"]))[names(outcomes)],
    setNames(nm = value_names(model))
  )
  shown <- setdiff(names(outcomes), secret$amounts)
  headings <- headings[c(shown, setdiff(value_names(model), c(outcomes[shown], secret$amounts)))]
  if (!length(headings)) {
    stop_hecate(c(
      "There is nothing to show with `redact = TRUE`, as every result depends on a confidential input.",
      i = sprintf("The model marks %s as confidential.", enumerate(confidential_inputs(model)))
    ))
  }
  headings
}

# The strategy and comparator that the page opens on. In a redacted page they must not tell which is the best.
opening_pair <- function(explorer) {
  strategies <- explorer$strategies
  comparator <- explorer$model$spec$central_strategy
  if (!explorer$compares || length(strategies) == 1) {
    comparator <- comparator %||% strategies[1]
    return(c(c(setdiff(strategies, comparator), comparator)[1], comparator))
  }
  pairs <- comparison_pairs(explorer$model)[-1, ]
  best <- best_shown(explorer, explorer$base$totals, explorer$wtp)[1]
  pair <- unlist(pairs[match(best, pairs$.strategy_names, nomatch = 1), ], use.names = FALSE)
  if (is.null(comparator)) pair else c(setdiff(pair, comparator)[1], comparator)
}

# The best strategies, or none if what is shown cannot tell.
best_shown <- function(explorer, totals, wtp) {
  if (explorer$compares || has_costs_only(explorer$model) && ".cost" %in% names(explorer$amounts)) {
    effect <- totals[[".effect"]] %||% (0 * totals$.cost)
    totals$.strategy_names[is_best_strategy(t(totals$.cost), t(effect), wtp)]
  }
}
