# An R function of counts or of a patient's past. The engine calls it back, for one lane and cycle at a time.

call_during_run <- function(call, scope) {
  if (!isFALSE(call$across) && !is.na(call$across)) {
    stop_formula(scope, sprintf("`%s()` needs all cycles at once, and its argument is known only during the run.",
                                call$name))
  }
  if (call$varied) split_batch(scope, 1)
  signal_slow_function(call)
  run <- r_caller(call, scope$graph)
  attempt <- function(numbers) tryCatch(suppressWarnings(run(as.list(numbers))), error = identity)
  # The graph must know the type and length of the result beforehand, so the function is tried once.
  sample <- attempt(rep(1, length(call$nodes)))
  one_value <- identical(call$site, list("one value"))
  if (!one_value && has_no_fixed_shape(call, sample)) {
    return(pending_term(call, sample))
  }
  picks <- makes_vector(call$name, call$args) && !one_value
  sample <- result_template(sample, single = picks || one_value)
  elements <- lapply(seq_along(sample), function(place) host_node(call, attempt, sample, place))
  sethash(scope$graph$cache, list("call of", node_ids(elements)), pending_term(call, sample))
  if (picks) {
    # It is most often one element, but R is given the call itself, which may have more.
    return(structure(elements, class = "hecate_vector", call = pending_term(call, sample)))
  }
  if (length(elements) == 1) elements[[1]] else vector_term(setNames(elements, names(sample)))
}

has_no_fixed_shape <- function(call, sample) {
  # A sequence has no one length, and nor has arithmetic on one.
  keeps_length <- call$name %in% c("[", "rev") ||
    !call$name %in% shape_questions && !is.null(builtin_function(call$name))
  unsized <- call$name %in% sequence_makers || keeps_length && any(vapply(call$args, is_pending, NA))
  unsized || !inherits(sample, "error") && !is.null(sample) && !is_plain_vector(sample)
}

shape_questions <- c("names", "is.null", "is.numeric", "is.character", "is.logical", "isTRUE", "isFALSE", "identical")

# One trial fixed a result's type and length. A function that asks about those is given the call itself.
with_host_calls <- function(name, args, scope) {
  if (!name %in% c(shape_questions, summary_functions) || !is_alone(name, args)) {
    return(args)
  }
  lapply(args, function(arg) {
    nodes <- if (is_node(arg)) list(arg) else if (is_vector_term(arg) && !is_derived(arg)) unclass(arg)
    ids <- if (all(vapply(nodes, is_node, NA))) node_ids(nodes)
    gethash(scope$graph$cache, list("call of", ids)) %||% arg
  })
}

# A vector of the type and length that the graph is to expect.
result_template <- function(sample, single) {
  sized <- is_plain_vector(sample) && length(sample) %in% seq_len(limits$states) && !single
  if (sized && !all(is.na(sample))) sample else if (is_plain_vector(sample) && term_is_text(sample)) sample[1] else 0
}

host_node <- function(call, attempt, sample, place) {
  graph <- call$nodes[[1]]$graph
  is_like_sample <- function(value) {
    is_plain_vector(value) && length(value) == length(sample) && term_is_text(value) == term_is_text(sample)
  }
  node <- new_node(graph, "host", call$nodes, type = type_of(sample), shared = FALSE, data = function(numbers) {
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
