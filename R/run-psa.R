#' Probabilistic sensitivity analysis
#'
#' Draws the uncertain parameters and runs the model at each draw. [set.seed()] fixes the result, bit for bit, whatever
#' the number of threads or workers.
#'
#' @param model From [run_model()] or `run_microsim()`, or subgroups from [update()][update.hecate_model()], which are
#'   weighted within each draw.
#' @param psa From [define_psa()], or a data frame of draws with a column for each parameter.
#' @param N The number of draws. For a data frame, by default all its rows.
#' @param keep Accepted for heemod's sake. A draw's trace is not kept; rerun the model at that draw to see it.
#' @return A `hecate_psa`, for `summary()`, `plot()`, [get_totals()], [get_ceac()] and [get_evpi()]. Its `$psa` has the
#'   cohort totals by strategy and then by draw, with `.index` and the drawn parameters; a parameter that shares its
#'   name with a value gets the suffix `.parameter`. `$run_model` has the means.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' set.seed(1)
#' summary(run_psa(model, psa, N = 1000))
#' @export
run_psa <- function(model, psa, N, keep = FALSE) {
  check_class(model, c("hecate_model", "hecate_subgroups"),
              "the result of `run_model()`, `run_microsim()` or `update()`")
  check_class(psa, c("hecate_psa_definition", "data.frame"), "made by `define_psa()`, or a data frame of draws")
  check_flag(keep)
  groups <- if (inherits(model, "hecate_subgroups")) model
  spec <- (groups$model %||% model)$spec
  if (missing(N) && is.data.frame(psa)) N <- max(1, nrow(psa))
  check_number(N, min = 1, max = if (is.data.frame(psa)) min(max(1, nrow(psa)), limits$draws) else limits$draws,
               whole = TRUE)
  width <- length(value_names(model)) + 5 + if (is.data.frame(psa)) ncol(psa) else length(psa_term_names(psa$terms))
  check_cells(N * width * length(spec$strategies) * max(1, length(groups$weights)), "The PSA", "Use fewer draws.")

  drawn <- if (is.data.frame(psa)) check_draws(head(psa, N)) else draw_inputs(psa, N, spec)
  check_parameter_names(drawn$targets, spec, "the PSA")
  totals <- naming_slow_functions(run_draws(spec, drawn, N, groups))
  shown <- drawn$columns[!startsWith(as.character(names(drawn$columns)), ".")]
  table <- totals_table(totals, c(list(.index = seq_len(N)), shown))
  new_object(list(
    psa = table, run_model = totals_table(lapply(totals, lapply, function(x) sum(x) / N)),
    model = groups$combined_model %||% model, N = N, resamp_par = tail(names(table), length(shown))
  ), "hecate_psa")
}

run_draws <- function(spec, drawn, count, groups) {
  batch <- new_batch(count, drawn$columns, lapply(drawn$variants, function(formula) list(formulas = list(formula))),
                     function(lane) sprintf("In draw %.0f.", lane))
  batch$draw <- seq_len(count)
  if (is.null(groups)) {
    return(run_batch(spec, batch)$totals)
  }
  both <- intersect(names(groups$newdata), c(names(drawn$columns), names(drawn$variants)))
  if (length(both)) {
    stop_hecate(c(sprintf("`%s` is both drawn and set for each subgroup.", both[1]),
                  i = "Write it as a subgroup's own parameter times one that is drawn."))
  }
  size <- length(groups$weights)
  batch <- batch_lanes(batch, rep(seq_len(count), each = size))
  batch$origin <- NULL
  batch$columns <- c(batch$columns, lapply(groups$newdata, rep, times = count))
  batch$describe <- function(lane) {
    sprintf("In draw %.0f, subgroup %.0f.", (lane - 1) %/% size + 1, (lane - 1) %% size + 1)
  }
  weigh_totals(run_batch(spec, batch)$totals, groups$weights)
}

naming_slow_functions <- function(code) {
  named <- character()
  withCallingHandlers(code, hecate_slow_function = function(signal) {
    if (!signal$name %in% named) {
      named <<- c(named, signal$name)
      inform_hecate(c(sprintf("`%s` is not compiled, so R calls it for each draw, which is slower.", signal$name),
                      i = "See `?formulas` for what is compiled."))
    }
  })
}
