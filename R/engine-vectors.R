# A vector of nodes is their ids. Arithmetic and the node_*() functions work on all of it at once, as builders need.

is_node_vector <- function(x) inherits(x, "hecate_nodes")

nodes_at <- function(graph, ids) {
  attr(ids, "graph") <- graph
  class(ids) <- "hecate_nodes"
  ids
}

# From numbers, or a list of nodes and numbers.
node_vector <- function(graph, x) graph_vector(graph, x)

# `deps`, and the `value` of those that are constants.
node_facts <- function(x) graph_facts(attr(x, "graph"), x)

are_zero <- function(x) node_facts(x)$value %in% 0
are_finite_constants <- function(x) is.finite(node_facts(x)$value)
depend_on <- function(x, bits) bitwAnd(node_facts(x)$deps, bits) != 0L

# For each of `size` groups, the sum of `x * y` over its members. What has a `y` of the constant 0 is left out.
dots_by <- function(x, y, group, size) graph_dots(attr(x, "graph"), x, y, group, size)

# For each of `size` groups, its members joined one by one with the operation `op`, or 0.
reduce_by <- function(op, x, group, size) graph_reduce(attr(x, "graph"), op, x, group, size)

#' @export
`[.hecate_nodes` <- function(x, i) nodes_at(attr(x, "graph"), unclass(x)[i])

#' @export
`[<-.hecate_nodes` <- function(x, i, value) {
  graph <- attr(x, "graph")
  nodes_at(graph, replace(unclass(x), i, node_ids(graph_vector(graph, value))))
}

#' @export
`[[.hecate_nodes` <- function(x, i) graph_nodes(attr(x, "graph"), unclass(x)[[i]])[[1]]

#' @export
as.list.hecate_nodes <- function(x, ...) graph_nodes(attr(x, "graph"), x)

#' @export
c.hecate_nodes <- function(...) {
  graph <- attr(..1, "graph")
  nodes_at(graph, unlist(lapply(list(...), function(x) unclass(graph_vector(graph, x)))))
}
