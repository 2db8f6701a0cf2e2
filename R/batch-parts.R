# How a batch is cut when the compiler cannot take it at once.

# The lanes of each part, for a `split` from split_batch(). The compiler asks for single lanes when it must know a
# value, such as the table that a patient's sex picks. Lanes that agree in it can still go together, so the batch is
# cut by one column at a time, the one with the fewest values first.
batch_parts <- function(batch, split) {
  if (split$size > 1) {
    return(split_lanes(batch$size, split$size))
  }
  picks <- Filter(function(pick) any(pick != pick[1]), lapply(batch$variants, .subset2, "pick"))
  columns <- Filter(is.atomic, batch$columns[setdiff(names(batch$columns), batch$alike)])
  keys <- if (is.null(split$by)) c(picks, columns, list(seq_len(batch$size))) else list(split$by)
  key <- keys[[which.min(lengths(lapply(keys, unique)))]]
  unname(split(seq_len(batch$size), match(key, key)))
}

# `alike` names the columns that the compiler may take as constants.
batch_part <- function(batch, lanes, split) {
  batch <- batch_lanes(batch, lanes)
  if (split$size == 1) batch$alike <- names(Filter(function(x) is.atomic(x) && length(unique(x)) == 1, batch$columns))
  batch
}

run_in_parts <- function(spec, batch, split, record) {
  parts <- batch_parts(batch, split)
  run_part <- function(lanes) run_written_lanes(spec, batch_part(batch, lanes, split), record)
  result <- join_results(map_parts(parts, run_part))
  result$totals <- lapply(result$totals, lapply, `[`, order(unlist(parts)))
  result
}

# A list of `read(plan)` for the plan of each part of a batch that has been run before.
read_plans <- function(spec, batch, read) {
  plan <- tryCatch(suppressWarnings(compile_plan(spec, batch)), hecate_split = identity)
  if (!inherits(plan, "hecate_split")) {
    return(list(read(plan)))
  }
  do.call(c, lapply(batch_parts(batch, plan), function(lanes) read_plans(spec, batch_part(batch, lanes, plan), read)))
}
