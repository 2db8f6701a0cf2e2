# A model is compiled once with its inputs live, and every later analysis puts its own numbers into that program. The
# cache is never saved, and which program an analysis runs does not hang on what the cache holds.

plan_cache <- new.env(parent = emptyenv())
most_cached_models <- 4
most_cached_plans <- 8

# An environment with the model's `inputs`, and its `plans` by the form of their columns.
cache_of <- function(spec) {
  known <- Position(function(entry) identical(entry$spec, spec), plan_cache$models, nomatch = 0)
  entry <- if (known) {
    plan_cache$models[[known]]
  } else {
    list2env(list(spec = spec, inputs = live_inputs(spec), plans = hashtab()))
  }
  plan_cache$models <- head(c(entry, plan_cache$models[setdiff(seq_along(plan_cache$models), known)]),
                            most_cached_models)
  entry
}

# What R gave may have changed since the last analysis.
forget_calls_of_r <- function(spec) {
  plans <- cache_of(spec)$plans
  maphash(plans, function(key, entry) if (isTRUE(entry$plan$graph$calls_r)) remhash(plans, key))
}

# The parameters that are plain numbers. A small whole number is often a switch or a count, which would keep in the
# program all that it can turn off, so it is live only in an analysis that sets it. So it is with all a simulation's.
live_inputs <- function(spec) {
  values <- lapply(if (is.null(spec$patients)) as.list(spec$parameters), rlang::quo_get_expr)
  Filter(function(x) is_bare_number(x) && !x %in% -1:12, values)
}

is_bare_number <- function(x) is.numeric(x) && length(x) == 1 && is.null(attributes(x))

# The `plan` and the `job` for run_plan(), or NULL if the batch needs a compile of its own.
reused_plan <- function(spec, batch, record = NULL) {
  columns <- plain_columns(batch, spec)
  if (!length(columns)) {
    return(NULL)
  }
  cache <- cache_of(spec)
  everything <- c(columns, cache$inputs[!names(cache$inputs) %in% names(columns)])
  entry <- live_plan(cache, everything, batch)
  if (is.null(entry$plan)) entry <- live_plan(cache, columns, batch)
  if (is.null(entry$plan)) {
    return(NULL)
  }
  tables <- toString(c("totals", record))
  entry$jobs[[tables]] <- entry$jobs[[tables]] %||% prepare_run(entry$plan, record)
  plan <- replace(entry$plan, "batch", list(batch))
  list(plan = plan, job = with_inputs(sized_job(entry$jobs[[tables]], batch$size), plan, everything))
}

# The batch as plain columns, or NULL. A DSA's bounds are often just numbers.
plain_columns <- function(batch, spec) {
  chosen <- Map(batch$variants, names(batch$variants), f = function(variant, name) {
    options <- lapply(c(spec$parameters[name], variant$formulas), function(x) if (!is.null(x)) rlang::quo_get_expr(x))
    options <- options[1 + (variant$pick %||% 1)]
    if (all(vapply(unique(options), is_bare_number, NA))) unlist(options, use.names = FALSE)
  })
  columns <- c(batch$columns, chosen[!names(chosen) %in% names(batch$columns)])
  if (all(vapply(columns, is_plain_vector, NA))) columns
}

# Its `plan` is NULL if it would hold only for the numbers that it was compiled with.
live_plan <- function(cache, columns, batch) {
  stand_ins <- lapply(columns[order(names(columns), method = "radix")], function(column) {
    if (is.numeric(column)) NA_real_ else if (is.logical(column)) NA else sort(unique(column), na.last = TRUE)
  })
  key <- list(stand_ins, isTRUE(batch$by_cycle))
  if (is.null(gethash(cache$plans, key))) {
    if (numhash(cache$plans) >= most_cached_plans) clrhash(cache$plans)
    live <- new_batch(2, lapply(stand_ins, rep, 2), live = TRUE, by_cycle = key[[2]])
    sethash(cache$plans, key, list2env(list(plan = plan_for_any_inputs(cache$spec, live), jobs = list())))
  }
  gethash(cache$plans, key)
}

# Whatever goes wrong or must be said is left to an ordinary compile.
plan_for_any_inputs <- function(spec, batch) {
  seed <- random_state()
  give_up <- function(condition) NULL
  plan <- tryCatch(compile_plan(spec, batch), error = give_up, hecate_split = give_up, hecate_slow_function = give_up,
                   warning = give_up, message = give_up)
  if (!identical(seed, random_state())) {
    restore_random_state(seed)
    return(NULL)
  }
  if (!isTRUE(plan$graph$holds_lanes)) plan
}

with_inputs <- function(job, plan, columns) {
  inputs <- plan$graph$inputs
  inputs <- inputs[names(inputs) %in% names(columns)]
  job$program$data[node_ids(inputs)] <- lapply(columns[names(inputs)], encode_values, graph = plan$graph)
  job
}

# The totals of run_sets() for `draws` from draws_in_parts(), or NULL if they must all be drawn first. The other threads
# run each part while R draws the next.
run_while_drawing <- function(model, draws) {
  count <- length(draws$sizes)
  alone <- count > 1 && is.null(model[["subgroups"]]) && is.null(model$spec$patients) && worker_count() == 1
  reused <- if (alone && !has_sequences(model$spec)) reused_plan(model$spec, draws_batch(draws$part(1), draws$sizes[1]))
  if (is.null(reused)) {
    return(NULL)
  }
  plan <- reused$plan
  job <- reused$job
  pass <- job$passes[[1]]
  finals <- with_progress(lapply_with_progress(seq_len(count), function(i) {
    do.call(run_engine, c(pass$request, list(
      program = with_inputs(job, plan, draws$part(i)$columns)$program, lanes = draws$sizes[i],
      progress = report_progress, meanwhile = function() draws$part(min(i + 1, count))
    )))$finals
  }))
  plan$batch <- draws_batch(draws$all(), sum(draws$sizes))
  read_pass(pass, list(finals = join_leaves(finals)), plan)$totals
}
