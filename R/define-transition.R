#' Define the moves between states
#'
#' `define_transition()` takes the probability of each move in one cycle. `define_rates()` takes yearly rates and turns
#' them into probabilities by the matrix exponential, so that competing risks and two moves in one cycle come out right
#' at any `cycle_length`.
#'
#' Probabilities must lie between 0 and 1 and each row must sum to 1; rounding within 1e-9 is forgiven.
#'
#' Rates are held constant within a cycle. A rate that uses `state_time` takes the clock of the state in which the
#' cycle begins; for a second move in that cycle the clock is 1. Someone who leaves a state and returns within one
#' cycle is taken to have stayed, so their clock goes on. Flows and one-off values likewise see only where a cycle
#' begins and ends; use shorter cycles where that matters.
#'
#' @param ... The cells of a square matrix, row by row, as [formulas]. One cell in each row may be `C`, which is one
#'   minus the rest of the row. In `define_rates()` the diagonal is `C`.
#' @param continuous Whether [state_count()] moves within the cycle in the rates, as an epidemic needs. The equations
#'   are then solved with a relative error of 1e-8 in each step, by steps that each draw chooses for itself, and flows
#'   and one-off values count every move. `model_time` goes by whole cycles. It is for a cohort without `state_time`.
#' @param state_names The states, in the order of the rows. By default `A`, `B`, `C` and so on.
#' @return A `hecate_transition`, for [define_strategy()], [modify()] and `plot()`.
#' @examples
#' define_transition(
#'   state_names = c("well", "ill", "dead"),
#'   C, p_ill, 0.01,
#'   0, C,     0.2 / state_time,
#'   0, 0,     1
#' )
#'
#' define_rates(
#'   state_names = c("well", "ill", "dead"),
#'   C, 0.3, 0.1,
#'   0, C,   0.5,
#'   0, 0,   C
#' )
#' @export
define_transition <- function(..., state_names) {
  new_transition(matrix_cells(...), if (!missing(state_names)) state_names, "hecate_transition")
}

#' @rdname define_transition
#' @export
define_rates <- function(..., state_names, continuous = FALSE) {
  rates <- new_transition(matrix_cells(...), if (!missing(state_names)) state_names,
                          c("hecate_rates", "hecate_transition"))
  if (check_flag(continuous)) rates$continuous <- TRUE
  rates
}

is_solved <- function(transition) isTRUE(transition[["continuous"]])

default_state_names <- function(size) if (size <= 26) LETTERS[seq_len(size)] else paste0("S", seq_len(size))

# The cells are counted before anything is done with them.
matrix_cells <- function(...) {
  check_state_count(sqrt(...length()))
  cells <- quoted_formulas(...)
  check_state_count(sqrt(length(cells)))
  noted_formulas(cells)
}

check_state_count <- function(count) {
  if (count > limits$states) {
    stop_hecate(sprintf("A model may have at most %s states, not %s.", show_number(limits$states),
                        show_number(ceiling(count))))
  }
}

new_transition <- function(cells, states, class) {
  size <- sqrt(length(cells))
  if (size != round(size)) {
    named <- setdiff(names(cells), "")
    stop_hecate(c(
      sprintf("A transition matrix must be square, and %s do not make a square.", count_of(length(cells), "cell")),
      i = if (length(states)) sprintf("%s need %d cells.", count_of(length(states), "state"), length(states)^2),
      i = if (length(named)) sprintf("Is `%s` meant to be `state_names`?", named[1])
    ))
  }
  transition <- list(states = check_state_names(states, size), cells = unname(cells), named = !is.null(states))
  check_complements(new_object(transition, class))
}

check_state_names <- function(states, size) {
  if (is.null(states)) {
    return(default_state_names(size))
  }
  if (!is.atomic(states) || anyNA(states) || !all(nzchar(as.character(states)))) {
    stop_argument("state_names", "names", states)
  }
  if (length(states) != size) {
    stop_hecate(sprintf("The matrix has %s, but `state_names` has %s.", count_of(size, "row"),
                        count_of(length(states), "name")))
  }
  names(check_names(setNames(nm = as.character(states)), "state"))
}

check_complements <- function(transition) {
  size <- length(transition$states)
  complements <- matrix(formula_kinds(transition$cells) == formula_kind$complement, size, byrow = TRUE)
  for (row in which(rowSums(complements) > 1)) {
    stop_hecate(sprintf("The row of \"%s\" has more than one `C`.", transition$states[row]))
  }
  if (inherits(transition, "hecate_rates")) {
    for (row in seq_len(size)) {
      own <- rlang::quo_get_expr(transition$cells[[(row - 1) * size + row]])
      if (any(complements[row, -row]) || !complements[row, row] && !identical(own, 0)) {
        stop_hecate(c(sprintf("In the row of \"%s\", `C` must be on the diagonal.", transition$states[row]),
                      i = "Staying has no rate of its own: it follows from the rates of leaving."))
      }
    }
  }
  transition
}

#' @export
modify.hecate_transition <- function(.OBJECT, ...) {
  changes <- check_names(capture_formulas(...), "cell")
  size <- length(.OBJECT$states)
  cells <- sprintf("cell_%d_%d", rep(seq_len(size), each = size), seq_len(size))
  check_known(names(changes), cells, "cell")
  .OBJECT$cells[match(names(changes), cells)] <- changes
  check_complements(.OBJECT)
}

#' @export
print.hecate_transition <- function(x, ...) {
  size <- length(x$states)
  cat(if (inherits(x, "hecate_rates")) "Yearly rates" else "Transition probabilities", " between ",
      count_of(size, "state"), "\n\n", sep = "")
  cells <- vapply(x$cells, show_formula, "", width = 40)
  print(matrix(replace(cells, cells == "0", "."), size, byrow = TRUE, dimnames = list(from = x$states, to = x$states)),
        quote = FALSE)
  invisible(x)
}

is_complement <- function(formula) identical(rlang::quo_get_expr(formula), quote(C))
