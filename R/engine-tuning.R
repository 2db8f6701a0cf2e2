# Rewrites of a program that pay for themselves in a large batch. None changes more than rounding.

large_batch <- 256

# What is the same in every lane is worked out once, and not again in each block of lanes.
tabulate_shared <- function(program, steps) {
  shared <- program$deps == by_cycle
  read <- unique(unlist(program$args[!shared]))
  ids <- read[shared[read] & !program$op[read] %in% c("cycle", "expm")]
  program$data[ids] <- run_engine(program, 1, steps, histories = ids)$histories
  program$op[ids] <- "index"
  program$args[ids] <- list(match("cycle", program$op))
  program$next_id[ids] <- 0L
  program
}

# A risk is often H(t) - H(t - 1), whose second term was the first a cycle ago. Such a node becomes a variable.
reuse_last_cycle <- function(graph) {
  cycle <- cycle_node(graph)
  before <- cycle - 1
  nodes <- graph$nodes
  # For a node that depends on the cycle only through t - 1, the node that is the same in t.
  twin <- replace(integer(length(nodes)), before$id, cycle$id)
  deps <- vapply(nodes, .subset2, 1, "deps")
  in_cycle <- bitwAnd(deps, by_cycle) > 0
  for (node in nodes[in_cycle & deps <= by_lane + by_cycle]) {
    args <- node$args
    moving <- in_cycle[args]
    if (any(moving) && all(twin[args[moving]] > 0)) {
      twin[node$id] <- gethash(graph$known,
                               list(node$op, replace(args, moving, twin[args[moving]]), node$data))$id %||% 0L
    }
  }
  costly <- vapply(nodes, .subset2, "", "op") %in% c("power", "exp", "expm1", "log", "log1p", "host")
  ids <- which(twin > 0 & costly & deps == by_lane + by_cycle)
  # No variable may take its next value straight from another.
  ids <- setdiff(ids, c(twin[ids], unlist(lapply(nodes, .subset2, "next_id"))))
  firsts <- lapply(nodes[ids], replace_nodes, list(cycle), list(constant_node(graph, 1)), by_cycle)
  list(ids = ids, firsts = node_ids(firsts), twins = twin[ids])
}

tuned_program <- function(graph, steps) {
  reused <- reuse_last_cycle(graph)
  program <- as_program(graph, graph$longest_tunnel %||% 1)
  program$op[reused$ids] <- "variable"
  program$args[reused$ids] <- as.list(reused$firsts)
  program$data[reused$ids] <- list(NULL)
  program$next_id[reused$ids] <- reused$twins
  fuse_operations(tabulate_shared(program, steps))
}
