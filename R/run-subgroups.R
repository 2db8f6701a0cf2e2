#' Run a model for subgroups
#'
#' Runs the model once for each row of `newdata`, as one batch, and combines the rows into a population.
#'
#' @param object From [run_model()] or `run_microsim()`.
#' @param newdata A data frame with a column for each parameter that differs between subgroups, and optionally
#'   `.weights`. Without weights the subgroups count equally. Row names, if it has its own, name the subgroups.
#' @inheritSection run_dsa Monte Carlo errors
#' @param ... Not used.
#' @return A `hecate_subgroups`, for `summary()`, `plot()`, [get_totals()], [get_icers()], [get_counts()] and
#'   [run_psa()]. Its `$updated_model` has the cohort totals by strategy and then by row, with `.index` and the columns
#'   of `newdata`. `$combined_model` is the weighted mean of the subgroups' cohorts.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' groups <- update(model, newdata = data.frame(age_start = c(55, 75), .weights = c(1, 3)))
#' get_totals(groups)
#' @export
update.hecate_model <- function(object, newdata, ...) {
  check_model_result(object)
  warn_unused_dots(...)
  if (!is.null(object[["subgroups"]])) {
    stop_hecate(c("The model is already a mean of subgroups.",
                  i = "Update the original, with a row for each combination."))
  }
  check_class(newdata, "data.frame", "a data frame")
  if (!nrow(newdata) || nrow(newdata) > limits$draws) {
    stop_hecate(sprintf("`newdata` must have from 1 to %s rows.", show_number(limits$draws)))
  }
  names <- if (is.character(attr(newdata, "row.names"))) rownames(newdata)
  newdata <- own_copy(newdata)
  given <- newdata[[".weights"]] %||% rep(1, nrow(newdata))
  check_numbers(given, min = 0, name = ".weights")
  if (sum(given) == 0) stop_hecate("`.weights` are all zero; at least one subgroup must count.")
  columns <- check_names(as.list(newdata)[names(newdata) != ".weights"], "column")
  check_parameter_names(names(columns), object$spec, "`newdata`")
  check_complete(columns, "`newdata`")
  recheck_model(object)
  warn_of_lost_differences(object$spec, names(columns), "`newdata`")
  warn_of_copied_values(object$spec, names(columns), "`newdata`")
  warn_of_estimated_rests(object$spec, names(columns), "`newdata`")
  run_subgroups(object, columns, given, names)
}

run_subgroups <- function(model, columns, given, names = NULL) {
  spec <- model$spec
  groups <- list(newdata = list2DF(columns, length(given)), weights = given / sum(given))
  groups$names <- names
  batch <- subgroup_batch(groups)
  batch$mixes <- list(1, groups$weights)
  result <- run_batch(spec, batch, if (!is.null(model$history)) history_tables)
  combined <- list(totals = weigh_totals(result$totals, groups$weights), history = result$history)
  population <- new_model(spec, combined, subgroups = groups)
  population$noise <- result$noise[[2]]
  new_object(c(
    list(
      updated_model = totals_table(result$totals, c(list(.index = seq_along(given)), columns, list(.weights = given))),
      model = model, combined_model = population
    ),
    groups, noise_fields(result$noise[[1]], list(.index = seq_along(given)))
  ), "hecate_subgroups")
}

check_complete <- function(columns, table) {
  for (name in names(columns)) {
    if (NCOL(columns[[name]]) > 1) stop_hecate(sprintf("%s has a table in place of the column `%s`.", table, name))
    if (is.atomic(columns[[name]]) && anyNA(columns[[name]])) {
      stop_hecate(sprintf("%s has NA in row %d, column `%s`.", table, which(is.na(columns[[name]]))[1], name))
    }
  }
}
