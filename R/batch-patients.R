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
  # Lanes that make one run stay in one part.
  together <- max(1, lengths(batch$mixes))
  patients <- split_lanes(count, max(1, part_size %/% together))
  lanes <- split_lanes(batch$size, together * max(1, part_size %/% (count * together)))
  check_cells(length(lanes) * length(patients) * 1000, "The list of work", "Use fewer patients or draws.")
  parts <- Map(list, lanes = rep(lanes, each = length(patients)), patients = patients)
  batch$by_cycle <- !is.null(record)
  results <- map_parts(parts, function(part) {
    result <- run_lanes(spec, patient_batch(spec, batch, part$lanes, part$patients), record)
    list(totals = lapply(result$totals, lapply, .colSums, length(part$patients), length(part$lanes)),
         moments = lapply(batch$mixes, patient_moments, totals = result$totals, patients = length(part$patients)),
         history = result$history, patients = if (isTRUE(batch$keep_patients)) result$totals)
  })
  over_patients <- function(field) {
    sums <- split(lapply(results, .subset2, field), rep(seq_along(lanes), each = length(patients)))
    join_leaves(lapply(unname(sums), combine_leaves, function(x) Reduce(`+`, x)))
  }
  joined <- list(totals = over_patients("totals"), history = join_histories(results))
  if (length(batch$mixes) && count > 1) joined$noise <- lapply(over_patients("moments"), new_noise, count)
  if (isTRUE(batch$keep_patients)) joined$patients <- join_leaves(lapply(results, .subset2, "patients"))
  joined
}
