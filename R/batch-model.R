# A model's base case, and the object that holds it.

history_tables <- c("initial", "end", "counted", "values")

run_spec <- function(spec) {
  if (!is.null(spec$patients)) {
    return(run_microsim_spec(spec))
  }
  tryCatch(run_cohort_spec(spec), hecate_error_invalid = function(error) {
    forgive_faded(error, function() run_cohort_spec(replace(spec, "forgives_faded", TRUE)))
  })
}

# A horizon far beyond anyone's life may outrun a risk equation when no one is left for it to apply to.
forgive_faded <- function(error, run_forgiving) {
  result <- tryCatch(suppressWarnings(run_forgiving()), hecate_error = function(e) stop(error))
  warn_hecate(c(conditionMessage(error), i = "Fewer than 1e-100 of the cohort are left there, so the results stand."),
              "hecate_formula_warning")
  result
}

run_cohort_spec <- function(spec) {
  seed <- random_state()
  sequences <- has_sequences(spec)
  plan <- compile_plan(if (sequences) covering_spec(spec) else spec)
  if (!identical(seed, random_state())) {
    warn_hecate(c("A formula draws random numbers, and every later analysis of this model will draw others.",
                  i = "Draw them before the model is run, or describe the uncertainty with `define_psa()`."))
  }
  job <- if (!sequences) prepare_run(plan, history_tables)
  spec$facts <- parameter_facts(plan)
  check_unused_parameters(plan)
  # Later analyses of this model do not repeat its warnings.
  spec$warned <- plan$graph$warned
  spec$calls_r <- plan$graph$calls_r
  new_model(spec, if (sequences) run_batch(spec, new_batch(1)) else with_progress(run_plan(plan, history_tables, job)))
}

new_model <- function(spec, result, class = NULL, ...) {
  fields <- list(run_model = totals_table(result$totals), spec = spec, history = result$history, ...)
  new_object(fields, c(class, "hecate_model"))
}

value_names <- function(x) {
  columns <- names((if (inherits(x, "hecate_model")) x else x$model)$run_model)
  columns[seq_len(match(".n_indiv", columns) - 1)]
}

run_microsim_spec <- function(spec) {
  seed <- random_state()
  one <- patient_batch(spec, new_batch(1), 1, 1)
  first <- reused_plan(spec, one)$plan %||% compile_plan(spec, one)
  cache <- cache_of(spec)
  if (!identical(seed, random_state())) {
    stop_hecate(c("A formula draws random numbers, but they would not be each patient's own.",
                  i = "Draw them beforehand, as a column of `patients`: `data.frame(age = rnorm(1000, 60, 8))`."))
  }
  spec$facts <- parameter_facts(first)
  check_unused_parameters(first)
  spec$warned <- first$graph$warned
  spec$calls_r <- first$graph$calls_r
  # None of that changes what was compiled.
  cache$spec <- spec
  check_cells(spec$patients$count * length(spec$strategies) * (length(first$values) + 4), "The table of patients",
              "Use fewer patients.")
  microsim_model(spec, run_batch(spec, new_batch(1, keep_patients = TRUE)))
}

microsim_model <- function(spec, result) {
  count <- spec$patients$count
  patients <- lapply(result$patients, function(totals) totals[names(totals) != ".n_indiv"])
  errors <- lapply(patients, lapply, function(x) sd(x) / sqrt(count))
  new_model(spec, result, "hecate_microsim", standard_errors = totals_table(errors),
            patients = totals_table(patients, list(.patient = seq_len(count))))
}

# A function of numbers for the parameters `names` that returns the model run at them.
model_runner <- function(model, names) {
  function(values) {
    columns <- as.list(setNames(as.double(values), names))
    spec <- model$spec
    spec$parameters[names] <- lapply(columns, rlang::new_quosure, baseenv())
    if (!is.null(spec$patients)) {
      return(microsim_model(spec, run_batch(model$spec, new_batch(1, columns, keep_patients = TRUE))))
    }
    # run_spec() forgives what is invalid only where no one is left.
    tryCatch(new_model(spec, run_batch(model$spec, new_batch(1, columns), if (!is.null(model$history)) history_tables)),
             hecate_error_invalid = function(e) run_spec(spec))
  }
}
