#' Define a transition by its moves
#'
#' Lists the moves out of each state, in place of a matrix that would be mostly zeros. Those who make none of a state's
#' moves stay in it, unless one of the moves is `C`, the rest.
#'
#' @param ... For each state, `list(to = probability, ...)`, written out. The probabilities are [formulas]. A state that
#'   is only moved to is absorbing. People start in the first state.
#' @return A transition for [define_strategy()].
#' @seealso [define_transition()], [define_sequences()]
#' @examples
#' define_moves(
#'   well = list(ill = p_ill, dead = 0.01),
#'   ill = list(well = 0.2 / state_time, dead = 0.1)
#' )
#' @export
define_moves <- function(...) {
  rows <- check_names(quoted_formulas(...), "state")
  if (!length(rows)) stop_hecate("`define_moves()` needs at least one state.")
  rows <- Map(listed_formulas, rows, names(rows), "moves", "to = probability")
  to <- unlist(lapply(rows, names), use.names = FALSE)
  states <- unique(c(names(rows), to))
  check_state_count(length(states))
  formulas <- noted_formulas(c(list(), unlist(unname(lapply(rows, unname)), recursive = FALSE)))
  from <- rep(seq_along(rows), lengths(rows))
  to <- match(to, states)
  rests <- from[formula_kinds(formulas) == formula_kind$complement]
  if (anyDuplicated(rests)) {
    stop_hecate(sprintf("The moves of \"%s\" have more than one `C`.", states[rests[anyDuplicated(rests)]]))
  }
  staying <- setdiff(seq_along(states), c(rests, from[from == to]))
  new_listed_transition(states, c(from, staying), c(to, staying), c(formulas, rep(list(the_rest), length(staying))))
}

the_rest <- rlang::new_quosure(quote(C), emptyenv())

new_listed_transition <- function(states, from, to, formulas, class = NULL) {
  sorted <- order(from, to)
  entries <- list(from = from[sorted], to = to[sorted], formulas = formulas[sorted])
  new_object(list(states = states, entries = entries, named = TRUE), c("hecate_moves", class, "hecate_transition"))
}

# The formulas of `list(to = ..., ...)`, or of a list that is made elsewhere.
listed_formulas <- function(formula, state, what, form) {
  written <- rlang::quo_get_expr(formula)
  given <- if (rlang::is_call(written, "list")) {
    as.list(written)[-1]
  } else {
    tryCatch(rlang::eval_tidy(formula) %||% list(), error = function(e) NULL)
  }
  if (!rlang::is_bare_list(given)) {
    stop_hecate(sprintf("The %s of \"%s\" must be given as `list(%s, ...)`.", what, state, form))
  }
  check_names(given, sprintf("%s of \"%s\"", sub("s$", "", what), state))
  lapply(given, rlang::as_quosure, rlang::quo_get_env(formula))
}

# The cells of any transition that are not 0, by row: their places `from` and `to`, and their `formulas`.
transition_entries <- function(transition) {
  if (inherits(transition, "hecate_moves")) {
    return(lapply(transition$entries, `[`, formula_kinds(transition$entries$formulas) != formula_kind$zero))
  }
  size <- length(transition$states)
  places <- which(formula_kinds(transition$cells) != formula_kind$zero)
  list(from = (places - 1L) %/% size + 1L, to = (places - 1L) %% size + 1L, formulas = transition$cells[places])
}

# All its cells, by row.
transition_cells <- function(transition) {
  if (!inherits(transition, "hecate_moves")) {
    return(transition$cells)
  }
  size <- length(transition$states)
  entries <- transition$entries
  replace(rep(list(rlang::quo(0)), size^2), (entries$from - 1) * size + entries$to, entries$formulas)
}

transition_row <- function(transition, from) {
  entries <- transition_entries(transition)
  own <- entries$from == match(from, transition$states)
  setNames(replace(rep(list(rlang::quo(0)), length(transition$states)), entries$to[own], entries$formulas[own]),
           transition$states)
}

#' @export
modify.hecate_moves <- function(.OBJECT, ...) {
  matrix <- new_transition(transition_cells(.OBJECT), .OBJECT$states, setdiff(class(.OBJECT), "hecate_moves"))
  entries <- transition_entries(modify(matrix, ...))
  new_listed_transition(.OBJECT$states, entries$from, entries$to, entries$formulas,
                        intersect(class(matrix), "hecate_rates"))
}

#' @export
print.hecate_moves <- function(x, ...) {
  cat("Moves between ", count_of(length(x$states), "state"), "\n", sep = "")
  entries <- transition_entries(x)
  shown <- entries$from != entries$to | formula_kinds(entries$formulas) != formula_kind$complement
  cat_formulas(setNames(entries$formulas, paste(x$states[entries$from], "->", x$states[entries$to]))[shown])
  invisible(x)
}
