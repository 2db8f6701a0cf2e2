#' Hand a PSA to other value-of-information software
#'
#' `as_voi()` prepares the arguments of the voi package's functions. `run_bcea()` runs [BCEA::bcea()]. `export_savi()`
#' writes `param.csv`, `cost.csv` and `effect.csv` for the Sheffield Accelerated Value of Information tool.
#'
#' Costs and effects are per person, with a row for each draw and a named column for each strategy, in the order of
#' the model. In the CSV files, a name that a spreadsheet would run as a formula gets a leading apostrophe.
#'
#' @param psa,x The result of [run_psa()].
#' @inheritParams get_ceac
#' @param ... Arguments for [BCEA::bcea()], such as `Kmax`. Its `ref` may also be a strategy's name.
#' @param folder Where to write the files. It is created if need be.
#' @param overwrite Whether to replace files that exist. If not, and one does, nothing is written.
#' @return `as_voi()`: a list of `outputs` (effects `e`, costs `c` and thresholds `k`) and `inputs` (a data frame of
#'   the drawn parameters). `run_bcea()`: a `bcea` object. `export_savi()`: the three paths, invisibly.
#' @examples
#' alive <- define_transition(1, state_names = "alive")
#' model <- run_model(
#'   old = define_strategy(transition = alive, alive = define_state(cost = 0, qaly = 0)),
#'   new = define_strategy(transition = alive, alive = define_state(cost = price, qaly = gain)),
#'   parameters = define_parameters(price = 1000, gain = 0.05),
#'   cycles = 1, cost = cost, effect = qaly
#' )
#' psa <- run_psa(model, define_psa(price ~ gamma(1000, 400), gain ~ normal(0.05, 0.02)), N = 1000)
#' handed <- as_voi(psa, wtp = c(20000, 30000))
#' colMeans(handed$outputs$c)
#'
#' basename(export_savi(psa, folder = tempfile()))
#' @examplesIf requireNamespace("BCEA", quietly = TRUE)
#' \donttest{
#' run_bcea(psa, ref = "new")$ICER
#' }
#' @export
as_voi <- function(psa, wtp = seq(0, 1e5, by = 500)) {
  outcomes <- psa_outcomes(psa)
  list(
    outputs = list(e = outcomes$effect, c = outcomes$cost, k = check_wtp_values(wtp)),
    inputs = psa_inputs(psa, outcomes)
  )
}

#' @rdname as_voi
#' @export
run_bcea <- function(x, ...) {
  outcomes <- psa_outcomes(x)
  check_outcomes(x, "BCEA")
  strategies <- colnames(outcomes$cost)
  if (length(strategies) < 2) stop_hecate("BCEA compares strategies, and the model has only one.")
  check_suggested("BCEA", "to run its analysis")
  analyse <- function(..., ref = NULL, interventions = strategies) {
    if (is.character(ref)) ref <- match(check_known(check_string(ref), strategies, "strategy"), strategies)
    if (!is.null(ref)) check_number(ref, 1, length(strategies), whole = TRUE)
    if (length(interventions) != length(strategies)) {
      stop_argument("interventions", sprintf("a label for each of %s", enumerate(strategies)), interventions)
    }
    tryCatch(
      BCEA::bcea(outcomes$effect, outcomes$cost, ref = ref %||% 1, interventions = interventions, ...),
      error = function(error) stop_hecate(paste("BCEA failed:", conditionMessage(error)))
    )
  }
  analyse(...)
}

#' @rdname as_voi
#' @export
export_savi <- function(x, folder = ".", overwrite = FALSE) {
  outcomes <- psa_outcomes(x)
  check_string(folder)
  check_flag(overwrite)
  tables <- c(list(param = psa_inputs(x, outcomes)), lapply(outcomes, as.data.frame))
  if (!ncol(tables$param)) stop_hecate("SAVI needs drawn parameters that are numbers, and this PSA has none.")
  if (!dir.exists(folder) && !dir.create(folder, showWarnings = FALSE, recursive = TRUE)) {
    stop_hecate(sprintf("The folder \"%s\" could not be created.", folder))
  }
  paths <- file.path(folder, paste0(names(tables), ".csv"))
  for (path in paths) check_writable(path, overwrite)
  for (i in seq_along(paths)) write_csv_file(tables[[i]], paths[i], overwrite)
  invisible(paths)
}
