# The expression graph, which src/core/builder.h keeps. Equal nodes are one node, and each knows what its value changes
# with. A node is a list of its `id`, `op`, `args`, `deps`, `type`, `data` and `graph`, and a constant's `value`.

# `history` marks what depends on the run so far (counts, a patient's past), which R cannot be given in advance.
by_lane <- 1L
by_cycle <- 2L
by_clock <- 4L
by_history <- 8L
by_time <- 14L
by_run <- 11L

# A graph that `explains` records its checks and causes. One that is `annotated` has those or a workbook's labels.
new_graph <- function(cycles = 1, slots = cycles + 1, lanes = 1, explains = FALSE, annotated = explains) {
  graph <- list2env(parent = emptyenv(), list(
    core = graph_core(), package = topenv(), cycles = cycles, slots = slots, lanes = lanes, longest_tunnel = 1,
    inputs = list(), explains = explains, annotated = annotated, checks = list(), causes = list(), alerts = list(),
    # The warnings that have been given, and the names of the parameters that have been read.
    warned = character(), used = new.env(parent = emptyenv()),
    # Whether a formula has called R, and whether the graph has come to hold numbers of its batch besides its inputs.
    calls_r = FALSE, holds_lanes = FALSE,
    # It grows whenever something is read that another strategy does not share.
    own_reads = 0L,
    # The nodes whose NA stands for R's NULL.
    nullable = integer(),
    cache = hashtab(), listed = list()
  ))
  # Text is held in nodes as its place in `words`.
  makeActiveBinding("words", function() graph_words(graph), graph)
  makeActiveBinding("nodes", function() all_nodes(graph), graph)
  graph
}

all_nodes <- function(graph) {
  known <- length(graph$listed)
  if (known < graph_size(graph)) graph$listed <- c(graph$listed, graph_nodes(graph, (known + 1):graph_size(graph)))
  graph$listed
}

# `value`, which is evaluated only the first time that the graph is asked for this `key`.
remembered <- function(graph, key, value) (gethash(graph$cache, key) %||% sethash(graph$cache, key, list(value)))[[1]]

is_node <- function(x) inherits(x, "hecate_node")
is_constant <- function(x) is_node(x) && x$op == "constant"
is_zero <- function(x) equals_constant(x, 0)
depends_on <- function(x, bits) bitwAnd(x$deps, bits) != 0L

equals_constant <- function(x, value) {
  number <- .subset2(x, "value")
  !is.null(number) && !is.character(number) && !is.na(number) && number == value
}

node_ids <- function(nodes) {
  if (is_node_vector(nodes)) as.vector(unclass(nodes)) else as.integer(unlist(each_field(as.list(nodes), "id")))
}

all_constant <- function(nodes) all(unlist(each_field(nodes, "op")) == "constant")

joint_dependence <- function(nodes) {
  deps <- if (is_node_vector(nodes)) node_facts(nodes)$deps else unlist(each_field(as.list(nodes), "deps"))
  Reduce(bitwOr, unique(deps), 0L)
}

# A node that is not `shared` is like no other. `...` are notes that the node keeps.
new_node <- function(graph, op, args = list(), data = NULL, deps = NA_integer_, type = "number", shared = TRUE, ...) {
  graph_add(graph, op, args, data, deps, type, shared, list(...))
}

typed <- function(node, type) if (node$type == type) node else graph_node(node$graph, node, type)

type_of <- function(x) if (is.logical(x)) "logical" else if (is.character(x) || is.factor(x)) "text" else "number"

encode_values <- function(graph, x) if (type_of(x) == "text") graph_encode(graph, as.character(x)) else as.double(x)

decode_values <- function(graph, x, type) switch(type, number = x, logical = x != 0, text = graph$words[x])

constant_node <- function(graph, value) graph_node(graph, as.vector(value), NULL)

in_graph <- function(x, graph) if (is_node(x)) x else constant_node(graph, x)

all_in_graph <- function(terms, graph) lapply(terms, in_graph, graph)

cycle_node <- function(graph) new_node(graph, "cycle", deps = by_cycle)
clock_node <- function(graph) new_node(graph, "clock", deps = by_clock)

# One value for each lane of the batch.
input_node <- function(graph, name, values) {
  if (is.null(graph$inputs[[name]])) {
    graph$inputs[[name]] <- new_node(graph, "input", data = encode_values(graph, values), deps = by_lane,
                                     type = type_of(values), shared = FALSE)
  }
  graph$inputs[[name]]
}

# A value carried from step to step: `first`, and then what set_next() names. Both take vectors of nodes too.
variable_node <- function(graph, first, deps = by_run) {
  variables <- graph_variables(graph, first, deps)
  if (is_node_vector(first)) variables else variables[[1]]
}

set_next <- function(variable, value) {
  graph <- graph_of(list(variable))
  graph$listed <- list()
  values <- graph_set_next(graph, variable, value)
  invisible(if (is_node_vector(variable)) values else typed(values[[1]], in_graph(value, graph)$type))
}

# The sum of `x` over the steps so far, this one included.
running_total <- function(x) {
  graph <- x$graph
  before <- variable_node(graph, 0, deps = bitwOr(x$deps, by_cycle))
  terms <- if (x$op == "dot") x$args else c(x$id, constant_node(graph, 1)$id)
  set_next(before, node_dot(graph, nodes_at(graph, c(before$id, constant_node(graph, 1)$id, terms))))
}

running_product <- function(x) {
  before <- variable_node(x$graph, 1, deps = bitwOr(x$deps, by_cycle))
  set_next(before, before * x)
}

# The ids of `nodes` and of all that they are computed from, in order: in the same step, or with `earlier` in any.
ancestor_ids <- function(nodes, earlier = FALSE) graph_ancestors(nodes[[1]]$graph, nodes, earlier)

# Whether any of `nodes` is computed from one of `sources` in the same step.
follows_any <- function(nodes, sources) any(node_ids(sources) %in% ancestor_ids(nodes))

# `x` with each node of `old` replaced by its match in `new`. Only nodes that depend on `bits` are looked through.
replace_nodes <- function(x, old, new, bits) graph_replace(x$graph, x, old, new, bits)

# `x` for someone who has just entered their state.
at_first_slot <- function(x) if (depends_on(x, by_clock)) replace_nodes(x, clock_node(x$graph), 1, by_clock) else x

# Writes `x` as a + b * g; see src/core/rewrite.h.
separate_clock <- function(x) graph_separate_clock(x$graph, x)
