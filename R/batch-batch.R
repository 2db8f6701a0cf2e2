# A batch of parameter sets is the only thing that is run. A base case is a batch of one; a DSA, a PSA, a grid and
# subgroups differ only in how they make the batch.

batch_lanes <- function(batch, lanes) {
  batch$size <- length(lanes)
  batch$columns <- lapply(batch$columns, `[`, lanes)
  batch$variants <- lapply(batch$variants, function(variant) replace(variant, "pick", list(variant$pick[lanes])))
  batch$weights <- batch$weights[lanes]
  batch$draw <- batch$draw[lanes]
  batch$origin <- batch$origin[lanes] %||% lanes
  batch
}

# Consecutive ranges of at most `size`.
split_lanes <- function(count, size) {
  lapply(seq(1, count, by = size), function(first) first:min(first + size - 1, count))
}

# Returns `totals`: for each strategy, a vector over lanes for each value and for .n_indiv, .cost and .effect. With
# `record`, also `history`: for each strategy, the tables that record_nodes() names, summed over the lanes.
run_batch <- function(spec, batch, record = NULL) {
  said <- character()
  run <- if (is.null(spec$patients)) run_lanes else run_patient_batch
  withCallingHandlers(
    with_alerts_counted(with_progress(run(spec, batch, record)), batch),
    hecate_formula_warning = function(w) {
      if (w$message %in% said) invokeRestart("muffleWarning")
      said <<- c(said, w$message)
    }
  )
}

run_lanes <- function(spec, batch, record = NULL) {
  if (has_sequences(spec)) run_sequence_lanes(spec, batch, record) else run_written_lanes(spec, batch, record)
}

run_written_lanes <- function(spec, batch, record) {
  reused <- reused_plan(spec, batch, record)
  if (!is.null(reused)) {
    return(run_plan(reused$plan, record, reused$job))
  }
  plan <- tryCatch(compile_plan(spec, batch), hecate_split = identity, hecate_error = function(error) {
    picks <- unlist(lapply(batch$variants, .subset2, "pick"))
    if (batch$size == 1) stop_in_lane(error, batch)
    # Formulas that belong to different lanes may clash, and then only running them apart can tell.
    if (is.null(picks)) stop(error) else list(size = 1)
  })
  if (!is.null(plan$graph)) {
    return(run_plan(plan, record))
  }
  run_in_parts(spec, batch, plan, record)
}

stop_in_lane <- function(error, batch) {
  lane <- describe_lane(batch, 1)
  said <- conditionMessage(error)
  if (is.null(lane) || grepl(lane, said, fixed = TRUE)) stop(error)
  stop_hecate(c(said, i = lane), class = grep("^hecate_error_", class(error), value = TRUE))
}

draws_batch <- function(drawn, size) {
  variants <- lapply(drawn$variants, function(formula) list(formulas = list(formula)))
  new_batch(size, drawn$columns, variants, function(lane) sprintf("In draw %.0f.", lane), draw = seq_len(size))
}

subgroup_batch <- function(groups) {
  new_batch(length(groups$weights), as.list(groups$newdata), weights = groups$weights,
            describe = function(lane) sprintf("In row %.0f of `newdata`.", lane))
}
