# A batch of parameter sets is the only thing that is run. A base case is a batch of one; a DSA, a PSA, a grid and
# subgroups differ only in how they make the batch.

# - `columns`: named vectors with an element for each lane, which replace the parameters of those names.
# - `variants`: for a parameter, list(formulas = quosures, pick = the one that each lane takes, 0 for its definition).
#   Without `pick` every lane takes the first. In such a formula the parameter's own name means its definition.
# - `describe(lane)`: a sentence that names a lane in an error.
# - `weights`: for sums over the lanes. `live`: keep columns as inputs of the graph even in a batch of one.
# A PSA adds `draw`, the number of each lane's draw, so that each draw has its own simulated patients.
new_batch <- function(size, columns = list(), variants = list(), describe = NULL, weights = NULL, live = FALSE) {
  list(size = size, columns = columns, variants = variants, describe = describe, weights = weights, live = live)
}

describe_lane <- function(batch, lane) if (!is.null(batch$describe)) batch$describe(batch$origin[lane] %||% lane)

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
  withCallingHandlers(
    with_progress(if (is.null(spec$patients)) run_lanes(spec, batch, record) else run_patient_batch(spec, batch,
                                                                                                    record)),
    hecate_formula_warning = function(w) {
      if (w$message %in% said) invokeRestart("muffleWarning")
      said <<- c(said, w$message)
    }
  )
}

run_lanes <- function(spec, batch, record = NULL) {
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
