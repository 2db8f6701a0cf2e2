# The trace of a PSA, as a mean and a 95% band, in memory that does not grow with the number of draws.

# The most counts that are held at once, and that the engine gives at once.
trace_cells <- c(held = 8e6, run = 2e6)

# For each strategy and state, the `count`, `lower` and `upper` at the times 0 to `cycles`; and the number of `draws`
# behind the band, which is all of them where they fit.
trace_of_draws <- function(model, batch) {
  spec <- model$spec
  batch$describe <- function(lane) NULL
  lanes <- lanes_of_sets(model, batch)
  lanes$weights <- rep(model[["subgroups"]]$weights %||% 1, batch$size) / batch$size
  means <- lapply(run_batch(spec, lanes, c("initial", "end"))$history, from_time_zero)
  series <- sum(lengths(means))
  if (!series) {
    return(NULL)
  }
  # Patients are run a draw at a time, so all their states are held together.
  most <- trace_cells[["held"]] %/% (spec$cycles + 1)
  if (!is.null(spec$patients)) most <- min(max(most %/% series, 200), 1000)
  draws <- batch_lanes(batch, evenly_spaced(batch$size, most))
  bands <- if (is.null(spec$patients)) cohort_bands(model, draws) else patient_bands(model, draws)
  places <- split(seq_len(series), factor(rep(names(means), lengths(means)), names(means)))
  bound <- function(side) {
    Map(function(own, places) setNames(lapply(bands[places], function(band) band[side, ]), names(own)), means, places)
  }
  list(count = means, lower = bound(1), upper = bound(2), draws = draws$size)
}

from_time_zero <- function(tables) Map(function(first, rest) c(first[1], rest), tables$initial, tables$end)

evenly_spaced <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

# The 2.5% and 97.5% quantiles of each column, as quantile() has them.
column_bands <- function(counts) {
  place <- 1 + (nrow(counts) - 1) * c(0.025, 0.975)
  below <- floor(place)
  above <- ceiling(place)
  vapply(seq_len(ncol(counts)), function(time) {
    sorted <- sort.int(counts[, time], partial = unique(c(below, above)))
    sorted[below] + (place - below) * (sorted[above] - sorted[below])
  }, numeric(2))
}

# A band for each strategy's states in turn. The engine runs again for each group of them that fits.
cohort_bands <- function(model, draws) {
  times <- model$spec$cycles + 1
  weights <- model[["subgroups"]]$weights %||% 1
  chunks <- split_lanes(draws$size, max(1, trace_cells[["run"]] %/% (times * length(weights))))
  programs <- lapply(chunks, function(chunk) {
    lanes <- lanes_of_sets(model, batch_lanes(draws, chunk))
    lanes$origin <- NULL
    read_plans(model$spec, lanes, trace_program)
  })
  series <- length(programs[[1]][[1]]$end)
  groups <- split_lanes(series, max(1, trace_cells[["held"]] %/% (times * draws$size * length(weights))))
  do.call(c, lapply(groups, function(group) {
    # R would otherwise let several groups' counts pile up.
    if (length(groups) > 1) gc(verbose = FALSE)
    counts <- lapply(group, function(i) matrix(0, draws$size, times))
    for (k in seq_along(chunks)) {
      found <- run_trace_programs(programs[[k]], group, times)
      draw <- rep(chunks[[k]], each = length(weights))
      for (i in seq_along(group)) {
        counts[[i]][chunks[[k]], ] <- if (length(weights) > 1) rowsum(found[[i]] * weights, draw) else found[[i]]
      }
    }
    lapply(counts, column_bands)
  }))
}

trace_program <- function(plan) {
  ids <- function(table) unlist(lapply(plan$strategies, function(strategy) node_ids(strategy[[table]])))
  list(initial = ids("initial"), end = ids("end"), lanes = plan$batch$origin %||% seq_len(plan$batch$size),
       steps = plan$graph$cycles, program = as_program(plan$graph, plan$graph$longest_tunnel))
}

# For each series of `group`, a matrix of lanes by times.
run_trace_programs <- function(parts, group, times) {
  counts <- lapply(group, function(i) matrix(0, sum(lengths(lapply(parts, .subset2, "lanes"))), times))
  for (part in parts) {
    initial <- unique(part$initial[group])
    end <- unique(part$end[group])
    found <- run_engine(part$program, length(part$lanes), part$steps, finals = initial, histories = end)
    for (i in seq_along(group)) {
      later <- matrix(found$histories[[match(part$end[group[i]], end)]], part$steps, length(part$lanes))
      counts[[i]][part$lanes, 1] <- found$finals[[match(part$initial[group[i]], initial)]]
      counts[[i]][part$lanes, -1] <- t(later[seq_len(times - 1), , drop = FALSE])
    }
  }
  counts
}

patient_bands <- function(model, draws) {
  traces <- lapply(seq_len(draws$size), function(draw) {
    lanes <- lanes_of_sets(model, batch_lanes(draws, draw))
    lanes$weights <- model[["subgroups"]]$weights
    history <- run_batch(model$spec, lanes, c("initial", "end"))$history
    unlist(lapply(unname(history), from_time_zero), recursive = FALSE)
  })
  lapply(seq_along(traces[[1]]), function(i) column_bands(do.call(rbind, lapply(traces, .subset2, i))))
}
