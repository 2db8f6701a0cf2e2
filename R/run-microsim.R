#' Simulate patients one by one
#'
#' Runs the same strategies as [run_model()], for patients who may differ and who remember their past.
#'
#' Besides the usual names, [formulas] may use the columns of `patients`, the trackers, `visits("state")`,
#' `previous_state` and `current_state`. Strategies share random numbers patient by patient, as do the runs of a DSA
#' and subgroups; each draw of a PSA has its own. [set.seed()] fixes the result, whatever the number of threads.
#'
#' A tracker starts at 0. Its formula gives its value in the next cycle from the values of this one, so `current_state`
#' in it is the state in which the patient began the cycle.
#'
#' Only each patient's totals are kept. Tables by cycle and [get_events()] run the same patients again.
#'
#' @inheritParams run_model
#' @param ... For `run_microsim()`, named strategies. For `define_trackers()`, named formulas.
#' @param init The proportions in which patients start in the states.
#' @param inflow As in [run_model()]. `patients` then counts all who ever arrive, and each is there from the start or
#'   comes in a later cycle in proportion to `init` and `inflow`. Results per person are those of the cohort.
#' @param patients The number of patients, or a data frame with a row for each. A column replaces a parameter of its
#'   name.
#' @param trackers From `define_trackers()`.
#' @return A `hecate_microsim`, which is also a `hecate_model`; see [get_patients()]. Its `summary()` has Monte Carlo
#'   standard errors, and `plot(type = "convergence")` shows whether there are patients enough.
#' @examples
#' source(system.file("examples", "recurrent_stroke.R", package = "hecate"), local = TRUE)
#' summary(model)
#'
#' define_trackers(years_ill = years_ill + (current_state == "ill"))
#' @export
run_microsim <- function(..., parameters = define_parameters(), init = NULL, cycles = 1,
                         method = c("life-table", "beginning", "end"), cost = NULL, effect = NULL,
                         state_time_limit = NULL, central_strategy = NULL, inflow = NULL, cycle_length = NULL,
                         patients = 1000, trackers = define_trackers(), currency = NULL) {
  check_trackers(trackers, parameters)
  patients <- check_patients(patients, trackers)
  spec <- new_spec(rlang::list2(...), parameters, init, cycles, method, rlang::enquo(cost), rlang::enquo(effect),
                   state_time_limit, central_strategy, inflow, cycle_length, patients = patients, trackers = trackers,
                   currency = currency)
  spec$seed <- floor(runif(2) * 2^32)
  run_spec(settle_horizon(spec))
}

#' @rdname run_microsim
#' @export
define_trackers <- function(...) new_object(check_formula_names(capture_formulas(...), "tracker"), "hecate_trackers")

#' @export
print.hecate_trackers <- function(x, ...) {
  print_formulas(x, paste0(count_of(length(x), "tracker"), ", with the value in the next cycle"))
}

check_trackers <- function(trackers, parameters) {
  check_class(trackers, "hecate_trackers", "made by `define_trackers()`")
  for (name in intersect(c(names(trackers), "current_state"), names(parameters))) {
    stop_hecate(sprintf("`%s` cannot be a parameter here, as it is a tracker or a reserved name.", name))
  }
  trackers
}

# Returns `count` and `columns`.
check_patients <- function(patients, trackers) {
  if (!is.data.frame(patients)) {
    if (!is.numeric(patients) || length(patients) != 1) stop_argument("patients", "a number or a data frame", patients)
    return(list(count = check_number(patients, min = 1, max = limits$patients, whole = TRUE), columns = list()))
  }
  if (!nrow(patients)) stop_hecate("`patients` has no rows.")
  columns <- check_formula_names(as.list(own_copy(patients))[seq_along(patients)], "column of `patients`")
  for (name in intersect(names(columns), c(names(trackers), "current_state"))) {
    stop_hecate(sprintf("The column `%s` of `patients` has the name of a tracker, or a reserved name.", name))
  }
  for (name in names(columns)) {
    if (NCOL(columns[[name]]) > 1) stop_hecate(sprintf("The column `%s` of `patients` must be a plain vector.", name))
  }
  check_complete(columns, "`patients`")
  list(count = nrow(patients), columns = columns)
}
