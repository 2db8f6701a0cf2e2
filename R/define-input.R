#' Describe an input once
#'
#' `define_input()` stands in [define_parameters()] and keeps an input's value, uncertainty, label and source together.
#' [run_dsa()] and [run_psa()] then need no definition, and tables, plots, workbooks and reports show the label.
#'
#' `value`, `low`, `high` and the arguments of `psa` may name parameters, which have their base values there:
#' `price = define_input(900, psa = gamma(sd = 0.1 * price))`. [run_model()] refuses a value that lies outside its own
#' bounds, distribution or role.
#'
#' A definition that is given to `run_dsa()` or `run_psa()` replaces those of all inputs. To add to them, as with a
#' multinomial or a correlation, put the model in the definition: `define_psa(model, a + b ~ multinomial(30, 70))`.
#'
#' @section Changing an input:
#' [modify()] with a new `define_input()` replaces the description. With a plain formula it keeps all but the source: a
#' distribution whose mean was left out moves with the value, and bounds or a distribution that no longer fit are
#' dropped with a warning. A calibrated input keeps its label, unit and role, and loses its source and uncertainty.
#'
#' @param value The base value, or any [formula][formulas].
#' @param psa One of the [distributions]. A mean that is left out is the value, as in `beta(sd = 0.04)`.
#' @param low,high The bounds for a DSA. One that is left out is the distribution's 2.5% or 97.5% quantile.
#' @param label,unit,source Text.
#' @param role What the input is, and so what it may be: a `"cost"`, `"rate"` or `"ratio"` (at least 0), a `"utility"`
#'   (at most 1), a `"disutility"` (-1 to 1), a `"probability"` or a `"discount rate"` (0 to 1).
#' @param confidential Whether [write_report()] and [explore_model()] mark the input, and with `redact = TRUE` leave out
#'   both it and what it could be worked back from. [export_workbook()] marks its pages and leaves nothing out; nor do
#'   printed results and plots.
#' @return A `hecate_input`, for [define_parameters()] and [modify()].
#' @seealso [get_inputs()]
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, risk, 0, 1),
#'   alive = define_state(cost = price, years = 1), dead = define_state(cost = 0, years = 0)
#' )
#' model <- run_model(care = care, cycles = 20, cost = cost, effect = years,
#'   parameters = define_parameters(
#'     risk = define_input(0.2, psa = beta(sd = 0.04), label = "Yearly risk of death",
#'                         source = "Registry", role = "probability"),
#'     price = define_input(900, psa = gamma(sd = 90), low = 600, high = 1000,
#'                          label = "Price", unit = "GBP a year", role = "cost")
#'   )
#' )
#' get_inputs(model)
#' summary(run_dsa(model))
#' @export
define_input <- function(value, psa = NULL, low = NULL, high = NULL, label = NULL, unit = NULL, source = NULL,
                         role = NULL, confidential = FALSE) {
  formulas <- list(value = rlang::enquo(value), psa = rlang::enquo(psa), low = rlang::enquo(low),
                   high = rlang::enquo(high))
  if (rlang::quo_is_missing(formulas$value)) stop_hecate("`value` is missing.")
  texts <- list(label = label, unit = unit, source = source, role = role)
  texts <- Filter(length, Map(input_text, texts, names(texts)))
  if (length(texts$role)) texts$role <- match_choice(texts$role, names(input_roles), "role")
  check_flag(confidential)
  is_given <- function(formula) !rlang::quo_is_null(formula) && !rlang::quo_is_missing(formula)
  new_object(c(formulas[1], Filter(is_given, formulas[-1]), texts, list(confidential = confidential)), "hecate_input")
}

input_roles <- list(
  cost = c(0, Inf), utility = c(-Inf, 1), disutility = c(-1, 1), probability = c(0, 1), rate = c(0, Inf),
  ratio = c(0, Inf), `discount rate` = c(0, 1)
)

input_formula_fields <- c("psa", "low", "high")

# An empty cell of a table of inputs is no text.
input_text <- function(x, name) {
  x <- cell_value(x)
  if (is.factor(x)) x <- as.character(x)
  if (!is.null(x) && !(is.atomic(x) && length(x) == 1 && (is.na(x) || x == ""))) unname(check_string(x, name))
}

#' @export
print.hecate_input <- function(x, ...) {
  cat("An input\n")
  shown <- Filter(Negate(isFALSE), unclass(x))
  cat_formulas(lapply(shown, rlang::as_quosure, baseenv()))
  invisible(x)
}

# The formulas of parameters. That of an input is its value, with the rest of it as the attribute "input", so that the
# description follows the formula through `!!!` and goes when the formula is replaced.
parameter_formulas <- function(formulas, others = character()) {
  names <- rlang::names2(formulas)
  code <- which(formula_kinds(formulas) == formula_kind$code)
  is_direct <- vapply(formulas[code], function(x) is_input_call(rlang::quo_get_expr(x)), NA)
  for (i in code[is_direct]) formulas[[i]] <- input_formula(evaluate_input(formulas[[i]], names[i]), names[i], names)
  formulas <- noted_formulas(formulas)
  for (i in setdiff(seq_along(formulas), code[is_direct])) {
    input <- input_made_elsewhere(formulas[[i]], names[i], c(names[-i], setdiff(others, names[i])))
    if (!is.null(input)) formulas[i] <- noted_formulas(setNames(list(input_formula(input, names[i], names)), names[i]))
  }
  for (i in code) check_no_inner_input(formulas[[i]], names[i])
  formulas
}

is_input_call <- function(expr) rlang::is_call(expr, "define_input", ns = c("", "hecate"))

input_formula <- function(input, name, parameters) {
  description <- unclass(input)[names(input) != "value"]
  fields <- intersect(names(description), input_formula_fields)
  description[fields] <- lapply(description[fields], function(formula) {
    attr(formula, "as_defined") <- values_now(formula, c(parameters, reserved_names))
    formula
  })
  formula <- input$value
  attr(formula, "input") <- description
  formula
}

evaluate_input <- function(formula, name) {
  call <- rlang::quo_get_expr(formula)
  naming_input(name, {
    given <- setdiff(rlang::names2(call), "")
    known <- names(formals(define_input))
    check_known(given[is.na(pmatch(given, known, duplicates.ok = TRUE))], known, "argument",
                i = "A distribution's arguments go inside it, as in `psa = gamma(sd = 90)`.")
    if (anyDuplicated(given)) stop_hecate(sprintf("`%s` is given twice.", given[anyDuplicated(given)]))
    if (length(call) > length(known) + 1) stop_hecate("There are too many arguments.")
    call[[1]] <- define_input
    eval(call, rlang::quo_get_env(formula))
  })
}

naming_input <- function(name, code) {
  withCallingHandlers(code, error = function(error) {
    stop_hecate(c(conditionMessage(error), i = sprintf("In the input `%s`.", name)))
  })
}

# An input that was put in by `!!`, is held in a variable or a list, or comes from a function that makes inputs.
input_made_elsewhere <- function(formula, name, parameters) {
  expr <- root <- rlang::quo_get_expr(formula)
  if (!is.language(expr)) {
    return(if (inherits(expr, "hecate_input")) expr)
  }
  while (rlang::is_call(root, c("$", "[["))) root <- root[[2]]
  if (is.symbol(root) && !as.character(root) %in% c(parameters, reserved_names) && is.null(attr(formula, "passed"))) {
    if (any(all.vars(expr) %in% reserved_names) || length(setdiff(called_in(expr), c("$", "[[")))) {
      return(NULL)
    }
    value <- tryCatch(suppressWarnings(rlang::eval_tidy(formula)), error = function(e) NULL)
  } else {
    value <- if (calls_input_maker(formula)) naming_input(name, rlang::eval_tidy(formula))
  }
  if (inherits(value, "hecate_input")) value
}

called_in <- function(expr) setdiff(all.names(expr), all.vars(expr))

calls_input_maker <- function(formula) {
  expr <- rlang::quo_get_expr(formula)
  maker <- if (is.call(expr) && is.symbol(expr[[1]])) {
    get0(as.character(expr[[1]]), rlang::quo_get_env(formula), mode = "function")
  }
  is.function(maker) && "define_input" %in% all.names(body(maker))
}

check_no_inner_input <- function(formula, name) {
  if ("define_input" %in% all.names(formula)) {
    stop_hecate(c(sprintf("`define_input()` stands inside the formula of `%s`.", name),
                  i = "An input is a whole parameter. Give it a name of its own, and use that name in the formula."))
  }
}

# `new` in the place of `old`, with what still holds of its description.
with_description_of <- function(new, old) {
  description <- attr(old, "input")
  if (is.null(attr(new, "input")) && !is.null(description)) {
    changed <- !identical(rlang::quo_get_expr(new), rlang::quo_get_expr(old))
    if (changed) description[c("source", "modified")] <- list(NULL, TRUE)
    attr(new, "input") <- description
  }
  new
}

# A parameter's formula, as it is printed.
as_described <- function(formula) {
  description <- attr(formula, "input")
  shown <- Filter(Negate(isFALSE), description[names(description) %in% names(formals(define_input))])
  if (length(shown)) rlang::call2("define_input", formula, !!!shown) else formula
}
