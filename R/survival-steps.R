#' A survival curve from a table
#'
#' Survival keeps each row's value until the time of the next row. After the last row it stays level, so no one has the
#' event any more; a warning says so. To go on with another curve, use [join()].
#'
#' @param x A data frame with the columns `time` and `survival`, or the path of a CSV or Excel file that holds one. The
#'   rows may come in any order. A first row of survival 1 at time 0 is implied. Rows with the same time are the top
#'   and the foot of a step, as in a digitised curve, and the lowest holds from that time.
#' @return A `hecate_curve`.
#' @examples
#' curve <- define_surv_table(data.frame(time = c(0, 1, 5, 10), survival = c(1, 0.9, 0.7, 0.5)))
#' compute_surv(curve, time = 1:6, type = "survival")
#' @export
define_surv_table <- function(x) {
  check_given(x)
  if (rlang::is_string(x)) x <- read_table_file(x, numbers = c("time", "survival"))
  if (!is.data.frame(x)) stop_argument("x", "a data frame or the path of a file", x)
  for (name in setdiff(c("time", "survival"), names(x))) {
    stop_hecate(c(sprintf("The survival table has no column `%s`.", name), i = suggest_name(name, names(x))))
  }
  time <- check_numbers(x[["time"]], min = 0, name = "time")
  survival <- check_numbers(x[["survival"]], min = 0, max = 1, name = "survival")
  rows <- order(time, -survival)
  check_one_curve(x, rows)
  time <- time[rows]
  survival <- survival[rows]
  if (time[1] == 0 && survival[1] != 1) stop_argument("survival", "1 at time 0", survival[1])
  for (row in which(diff(survival) > 0)) {
    stop_hecate(sprintf(
      "Survival cannot rise, but the table has %s at time %s and %s at time %s.",
      show_number(survival[row]), show_number(time[row]), show_number(survival[row + 1]), show_number(time[row + 1])
    ))
  }
  foot <- !duplicated(time, fromLast = TRUE)
  with_curve_id(steps_curve(time[foot], -log(survival[foot]), source = "table"))
}

# Two arms in one table have ties too, and may interleave into what looks like one curve. `rows` is their order.
check_one_curve <- function(table, rows) {
  time <- table[["time"]][rows]
  survival <- table[["survival"]][rows]
  drops <- which(diff(time) == 0 & diff(survival) != 0)
  tops <- drops[!duplicated(time)[drops]]
  if (all(survival[tops] == c(1, survival)[tops])) {
    return()
  }
  # A column that names the arm differs within a tie, and keeps changing back.
  names_arm <- function(column) {
    column <- as.character(column[rows])
    all(column[drops] != column[drops + 1], na.rm = TRUE) && anyDuplicated(rle(column)$values) > 0
  }
  arm <- names(Filter(names_arm, Filter(is_plain_vector, as.list(table)[!names(table) %in% c("time", "survival")])))
  apart <- drops[time[drops] %in% Filter(function(at) any(diff(which(table[["time"]] == at)) > 1), unique(time[drops]))]
  if (length(arm) || length(apart)) {
    stop_hecate(c(
      sprintf("The survival table has two rows for time %s, and seems to hold several curves.",
              show_number(time[c(apart, drops)[1]])),
      i = if (length(arm)) sprintf("Take the rows of one `%s`.", arm[1]),
      i = "The top and the foot of one curve's step belong in neighbouring rows."
    ))
  }
}

# `hazards` are cumulative. `...` are more columns with an element for each time.
steps_curve <- function(times, hazards, source, ...) {
  kept <- which(hazards > c(0, head(hazards, -1)))
  # An event at time 0 falls in the first cycle.
  fields <- list(
    kind = "steps", parts = list(), args = list(), source = source, last = max(times),
    times = pmax(as.double(times[kept]), .Machine$double.xmin), hazards = as.double(hazards[kept])
  )
  more <- lapply(list(...), function(column) if (is.matrix(column)) column[kept, , drop = FALSE] else column[kept])
  new_object(c(fields, more), "hecate_curve")
}

# So that 3 * 0.7 has reached 2.1.
time_rounding <- 1e-12

settle_steps <- function(curve, hazards, scope) {
  times <- c(0, curve$times)
  settled_with <- function(height_at, steps_below) {
    settled(
      function(t) {
        found <- height_at(node_interval(t * (1 + time_rounding), times))
        if (any(curve$hazards == Inf)) found else past_last_step(found, t, curve)
      },
      function(h) node_index(c(times, Inf), steps_below(h * (1 - time_rounding)) + 1)
    )
  }
  if (!is_varied(hazards)) {
    heights <- c(0, hazards)
    return(settled_with(function(place) node_index(heights, place), function(h) node_interval(h, heights)))
  }
  height_at <- heights_by_lane(unclass(hazards), scope$graph)
  settled_with(height_at, function(h) {
    below <- 1
    for (stride in 2^(floor(log2(length(times))):0)) {
      below <- below + node_ifelse(below + stride <= length(times) & height_at(below + stride) <= h, stride, 0)
    }
    below
  })
}

# The patients and subgroups of one draw are neighbours and share its steps, which are held once.
heights_by_lane <- function(hazards, graph) {
  distinct <- c(TRUE, diff(attr(hazards, "draw") %||% seq_along(hazards)) != 0)
  heights <- unlist(lapply(hazards[distinct], function(x) c(0, x)), use.names = FALSE)
  offsets <- (cumsum(distinct) - 1) * (length(hazards[[1]]) + 1)
  offset <- input_node(graph, paste(".steps", graph_size(graph)), offsets)
  graph$holds_lanes <- TRUE
  function(place) node_index(heights, offset + place)
}

past_last_step <- function(hazard, t, curve) {
  past <- t > curve$last * (1 + time_rounding)
  advice <- "Use `join()` to go on with another curve."
  if (curve$source == "table") {
    note_when(past, c(
      sprintf("The survival table ends at time %s, and survival is held level after it.", show_number(curve$last)),
      i = advice
    ))
    return(hazard)
  }
  undefined_because(node_ifelse(past, NaN, hazard), list(t), function(at) {
    sprintf(
      "Time %s is past the end of the %s curve, at %s. %s",
      show_number(at[[1]]), curve$source, show_number(curve$last), advice
    )
  })
}
