#' Define a target for calibration
#'
#' An observation, how precise it is, and the formula of the model that should agree with it.
#'
#' The formula is evaluated at the end of `cycle`, for the whole cohort. It may use:
#'
#' | Term | Meaning |
#' |---|---|
#' | `state_count("ill")` | The number in a state then, as in [get_trace()]. Of patients, the number simulated. |
#' | A value, such as `cases` | Its amount in that cycle, as in [get_values()]. It hides a parameter of its name. |
#' | `cumsum(cases)` | Its amount in all cycles so far. |
#' | A parameter | Its value in that cycle. |
#'
#' Patients and subgroups are pooled first, so a ratio of counts is that of the whole population. Observations are taken
#' to be independent. Points on one survival curve, or cumulative counts, are not, and would claim too much precision:
#' give the events in each interval in their place.
#'
#' @param formula A [formula][formulas].
#' @param cycle The number of cycles that have passed; 0 is the start.
#' @param observed What was observed. With `size` it is a proportion.
#' @param se The standard error of `observed`, for a normal likelihood.
#' @param size The number of people behind `observed`, for a binomial likelihood. Give either `se` or `size`.
#' @param strategy The strategy under which it was observed. By default the model's first.
#' @return A `hecate_target`, for [run_calibration()]. Each argument but `formula` is one value, or a vector with one
#'   for each observation.
#' @examples
#' define_target(state_count("ill") / state_count(c("well", "ill")), cycle = c(5, 10),
#'               observed = c(0.11, 0.16), size = c(400, 350))
#' define_target(cumsum(cases), cycle = 10, observed = 240, se = 15, strategy = "usual")
#' @export
define_target <- function(formula, cycle, observed, se = NULL, size = NULL, strategy = NULL) {
  formula <- rlang::enquo(formula)
  if (rlang::quo_is_missing(formula)) stop_hecate("`formula` is missing.")
  written <- rlang::quo_get_expr(formula)
  if (rlang::is_call(written, "~") && !rlang::is_quosure(written) || is.character(written)) {
    stop_hecate("Write `formula` with no `~` or quotes, as in `define_target(state_count(\"ill\"), ...)`.")
  }
  check_numbers(cycle, 0, limits$cycles)
  if (any(cycle != round(cycle))) stop_argument("cycle", "whole numbers", cycle[cycle != round(cycle)][1])
  check_numbers(observed)
  check_short(observed, limits$observations)
  if (!is.null(strategy)) strategy <- check_texts(strategy)
  numbers <- c(list(cycle = cycle, observed = observed), target_precision(observed, se, size))
  columns <- c(lapply(numbers, as.double), if (!is.null(strategy)) list(strategy = strategy))
  for (name in names(columns)[!lengths(columns) %in% c(1, length(observed))]) {
    stop_hecate(sprintf("`%s` has %d values, but `observed` has %d.", name, length(columns[[name]]), length(observed)))
  }
  new_object(list(formula = noted_formulas(list(formula))[[1]], observations = as.data.frame(columns)), "hecate_target")
}

target_precision <- function(observed, se, size) {
  if (is.null(se) == is.null(size)) {
    stop_hecate(c("A target needs either `se` or `size`, and not both.",
                  i = "Give `se` for an estimate's standard error, and `size` for a proportion of so many people."))
  }
  given <- if (is.null(size)) list(se = se) else list(size = size)
  check_positive(min(check_numbers(given[[1]], name = names(given))), names(given))
  outside <- observed[observed < 0 | observed > 1]
  if (!is.null(size) && length(outside)) {
    stop_hecate(c(sprintf("With `size`, `observed` must be a proportion from 0 to 1, not %s.", show_number(outside[1])),
                  i = "Divide a number of people by `size`."))
  }
  given
}

check_texts <- function(x, name = deparse(substitute(x))) {
  check_given(x, name)
  if (!(is.character(x) || is.factor(x)) || !length(x) || anyNA(x)) stop_argument(name, "text", x)
  as.character(x)
}

#' @export
print.hecate_target <- function(x, ...) {
  cat(sprintf("A target for `%s`\n\n", show_formula(x$formula)))
  print(x$observations, row.names = FALSE)
  invisible(x)
}
