# A formula compiles to a term, which is one of:
# - a node: one number, logical or piece of text for each cycle and lane;
# - a `hecate_vector`: a vector whose elements are nodes, such as c(p1, p2) with p1 drawn;
# - a `hecate_varied`: some other R value for each lane, from a function that only R has;
# - a `hecate_pending`: a call of R's function that changes with time and gives a list, a table, a date or several
#   numbers, as approx(x, y, age) does. It is made again within whichever call uses it, until one gives a node;
# - any other R value, known at compile time.
# A single value that comes from a parameter is a constant node, so that R functions get it once for each cycle.

is_vector_term <- function(x) inherits(x, "hecate_vector")
is_varied <- function(x) inherits(x, "hecate_varied")
is_pending <- function(x) inherits(x, "hecate_pending")
known_value <- function(x) if (is_node(x)) with_levels(x$value, x$levels) else x

is_known <- function(x) {
  if (is_node(x)) x$op == "constant" else !inherits(x, c("hecate_vector", "hecate_varied", "hecate_pending"))
}

# A factor is a node of text. Its `levels` are an empty factor, so that R gets back what it gave.
factor_template <- function(x) if (is.factor(x)) unname(x[0])

with_levels <- function(x, template) {
  if (is.null(template)) {
    return(x)
  }
  if (is_node(x)) replace(x, "levels", list(template)) else factor(x, levels(template), ordered = is.ordered(template))
}

is_plain_vector <- function(x) {
  (is.numeric(x) || is.logical(x) || is.character(x) || is.factor(x)) && !is.complex(x) && NCOL(x) == 1
}

# `whole_vector` marks a node that stands for an R vector which happens to have an element for each cycle.
is_single <- function(x) if (is_node(x)) is.null(x$whole_vector) else is_plain_vector(x) && length(x) == 1

as_parameter <- function(x, scope) {
  if (is.null(attributes(x)) && is_single(x)) constant_node(scope$graph, x) else x
}

vector_term <- function(elements) {
  if (all(vapply(elements, is_known, NA))) {
    return(unlist(lapply(elements, known_value)))
  }
  if (length(elements) == 1) elements[[1]] else structure(elements, class = "hecate_vector")
}

vector_elements <- function(x) {
  if (is_node(x)) list(x) else if (is.factor(x)) as.list(as.character(x)) else as.list(unclass(x))
}

fits_node <- function(x, scope) {
  sizes <- c(1, scope$graph$cycles)
  if (is_varied(x)) {
    return(all(vapply(x, is_plain_vector, NA)) && all(lengths(x) %in% sizes))
  }
  is_node(x) || (is_vector_term(x) || is_plain_vector(x)) && length(x) %in% sizes
}

as_node <- function(x, scope) {
  if (is_node(x)) {
    return(x)
  }
  if (!fits_node(x, scope)) stop_not_single(x, scope)
  if (is_varied(x)) {
    return(table_node(unclass(x), scope, if (any(lengths(x) > 1)) by_cycle else 0L))
  }
  if (length(x) == 1) {
    return(constant_node(scope$graph, x))
  }
  if (is_vector_term(x)) node_choose(model_time(scope), unclass(x)) else node_index(x, model_time(scope))
}

as_number_node <- function(x, scope) {
  x <- as_node(x, scope)
  if (x$type == "text") {
    text <- if (is_constant(x)) sprintf("the text %s", show_value(x$value)) else "text"
    stop_formula(scope, sprintf("A number is needed, not %s.", text))
  }
  x
}

stop_not_single <- function(x, scope) {
  if (is_pending(x)) x <- x$sample
  if (is_varied(x)) x <- x[[which(!vapply(x, fits_node, NA, scope))[1]]]
  cycles <- scope$graph$cycles
  stop_formula(scope, c(
    sprintf("One value%s is needed, not %s.",
            if (cycles > 1) sprintf(", or one for each of %d cycles,", cycles) else "",
            show_value(if (is_vector_term(x)) seq_along(x) else x)),
    i = if (is.atomic(x) && length(x) > 1) "To take one element in each cycle, write `x[model_time]`.",
    i = if (is.data.frame(x)) "To take a column out of a table, write `x$name` or `x[[\"name\"]]`."
  ))
}

# A node from what R gave in each lane. `axes` says what those values run over: slots first, then cycles.
table_node <- function(by_lanes, scope, axes) {
  graph <- scope$graph
  slots <- if (bitwAnd(axes, by_clock)) graph$slots else 1
  cycles <- if (bitwAnd(axes, by_cycle)) graph$cycles else 1
  size <- slots * cycles
  values <- unlist(lapply(by_lanes, function(x) rep_len(as.vector(x), size)), use.names = FALSE)
  place <- if (slots > 1) scope_leaf(scope, "state_time") else constant_node(graph, 1)
  if (cycles > 1) place <- (model_time(scope) - 1) * slots + place
  node <- if (length(by_lanes) == 1) {
    node_index(values, place)
  } else {
    new_node(graph, "lane_index", list(place, constant_node(graph, size)), encode_values(graph, values),
             deps = bitwOr(place$deps, by_lane), type = type_of(values), key = NULL)
  }
  levels <- unique(lapply(by_lanes, factor_template))
  if (length(levels) > 1 && !any(vapply(levels, is.null, NA))) split_batch(scope, 1)
  with_levels(node, if (length(levels) == 1) levels[[1]])
}

# The option at `place`, a node. Options that no node can hold must be chosen at compile time, lane by lane.
choose_term <- function(place, options, scope) {
  options <- lapply(options, function(option) option %||% NA)
  if (all(vapply(options, fits_node, NA, scope))) {
    node <- node_choose(place, same_type(lapply(options, as_node, scope), scope))
    return(mark_whole_vector(node, c(list(place), options)))
  }
  choose_objects(place, options, scope)
}

# `node` was made element by element from `terms`, and is a whole vector if one of them is and none changes with time.
mark_whole_vector <- function(node, terms) {
  single <- vapply(terms, is_single, NA)
  in_time <- vapply(terms[single], function(term) is_node(term) && depends_on(term, by_time), NA)
  node$whole_vector <- if (!all(single) && !any(in_time)) TRUE
  node
}

choose_objects <- function(place, options, scope) {
  if (is_choice_of_curves(options)) {
    return(choice_of_curves(place, options, scope))
  }
  if (!depends_on(place, by_time)) {
    # Settling the choice now would freeze an input that is meant to stay live.
    if (isTRUE(scope$batch$live)) stop_formula(scope, "A choice between tables or vectors cannot follow an input.")
    places <- c(evaluate_nodes(list(place), scope$graph$lanes)[[1]])
    split_batch(scope, 1, by = if (!anyNA(places)) places)
    if (!anyNA(places)) {
      scope$graph$holds_lanes <- TRUE
      return(options[[places[1]]])
    }
  }
  pick <- function(place, ...) if (is.na(place)) NA else ...elt(place)
  call_r("if", pick, c(list(place), unname(options)), scope, repeat_singles = FALSE, each = TRUE)
}

same_type <- function(nodes, scope) {
  text <- vapply(nodes, function(node) node$type == "text", NA)
  blank <- vapply(nodes, function(node) is_constant(node) && is.na(node$data), NA)
  if (any(text) && !all(text | blank)) stop_formula(scope, "The choices must all be numbers or all be text.")
  nodes
}

# Asks run_batch() to start again with at most `size` lanes at a time, or with those that are equal in `by`.
split_batch <- function(scope, size, by = NULL) {
  if (scope$graph$lanes > size && (is.null(by) || any(by != by[1]))) {
    signalCondition(structure(list(size = size, by = by), class = c("hecate_split", "condition")))
  }
}
