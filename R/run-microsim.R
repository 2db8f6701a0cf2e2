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
                         patients = 1000, trackers = define_trackers()) {
  check_class(trackers, "hecate_trackers", "made by `define_trackers()`")
  patients <- check_patients(patients, trackers)
  spec <- new_spec(rlang::list2(...), parameters, init, cycles, method, rlang::enquo(cost), rlang::enquo(effect),
                   state_time_limit, central_strategy, inflow, cycle_length, patients = patients, trackers = trackers)
  for (name in intersect(c(names(trackers), "current_state"), names(parameters))) {
    stop_hecate(sprintf("`%s` cannot be a parameter here, as it is a tracker or a reserved name.", name))
  }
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

run_microsim_spec <- function(spec) {
  seed <- random_state()
  first <- compile_plan(spec, patient_batch(spec, new_batch(1), 1, 1))
  if (!identical(seed, random_state())) {
    stop_hecate(c("A formula draws random numbers, but they would not be each patient's own.",
                  i = "Draw them beforehand, as a column of `patients`: `data.frame(age = rnorm(1000, 60, 8))`."))
  }
  check_unused_parameters(first)
  spec$warned <- first$graph$warned
  spec$calls_r <- first$graph$calls_r
  count <- spec$patients$count
  check_cells(count * length(spec$strategies) * (length(first$values) + 4), "The table of patients",
              "Use fewer patients.")
  batch <- new_batch(1)
  batch$keep_patients <- TRUE
  result <- warning_of_summaries(run_batch(spec, batch))
  patients <- lapply(result$patients, function(totals) totals[names(totals) != ".n_indiv"])
  errors <- lapply(patients, lapply, function(x) sd(x) / sqrt(count))
  new_model(spec, result, "hecate_microsim", standard_errors = totals_table(errors),
            patients = totals_table(patients, list(.patient = seq_len(count))))
}

# In a data frame `age - mean(age)` centres the ages, and in a formula it is 0.
warning_of_summaries <- function(code) {
  summaries <- c("mean", "weighted.mean", "median", "quantile", "sd", "var", "scale", "rank", "sum", "min", "max")
  called <- character()
  result <- withCallingHandlers(code, hecate_slow_function = function(signal) called <<- union(called, signal$name))
  for (name in intersect(called, summaries)) {
    warn_hecate(c(sprintf("`%s()` in a formula sees one patient at a time, not the whole column.", name),
                  i = "If all patients are meant, compute it beforehand, from their data frame."))
  }
  result
}

# The given patients under each of the given lanes of `batch`, patients innermost.
patient_batch <- function(spec, batch, lanes, patients) {
  outer <- batch
  batch <- batch_lanes(batch, rep(lanes, each = length(patients)))
  number <- rep(patients, length(lanes))
  own <- c(lapply(spec$patients$columns, `[`, number),
           list(.patient = number - 1 + ((batch$draw %||% 1) - 1) * spec$patients$count))
  batch$columns <- c(batch$columns, own)
  batch$origin <- NULL
  batch$describe <- function(lane) {
    paste(c(describe_lane(outer, lanes[(lane - 1) %/% length(patients) + 1]),
            sprintf("Patient %.0f.", patients[(lane - 1) %% length(patients) + 1])), collapse = " ")
  }
  batch
}

# As run_lanes(). Lanes times patients may be billions, so they go in parts of which only sums are kept.
run_patient_batch <- function(spec, batch, record) {
  for (name in intersect(names(spec$patients$columns), c(names(batch$columns), names(batch$variants)))) {
    stop_hecate(sprintf("`%s` cannot be varied, as each patient has their own in `patients`.", name))
  }
  count <- spec$patients$count
  part_size <- 2^18
  patients <- split_lanes(count, part_size)
  lanes <- split_lanes(batch$size, max(1, part_size %/% count))
  check_cells(length(lanes) * length(patients) * 1000, "The list of work", "Use fewer patients or draws.")
  parts <- Map(list, lanes = rep(lanes, each = length(patients)), patients = patients)
  batch$by_cycle <- !is.null(record)
  results <- map_parts(parts, function(part) {
    result <- run_lanes(spec, patient_batch(spec, batch, part$lanes, part$patients), record)
    sums <- lapply(result$totals, lapply, .colSums, length(part$patients), length(part$lanes))
    list(totals = sums, history = result$history, patients = if (isTRUE(batch$keep_patients)) result$totals)
  })
  joined <- join_results(results)
  joined$totals <- weigh_totals(joined$totals, rep(1, length(patients)))
  if (isTRUE(batch$keep_patients)) joined$patients <- join_leaves(lapply(results, .subset2, "patients"))
  joined
}
