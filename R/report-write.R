#' Write a model's report as one HTML page
#'
#' The page holds the results, the findings of [check_model()], the structure, the inputs, the trace, the sensitivity
#' analyses that are given, and the software versions. Its plots are embedded and it has no scripts, so it can be
#' sent by email, read offline and printed. Nothing but R is needed to write it.
#'
#' Amounts are per person. A table shows at most 500 rows, and the trace at most 101 evenly spaced times; the
#' `get_*()` functions give everything. Where formulas take different variables of one name from R, as when a function
#' makes each state, the page numbers them: `price`, `price 1`, and so on.
#'
#' @param model The result of [run_model()] or [run_microsim()].
#' @param path The file to write.
#' @param dsa,psa The results of [run_dsa()] and [run_psa()] for this same model.
#' @param wtp The willingness to pay for a unit of effect, at which net benefits are shown: one or more numbers.
#'   Plots use the last.
#' @param title The page's title.
#' @param overwrite Replace the file if it exists?
#' @return `path`, invisibly.
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
#'   alive = define_state(cost = discount(500, 0.035), qaly = discount(0.8, 0.035)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(care = care, parameters = define_parameters(p_die = 0.2), cycles = 20,
#'                    cost = cost, effect = qaly)
#' page <- write_report(model, tempfile(fileext = ".html"))
#' if (interactive()) browseURL(page)
#' unlink(page)
#' @export
write_report <- function(model, path, dsa = NULL, psa = NULL, wtp = c(20000, 30000), title = "Model report",
                         overwrite = FALSE) {
  check_model_result(model)
  check_writable(path, overwrite)
  if (!is.null(dsa)) check_analysis_of(model, dsa, "dsa")
  if (!is.null(psa)) check_analysis_of(model, psa, "psa")
  wtp <- unique(check_wtp_values(wtp))
  check_string(title)
  model <- with_stored_history(model)
  found <- check_model(model)
  show <- formula_printer(model$spec)
  sections <- list(
    Results = report_results(model, wtp),
    Checks = report_checks(found),
    Structure = report_structure(model, show),
    Inputs = report_inputs(model, show),
    Trace = report_trace(model),
    `Deterministic sensitivity` = if (!is.null(dsa)) report_dsa(dsa, wtp[length(wtp)]),
    `Probabilistic sensitivity` = if (!is.null(psa)) report_psa(psa, wtp),
    Versions = report_versions()
  )
  page <- html_page(title, report_lead(model, found), Filter(Negate(is.null), sections))
  write_text_file(page, path, overwrite)
}

# An analysis left over from an earlier version of the model would otherwise be reported beside the new results.
check_analysis_of <- function(model, analysis, name) {
  check_class(analysis, paste0("hecate_", name), sprintf("the result of `run_%s()`", name), name)
  if (!isTRUE(all.equal(analysis$model$run_model, model$run_model, tolerance = 1e-10))) {
    stop_hecate(c(
      sprintf("`%s` is an analysis of another model: its base case has other totals.", name),
      i = sprintf("Run `run_%s()` again on this one.", name),
      i = if (!is.null(analysis$model$subgroups)) "For a PSA of subgroups, report their `$combined_model`."
    ))
  }
}

report_lead <- function(model, found) {
  outcomes <- outcome_names(model)
  warnings <- sum(found$severity == "warning")
  patients <- nrow(model$patients) / nrow(model$run_model)
  html_tag("p", paste(collapse = " ", c(
    if (length(patients)) sprintf("A microsimulation of %s.", count_of(patients, "patient")),
    if (!is.null(model$subgroups)) "The weighted population of several subgroups.",
    describe_run(model$spec),
    sprintf("The %s is taken from \"%s\".", substring(names(outcomes), 2), outcomes),
    currency_note(model),
    if (warnings) sprintf("The checks give %s.", count_of(warnings, "warning"))
  )))
}

report_checks <- function(found) {
  if (!nrow(found)) {
    return(html_tag("p", "check_model() finds nothing to report."))
  }
  html_table(list(Severity = found$severity, Where = found$where, Finding = found$message), row_class = found$severity)
}

report_versions <- function() {
  packages <- c("hecate", "ggplot2", intersect(c("flexsurv", "survival", "msm"), loadedNamespaces()))
  versions <- c(
    setNames(vapply(packages, function(package) format(packageVersion(package)), ""), packages),
    R = format(getRversion()), Platform = R.version$platform, Written = format(Sys.time(), "%Y-%m-%d %H:%M %Z")
  )
  html_table(list(Item = names(versions), Version = versions))
}
