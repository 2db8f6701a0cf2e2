#' Define a state's values
#'
#' Values are what a person accrues in one cycle in the state: costs, QALYs, life years or anything else. They are
#' matched across states and strategies by name.
#'
#' @param ... Named [formulas], which may use one another. A value written earlier hides a parameter of its name.
#' @param starting_values Paid once on entering the state, from [define_starting_values()].
#' @return A `hecate_state`, for [define_strategy()] and [modify()].
#' @examples
#' define_state(
#'   drugs = 1200, visits = 4 * 90,
#'   cost = discount(drugs + visits, 0.035),
#'   qaly = discount(0.7, 0.035),
#'   starting_values = define_starting_values(cost = discount(5000, 0.035))
#' )
#' @export
define_state <- function(..., starting_values = define_starting_values()) {
  values <- check_formula_names(capture_formulas(...), "value")
  if (!length(values)) {
    stop_hecate(c("A state needs at least one value.",
                  i = "For a state that accrues nothing, write `define_state(cost = 0, qaly = 0)`."))
  }
  check_starting_values(starting_values, names(values))
  new_object(list(values = values, starting_values = starting_values), "hecate_state")
}

check_starting_values <- function(starting_values, values) {
  check_class(starting_values, "hecate_starting_values", "made by `define_starting_values()`")
  check_known(names(starting_values), values, "value",
              i = "A starting value adds to the states' value of the same name.")
}

#' @export
modify.hecate_state <- function(.OBJECT, ...) {
  changes <- check_names(capture_formulas(...), "value")
  if (!is.null(changes[["starting_values"]])) {
    starting_values <- rlang::eval_tidy(changes[["starting_values"]])
    check_starting_values(starting_values, names(.OBJECT$values))
    .OBJECT$starting_values <- starting_values
    changes[["starting_values"]] <- NULL
  }
  check_known(names(changes), names(.OBJECT$values), "value")
  .OBJECT$values[names(changes)] <- changes
  .OBJECT
}

cat_state <- function(state, indent) {
  cat_formulas(state$values, indent)
  if (length(state$starting_values)) cat(strrep(" ", indent), "On entry:\n", sep = "")
  cat_formulas(state$starting_values, indent + 2)
}

#' @export
print.hecate_state <- function(x, ...) {
  cat("A state with ", count_of(length(x$values), "value"), "\n", sep = "")
  cat_state(x, 2)
  invisible(x)
}

#' Define one-off values
#'
#' One-off values add to the states' values of the same name. They are discounted only if their formula says so.
#'
#' * A strategy's starting values are paid once by everyone, when they join the model.
#' * A state's starting values are paid in full by those who start in it. Those who move in pay as they are counted:
#'   at once under `method = "end"`, in the next cycle under `"beginning"`, and half in each under `"life-table"`.
#' * Transition values are paid in full in the cycle of the move. `state_time` in them is the time in the state left.
#'
#' @param ... Named [formulas].
#' @param from,to Names of states. Leave one out for "any other state".
#' @return An object for the `starting_values` of [define_state()] or [define_strategy()], or for the latter's
#'   `transition_values`.
#' @examples
#' define_starting_values(cost = 4000)
#' define_transition_values(to = "dead", cost = discount(9000, 0.035))
#' @export
define_starting_values <- function(...) {
  new_object(check_formula_names(capture_formulas(...), "value"), "hecate_starting_values")
}

#' @rdname define_starting_values
#' @export
define_transition_values <- function(from = NULL, to = NULL, ...) {
  for (ends in list(from, to)) {
    if (!is.null(ends) && (!is.character(ends) || !length(ends) || anyNA(ends))) {
      stop_argument("from` and `to", "names of states", ends)
    }
  }
  values <- check_formula_names(capture_formulas(...), "value")
  if (!length(values)) stop_hecate("Transition values need at least one value, such as `cost = 100`.")
  new_object(list(from = unique(from), to = unique(to), values = values), "hecate_transition_values")
}

describe_move <- function(x) {
  ends <- function(states) if (is.null(states)) "any other state" else enumerate(states, "\"", last = "or")
  sprintf("the move from %s to %s", ends(x$from), ends(x$to))
}

#' @export
print.hecate_starting_values <- function(x, ...) print_formulas(x, count_of(length(x), "starting value"))

#' @export
print.hecate_transition_values <- function(x, ...) {
  print_formulas(x$values, paste("Paid on", describe_move(x)))
  invisible(x)
}
