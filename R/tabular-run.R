#' Run a model from tables
#'
#' Reads a cohort model from a folder of CSV or Excel files, or from one workbook, and runs it with the sensitivity
#' analyses that its tables describe.
#'
#' @section The tables:
#' A workbook has a sheet for each table, and its other sheets are data tables. A folder has a reference file with
#' the columns `data` and `file`, and a row for each file.
#'
#' | Sheet | In `data` | Columns |
#' |---|---|---|
#' | `states` | `state` | `.model`, `.state`, one for each value, and `.discount.cost` for the rate of `cost` |
#' | `transitions` | `tm` | `.model`, `from`, `to`, `prob`; a move that is not listed has probability 0 |
#' | `parameters` | `parameters` | `parameter`, `value`; `low` and `high` for a DSA; `psa` for a distribution |
#' | `options` | `options` | `option`, `value` |
#' | `demographics` | `demographics` | One for each parameter that differs between subgroups, and `.weights` |
#' | | `data` | A folder of data tables for [look_up()], each named after its file |
#' | | `source` | A folder of R files, run first; needs `trust = TRUE` |
#' | | `output` | The folder for `save = TRUE` |
#'
#' Only the first two are required. `.model` is the strategy; a state or a move given for one strategy alone serves
#' all. Columns whose heading begins with `.comment` are notes, which reach the workbook and the report. A parameter row
#' such as `a + b + c` with `multinomial(20, 5, 1)` under `psa` defines the three as shares of the counts.
#'
#' The parameters may also have the columns `label`, `unit`, `source`, `role` and `confidential` of [define_input()],
#' and a distribution may leave out its mean. A table with `label` or `role` follows all that function's rules: a bound
#' that is left out is a quantile of the distribution, and a value must lie within its bounds.
#'
#' The options are `cost`, `effect`, `init` (as in `1000, 0, 0`), `inflow`, `method`, `cycles`, `cycle_length`,
#' `state_time_limit` and `currency` as in [run_model()]; `base`, its `central_strategy`; `n`, the number of draws (1000
#' unless given); and `num_cores`, the number of threads.
#'
#' @section How tables may be saved:
#' Any of the usual encodings, separators and line ends will do, as will title rows, empty rows and columns, any
#' letter case in headings, and numbers as they are displayed: `12,500.00`, `0,015`, `1.5%`, `$30`. A number such as
#' `1,250` is an error unless the table's other numbers show what it means; `options(hecate.decimal_mark = ".")` or
#' `","` settles it. Text that is not Unicode is read as Windows-1252, with a message;
#' `options(hecate.encoding = )` names another code page. A file may have 20 MB, a workbook 100 MB once unpacked, and
#' a table a million cells. Excel files need the package readxl.
#'
#' An open band such as `100+` is its lower end, `N/A` for a bound or a distribution is an empty cell, and a strategy's
#' name may change its capitals from row to row. An error names a row of units or a column of remarks that may be its
#' cause.
#'
#' A cell is refused where R would read it as something that was probably not meant: a date, a range such as
#' `900-1200`, `pmin(x, 1,250)`, `mean(100, 200)`, or a column that its data table lacks.
#'
#' @section Someone else's model:
#' A cell holds a number or an R formula. Unless `trust = TRUE`, it may call only hecate's formula helpers and R's
#' arithmetic, logic and text functions, by their plain names; it sees nothing of your R session; and the reference
#' file may name nothing outside its folder. Every cell is checked before any is run.
#'
#' @param location A folder, or an Excel workbook.
#' @param reference The name of the folder's reference file.
#' @param run_dsa,run_psa,run_demo Run the deterministic, probabilistic and subgroup analysis, where the tables
#'   describe one?
#' @param save Write the results as CSV files and plots? They go to the reference file's `output` folder, else to
#'   `output`; for `model.xlsx`, to `model_output`. `columns.csv` says what each column of the others means.
#' @param overwrite Replace files of results that are already there?
#' @param trust Let cells run any R code and see your variables, and let the folder's R files run?
#' @return A list: `models`, the strategies; `model_runs`, from [run_model()]; `dsa`, from [run_dsa()]; `psa`, from
#'   [run_psa()]; and `demographics`, from [update()]. An analysis that was not run is `NULL`.
#' @examples
#' folder <- system.file("tabular", "kidney", package = "hecate")
#' list.files(folder, recursive = TRUE)
#' result <- run_model_tabular(folder, run_psa = FALSE)
#' result$model_runs
#' @export
run_model_tabular <- function(location, reference = "REFERENCE.csv", run_dsa = TRUE, run_psa = TRUE, run_demo = TRUE,
                              save = FALSE, overwrite = FALSE, trust = FALSE) {
  check_string(location)
  check_string(reference)
  for (flag in c("run_dsa", "run_psa", "run_demo", "save", "overwrite", "trust")) check_flag(get(flag), flag)
  caller <- parent.frame()
  wanted <- list(dsa = run_dsa, psa = run_psa, demographics = run_demo)
  with_table_doubts(run_tables(find_model_tables(location, reference, trust), wanted, save, overwrite, trust, caller))
}

run_tables <- function(tables, wanted, save, overwrite, trust, caller) {
  model <- read_tabular_model(tidy_model_tables(tables), trust, caller)
  settings <- tabular_settings(model)
  analyses <- list(
    dsa = if (wanted$dsa) tabular_dsa(model),
    psa = if (wanted$psa) tabular_psa(model),
    demographics = if (wanted$demographics && !is.null(tables$demographics)) {
      read_demographics_table(tables$demographics, names(model$parameters$values))
    }
  )
  outputs <- if (save) plan_tabular_outputs(tables$output(), analyses, overwrite)
  if (!is.null(settings$num_cores) && is.null(getOption("hecate.threads"))) {
    rlang::local_options(hecate.threads = min(settings$num_cores, usable_cores()))
  }
  result <- locating_faults(model, run_tabular_analyses(model, settings, analyses))
  if (save) save_tabular_outputs(result, outputs, overwrite)
  result
}

run_tabular_analyses <- function(model, settings, analyses) {
  strategies <- tabular_strategies(model)
  parameters <- tabular_parameters(model)
  base <- run_model(
    !!!strategies, parameters = parameters, init = settings$init, inflow = settings$inflow, cycles = settings$cycles,
    method = settings$method, cost = !!settings$cost, effect = !!settings$effect, central_strategy = settings$base,
    state_time_limit = settings$state_time_limit, cycle_length = settings$cycle_length, currency = settings$currency
  )
  base <- with_table_inputs(base, model, analyses)
  list(
    models = strategies,
    model_runs = base,
    dsa = if (!is.null(analyses$dsa)) run_dsa(base, analyses$dsa),
    psa = if (!is.null(analyses$psa)) run_psa(base, analyses$psa, settings$n),
    demographics = if (!is.null(analyses$demographics)) update(base, newdata = analyses$demographics)
  )
}

# The engine names a formula by its part in the model. This adds the cell that it came from.
locating_faults <- function(model, code) {
  withCallingHandlers(code, hecate_error = function(error) {
    said <- conditionMessage(error)
    cells <- head(cells_named_in(said, model), 10)
    if (length(cells)) {
      places <- vapply(cells[-1], function(cell) paste0(table_place(cell, cell$row, cell$column), "."), "")
      stop_in_cell(cells[[1]], said, places, grep("^hecate_error_", class(error), value = TRUE))
    }
  })
}

cells_named_in <- function(said, model) {
  named <- function(template, ...) which(vapply(sprintf(template, ...), grepl, NA, said, fixed = TRUE))
  strategy <- c(named("Strategy \"%s\"", names(model$transitions)), 1)[1]
  moves <- model$transitions[[strategy]]
  values <- model$states$values[[strategy]]
  parameters <- model$parameters
  outcomes <- intersect(c("cost", "effect"), names(model$options))
  unname(c(
    moves$cells[named("moving from \"%s\" to \"%s\"", moves$from, moves$to)],
    moves$cells[named("probabilities from \"%s\"", moves$from)],
    do.call(c, lapply(names(values), function(state) {
      values[[state]][named("value `%s` of the state \"%s\"", model$states$value_names, state)]
    })),
    parameters$values[named("In the parameter `%s`", names(parameters$values))],
    parameters$values[named("of the input `%s`", names(parameters$values))],
    parameters$low[named("`%s` at its low value", names(parameters$low))],
    parameters$high[named("`%s` at its high value", names(parameters$high))],
    model$options[outcomes[unlist(lapply(c("given as `%s`", "In `%s`:", "The %s is"), named, outcomes))]]
  ))
}
