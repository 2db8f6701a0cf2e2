#' Results patient by patient
#'
#' `get_patients()` gives each patient's totals. `get_events()` gives their moves, by running them again with the same
#' random numbers.
#'
#' @param model From [run_microsim()].
#' @param patients The numbers of the patients whose events are wanted; by default all.
#' @return A data frame. `get_patients()`: a row for each strategy and patient, with `.strategy_names`, `.patient`, the
#'   patient's own columns, each value, `.cost` and `.effect`. `get_events()`: a row for each move, with
#'   `.strategy_names`, `.patient`, `time`, `from` and `to`. `time` is in cycles from the start; a move in discrete time
#'   is dated at the end of its cycle.
#' @examples
#' source(system.file("examples", "recurrent_stroke.R", package = "hecate"), local = TRUE)
#' head(get_patients(model))
#' get_events(model, patients = 1:2)
#' @export
get_patients <- function(model) {
  check_class(model, "hecate_microsim", "the result of `run_microsim()`")
  table <- as.list(own_copy(model$patients))
  keys <- c(".strategy_names", ".patient")
  own <- lapply(model$spec$patients$columns, `[`, table$.patient)
  list2DF(c(table[keys], apart_from(own, names(table)), table[setdiff(names(table), keys)]))
}

#' @rdname get_patients
#' @export
get_events <- function(model, patients = NULL) {
  check_class(model, "hecate_microsim", "the result of `run_microsim()`")
  spec <- model$spec
  patients <- unique(patients) %||% seq_len(spec$patients$count)
  if (any(check_numbers(patients, 1, spec$patients$count) %% 1 != 0)) {
    stop_argument("patients", "whole numbers", patients)
  }
  rows <- 0
  parts <- with_progress(lapply_with_progress(split_lanes(length(patients), max(1, 2^21 %/% spec$cycles)),
                                              function(part) {
    events <- events_of_patients(spec, patients[part])
    rows <<- rows + nrow(events)
    check_cells(5 * rows / max(part) * length(patients), "The table of events", "Ask for fewer `patients`.")
    events
  }))
  events <- list2DF(join_leaves(parts))
  take_rows(events, order(match(events$.strategy_names, names(spec$strategies)), events$.patient))
}

events_of_patients <- function(spec, patients) {
  parts <- read_plans(spec, patient_batch(spec, new_batch(1), 1, patients), function(plan) {
    unname(Map(events_in_strategy, plan$strategies, names(plan$strategies), list(plan$batch$columns$.patient + 1)))
  })
  list2DF(join_leaves(do.call(c, parts)))
}

events_in_strategy <- function(strategy, name, patients) {
  graph <- strategy$size$graph
  never <- constant_node(graph, 0)
  ids <- node_ids(strategy$moves %||% rep(list(never), 4))
  run <- function(steps, ...) {
    run_engine(as_program(graph), length(patients), steps, until = strategy$until$id %||% 0L, ...)
  }
  steps <- if (is.null(strategy$until)) graph$cycles else run(strategy$steps)$steps
  check_cells(4 * steps * length(patients), "The table of events", "Ask for fewer `patients`.")
  found <- setNames(run(steps, histories = ids)$histories, c("moved", "from", "to", "time"))
  moves <- which(found$moved != 0)
  states <- as.character(strategy$states)
  list(.strategy_names = rep(name, length(moves)), .patient = patients[(moves - 1) %/% steps + 1],
       time = found$time[moves], from = states[found$from[moves]], to = states[found$to[moves]])
}
