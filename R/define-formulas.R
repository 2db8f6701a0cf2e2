# Capturing and printing the formulas of a definition.

# What formula_kinds() returns.
formula_kind <- list(zero = 0L, complement = 1L, value = 2L, code = 3L)

capture_formulas <- function(...) noted_formulas(quoted_formulas(...))

quoted_formulas <- function(...) unclass(rlang::enquos(..., .ignore_empty = "trailing"))

# The formulas with what must be known of their outside names as they are defined.
noted_formulas <- function(formulas) {
  names <- names(formulas)
  named <- unique(names[nzchar(names)])
  # Most cells of a large matrix are plain numbers.
  code <- which(formula_kinds(formulas) == formula_kind$code)
  formulas[code] <- lapply(code, function(i) {
    formula <- formulas[[i]]
    expr <- rlang::quo_get_expr(formula)
    if (rlang::is_missing(expr)) stop_hecate(sprintf("Argument %d is empty; look for a stray comma.", i))
    if (is.call(expr) && length(all.names(expr, max.names = limits$formula_terms + 1)) > limits$formula_terms) {
      stop_hecate(sprintf("Formula %d has more than %s terms.", i, show_number(limits$formula_terms)))
    }
    # First, as reading an argument loses where it was written.
    attr(formula, "passed") <- passed_arguments(formula, named[named != names[i]])
    attr(formula, "as_defined") <- values_now(formula, c(named, reserved_names))
    formula
  })
  formulas
}

# The outside values that a formula names, so that a run can tell if a loop has changed them since. Reading them also
# settles the arguments of a function that makes states or strategies, which R would leave until the run.
values_now <- function(formula, model_names) {
  env <- rlang::quo_get_env(formula)
  names <- all.vars(formula)
  names <- names[!names %in% model_names & !startsWith(names, "..")]
  values <- list()
  for (name in names) {
    if (exists(name, env)) {
      value <- tryCatch(suppressWarnings(get(name, env)), error = function(e) NULL)
      if (is.atomic(value) || is.list(value)) values[[name]] <- value
    }
  }
  if (length(values)) values
}

stop_too_deep <- function() {
  stop_hecate(c("A formula is nested too deeply for R's stack.", i = "Split it into several parameters."))
}

# Names that formulas will refer to, or that become columns of the results.
check_formula_names <- function(formulas, what) {
  check_names(formulas, what)
  reserved <- setdiff(reserved_names, if (what == "parameter") "cycle_length")
  taken <- names(formulas)[names(formulas) %in% reserved | startsWith(rlang::names2(formulas), ".")]
  if (length(taken)) {
    stop_hecate(c(
      sprintf("`%s` cannot be the name of a %s.", taken[1], what),
      i = sprintf("%s have a meaning of their own, as do names that begin with a dot.", enumerate(reserved)),
      i = if (taken[1] == "cycle_length") "Give it as `run_model(cycle_length = )`, or choose another name."
    ))
  }
  formulas
}

cat_formulas <- function(formulas, indent = 2) {
  if (length(formulas)) {
    cat(sprintf("%s%s = %s\n", strrep(" ", indent), format(names(formulas)), vapply(formulas, show_formula, "")),
        sep = "")
  }
}

print_formulas <- function(x, title) {
  cat(title, "\n", sep = "")
  cat_formulas(x)
  invisible(x)
}

#' Change a definition
#'
#' Returns a copy of a set of parameters, a state or a transition with some formulas replaced.
#'
#' @param .OBJECT Parameters, a state or a transition.
#' @param ... Named formulas. Parameters may be new ones. A state's values must exist already. A transition's cell is
#'   named by its row and column, as in `cell_1_2`.
#' @return An object of the same kind.
#' @examples
#' parameters <- define_parameters(p_die = 0.1, price = 200)
#' modify(parameters, price = 150, vat = 0.2)
#'
#' modify(define_transition(C, 0.1, 0, 1), cell_1_2 = 0.2)
#' @export
modify <- function(.OBJECT, ...) UseMethod("modify")

#' @export
modify.default <- function(.OBJECT, ...) stop_argument(".OBJECT", "parameters, a state or a transition", .OBJECT)

reserved_names <- c("model_time", "markov_cycle", "state_time", "strategy", "cycle_length", "previous_state", "C")
