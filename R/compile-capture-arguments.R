# What R/define-arguments.R has noted of a helper's arguments, once the model's names are known.

# The expression of `formula`, with the formula that each argument was passed, if that names any of the model's.
with_passed_formulas <- function(formula, model_names, copies) {
  expr <- rlang::quo_get_expr(formula)
  passed <- attr(formula, "passed")
  defining <- gethash(copies, quote(.defining))
  for (name in setdiff(names(passed), if (length(model_names)) assigned_names(expr) else names(passed))) {
    argument <- passed[[name]]
    # A function that goes on to run the model takes values, as any function does.
    if (is_running(argument$frame) && has_value(name, argument$frame)) next
    if (name %in% model_names) {
      if (!isFALSE(argument$is_argument)) warn_of_hidden_argument(name, argument, formula, copies)
    } else if (length(passed_names(argument$formula, model_names)) &&
                 !any(passed_names(argument$formula, defining) %in% defining)) {
      expr <- with_argument(expr, name, argument)
    } else {
      note_copied_values(argument$sources, sprintf("`%s` in `%s`", name, show_formula(formula, 60)), copies)
    }
  }
  expr
}

with_argument <- function(expr, name, argument) {
  values <- list2env(as.list(attr(argument$formula, "as_passed")), parent = rlang::quo_get_env(argument$formula))
  given <- rlang::quo_set_env(argument$formula, values)
  clashes <- length(argument$siblings) && any(all.vars(given) %in% argument$siblings) ||
    any(c("function", "<-", "=", "for") %in% all.names(expr))
  replace_variable(expr, name, if (clashes) call("in_model", given) else given)
}

is_running <- function(frame) any(vapply(sys.frames(), identical, NA, frame))

has_value <- function(name, frame) {
  !is.null(tryCatch(list(suppressWarnings(get(name, frame))), error = function(e) NULL))
}

# Those of `names` that a passed formula uses, itself or through what it was passed in turn.
passed_names <- function(formula, names) {
  if (is.null(formula) || rlang::is_call(rlang::quo_get_expr(formula), "function")) {
    return(character())
  }
  expr <- rlang::quo_get_expr(formula)
  own <- c(intersect(free_names(expr), setdiff(c(names, if (length(names) > 1) "line_number"), "C")),
           intersect(called_names(expr), c("dispatch_strategy", "discount", "state_count", "visits")))
  # A computed variable follows the model only by way of an argument.
  if (isTRUE(attr(formula, "computed"))) own <- NULL
  c(own, unlist(lapply(attr(formula, "passed"), function(inner) passed_names(inner$formula, names))))
}

replace_variable <- function(expr, name, value) {
  if (identical(expr, as.symbol(name))) {
    return(value)
  }
  if (!is.call(expr) || rlang::is_quosure(expr) || rlang::is_call(expr, "function") && name %in% names(expr[[2]])) {
    return(expr)
  }
  for (i in if (rlang::is_call(expr, c("$", "@"))) 2 else seq_along(expr)[-1]) {
    if (is.language(expr[[i]]) && !rlang::is_missing(expr[[i]])) expr[[i]] <- replace_variable(expr[[i]], name, value)
  }
  expr
}

# A name that is a parameter means the parameter, which is news only if the argument has another value.
warn_of_hidden_argument <- function(name, argument, formula, copies) {
  parameter <- gethash(copies, quote(.parameters))[[name]]
  key <- as.symbol(paste("hidden", name))
  if (is.null(parameter) || !is.null(gethash(copies, key)) || stands_for_parameter(argument, name, parameter)) {
    return()
  }
  value_of <- function(code) tryCatch(suppressWarnings(code), error = function(e) NULL)
  own <- value_of(get(name, argument$frame))
  base <- if (!length(all.vars(parameter))) value_of(rlang::eval_tidy(parameter))
  agrees <- if (is.null(own)) is.null(argument$formula) else isTRUE(all.equal(own, base, check.attributes = FALSE))
  if (agrees) {
    return()
  }
  sethash(copies, key, TRUE)
  warn_hecate(c(
    sprintf("`%s` in `%s` means the parameter, which is `%s`, and not the function's argument, which is `%s`.", name,
            show_formula(formula, 60), show_formula(parameter, 60),
            if (is.null(own)) show_formula(argument$formula, 60) else show_value(own)),
    i = paste(sprintf("To use the argument, write `{{ %s }}` or give it another name.", name),
              "To use the parameter, drop the argument.")
  ))
}

# Whether the parameter was defined beside the argument, or the argument was given as its name or its formula.
stands_for_parameter <- function(argument, name, parameter) {
  identical(rlang::quo_get_env(parameter), argument$frame) || is_same_name(argument$formula, name) ||
    identical(rlang::quo_squash(argument$formula), rlang::quo_squash(parameter))
}

is_same_name <- function(formula, name) {
  while (!is.null(formula) && is.symbol(rlang::quo_get_expr(formula))) {
    written <- as.character(rlang::quo_get_expr(formula))
    inner <- attr(formula, "passed")[[written]]
    if (is.null(inner)) {
      return(written == name)
    }
    formula <- inner$formula
  }
  FALSE
}
