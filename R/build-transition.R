# A transition as nodes.

# Returns new_moves().
compile_transition <- function(transition, scope) UseMethod("compile_transition")

# The moves that are not structurally zero, in order: the places among `states` that each goes `from` and `to`, and its
# probability `p`, not yet checked. The rows `summed` are not 1 by construction, and have a `total`.
# `register(row, ...)` adds a row's checks, passing `...` to add_check().
new_moves <- function(states, from, to, p, summed = integer(), total = p[0], register = function(row, ...) NULL) {
  sorted <- order(from, to)
  list(states = states, from = from[sorted], to = to[sorted], p = unname(p[sorted]), summed = summed, total = total,
       register = register)
}

# `cells` has, for each state, a node for each of its destinations, all by name.
moves_of_cells <- function(cells, states, graph, ...) {
  nodes <- unlist(unname(cells), recursive = FALSE)
  new_moves(states, rep(match(names(cells), states), lengths(cells)), match(names(nodes), states),
            node_vector(graph, nodes), ...)
}

# One row: its `cells`, named by destination, and its `total`, if it has one.
moves_row <- function(moves, row) {
  own <- moves$from == row
  list(cells = setNames(as.list(moves$p[own]), moves$states[moves$to[own]]),
       total = if (row %in% moves$summed) moves$total[[match(row, moves$summed)]])
}

moves_rows <- function(moves) lapply(setNames(seq_along(moves$states), moves$states), moves_row, moves = moves)

# The moves with NaN for a probability that is invalid, and without those that are zero.
checked_moves <- function(moves) {
  p <- node_probability(moves$p)
  if (length(moves$summed)) {
    first <- match(moves$summed, moves$from)
    p[first] <- p[first] + total_guard(moves$total)
  }
  kept <- !are_zero(p)
  moves[c("from", "to", "p")] <- list(moves$from[kept], moves$to[kept], p[kept])
  moves
}

# Where a matrix has formulas, and where it has `C`. Its zeros are never visited again.
written_cells <- function(transition, scope) {
  own <- transition[["entries"]] %||% transition$cells
  remembered(scope$graph, list("cells", rlang::obj_address(own)), {
    entries <- transition_entries(transition)
    rest <- formula_kinds(entries$formulas) == formula_kind$complement
    # Holding the transition keeps its address from being another's.
    c(lapply(entries, `[`, !rest), list(rests = lapply(entries, `[`, rest), held = own))
  })
}

move_words <- function(quantity, cells, states) {
  function(i) sprintf("the %s of moving from \"%s\" to \"%s\"", quantity, states[cells$from[i]], states[cells$to[i]])
}

with_formula <- function(scope, formula) {
  scope$formula <- formula
  scope
}

sum_of_formulas <- function(formulas) {
  if (length(formulas)) Reduce(function(x, y) call("+", x, y), lapply(head(formulas, 50), rlang::quo_get_expr)) else 0
}

#' @export
compile_transition.hecate_transition <- function(transition, scope) {
  states <- transition$states
  cells <- written_cells(transition, scope)
  where <- move_words("probability", cells, states)
  p <- compile_numbers(cells$formulas, scope, where)
  given <- !are_zero(p)
  total <- reduce_by("add", p[given], cells$from[given], length(states))
  rests <- cells$rests
  summed <- setdiff(seq_along(states), rests$from)
  register <- function(row, ...) {
    own <- which(given & cells$from == row)
    for (i in own) add_check(with_formula(scope, cells$formulas[[i]]), "probability", p[[i]], where(i), ...)
    add_check(with_formula(scope, sum_of_formulas(cells$formulas[own])),
              if (row %in% summed) "total" else "probability",
              total[[row]], sprintf("The sum of the probabilities from \"%s\"%s", states[row],
                                    if (row %in% summed) "" else ", before `C`,"), ...)
  }
  # A row of zeros needs one cell, to carry its fault.
  empty <- setdiff(summed, cells$from[given])
  new_moves(states, c(cells$from[given], rests$from, empty), c(cells$to[given], rests$to, empty),
            c(p[given], 1 - total[rests$from], total[empty]), summed, total[summed], register)
}

#' @export
compile_transition.hecate_rates <- function(transition, scope) {
  if (is_solved(transition)) {
    return(solved_moves(transition, scope))
  }
  graph <- scope$graph
  states <- transition$states
  cells <- written_cells(transition, scope)
  where <- move_words("rate", cells, states)
  rates <- compile_numbers(cells$formulas, scope, where)
  given <- which(!are_zero(rates))
  from <- cells$from[given]
  to <- cells$to[given]
  rates <- as.list(rates[given])
  # A patient's clock and past are those of their present state.
  entered <- if (is.null(scope$on_entering)) lapply(rates, at_first_slot) else unlist(recursive = FALSE, lapply(
    split(given, from), function(own) {
      inner <- scope$on_entering(states[cells$from[own[1]]])
      as.list(compile_numbers(cells$formulas[own], inner, function(i) where(own[i])))
    }
  ))
  per_cycle <- node_vector(graph, rates) * scope$spec$cycle_length
  on_entry <- node_vector(graph, unname(entered)) * scope$spec$cycle_length
  layout <- c(length(states), interleave(from, to) - 1)
  written_out <- with_label(NULL, scope, "rates", as.list(per_cycle), states[from], states[to], states)
  row_of <- function(row) {
    reached <- reachable_states(row, from, to)
    # Whoever moves on within the cycle has just entered that state, so only this state's clock runs.
    matrix <- new_node(graph, "expm", replace(on_entry, from == row, per_cycle[from == row]), layout)
    lapply(setNames(reached, states[reached]), function(end) {
      if (length(reached) == 1) {
        return(constant_node(graph, 1))
      }
      if (is.null(written_out)) {
        new_node(graph, "cell", list(matrix), (row - 1) * length(states) + end - 1)
      } else {
        written_out(states[row], states[end])
      }
    })
  }
  moves_of_cells(lapply(setNames(seq_along(states), states), row_of), states, graph, register = function(row, ...) {
    for (i in which(from == row)) {
      inner <- with_formula(scope, cells$formulas[[given[i]]])
      add_check(inner, "amount", entered[[i]], where(given[i]))
      add_check(inner, "amount", rates[[i]], where(given[i]), ...)
    }
  })
}

reachable_states <- function(reached, from, to) {
  repeat {
    further <- union(reached, to[from %in% reached])
    if (length(further) == length(reached)) {
      return(sort(reached))
    }
    reached <- further
  }
}
