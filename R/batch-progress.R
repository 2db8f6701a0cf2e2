# One progress bar for a run, however it is split. It appears only if the run is slow.

progress_state <- new.env(parent = emptyenv())

with_progress <- function(code) {
  if (!is.null(progress_state$span)) {
    return(code)
  }
  progress_state$span <- c(0, 1)
  progress_state$frame <- environment()
  # Even a hidden bar takes milliseconds.
  progress_state$due <- proc.time()[["elapsed"]] + getOption("cli.progress_show_after", 2) / 4
  on.exit(rm(list = ls(progress_state), envir = progress_state))
  code
}

# `done` is the share done of the part that is now running.
report_progress <- function(done) {
  span <- progress_state$span
  if (!is.null(span) && proc.time()[["elapsed"]] >= progress_state$due) {
    progress_state$bar <- progress_state$bar %||%
      cli::cli_progress_bar("Running the model", total = 1000, current = FALSE, .envir = progress_state$frame)
    cli::cli_progress_update(id = progress_state$bar, set = min(999, floor(1000 * (span[1] + done * diff(span)))))
  }
}

# lapply(), with each part taking an equal share of the bar.
lapply_with_progress <- function(parts, run_part) {
  span <- progress_state$span
  if (is.null(span) || length(parts) == 1) {
    return(lapply(parts, run_part))
  }
  on.exit(progress_state$span <- span)
  lapply(seq_along(parts), function(i) {
    progress_state$span <- span[1] + diff(span) * c(i - 1, i) / length(parts)
    report_progress(0)
    run_part(parts[[i]])
  })
}
