#' Probabilistic sensitivity analysis
#'
#' Draws the uncertain parameters and runs the model at each draw. [set.seed()] fixes the result, bit for bit, whatever
#' the number of threads or workers. With another `N`, the same seed gives other draws.
#'
#' A warning says when no formula uses a drawn parameter (of a multinomial, any of its members), when a base value lies
#' outside the 95% interval of its distribution, and when a distribution replaces a parameter that changes over time.
#'
#' @param model From [run_model()] or `run_microsim()`, or subgroups from [update()][update.hecate_model()], which are
#'   weighted within each draw. Or from [run_scenarios()]: see [summary.hecate_scenario_psas()].
#' @param psa From [define_psa()], or a data frame of draws with a column for each parameter. By default, the
#'   distributions of the model's [inputs][define_input].
#' @param N The number of draws. For a data frame, by default all its rows.
#' @param keep Whether to keep the trace, as a mean and a 95% band, for [get_trace()] and `plot(type = "counts")`.
#'   The mean is that of all draws. So is the band, up to 8 million draws divided by the number of cycles, and in a
#'   microsimulation up to 200 to 1,000 draws, by its size; beyond that it is from as many, evenly spaced.
#' @inheritSection run_dsa Parameters that differ by strategy
#' @return A `hecate_psa`, for `summary()`, `plot()`, [get_totals()], [get_ceac()] and [get_evpi()]. Its `$psa` has the
#'   cohort totals by strategy and then by draw, with `.index` and the drawn parameters; a parameter that shares its
#'   name with a value gets the suffix `.parameter`. `$run_model` has the means.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' set.seed(1)
#' summary(run_psa(model, psa, N = 1000))
#' @export
run_psa <- function(model, psa, N, keep = FALSE) {
  if (is_budget(model)) {
    return(analyse_budget(model, run_psa, psa, N))
  }
  check_given(model)
  scenarios <- if (inherits(model, "hecate_scenarios")) check_class(model, "hecate_scenarios", "scenarios")
  if (!is.null(scenarios)) model <- scenarios$model
  model <- analysis_subject(model, character(), "the PSA")
  if (missing(psa) || is.null(psa)) {
    psa <- default_psa(model)
    tell_of_undrawn_fits(psa, model$spec)
  }
  if (is.numeric(psa) && length(psa) == 1) stop_hecate("Name the number of draws, as in `run_psa(model, N = 1000)`.")
  check_class(psa, c("hecate_psa_definition", "data.frame"), "made by `define_psa()`, or a data frame of draws")
  check_flag(keep)
  if (missing(N) && is.data.frame(psa)) N <- max(1, nrow(psa))
  check_number(N, min = 1, max = if (is.data.frame(psa)) min(max(1, nrow(psa)), limits$draws) else limits$draws,
               whole = TRUE)
  check_sets_size(model, N, if (is.data.frame(psa)) ncol(psa) else length(psa_term_names(psa$terms)), "The PSA")

  draws <- if (is.data.frame(psa)) given_draws(head(psa, N)) else draws_in_parts(psa, N, model$spec)
  check_changed_parameters(model, draws$part(1)$targets, "the PSA")
  warn_of_misplaced_draws(psa, draws$part(1), model$spec)
  warn_of_lost_people(model, names(draws$part(1)$columns), "PSA")
  if (!is.null(scenarios)) {
    return(run_scenario_psas(scenarios, draws$all(), N, keep))
  }
  totals <- run_while_drawing(model, draws) %||% run_sets(model, draws_batch(draws$all(), N))
  result <- new_psa(model, totals, draws$all()$columns, draws_batch(draws$all(), N), keep)
  replace(result, "drawn_from", list(psa_description(psa)))
}

# What a report says of the distributions.
psa_description <- function(psa) {
  if (is.data.frame(psa)) psa <- list(terms = list(list(names = names(psa), label = "a table of draws")))
  list(terms = lapply(psa$terms, `[`, c("names", "label")), correlation = psa$correlation)
}

# `columns` were drawn, and `batch` was run. `sets` keeps what run_again() cannot read from the table.
new_psa <- function(model, totals, columns, batch, keep) {
  N <- batch$size
  shown <- columns[!startsWith(as.character(names(columns)), ".")]
  table <- totals_table(totals, c(list(.index = seq_len(N)), shown))
  new_object(list(
    psa = table, run_model = totals_table(lapply(totals, lapply, function(x) sum(x) / N)),
    model = model, N = N, resamp_par = tail(names(table), length(shown)),
    sets = list(shown = names(shown), hidden = batch$columns[!names(batch$columns) %in% names(shown)],
                variants = batch$variants),
    trace = if (keep) suppressMessages(suppressWarnings(trace_of_draws(model, batch)))
  ), "hecate_psa")
}
