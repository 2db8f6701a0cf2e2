# How a curve or life table says that it has no value, or warns, both in plain R and in a compiled model.

# `x`, which is NaN for a reason that `explain` gives from the values of `inputs`, should that come to matter.
undefined_because <- function(x, inputs, explain) {
  if (is_node(x)) {
    return(add_cause(x, lapply(inputs, in_graph, x$graph), explain))
  }
  if (anyNA(x)) {
    at <- lapply(inputs, function(input) input[[min(which(is.na(x))[1], length(input))]])
    if (!anyNA(at)) signalCondition(structure(list(message = explain(at)), class = c("hecate_undefined", "condition")))
  }
  x
}

# Asks with_curve_notes() for a warning wherever `condition` holds.
note_when <- function(condition, message) {
  note <- structure(list(holds = condition, message = message), class = c("hecate_note", "condition"))
  withRestarts(signalCondition(note), drop_note = function() NULL)
}

# For times that are only tried.
without_curve_notes <- function(code) withCallingHandlers(code, hecate_note = function(note) invokeRestart("drop_note"))

# Evaluates `code`, which computes from curves, and passes on what they had to say. Without a scope, NA is an error.
with_curve_notes <- function(code, scope = NULL) {
  reasons <- notes <- list()
  value <- withCallingHandlers(
    code,
    hecate_undefined = function(signal) reasons[[length(reasons) + 1]] <<- signal$message,
    hecate_note = function(signal) notes[[length(notes) + 1]] <<- signal
  )
  if (is.null(scope)) {
    if (anyNA(value)) stop_hecate(c(reasons, "The curve has no value at one of these times.")[[1]])
    said <- lapply(notes, function(note) if (any(note$holds, na.rm = TRUE)) note$message)
    for (message in unique(Filter(length, said))) warn_hecate(message)
    return(value)
  }
  for (reason in unique(reasons)) add_cause(constant_node(scope$graph, NaN), list(), explain_as(reason))
  for (note in notes) add_alert(scope, in_any_slot(in_graph(note$holds, scope$graph)), note$message)
  value
}

explain_as <- function(message) {
  force(message)
  function(at) message
}

# An alert cannot follow the clock, so it is asked of someone who has been in their state from the start.
in_any_slot <- function(condition) {
  graph <- condition$graph
  replace_nodes(condition, clock_node(graph), node_min(cycle_node(graph), graph$slots), by_clock)
}
