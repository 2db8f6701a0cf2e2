# What run_model_tabular(save = TRUE) writes, under heemod's file names.

# Each makes a data frame or a plot from the result that it is listed under.
tabular_outputs <- list(
  model_runs = list(
    totals.csv = function(x) with_amounts_per_person(get_totals(x)),
    columns.csv = NULL,
    state_counts.csv = function(x) get_counts(x),
    cycle_values.csv = function(x) get_values(x),
    state_count_plot = function(x) plot(x, type = "counts")
  ),
  dsa = list(
    dsa.csv = function(x) with_amounts_per_person(summary(x)$res_comp, summary(x, center = FALSE)$res_comp),
    dsa = function(x) if (".cost" %in% names(outcome_names(x))) plot(x, type = "simple", result = "cost"),
    dsa_diff = function(x) if (is_comparison(x)) plot(x, type = "difference", result = "cost")
  ),
  psa = list(
    psa_values.csv = function(x) with_amounts_per_person(x$psa, get_totals(x)),
    psa = function(x) if (is_comparison(x)) plot(x, type = "ce"),
    acceptability = function(x) if (is_comparison(x)) plot(x, type = "ac")
  ),
  demographics = list(icer_by_group.csv = function(x) with_amounts_per_person(summary(x)$scaled_results))
)

is_comparison <- function(x) length(outcome_names(x)) == 2 && length(result_strategies(x)) > 1

# Made before the model runs, so that a file in the way costs no work.
plan_tabular_outputs <- function(folder, analyses, overwrite) {
  if (file_test("-f", folder)) stop_hecate(sprintf("The results cannot be saved in \"%s\", which is a file.", folder))
  plan <- list()
  for (part in c("model_runs", names(Filter(Negate(is.null), analyses)))) {
    for (name in names(tabular_outputs[[part]])) {
      paths <- file.path(folder, if (endsWith(name, ".csv")) name else paste0(name, c(".png", ".pdf")))
      if (dir.exists(folder)) for (path in paths) check_writable(path, overwrite)
      plan[[name]] <- list(part = part, make = tabular_outputs[[part]][[name]], paths = paths)
    }
  }
  plan
}

# A file that cannot be written is a warning, so that the results still reach the user.
save_tabular_outputs <- function(result, plan, overwrite) {
  dir.create(dirname(plan[[1]]$paths), showWarnings = FALSE, recursive = TRUE)
  attempt <- function(output, content) {
    tryCatch(save_tabular_output(content, output$paths, overwrite), error = function(error) {
      warn_hecate(c(sprintf("\"%s\" was not saved.", output$paths[1]), i = conditionMessage(error)))
      NULL
    })
  }
  outputs <- plan[names(plan) != "columns.csv"]
  columns <- lapply(outputs, function(output) attempt(output, output$make(result[[output$part]])))
  attempt(plan$columns.csv, describe_saved_columns(Filter(length, columns), result))
}

# Returns the names of the columns saved, if any.
save_tabular_output <- function(content, paths, overwrite) {
  if (is.data.frame(content)) {
    write_csv_file(content, paths, overwrite)
  } else if (!is.null(content)) {
    for (path in paths) write_file_safely(path, function(file) save_plot_file(content, file), overwrite)
  }
  if (is.data.frame(content)) names(content)
}
