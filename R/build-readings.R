# Counts and values at given cycles, as further totals of a strategy. They add up over patients and subgroups.
# `spec$readings` has a row for each: its `strategy`, the `name` of a state or value, the `cycle`, and its `kind`: a
# "count" at the end of the cycle, a "value" in it, or a value's "total" so far.

reading_names <- function(readings) {
  paste(".reading", readings$strategy, readings$kind, readings$name, readings$cycle, sep = "\r", recycle0 = TRUE)
}

with_readings <- function(strategy, scope) {
  readings <- scope$spec$readings
  readings <- readings[readings$strategy == scope$strategy, ]
  graph <- scope$graph
  now <- strategy$bin %||% cycle_node(graph)
  counts <- record_nodes(strategy, c("initial", "end"))
  # Under a counting rule, part of a step's values belongs to the cycle before.
  earlier <- if (has_closing_step(scope)) strategy$earlier("values")
  totals <- Map(readings$kind, readings$name, readings$cycle, f = function(kind, name, cycle) {
    within <- function(at) if (kind == "total") at <= cycle else at == cycle
    amount <- if (kind != "count") {
      late <- if (is.null(earlier[[name]])) 0 else earlier[[name]] * (within(now - 1) - within(now))
      strategy$values[[name]] * within(now) + late
    } else if (cycle == 0) {
      counts$initial[[name]] * (cycle_node(graph) == 1)
    } else {
      counts$end[[name]] * within(now)
    }
    running_total(in_graph(amount, graph))
  })
  strategy$totals <- c(strategy$totals, setNames(totals, reading_names(readings)))
  # Patients whose values are final must still be counted.
  strategy$settled <- NULL
  strategy
}
