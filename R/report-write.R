#' Write a model's report, in Word or HTML
#'
#' The report has numbered tables and figures of the base case (incremental and pairwise, by state and by kind of cost,
#' discounted and not), the findings of [check_model()] and [audit_model()], the structure, the inputs, the trace, and
#' the analyses that are given. Both formats hold the same. The HTML is one file without scripts, which can be sent by
#' email, read offline and printed. Word needs the package zip.
#'
#' Amounts are per person, except in a budget. An input's range and distribution are those of `dsa` and `psa` where they
#' are given, and correlations come from `psa`. Where formulas take different variables of one name from R, as when a
#' function makes each state, the report numbers them: `price`, `price 1`.
#'
#' @section Large models:
#' A table that is wider than the page is continued. The report says where it shows a selection, and the `get_*()`
#' functions give everything.
#'
#' | Part | Shows at most |
#' |---|---|
#' | Data, branches, subgroups | 500 rows |
#' | Simulated patients | A summary of each column |
#' | Totals by state, tables of the trace | 50 strategies, the frontier first; 101 evenly spaced times |
#' | Figures of the trace | 6 strategies |
#' | Checks, trace and states of over 50 sequences | 10 of the frontier, and enough to have every treatment |
#' | Tables of the DSA, scenarios and subgroups | The 5 steps of the frontier that are nearest to `wtp` |
#' | Tornado and forest plot | With over 3 strategies, the two with the highest net benefit |
#' | Correlations among over 6 inputs drawn together | Those that are 4 standard errors from 0 |
#'
#' @section Confidential inputs:
#' An input with `confidential = TRUE` in [define_input()] is underlined and highlighted, and so is every figure from
#' which it could be worked back. `redact = TRUE` leaves all of those out of the file:
#'
#' * its value, formula, range, distribution and source, what it is computed from, and what is computed from it;
#' * every result and plot that depends on it. A confidential price takes costs, ICERs, net benefits and the budget with
#'   it, and leaves the QALYs and the trace; a confidential probability takes all results;
#' * findings and notes that hold a number.
#'
#' So that no ranking shows, strategies are then compared with the model's `central_strategy`, or else with the first.
#' Inputs that are drawn together with a confidential one, as from one table of draws, count as confidential. Mark any
#' others that give it away by arithmetic that the model does not show, such as typed shares that sum to 1.
#'
#' Whether each check and test passes is still shown. So is what you wrote yourself: the title, labels, names of
#' scenarios, and numbers typed into a strategy's formulas; a warning says if one of them looks like a confidential
#' value. Read a redacted report before you send it. Blacking out the marked version by hand is not enough, since the
#' order of its rows follows the results.
#'
#' @param model The result of [run_model()] or [run_microsim()].
#' @param path The file to write: Word if it ends in `.docx`, and otherwise HTML.
#' @param dsa,psa The results of [run_dsa()] and [run_psa()] for this same model.
#' @param wtp The willingness to pay for a unit of effect, at which net benefits are shown: one or more numbers.
#'   Plots, and the tables of the DSA, scenarios and subgroups, use the last.
#' @param title The report's title.
#' @param overwrite Replace the file if it exists?
#' @param scenarios The result of [run_scenarios()] for this model, of [run_psa()] for those scenarios, or of
#'   [compare_models()] for this and another version.
#' @param subgroups The result of [update()][update.hecate_model()] for this model.
#' @param budget The result of [run_budget_impact()] for this model, or of an analysis of that budget.
#' @param redact Leave out what is confidential?
#' @param audit Include [audit_model()], which runs the model many times?
#' @return `path`, invisibly.
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, p_die, 0, 1),
#'   alive = define_state(cost = discount(500, 0.035), qaly = discount(0.8, 0.035)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(care = care, parameters = define_parameters(p_die = 0.2), cycles = 20,
#'                    cost = cost, effect = qaly)
#' page <- write_report(model, tempfile(fileext = ".html"), audit = FALSE)
#' if (interactive()) browseURL(page)
#' unlink(page)
#' @export
write_report <- function(model, path, dsa = NULL, psa = NULL, wtp = c(20000, 30000), title = "Model report",
                         overwrite = FALSE, scenarios = NULL, subgroups = NULL, budget = NULL, redact = FALSE,
                         audit = TRUE) {
  check_model_result(model)
  check_writable(path, overwrite)
  word <- is_word_path(path)
  analyses <- list(dsa = dsa, psa = psa, scenarios = scenarios, subgroups = subgroups, budget = budget)
  for (name in names(Filter(Negate(is.null), analyses))) check_analysis_of(model, analyses[[name]], name)
  wtp <- unique(check_wtp_values(wtp))
  check_string(title)
  check_flag(audit)
  secret <- find_secrets(model, analyses, check_flag(redact))
  blocks <- finish_blocks(describe_report(model, analyses, wtp, secret, audit), redact)
  if (redact) {
    own_words <- c(title, names(plain_scenarios(scenarios)$definitions), label_of(model, confidential_inputs(model)))
    warn_of_remaining_secrets(blocks, own_words, model)
  }
  if (word) {
    write_file_safely(path, function(file) write_docx(title, blocks, file), overwrite)
  } else {
    write_text_file(html_page(title, blocks), path, overwrite)
  }
}

is_word_path <- function(path) {
  extension <- tolower(tools::file_ext(path))
  if (extension == "docx") check_suggested("zip", "to write a report in Word")
  if (extension %in% c("doc", "odt", "pdf", "rtf")) {
    warn_hecate(c(sprintf("\"%s\" will hold HTML.", path), i = "A report's name ends in \".docx\" or \".html\"."))
  }
  extension == "docx"
}

describe_report <- function(model, analyses, wtp, secret, audit) {
  # The trace of each of hundreds of sequences would take a long time.
  part <- with_fewer_sequences(model, 50, c(model$spec$central_strategy, detailed_strategies(model, secret, 10)))
  part <- with_stored_history(part)
  whole <- nrow(part$run_model) == nrow(model$run_model)
  found <- check_model(part)
  audited <- if (audit) report_audit(model, analyses$psa, secret)
  show <- formula_printer(model$spec)
  breakdown <- unless_failing("The results undiscounted and by state.", report_breakdown(model, part, secret))
  if (inherits(breakdown, "hecate_block")) breakdown <- list(results = breakdown)
  last <- wtp[length(wtp)]
  given <- function(name, describe, ...) if (!is.null(analyses[[name]])) describe(analyses[[name]], ..., secret)
  sections <- list(
    Results = list(report_results(model, wtp, secret), breakdown$results),
    Checks = list(report_checks(found, secret), audited$blocks),
    Structure = report_structure(model, show, secret),
    Inputs = report_inputs(part, show, secret, analyses$dsa, analyses$psa),
    Trace = report_trace_figures(part, secret),
    `Deterministic sensitivity` = given("dsa", report_dsa, last),
    `Probabilistic sensitivity` = given("psa", report_psa, wtp),
    Scenarios = given("scenarios", report_scenarios, last),
    Subgroups = given("subgroups", report_subgroups, last),
    `Budget impact` = given("budget", report_budget),
    Appendix = list(breakdown$appendix, report_trace_tables(part, secret), report_data(model$spec, secret)),
    Versions = report_versions()
  )
  sections <- Filter(length, lapply(sections, flat_blocks))
  list(report_lead(model, found, audited$failed, secret), report_secrets_key(secret),
       if (!whole) report_fewer_sequences(part),
       Map(function(heading, blocks) list(heading_block(heading, 1), blocks), names(sections), sections))
}

report_lead <- function(model, found, failed, secret) {
  outcomes <- outcome_names(model)
  warnings <- sum(found$severity == "warning")
  patients <- nrow(model$patients) / nrow(model$run_model)
  text_block(paste(collapse = " ", c(
    if (length(patients)) sprintf("A microsimulation of %s.", count_of(patients, "patient")),
    if (!is.null(model$subgroups)) "The weighted population of several subgroups.",
    if (secret$horizon) "The model runs until nearly everyone is absorbed." else describe_run(model$spec),
    sprintf("The %s is taken from \"%s\".", substring(names(outcomes), 2), outcomes),
    currency_note(model),
    if (warnings) sprintf("The checks give %s.", count_of(warnings, "warning")),
    if (isTRUE(failed > 0)) sprintf("The model fails %s of the audit.", count_of(failed, "test"))
  )))
}

report_checks <- function(found, secret) {
  if (!nrow(found)) {
    return(text_block("check_model() finds nothing to report."))
  }
  findings <- marked(found$message, may_tell(found$message, secret))
  table_block(list(Severity = found$severity, Where = found$where, Finding = findings), "Findings of check_model()",
              flagged = found$severity == "warning")
}

report_audit <- function(model, psa, secret) {
  found <- audit_model(model, psa)
  found <- take_rows(found, order(match(found$result, c("failed", "not run", "passed"))))
  # The test of the EVPPI ranks the inputs by their effect on the decision.
  detail <- marked(found$detail, may_tell(found$detail, secret) | secret$decision & grepl("EVPPI", found$test))
  columns <- list(Test = found$test, Result = found$result, Detail = detail)
  list(blocks = table_block(columns, "Tests of audit_model()", flagged = found$result == "failed"),
       failed = sum(found$result == "failed"))
}

report_versions <- function() {
  packages <- c("hecate", "ggplot2", intersect(c("flexsurv", "survival", "msm"), loadedNamespaces()))
  versions <- c(
    setNames(vapply(packages, function(package) format(packageVersion(package)), ""), packages),
    R = format(getRversion()), Platform = R.version$platform, Written = format(Sys.time(), "%Y-%m-%d %H:%M %Z")
  )
  table_block(list(Item = names(versions), Version = versions), "Software")
}
