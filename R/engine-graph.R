# The expression graph. Equal nodes are one node, and each knows what its value changes with.

# `history` marks what depends on the run so far (counts, a patient's past), which R cannot be given in advance.
by_lane <- 1L
by_cycle <- 2L
by_clock <- 4L
by_history <- 8L
by_time <- 14L
by_run <- 11L

new_graph <- function(cycles = 1, slots = cycles + 1, lanes = 1) {
  graph <- new.env(parent = emptyenv())
  graph$cycles <- cycles
  graph$slots <- slots
  graph$lanes <- lanes
  graph$nodes <- list()
  graph$known <- hashtab()
  # Text is held in nodes as its place in `words`.
  graph$words <- character()
  graph$inputs <- list()
  graph$r_calls <- hashtab()
  graph$discounts <- hashtab()
  graph$look_ups <- hashtab()
  graph$deferred <- hashtab()
  graph$causes <- list()
  graph$checks <- list()
  graph$alerts <- list()
  graph
}

# These few run thousands of times in a compile, so they avoid inherits() and the dispatch of `$`.
is_node <- function(x) any(oldClass(x) == "hecate_node")
is_constant <- function(x) is_node(x) && .subset2(x, "op") == "constant"
is_zero <- function(x) equals_constant(x, 0)
depends_on <- function(x, bits) bitwAnd(.subset2(x, "deps"), bits) != 0L

equals_constant <- function(x, value) {
  number <- .subset2(x, "value")
  !is.null(number) && !is.character(number) && !is.na(number) && number == value
}

node_ids <- function(nodes) {
  ids <- integer(length(nodes))
  for (i in seq_along(ids)) ids[i] <- .subset2(nodes[[i]], "id")
  ids
}

all_constant <- function(nodes) {
  for (node in nodes) if (.subset2(node, "op") != "constant") return(FALSE)
  TRUE
}

joint_dependence <- function(nodes) {
  deps <- 0L
  for (node in nodes) if (.subset2(node, "deps") != deps) deps <- bitwOr(deps, .subset2(node, "deps"))
  deps
}

# `key` says when two nodes are the same one; NULL makes a node that is like no other.
new_node <- function(graph, op, args = list(), data = NULL, deps = joint_dependence(args), type = "number",
                     key = list(op, ids, data), ...) {
  ids <- node_ids(args)
  node <- if (!is.null(key)) gethash(graph$known, key)
  if (is.null(node)) {
    node <- list(id = length(graph$nodes) + 1L, op = op, args = ids, deps = deps, type = type, data = data,
                 graph = graph, ...)
    class(node) <- "hecate_node"
    store_node(graph, node)
    if (!is.null(key)) sethash(graph$known, key, node)
  }
  if (.subset2(node, "type") == type) node else typed(node, type)
}

# Taking the list out of the graph first lets R change it in place.
store_node <- function(graph, node) {
  nodes <- graph$nodes
  graph$nodes <- NULL
  nodes[[.subset2(node, "id")]] <- node
  graph$nodes <- nodes
}

typed <- function(node, type) {
  if (.subset2(node, "type") == type) {
    return(node)
  }
  if (node$op == "constant") {
    return(constant_node(node$graph, decode_values(node$graph, node$data, type)))
  }
  node$type <- type
  node
}

type_of <- function(x) if (is.logical(x)) "logical" else if (is.character(x) || is.factor(x)) "text" else "number"

encode_values <- function(graph, x) {
  if (type_of(x) != "text") {
    return(as.double(x))
  }
  x <- as.character(x)
  graph$words <- union(graph$words, x[!is.na(x)])
  as.double(match(x, graph$words))
}

decode_values <- function(graph, x, type) switch(type, number = x, logical = x != 0, text = graph$words[x])

constant_node <- function(graph, value) {
  if (!is.null(attributes(value))) value <- as.vector(value)
  gethash(graph$known, value) %||%
    new_node(graph, "constant", data = encode_values(graph, value), type = type_of(value), key = value, value = value)
}

in_graph <- function(x, graph) if (is_node(x)) x else constant_node(graph, x)

all_in_graph <- function(terms, graph) {
  for (i in seq_along(terms)) if (!is_node(terms[[i]])) terms[[i]] <- constant_node(graph, terms[[i]])
  terms
}

cycle_node <- function(graph) new_node(graph, "cycle", deps = by_cycle)
clock_node <- function(graph) new_node(graph, "clock", deps = by_clock)

# One value for each lane of the batch.
input_node <- function(graph, name, values) {
  if (is.null(graph$inputs[[name]])) {
    graph$inputs[[name]] <- new_node(graph, "input", data = encode_values(graph, values), deps = by_lane,
                                     type = type_of(values), key = NULL)
  }
  graph$inputs[[name]]
}

# A value carried from step to step: `first`, and then what set_next() names.
variable_node <- function(graph, first, deps = by_run, type = "number") {
  new_node(graph, "variable", list(in_graph(first, graph)), deps = deps, type = type, key = NULL)
}

set_next <- function(variable, value) {
  graph <- variable$graph
  value <- in_graph(value, graph)
  # Variables are updated one after another, so none may read another directly.
  if (value$op %in% c("variable", "tunnel")) value <- new_node(graph, "copy", list(value))
  variable$next_id <- value$id
  store_node(graph, variable)
  invisible(value)
}

# The sum of `x` over the steps so far, this one included.
running_total <- function(x) {
  before <- variable_node(x$graph, 0, deps = bitwOr(x$deps, by_cycle))
  terms <- if (x$op == "dot") x$graph$nodes[x$args] else list(x, 1)
  set_next(before, node_dot(x$graph, c(list(before, 1), terms)))
}

running_product <- function(x) {
  before <- variable_node(x$graph, 1, deps = bitwOr(x$deps, by_cycle))
  set_next(before, before * x)
}

# The ids of `nodes` and of all that they are computed from, in order: in the same step, or with `earlier` in any.
ancestor_ids <- function(nodes, follow = function(node) TRUE, earlier = FALSE) {
  all_nodes <- nodes[[1]]$graph$nodes
  seen <- logical(length(all_nodes))
  pending <- node_ids(nodes)
  while (length(pending)) {
    pending <- pending[vapply(all_nodes[pending], follow, NA)]
    seen[pending] <- TRUE
    pending <- unique(unlist(lapply(all_nodes[pending], .subset, c("args", if (earlier) "next_id")), use.names = FALSE))
    pending <- pending[!seen[pending]]
  }
  which(seen)
}

# `x` with each node of `old` replaced by its match in `new`. Only nodes that depend on `bits` are looked through.
replace_nodes <- function(x, old, new, bits) {
  graph <- x$graph
  rebuilt <- graph$nodes
  ids <- node_ids(old)
  rebuilt[ids] <- new
  changed <- seq_along(rebuilt) %in% ids
  for (id in ancestor_ids(list(x), function(node) depends_on(node, bits) && !node$id %in% ids)) {
    node <- rebuilt[[id]]
    changed[id] <- any(changed[node$args])
    if (changed[id]) {
      args <- rebuilt[node$args]
      deps <- bitwOr(joint_dependence(args), if (node$op == "lane_index") by_lane else 0L)
      rebuilt[[id]] <- new_node(graph, node$op, args, node$data, deps)
    }
  }
  typed(rebuilt[[x$id]], x$type)
}

# `x` for someone who has just entered their state.
at_first_slot <- function(x) {
  if (!depends_on(x, by_clock)) {
    return(x)
  }
  replace_nodes(x, list(clock_node(x$graph)), list(constant_node(x$graph, 1)), by_clock)
}
