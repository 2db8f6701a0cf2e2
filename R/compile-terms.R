# A formula compiles to a term, which is one of:
# - a node: one number, logical or piece of text for each cycle and lane;
# - a `hecate_vector`: a vector of those, such as c(1, age), even if it has only one; see R/compile-vectors.R;
# - a `hecate_list`: a list of terms;
# - a `hecate_varied`: some other R value for each lane, from a function that only R has;
# - a `hecate_pending`: a call of R's that changes with time and gives a list, a table, a date or several numbers, as
#   which(table$from <= age) does. It is made again within whichever call uses it, until one gives a node;
# - a `hecate_closure`: a function written in a formula; see R/compile-inlining.R;
# - any other R value, known at compile time.
# A single value that comes from the model is a constant node, as it may be taken across cycles and a literal may not.

is_vector_term <- function(x) inherits(x, "hecate_vector")
is_list_term <- function(x) inherits(x, "hecate_list")
is_varied <- function(x) inherits(x, "hecate_varied")
is_pending <- function(x) inherits(x, "hecate_pending")
is_closure <- function(x) inherits(x, "hecate_closure")
known_value <- function(x) if (is_node(x)) with_levels(x$value, x$levels) else x

term_classes <- c("hecate_vector", "hecate_list", "hecate_varied", "hecate_pending", "hecate_closure", "hecate_failure")

is_known <- function(x) !is.object(x) || if (is_node(x)) x$op == "constant" else !inherits(x, term_classes)

all_known <- function(terms) {
  for (term in terms) if (!is_known(term)) return(FALSE)
  TRUE
}

# Objects of the areas above, such as survival curves, may hold terms. A method returns a list of the functions that the
# compiler then needs: `capture(x)`, `is_choice(options)`, `choose(place, options, scope)`, and
# `unpack(name, fun, args, scope)`, which returns the `fun` and `args` for R to be called with.
term_kind <- function(x) UseMethod("term_kind")

#' @export
term_kind.default <- function(x) {
  if (is_varied(x)) {
    return(term_kind(x[[1]]))
  }
  if (is.list(x) && (!is.object(x) || is_list_term(x))) {
    for (item in x) {
      kind <- if (is.list(item) && !is_node(item)) term_kind(item)
      if (!is.null(kind)) {
        return(kind)
      }
    }
  }
}

varied_term <- function(values, scope) {
  graph <- scope$graph
  graph$holds_lanes <- TRUE
  structure(values, class = "hecate_varied")
}

# A factor is a node of text. Its `levels` are an empty factor, so that R gets back what it gave.
factor_template <- function(x) if (is.factor(x)) unname(x[0])

with_levels <- function(x, template) {
  if (is.null(template)) {
    return(x)
  }
  if (is_node(x)) replace(x, "levels", list(template)) else factor(x, levels(template), ordered = is.ordered(template))
}

# A choice that finds nothing is NULL in R, and NA in a node. This lets is.null() and length() tell.
as_nullable <- function(x) {
  if (is_node(x)) assign("nullable", c(x$graph$nullable, x$id), x$graph)
  x
}

is_nullable <- function(x) is_node(x) && x$id %in% x$graph$nullable

is_plain_vector <- function(x) {
  (is.numeric(x) || is.logical(x) || is.character(x) || is.factor(x)) && (is.null(dim(x)) || NCOL(x) == 1)
}

is_single <- function(x) is_node(x) || is_plain_vector(x) && length(x) == 1

changes_with_time <- function(x) is_node(x) && depends_on(x, by_time)

as_parameter <- function(x, scope) {
  if (is_node(x) || !is_single(x)) x else with_levels(constant_node(scope$graph, x), factor_template(x))
}

# The element of a vector of one, and any other term as it is.
as_single <- function(x, scope) if (is_vector_term(x) && length(x) == 1) vector_elements(x)[[1]] else x

term_is_text <- function(x) {
  if (is_derived(x)) {
    x$text
  } else if (is_vector_term(x)) {
    any(vapply(x, term_is_text, NA))
  } else {
    if (is_node(x)) x$type == "text" else type_of(x) == "text"
  }
}

fits_node <- function(x, scope) {
  sizes <- c(1, scope$graph$cycles)
  if (is_varied(x)) {
    return(all(vapply(x, is_plain_vector, NA)) && all(lengths(x) %in% sizes))
  }
  is_node(x) || (is_vector_term(x) || is_plain_vector(x)) && length(x) %in% sizes
}

# For where one value is needed. Only here is a vector with an element for each cycle read as running over the cycles.
as_node <- function(x, scope) {
  if (is_node(x)) {
    return(x)
  }
  if (is_pending(x)) {
    return(pending_as_node(x, scope))
  }
  if (is_varied(x)) x[] <- lapply(x, cell_value) else x <- cell_value(x)
  if (!fits_node(x, scope)) stop_not_single(x, scope)
  if (is_varied(x)) {
    return(table_node(unclass(x), scope, if (any(lengths(x) > 1)) by_cycle else 0L))
  }
  if (is_derived(x)) {
    return(x$as_node(scope))
  }
  if (length(x) == 1) as_parameter(as_single(x, scope), scope) else element_at(x, model_time(scope), scope)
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
  if (is_failure(x)) stop_formula(scope, x$message)
  x <- if (is_vector_term(x)) {
    seq_len(length(x))
  } else if (is_closure(x)) {
    identity
  } else if (is_list_term(x)) {
    list()
  } else {
    x
  }
  cycles <- scope$graph$cycles
  stop_formula(scope, c(
    sprintf("One value%s is needed, not %s.",
            if (cycles > 1) sprintf(", or one for each of %d cycles,", cycles) else "", show_value(x)),
    i = if (is.atomic(x) && length(x) > 1) "To take one element in each cycle, write `x[model_time]`.",
    i = if (cycles > scope$spec$cycles) closing_step_note(scope$spec),
    i = if (is.data.frame(x)) "To take a column out of a table, write `x$name` or `x[[\"name\"]]`."
  ))
}

# A node from what R gave in each lane. `axes` says what those values run over: slots first, then cycles.
table_node <- function(by_lanes, scope, axes) {
  graph <- scope$graph
  slots <- if (bitwAnd(axes, by_clock)) graph$slots else 1
  cycles <- if (bitwAnd(axes, by_cycle)) graph$cycles else 1
  place <- if (slots > 1) scope_leaf(scope, "state_time") else constant_node(graph, 1)
  if (cycles > 1) place <- (model_time(scope) - 1) * slots + place
  index_by_lane(by_lanes, slots * cycles, place, scope)
}

# Such as the TRUE or the sentence of all.equal(). One node would hold them all as text.
is_partly_text <- function(values) {
  text <- vapply(values, is.character, NA)
  any(text) && !all(vapply(values[!text], function(x) is.factor(x) || all(is.na(x)), NA))
}

# The element at `place` of each lane's own vector, which is recycled to `size`.
index_by_lane <- function(by_lanes, size, place, scope) {
  graph <- scope$graph
  if (is_partly_text(by_lanes)) split_batch(scope, 1)
  values <- unlist(lapply(by_lanes, function(x) rep_len(as.vector(x), size)), use.names = FALSE)
  node <- if (length(by_lanes) == 1) {
    node_index(values, place)
  } else {
    graph$holds_lanes <- TRUE
    new_node(graph, "lane_index", list(place, size), encode_values(graph, values), type = type_of(values),
             shared = FALSE)
  }
  levels <- unique(lapply(by_lanes, factor_template))
  if (length(levels) > 1 && !any(vapply(levels, is.null, NA))) split_batch(scope, 1)
  with_levels(node, if (length(levels) == 1) levels[[1]])
}

# Asks run_batch() to start again with at most `size` lanes at a time, or with those that are equal in `by`.
split_batch <- function(scope, size, by = NULL) {
  if (scope$graph$lanes > size && (is.null(by) || any(by != by[1]))) {
    signalCondition(structure(list(size = size, by = by), class = c("hecate_split", "condition")))
  }
}

closing_step_note <- function(spec) {
  sprintf("By this `method`, those there at the end of cycle %s take their values from cycle %s.",
          show_number(spec$cycles), show_number(spec$cycles + 1))
}
