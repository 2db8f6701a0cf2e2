# Patients as lanes of a batch.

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
