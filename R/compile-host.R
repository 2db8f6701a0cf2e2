# An R function of counts or of a patient's past. The engine calls it back, for one lane and cycle at a time.

over_all_cycles <- c("cumsum", "cumprod", "cummax", "cummin", "diff", "lag", reductions, "length")

call_during_run <- function(call, scope) {
  if (call$name %in% over_all_cycles && is_node(call$args[[1]])) {
    stop_formula(scope, sprintf("`%s()` needs all cycles at once, and its argument is known only during the run.",
                                call$name))
  }
  if (call$varied) split_batch(scope, 1)
  signal_slow_function(call$name)
  graph <- scope$graph
  ids <- node_ids(call$nodes)
  attempt <- function(numbers) {
    value_of <- function(node) decode_values(graph, numbers[match(node$id, ids)], node$type)
    tryCatch(suppressWarnings(call_with(call$fun, fill_arguments(call$args, value_of), call$env)), error = identity)
  }
  # The graph must know the type and length of the result beforehand, so the function is tried once.
  sample <- attempt(rep(1, length(ids)))
  # A sequence has no one length.
  unsized <- call$name %in% c(":", "seq", "seq_len", "which") ||
    call$by_row && (!is.null(builtin_function(call$name)) || call$name == "[" && !is_pending(call$args[[1]]))
  if (unsized || !inherits(sample, "error") && !is.null(sample) && !is_plain_vector(sample)) {
    return(replace(pending_term(call, sample, each = TRUE), "by_row", unsized))
  }
  if (!is_plain_vector(sample) || !length(sample) %in% seq_len(limits$states) || all(is.na(sample))) sample <- 0
  elements <- lapply(seq_along(sample), function(place) host_node(call, attempt, sample, place))
  vector_term(setNames(elements, names(sample)))
}

host_node <- function(call, attempt, sample, place) {
  graph <- call$nodes[[1]]$graph
  is_like_sample <- function(value) {
    is_plain_vector(value) && length(value) == length(sample) && term_is_text(value) == term_is_text(sample)
  }
  node <- new_node(graph, "host", call$nodes, type = type_of(sample), key = NULL, data = function(numbers) {
    value <- attempt(numbers)
    if (is_like_sample(value)) encode_values(graph, value[place]) else NaN
  })
  add_cause(with_levels(node, factor_template(sample)), call$nodes, function(at) {
    value <- attempt(vapply(at, function(x) encode_values(graph, x), 1))
    if (inherits(value, "error")) {
      return(sprintf("`%s()` failed: %s", call$name, conditionMessage(value)))
    }
    sprintf("`%s()`, given one value at a time, returned %s.", call$name, show_value(value))
  })
}
