#' Define a model's parameters
#'
#' A parameter is a named [formula][formulas]. Parameters may come in any order and use one another, and may hold a
#' number, text, a logical, a table or a survival curve.
#'
#' @param ... Named formulas. `!!` inserts a value and `!!!` a list of them. In `age = age`, the second `age` is the
#'   caller's variable. Of two with one name the last stands, with a warning. One named `cycle_length` hides the
#'   model's in formulas, but does not set it. [define_input()] gives a parameter its uncertainty, label and source.
#' @return A `hecate_parameters` object, for [run_model()] and [modify()].
#' @examples
#' define_parameters(
#'   age = 60 + model_time,
#'   p_die = rate_to_prob(exp(-10 + 0.09 * age))
#' )
#' @export
define_parameters <- function(...) {
  formulas <- last_definitions(parameter_formulas(quoted_formulas(...)))
  new_object(check_formula_names(formulas, "parameter"), "hecate_parameters")
}

#' @export
modify.hecate_parameters <- function(.OBJECT, ...) {
  changes <- last_definitions(parameter_formulas(quoted_formulas(...), names(.OBJECT)))
  check_formula_names(changes, "parameter")
  .OBJECT[names(changes)] <- Map(with_description_of, changes, unclass(.OBJECT)[names(changes)])
  .OBJECT
}

#' @export
print.hecate_parameters <- function(x, ...) {
  print_formulas(lapply(x, as_described), count_of(length(x), "parameter"))
  invisible(x)
}

#' Define who starts where, and who joins later
#'
#' `define_init()` gives the number of people in each state at the start. `define_inflow()` gives the number who arrive
#' in each state at the start of every cycle, the first included; they pay starting values as they arrive, and count
#' towards the size of the cohort.
#'
#' @param ... [Formulas][formulas], named by state; a state that is left out gets no one. Without names there must be
#'   one for each state, in the order of the first strategy. An inflow may change with `model_time` and use
#'   [state_count()], which there is the count before the newcomers arrive.
#' @return An object for the `init` or `inflow` argument of [run_model()].
#' @examples
#' define_init(well = 1000 * (1 - prevalence), ill = 1000 * prevalence)
#' define_inflow(well = 50 + 2 * model_time)
#' @export
define_init <- function(...) new_object(capture_formulas(...), "hecate_init")

#' @rdname define_init
#' @export
define_inflow <- function(...) new_object(capture_formulas(...), "hecate_inflow")

#' @export
print.hecate_init <- function(x, ...) print_formulas(x, "People at the start")

#' @export
print.hecate_inflow <- function(x, ...) print_formulas(x, "People arriving in each cycle")
