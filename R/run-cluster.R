# Where the parts of a large batch are run.

worker_count <- function() 1

map_parts <- function(parts, run_part) lapply_with_progress(parts, run_part)
