# A state with a clock: its people are held by time in state, in one of the engine's implicit tunnels.

state_slots <- function(state, scope) {
  limit <- scope$spec$state_time_limit[[scope$strategy]]
  if (!is.null(names(limit))) limit <- limit[names(limit) == state]
  min(limit, scope$spec$cycles) + 1
}

# A view is the tunnel at one moment of the cycle. The engine changes a tunnel in place, in the order in which nodes
# are made, so everything about one view must be asked before the next is made.
tunnel_view <- function(total, dust) {
  graph <- total$graph
  list(total = total, dust = dust,
       slots = new_node(graph, "tunnel_slots", list(total), deps = by_run + by_clock, shared = FALSE))
}

# Asks compile_plan() to start again if it guessed too few.
require_slots <- function(slots, graph) {
  if (max(slots) > graph$slots) signalCondition(structure(list(), class = c("hecate_more_slots", "condition")))
  slots
}

new_tunnel <- function(state, initial, scope) {
  graph <- scope$graph
  slots <- require_slots(state_slots(state, scope), graph)
  graph$longest_tunnel <- max(graph$longest_tunnel, slots)
  new_node(graph, "tunnel", list(initial), slots, deps = by_run, shared = FALSE)
}

tunnel_add <- function(total, people) {
  if (is_zero(people)) {
    total
  } else {
    new_node(total$graph, "tunnel_add", list(total, people), deps = by_run, shared = FALSE)
  }
}

# `op` is tunnel_sum, tunnel_age or tunnel_check. The result is NaN if `x` is not of its `kind` where there are people.
over_slots <- function(op, view, x, kind) {
  parts <- separate_clock(x)
  bounds <- switch(kind, probability = c(0, 1, probability_tolerance),
                   c(unlist(check_kinds[[kind]], use.names = FALSE), 0))
  new_node(x$graph, op, list(view$total, parts$a, parts$b, parts$g, view$dust),
           c(bounds, depends_on(parts$g, by_cycle)), deps = by_run, whole = x)
}

# Ages the tunnel. Returns who stays, and for each other state a pair of nodes whose product is who moves there.
leave_tunnel <- function(view, row, from) {
  graph <- view$total$graph
  stay <- row$cells[[from]] %||% constant_node(graph, 0)
  exits <- Filter(Negate(is_zero), row$cells[names(row$cells) != from])
  # An exit written as 1 - b * g beside a stay of b * g is whoever is left, which saves a pass over the slots.
  mirrors_stay <- function(x) {
    parts <- separate_clock(x)
    depends_on(x, by_clock) && equals_constant(parts$a, 1) && parts$g$id == separate_clock(stay)$g$id
  }
  rest <- if (is.null(row$total) && length(exits) == 1 && mirrors_stay(exits[[1]])) names(exits)
  moves <- lapply(exits[setdiff(names(exits), rest)], function(x) {
    if (depends_on(x, by_clock)) {
      list(over_slots("tunnel_sum", view, x, "probability"), 1)
    } else {
      list(view$total, node_probability(x))
    }
  })
  guard <- if (!is.null(row$total)) over_slots("tunnel_check", view, row$total, "total")
  staying <- over_slots("tunnel_age", view, stay, "probability")
  if (!is.null(rest)) moves[[rest]] <- list(node_max(view$total - staying, 0), 1)
  list(staying = staying, moves = moves, guard = guard)
}
