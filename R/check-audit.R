#' Test a model as a reviewer would
#'
#' Changes the model's inputs, runs it again, and checks that the results move as they must. These are the black-box
#' tests of the TECH-VER checklist that need no judgement, with most warnings of [check_model()]. They find their inputs
#' by the `role` in [define_input()].
#'
#' | Test | Fails when |
#' |---|---|
#' | Same totals again | A formula reads something that has changed since the model was run. |
#' | Plain evaluator | R, evaluating one formula and cycle at a time, gets other totals or counts than the engine. |
#' | People, the dead | A count is negative, the states do not hold the cohort, or someone returns to life. |
#' | Utilities of 1 | With no disutility and no discounting, a state's effect is not the years lived in it. |
#' | Utilities or costs of 0 | Something is left, as when a number is added to an input in a formula. |
#' | Dearer input, larger disutility | One of them alone lowers a strategy's cost, or raises its effect. |
#' | Discount rate of 0 | A total is still discounted, as when a rate is written into a formula. |
#' | Higher discount rate | A total whose amounts are all positive rises. |
#' | Every input reaches a result | No total follows an input, whatever the other parameters are. |
#' | Bounds, draws | The model stops at a bound or a draw, or over 2.5% of draws lie outside an input's role. |
#' | Draws centre | A base value is over 2% and a quarter of an sd from its draws' mean and median, and not the mode. |
#' | Mean of the PSA | A strategy's mean cost or effect is over 5% and half an sd from its base case. |
#' | EVPPI | That of one of the five most influential inputs is above the EVPI, where the decision is closest. |
#'
#' The last three allow for Monte Carlo error. A test is `"not run"` if no input has the role that it needs, if an
#' amount that is no input with that role could explain what it found, or if the model cannot be run at the test's
#' values. Time at full health needs no utility, and a loss may be measured from it. A tree does not say how long its
#' branches last, so only the states that it leads into can fail the tests of utilities.
#'
#' The audit has its own random numbers, and leaves yours as they were. It varies the inputs of a microsimulation on at
#' most 1,000 of its patients. Of more than 30 treatment sequences it takes enough to have each treatment in each line.
#' The plain evaluator is slow, so of a large model it takes some strategies and the first cycles, and the detail says
#' which. That depends on the model's size, and on the machine only if it would take over two minutes.
#'
#' @param model From [run_model()] or [run_microsim()], or subgroups from [update()][update.hecate_model()].
#' @param psa The model's PSA from [run_psa()], or a definition from [define_psa()]. By default 1,000 draws (100 in a
#'   microsimulation) from the distributions of the model's inputs.
#' @param redact Whether to leave out of the details every number from which a confidential input could be worked back.
#' @return A data frame with a row for each `test`, its `result` (`"passed"`, `"failed"` or `"not run"`) and a `detail`.
#'   It prints as a list, failures first; `as.data.frame()` shows the columns.
#' @references Buyukkaramikli NC, Rutten-van Molken MPMH, Severens JL, Al M (2019). TECH-VER: a verification checklist
#'   to reduce errors in models and improve their credibility. *PharmacoEconomics* 37, 1391-1408.
#' @seealso [compare_models()] shows what each correction does to the results.
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, 0.2, 0, 1),
#'   # The mistake: this rate does not follow `r`.
#'   alive = define_state(cost = discount(price, 0.035), qaly = discount(utility, r)),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(care = care, cycles = 30, cost = cost, effect = qaly,
#'   parameters = define_parameters(
#'     price = define_input(900, psa = gamma(sd = 90), role = "cost"),
#'     utility = define_input(0.8, psa = beta(sd = 0.05), role = "utility"),
#'     r = define_input(0.035, role = "discount rate")
#'   )
#' )
#' audit_model(model)
#' @export
audit_model <- function(model, psa = NULL, redact = FALSE) {
  check_class(model, c("hecate_model", "hecate_subgroups"),
              "the result of `run_model()`, `run_microsim()` or `update()`")
  model <- model[["combined_model"]] %||% model
  check_audited_psa(psa, model)
  check_flag(redact)
  audit <- new_audit(model, psa)
  tests <- audit_tests()
  run <- function(test) run_audit_test(test, audit)
  verdicts <- with_own_seed(with_progress(lapply_with_progress(unname(tests), run)))
  columns <- for_each_name(c("result", "detail"), function(column) vapply(verdicts, `[[`, "", column))
  sizes <- lengths(list(audit$spec$strategies, model$spec$strategies))
  if (sizes[1] < sizes[2]) {
    partly <- columns$result == "passed" & !vapply(tests, identical, NA, audit_strategies_differ)
    columns$detail[partly] <- paste(columns$detail[partly],
                                    sprintf("Tested on %d of %d strategies.", sizes[1], sizes[2]))
  }
  # The detail of a test that passed holds no result and no input's value.
  if (redact) columns$detail <- ifelse(columns$result == "passed", columns$detail, without_numbers(columns$detail))
  new_object(list2DF(c(list(test = names(tests)), columns)), c("hecate_audit", "data.frame"))
}

without_numbers <- function(text) {
  gsub("(?<![[:alnum:]_.])-?[0-9]+([,.][0-9]+)*(e[-+]?[0-9]+)?%?", "[redacted]", text, perl = TRUE)
}

with_own_seed <- function(code) {
  seed <- random_state()
  on.exit(if (is.null(seed)) rm(".Random.seed", envir = globalenv()) else restore_random_state(seed))
  set.seed(1)
  code
}

audit_tests <- function() {
  list(
    "The model gives the same totals again" = audit_rerun,
    "The plain evaluator agrees with the engine" = audit_plain_evaluator,
    "People are conserved" = audit_conservation,
    "The dead stay dead" = audit_staying_dead,
    "The dead accrue nothing" = audit_values_of_dead,
    "Every state is reached" = audit_states_reached,
    "The strategies differ" = audit_strategies_differ,
    "A cycle gives no more years than it lasts" = audit_years_in_cycle,
    "Utilities of 1 give life years" = audit_full_health,
    "Utilities of 0 give no effect" = audit_no_utility,
    "A larger disutility never raises the effect" = audit_larger_disutility,
    "Costs of 0 give no cost" = audit_no_cost,
    "A dearer input never lowers a cost" = audit_dearer_input,
    "Each value is discounted once, at one rate" = audit_even_discounting,
    "A discount rate of 0 gives the undiscounted totals" = audit_no_discounting,
    "A higher discount rate never raises a total" = audit_higher_discounting,
    "Every described input reaches a result" = audit_inputs_reach,
    "The model runs at every input's bounds" = audit_bounds,
    "The model runs at every draw" = audit_draws_run,
    "Draws stay in the range of their role" = audit_draws_in_range,
    "Draws centre on their base values" = audit_draws_centre,
    "The mean of the PSA is near the base case" = audit_psa_mean,
    "EVPPI is at most EVPI" = audit_evppi
  )
}

# What every test is given. `given` is the `whole` model, or some of its sequences.
# `subject` is the model on which inputs are varied, and `inputs` are those that can be: the
# `personal` names are set by each patient or subgroup. What several tests need is worked out when the first reads it.
new_audit <- function(model, psa) {
  whole <- model
  model <- with_fewer_sequences(model, 30)
  spec <- model$spec
  personal <- c(names(model[["subgroups"]]$newdata), names(spec$patients$columns), names(spec$trackers))
  inputs <- current_inputs(spec)
  audit <- list2env(list(
    whole = whole, given = model, spec = spec, subject = with_fewer_patients(model, 1000), personal = personal,
    inputs = inputs[!names(inputs) %in% personal], base_value = base_value_finder(spec),
    terms = c(psa[["terms"]], lapply(unname(inputs), `[[`, "term"))
  ))
  once <- function(name, code) {
    delayedAssign("found", tryCatch(code, hecate_error = identity))
    makeActiveBinding(name, function() if (inherits(found, "hecate_error")) stop(found) else found, audit)
  }
  once("model", with_stored_history(model))
  once("facts", model_facts(audit$model))
  once("findings", all_findings(audit$facts))
  once("mentions", parameter_mentions(spec$parameters))
  once("parameter_values", parameters_by_strategy(spec, new_batch(1), NULL))
  once("values", value_formulas(spec$strategies))
  once("counted", cycles_in_states(audit$subject))
  once("psa", audited_psa(audit$subject, psa))
  audit
}

# Enough sequences to have every treatment in every line, and those named in `also`.
with_fewer_sequences <- function(model, most, also = NULL) {
  strategies <- model$spec$strategies
  if (length(strategies) <= most || !has_sequences(model$spec) || !is.null(model$spec$patients)) {
    return(model)
  }
  words <- function(sequence) vapply(sequence$lines, function(line) paste(line$name, line$treatment), "")
  lines <- lapply(strategies, function(strategy) unlist(lapply(sequences_in(strategy), words)))
  kept <- lengths(lines) == 0 | seq_along(lines) %in% rep(seq_along(lines), lengths(lines))[!duplicated(unlist(lines))]
  kept <- kept | names(strategies) %in% also
  model$run_model <- take_rows(model$run_model, which(kept))
  model$history <- model$history[kept]
  with_fields(model, list(strategies = strategies[kept]))
}

with_fewer_patients <- function(model, most) {
  patients <- model$spec$patients
  if (is.null(patients) || patients$count <= most) {
    return(model)
  }
  kept <- round(seq(1, patients$count, length.out = most))
  with_fields(model, list(patients = list(count = most, columns = lapply(patients$columns, `[`, kept))))
}

run_audit_test <- function(test, audit) {
  tryCatch(suppressMessages(suppressWarnings(test(audit))), hecate_error = function(error) {
    known <- inherits(error, c("hecate_error_not_run", "hecate_error_not_covered"))
    list(result = "not run", detail = paste0(if (!known) "The model stops in this test. ", on_one_line(error)))
  })
}

on_one_line <- function(error) {
  gsub("\n(\\S )?", " ", cli::ansi_strip(conditionMessage(error)))
}

# A test fails with its `faults`, which are sentences, or else passes with the sentence `otherwise`.
verdict <- function(faults, otherwise) {
  if (!length(faults)) {
    return(list(result = "passed", detail = otherwise))
  }
  more <- if (length(faults) > 8) sprintf("There are %d more.", length(faults) - 8)
  list(result = "failed", detail = paste(c(head(faults, 8), more), collapse = " "))
}

not_run <- function(...) stop_hecate(sprintf(...), "hecate_error_not_run")

# Names as they are written in formulas, each with its label.
name_inputs <- function(audit, names) {
  labels <- label_of(audit$spec, names)
  sprintf("`%s`%s", names, ifelse(labels == names, "", sprintf(" (%s)", labels)))
}

list_inputs <- function(audit, names) enumerate(name_inputs(audit, names), "")

show_share <- function(x) paste0(show_number(100 * x, 2), "%")

#' @export
print.hecate_audit <- function(x, ...) {
  if (!identical(names(x), c("test", "result", "detail")) || anyNA(x$result) || !nrow(x)) {
    return(NextMethod())
  }
  results <- intersect(c("failed", "not run", "passed"), x$result)
  for (result in results) {
    own <- x[x$result == result, ]
    cat(if (result != results[1]) "\n", count_of(nrow(own), "test"), " ", result, "\n", sep = "")
    lines <- paste0("* ", own$test, if (result != "passed") paste0(": ", own$detail))
    writeLines(strwrap(lines, min(getOption("width"), 100), exdent = 4, indent = 2))
  }
  invisible(x)
}
