# Curves that are worked out `by_cycle`: one with a floor, and those that are built on it. They are defined by
# `between(from, to)`, the hazard within one cycle, which for other settled curves is at most a short cut. A curve that
# `never_rises` needs no check for that.

is_by_cycle <- function(curve) isTRUE(curve$by_cycle)

hazard_within <- function(curve, from, to) {
  if (is.null(curve$between)) hazard_between(curve$hazard(from), curve$hazard(to)) else curve$between(from, to)
}

# Of the cycle `time`, whose length is `step`.
hazard_of_cycle <- function(curve, time, step) {
  like_node(suppressWarnings(hazard_within(curve, node_max(time - 1, 0) * step, time * step)), time)
}

# NULL for a curve that is worked out from its parts' cumulative hazards.
settle_by_cycle <- function(kind, parts, args, step) {
  if (kind != "floor" && !any(vapply(parts, is_by_cycle, NA))) {
    return(NULL)
  }
  each <- function(from, to) lapply(parts, hazard_within, from, to)
  between <- switch(kind,
    floor = function(from, to) Reduce(node_max, each(from, to)),
    hr = function(from, to) scaled_hazard(args$hr, hazard_within(parts[[1]], from, to)),
    sum = function(from, to) Reduce(`+`, each(from, to)),
    choice = function(from, to) value_at(args$place, each(from, to)),
    join = function(from, to) joined_hazard(parts, args$at, from, to),
    waning = function(from, to) waned_hazard(parts, args, from, to)
  )
  never_rises <- kind == "floor" && any(unlist(lapply(parts, .subset2, "never_rises")))
  if (!is.null(between)) {
    c(settled(summed_cycles(between, step)), list(between = between, by_cycle = TRUE, never_rises = never_rises))
  }
}

joined_hazard <- function(parts, at, from, to) {
  Reduce(`+`, Map(function(part, first, last) {
    within <- hazard_within(part, node_min(node_max(from, first), last), node_min(node_max(to, first), last))
    either_of(to > first & from < last, within, 0)
  }, parts, c(list(0), at), c(at, list(Inf))))
}

# The share of the effect that has gone is its mean over the cycle.
waned_hazard <- function(parts, args, from, to) {
  start <- args$start
  end <- args$end %||% start
  area <- function(t) {
    along <- node_min(node_max(t, start), end) - start
    either_of(end > start, along * along / (2 * (end - start)), 0) + node_max(t - end, 0)
  }
  gone <- node_ifelse(from >= end, 1, node_ifelse(to <= start | to <= from, 0, (area(to) - area(from)) / (to - from)))
  own <- hazard_within(parts[[1]], from, to)
  if (length(parts) == 1) {
    return(scaled_hazard(args$hr + (1 - args$hr) * gone, own))
  }
  scaled_hazard(1 - gone, own) + scaled_hazard(gone, hazard_within(parts[[2]], from, to))
}

# The cumulative hazard as a function of time: that of the whole cycles, and of what is left.
summed_cycles <- function(between, step) {
  force(step)
  totals <- list(0)
  one_curve <- NULL
  # The totals at the end of cycles 0 to `count`. Cycles that no one may reach must not warn.
  totals_to <- function(count) {
    if (count >= length(totals)) {
      cycles <- length(totals):count
      at <- function(cycle) without_curve_notes(between((cycle - 1) * step, cycle * step))
      gains <- if (one_curve) at(cycles) else lapply(cycles, at)
      last <- totals[[length(totals)]]
      totals <<- c(totals, if (one_curve) last + cumsum(gains) else Reduce(`+`, gains, last, accumulate = TRUE)[-1])
    }
    totals[seq_len(count + 1)]
  }
  function(t) {
    first <- without_curve_notes(between(0, step))
    one_curve <<- !is_node(first) && length(first) == 1
    span <- cycles_spanned(t, step, graph_of(list(t, first)))
    if (!is.na(span$lag) && !(is_node(first) && depends_on(first, by_time))) {
      before <- variable_node(t$graph, 0, deps = bitwOr(bitwOr(t$deps, by_cycle), in_graph(first, t$graph)$deps))
      cycle <- cycle_node(t$graph)
      gain <- between(node_max(cycle - (1 + span$lag), 0) * step, t)
      return(set_next(before, before + if (span$lag) node_ifelse(cycle > 1, gain, 0) else gain))
    }
    whole <- node_min(floor(t / step * (1 + time_rounding)), span$count)
    known <- totals_to(span$count)
    reached <- if (one_curve) node_index(unlist(known), whole + 1) else value_at(whole + 1, known)
    left <- t - whole * step
    hazard <- reached + node_ifelse(left > t * time_rounding, between(node_min(whole * step, t), t), 0)
    if (span$covers) hazard else past_last_cycle(hazard, left > step * (1 + 1e-6), t)
  }
}

past_last_cycle <- function(hazard, past, t) {
  undefined_because(node_ifelse(past, NaN, hazard), list(t), function(at) {
    sprintf("A curve with a floor is worked out only for the model's cycles, and time %s is after them.",
            show_number(at[[1]]))
  })
}

# The `count` of cycles that the times `t` need, and whether that surely `covers` them. `lag` is 0 or 1 if they are the
# end or the start of the present cycle, so that a running total will do.
cycles_spanned <- function(t, step, graph) {
  cycles <- times_in_cycles(t, step)
  timed <- is_node(t) && depends_on(t, by_cycle)
  if (!is.null(graph) && anyNA(cycles)) {
    return(list(lag = NA, count = graph$cycles + 1, covers = FALSE))
  }
  follows <- function(lag) timed && all(abs(cycles - seq_along(cycles) + lag) < 1e-9)
  count <- min(floor(max(cycles, 0, na.rm = TRUE) * (1 + time_rounding)), limits$cycles)
  list(lag = Find(follows, 0:1) %||% NA, count = count, covers = TRUE)
}

# `t / step` in each cycle, or NA if that is not known before the run.
times_in_cycles <- function(t, step) {
  numbers <- function(t) {
    if (is_known(t)) known_value(t) else if (t$deps == by_cycle) as.vector(evaluate_nodes(list(t))[[1]]) else NA
  }
  if (is_known(step)) {
    return(numbers(t) / known_value(step))
  }
  # The length of a cycle is an input. Two that lie far apart show whether the times are multiples of it.
  tried <- lapply(2^c(-40, 40), function(size) if (is_node(t)) numbers(replace_nodes(t, step, size, step$deps)) / size)
  if (is_node(t) && identical(tried[[1]], tried[[2]])) tried[[1]] else NA
}
