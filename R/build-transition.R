# A transition as nodes.

transition_row <- function(transition, from) {
  size <- length(transition$states)
  setNames(transition$cells[(match(from, transition$states) - 1) * size + seq_len(size)], transition$states)
}

# For each state, a row:
# - `cells`: a node for each destination that is not structurally zero, named by it, not yet checked;
# - `total`: their sum, if it is not 1 by construction;
# - `register(...)`: adds the row's checks, passing `...` to add_check().
compile_transition <- function(transition, scope) UseMethod("compile_transition")

compile_cells <- function(formulas, scope, where) {
  exprs <- lapply(formulas, rlang::quo_get_expr)
  written <- formulas[!vapply(exprs, function(expr) identical(expr, 0) || identical(expr, quote(C)), NA)]
  nodes <- Map(function(formula, to) compile_number(formula, scope, sprintf(where, to)), written, names(written))
  Filter(Negate(is_zero), nodes)
}

# The words for a move, ready for sprintf() to add its destination.
move_words <- function(quantity, from) {
  paste0("the ", quantity, " of moving from \"", gsub("%", "%%", from, fixed = TRUE), "\" to \"%s\"")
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
  for_each_name(transition$states, function(from) {
    formulas <- transition_row(transition, from)
    where <- move_words("probability", from)
    given <- compile_cells(formulas, scope, where)
    total <- if (all_constant(given)) {
      constant_node(scope$graph, Reduce(`+`, lapply(given, .subset2, "data"), 0))
    } else {
      Reduce(`+`, given)
    }
    complement <- names(formulas)[vapply(formulas, is_complement, NA)]
    cells <- given
    if (length(complement)) cells[[complement]] <- 1 - total
    register <- function(...) {
      for (to in names(given)) {
        add_check(with_formula(scope, formulas[[to]]), "probability", given[[to]], sprintf(where, to), ...)
      }
      add_check(with_formula(scope, sum_of_formulas(formulas[names(given)])),
                if (length(complement)) "probability" else "total",
                total, sprintf("The sum of the probabilities from \"%s\"%s", from,
                               if (length(complement)) ", before `C`," else ""), ...)
    }
    list(cells = cells[intersect(names(formulas), names(cells))], total = if (!length(complement)) total,
         register = register)
  })
}

# The row's probabilities, NaN where they are invalid.
checked_row <- function(row, from) {
  cells <- lapply(row$cells, node_probability)
  if (!is.null(row$total)) {
    first <- c(names(cells), from)[1]
    cells[[first]] <- (cells[[first]] %||% 0) + total_guard(row$total)
  }
  Filter(Negate(is_zero), cells)
}

#' @export
compile_transition.hecate_rates <- function(transition, scope) {
  states <- transition$states
  formulas <- for_each_name(states, function(from) transition_row(transition, from))
  rates_in <- function(scope_of) {
    for_each_name(states, function(from) {
      compile_cells(formulas[[from]][states != from], scope_of(from), move_words("rate", from))
    })
  }
  rates <- rates_in(function(state) scope)
  # A patient's clock and past are those of their present state.
  entered <- if (is.null(scope$on_entering)) lapply(rates, lapply, at_first_slot) else rates_in(scope$on_entering)
  entered <- Map(function(own, first) {
    for_each_name(names(own), function(to) first[[to]] %||% constant_node(scope$graph, 0))
  }, rates, entered)
  from <- rep(states, lengths(rates))
  to <- unlist(lapply(rates, names), use.names = FALSE)
  in_cycles <- function(x) lapply(unlist(x, recursive = FALSE, use.names = FALSE), `*`, scope$spec$cycle_length)
  per_cycle <- in_cycles(rates)
  on_entry <- in_cycles(entered)
  layout <- c(length(states), interleave(match(from, states), match(to, states)) - 1)
  written_out <- with_label(NULL, scope, "rates", per_cycle, from, to, states)
  for_each_name(states, function(state) {
    reached <- state
    repeat {
      further <- union(reached, to[from %in% reached])
      if (length(further) == length(reached)) break
      reached <- further
    }
    # Whoever moves on within the cycle has just entered that state, so only this state's clock runs.
    args <- replace(on_entry, from == state, per_cycle[from == state])
    matrix <- new_node(scope$graph, "expm", args, layout)
    cells <- for_each_name(intersect(states, reached), function(end) {
      place <- (match(state, states) - 1) * length(states) + match(end, states) - 1
      if (length(reached) == 1) {
        return(constant_node(scope$graph, 1))
      }
      if (is.null(written_out)) new_node(scope$graph, "cell", list(matrix), place) else written_out(state, end)
    })
    list(cells = cells, register = function(...) {
      for (end in names(rates[[state]])) {
        inner <- with_formula(scope, formulas[[state]][[end]])
        what <- sprintf(move_words("rate", state), end)
        add_check(inner, "amount", entered[[state]][[end]], what)
        add_check(inner, "amount", rates[[state]][[end]], what, ...)
      }
    })
  })
}
