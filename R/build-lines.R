# A line of treatment as nodes: within a sequence that is written out, or by itself for src/core/sequences.h.

line_scope <- function(scope, line) {
  scope[c("line", "treatment")] <- line[c("name", "treatment")]
  scope$terms <- remembered(scope$graph, list("line", line$number, line$treatment, scope$terms),
                            new.env(parent = emptyenv()))
  assign(line$treatment, scope$terms, treatment_terms(scope$graph))
  scope$extras$line_number <- constant_node(scope$graph, line$number)
  scope
}

# For each treatment, its parameters' terms in some line.
treatment_terms <- function(graph) remembered(graph, "treatments", new.env(parent = emptyenv()))

compile_form_in_line <- function(call, scope) {
  graph <- scope$graph
  reads <- graph$own_reads
  alerts <- length(graph$alerts)
  inner <- line_scope(scope, call[[3]])
  if (has_outside_value("line_number", rlang::quo_get_env(call[[2]]))) inner$extras$line_number <- NULL
  node <- as_number_node(compile_expr(call[[2]], inner), inner)
  # It is the same in every sequence that has this line.
  if (!depends_on(node, by_history) && length(graph$alerts) == alerts) graph$own_reads <- reads
  node
}

# What src/engine-sequences.cpp reads: ids, with 0 for zero and by `values` where they go by value. NULL if the line
# looks at the run so far. `initial` are nodes by state, or one for the `.first`.
build_line <- function(line, scope, values, initial) {
  graph <- scope$graph
  states <- names(line$states)
  by_value <- function(formulas, where) {
    table <- compile_groups(list(formulas), scope, function(i) where)
    replace(node_vector(graph, numeric(length(values))), match(table$name, values), table$nodes)
  }
  once <- function(formulas, where) node_vector(graph, lapply(as.list(by_value(formulas, where)), at_first_slot))
  moves <- checked_moves(line_moves(line, scope))
  built <- lapply(seq_along(states), function(i) {
    c(line_state(i, line, moves, by_value, counting_weights(scope$spec$method)), list(
      on_entry = once(line$states[[i]]$starting_values, state_words(states[i])),
      initial = in_graph(initial[[states[i]]] %||% (if (i == 1) initial$.first) %||% 0, graph)
    ))
  })
  whole <- list(on_arrival = once(line$starting, "the strategy"),
                on_leaving = once(line$leaving, state_words(line$via)))
  whole$at_outset <- Reduce(`+`,
                            lapply(built, function(state) weighted(whole$on_arrival + state$on_entry, state$initial)))
  deps <- function(parts) joint_dependence(do.call(c, unname(lapply(parts, node_vector, graph = graph))))
  changing <- vapply(built, function(state) deps(state[names(state) != "to"]), 1L)
  if (any(bitwAnd(c(changing, deps(whole)), by_history) > 0)) {
    return(NULL)
  }
  ids <- function(x) node_ids(node_vector(graph, x)) * !are_zero(node_vector(graph, x))
  c(lapply(whole, ids), list(states = unname(Map(built, states, changing, f = function(state, name, deps) {
    slots <- if (bitwAnd(deps, by_clock)) require_slots(state_slots(name, scope), graph) else 1
    c(lapply(state[!names(state) %in% c("stay", "to")], ids), list(stay = state$stay$id, to = state$to, slots = slots))
  }))))
}

# The values of a move are counted with those at the start of the cycle. A move `to` 0 is to the next line.
line_state <- function(i, line, moves, by_value, weights) {
  states <- names(line$states)
  graph <- attr(moves$p, "graph")
  own <- which(moves$from == i)
  exits <- own[moves$to[own] != i]
  paid <- lapply(line$paid, function(paid) {
    ends <- match(paid$to[paid$from == states[i]], states, nomatch = length(states) + 1)
    weighted(by_value(paid$values, "a move"), node_sum(graph, moves$p[own[moves$to[own] %in% ends]]))
  })
  worth <- by_value(line$states[[i]]$values, state_words(states[i]))
  list(
    stay = node_sum(graph, moves$p[setdiff(own, exits)]), p = moves$p[exits],
    to = moves$to[exits] %% (length(states) + 1L),
    at_start = Reduce(`+`, paid, weighted(worth, weights[1])), at_end = weighted(worth, weights[2])
  )
}

weighted <- function(nodes, weight) {
  kept <- !are_zero(nodes) & !is_zero(in_graph(weight, attr(nodes, "graph")))
  replace(replace(nodes, !kept, 0), kept, nodes[kept] * weight)
}

# The moves of a line by itself, with the next line as one more state.
line_moves <- function(line, scope) {
  states <- c(names(line$states), "the next line")
  last <- length(states)
  moves <- line$moves
  transition <- new_listed_transition(states, c(match(moves$from, states), last),
                                      c(match(moves$to, states, last), last),
                                      c(moves$formulas, list(the_rest)))
  compile_transition(transition, scope)
}
