# Running one compiled plan at new inputs, as a search does, and a large PSA while its inputs are still being drawn.

# The plan, or NULL if it would hold only for the batch that it was compiled for. Whatever goes wrong or must be said is
# left to an ordinary run.
reusable_plan <- function(spec, batch) {
  if (!is.null(spec$patients)) {
    return(NULL)
  }
  seed <- random_state()
  give_up <- function(condition) NULL
  plan <- tryCatch(compile_plan(spec, batch), hecate_error = give_up, hecate_split = give_up,
                   hecate_slow_function = give_up, warning = give_up)
  if (!identical(seed, random_state())) {
    restore_random_state(seed)
    return(NULL)
  }
  if (!isTRUE(plan$graph$holds_lanes)) plan
}

# `columns` are doubles.
with_inputs <- function(program, plan, columns) {
  inputs <- plan$graph$inputs
  program$data[node_ids(inputs)] <- columns[names(inputs)]
  program
}

# A function of numbers for the parameters `names` that returns the model run at them.
model_runner <- function(model, names) {
  plan <- reusable_plan(model$spec, new_batch(1, for_each_name(names, function(name) NA_real_), live = TRUE))
  job <- if (!is.null(plan)) prepare_run(plan, history_tables)
  function(values) {
    columns <- as.list(setNames(as.double(values), names))
    spec <- model$spec
    spec$parameters[names] <- lapply(columns, rlang::new_quosure, baseenv())
    if (is.null(plan)) {
      return(run_spec(spec))
    }
    plan$batch$columns <- columns
    job$program <- with_inputs(job$program, plan, columns)
    # An ordinary run may yet forgive what is invalid.
    tryCatch(new_model(spec, run_plan(plan, history_tables, job)), hecate_error_invalid = function(e) run_spec(spec))
  }
}

# The totals of run_sets() for `draws` from draws_in_parts(), or NULL if they must all be drawn first. The other threads
# run each part while R draws the next.
run_while_drawing <- function(model, draws) {
  count <- length(draws$sizes)
  plan <- if (count > 1 && is.null(model[["subgroups"]]) && worker_count() == 1) {
    reusable_plan(model$spec, draws_batch(draws$part(1), draws$sizes[1]))
  }
  if (is.null(plan)) {
    return(NULL)
  }
  job <- prepare_run(plan)
  pass <- job$passes[[1]]
  finals <- with_progress(lapply_with_progress(seq_len(count), function(i) {
    do.call(run_engine, c(pass$request, list(
      program = with_inputs(job$program, plan, draws$part(i)$columns), lanes = draws$sizes[i],
      progress = report_progress, meanwhile = function() draws$part(min(i + 1, count))
    )))$finals
  }))
  plan$batch <- draws_batch(draws$all(), sum(draws$sizes))
  read_pass(pass, list(finals = join_leaves(finals)), plan)$totals
}
