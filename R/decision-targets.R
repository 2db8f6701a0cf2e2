#' Pick counts and values to calibrate to
#'
#' Makes a function for the `fn_values` of [calibrate_model()]. Each element of the arguments picks one number from
#' [get_counts()] or [get_values()]; an argument of length one serves for all.
#'
#' @param type `"count"` or `"value"`.
#' @param strategy_names Strategies.
#' @param element_names States, for counts, or the names of values.
#' @param cycles Cycles.
#' @param groups Labels, to combine the numbers that share one.
#' @param aggreg_fn How to combine them.
#' @return A function of a model's result that returns the numbers, for the whole cohort, in the order given. With
#'   `groups` it returns one for each group, named, in the sorted order of the labels.
#' @example man-roxygen/two-strategies.R
#' @examples
#' survivors <- define_calibration_fn("count", c("usual", "drug"), "alive", cycles = 10)
#' survivors(model)
#' @export
define_calibration_fn <- function(type, strategy_names, element_names, cycles, groups = NULL, aggreg_fn = sum) {
  picks <- list(
    type = check_texts(type), strategy_names = check_texts(strategy_names), element_names = check_texts(element_names),
    cycles = check_numbers(cycles, min = 1)
  )
  picks$type <- vapply(picks$type, match_choice, "", c("count", "value"), "type", USE.NAMES = FALSE)
  if (!is.null(groups) && (!is.atomic(groups) || anyNA(groups))) stop_argument("groups", "labels without NA", groups)
  if (!is.function(aggreg_fn)) stop_argument("aggreg_fn", "a function", aggreg_fn)
  picks$groups <- groups
  size <- max(lengths(picks))
  for (name in names(picks)) {
    if (!length(picks[[name]]) %in% c(1, size)) {
      stop_hecate(sprintf("`%s` has %d elements, and needs 1 or %d.", name, length(picks[[name]]), size))
    }
  }
  picks <- lapply(picks, rep, length.out = size)
  structure(function(x) pick_results(x, picks, aggreg_fn), groups = groups)
}

pick_results <- function(x, picks, aggreg_fn) {
  histories <- list(
    count = if ("count" %in% picks$type) model_history(x, "counted"),
    value = if ("value" %in% picks$type) model_history(x, "values")
  )
  found <- vapply(seq_along(picks$type), function(i) {
    history <- histories[[picks$type[i]]]
    own <- history[[check_known(picks$strategy_names[i], names(history), "strategy")]]
    what <- if (picks$type[i] == "count") "state" else "value"
    series <- own[[check_known(picks$element_names[i], names(own), what)]]
    series[[check_number(picks$cycles[i], 1, length(series), whole = TRUE, name = "cycles")]]
  }, 1)
  if (is.null(picks$groups)) found else unlist(lapply(split(found, picks$groups, drop = TRUE), aggreg_fn))
}
