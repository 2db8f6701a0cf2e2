# A helper that makes states or strategies may be passed a formula of the model's parameters, which R would evaluate.

# For each name in `formula` that is a function's argument, or a variable that it has computed from one: the `frame` of
# that function, and the `formula` that gave it, which keeps the values of its own outside names and what was passed to
# those in turn. If no formula can be found, `sources` are the caller's variables that the value came from. `siblings`
# are names that mean something else.
passed_arguments <- function(formula, siblings = character(), depth = 1) {
  passed <- list()
  for (name in setdiff(all.vars(formula), siblings)) {
    frame <- rlang::quo_get_env(formula)
    while (is_local(frame) && !exists(name, frame, inherits = FALSE)) frame <- parent.env(frame)
    # magrittr puts its dot wherever it is used.
    is_passed <- is_local(frame) || name == "." && exists(name, frame, inherits = FALSE)
    if (depth <= 20 && !startsWith(name, "..") && is_passed) {
      passed[[name]] <- passed_variable(name, frame, siblings, depth)
    }
  }
  if (length(passed)) passed
}

passed_variable <- function(name, frame, siblings, depth) {
  place <- Position(function(x) identical(x, frame), sys.frames())
  fun <- if (!is.na(place)) sys.function(place)
  is_argument <- name %in% names(formals(fun %||% function() NULL))
  formula <- if (is_argument) {
    argument_formula(name, frame, sys.parents()[place])
  } else if (rlang::env_binding_are_lazy(frame, name)) {
    lazy_formula(name, frame)
  } else if (!is.null(fun)) {
    computed_formula(name, frame, body(fun))
  }
  if (!is.null(formula)) {
    formula <- structure(formula, passed = passed_arguments(formula, depth = depth + 1))
    attr(formula, "as_passed") <- values_now(formula, character())
  }
  sources <- if (is.null(formula) && !is.null(fun)) variable_sources(name, frame, fun, place)
  if (is_argument || !is.null(formula) || length(sources)) {
    list(frame = frame, formula = formula, sources = sources, is_argument = is_argument, siblings = siblings)
  }
}

# The values of the caller's variables from which the function `fun`, running at `place`, has worked out `name`.
variable_sources <- function(name, frame, fun, place) {
  lines <- assignments(body(fun))
  set <- vapply(lines, function(line) all.vars(line[[2]])[1], "")
  if (!name %in% set || !is.atomic(get(name, frame))) {
    return(NULL)
  }
  behind <- name
  repeat {
    more <- setdiff(unlist(lapply(lines[set %in% behind], function(line) all.vars(line[[3]]))), behind)
    if (!length(more)) break
    behind <- c(behind, more)
  }
  caller <- sys.frame(sys.parents()[place])
  given <- tryCatch(as.list(match.call(fun, sys.call(place), envir = caller))[-1], error = function(e) list())
  written <- as.call(c(quote(c), Filter(is.language, given[names(given) %in% behind])))
  values_now(rlang::new_quosure(written, caller), character())
}

# The calls in `code` that set a variable.
assignments <- function(code) {
  if (is.call(code)) {
    own <- if (rlang::is_call(code, c("<-", "=", "<<-", "for")) && length(all.vars(code[[2]]))) list(code)
    c(own, do.call(c, lapply(unname(as.list(unclass(code))), assignments)))
  }
}

lazy_formula <- function(name, frame) {
  tryCatch(eval(as.call(list(rlang::enquo0, as.symbol(name))), frame), error = function(e) NULL)
}

# Only a variable that one line of the function sets, from others that no line sets again, can be worked out afresh.
computed_formula <- function(name, frame, code) {
  lines <- if (rlang::is_call(code, "{")) Filter(function(line) rlang::is_call(line, c("<-", "=")), as.list(code)[-1])
  own <- Filter(function(line) identical(line[[2]], as.symbol(name)), lines)
  set <- if (length(own) == 1 && is.numeric(get(name, frame))) {
    vapply(assignments(code), function(line) all.vars(line[[2]])[1], "")
  }
  if (length(set) && is.language(own[[1]][[3]]) && !name %in% all.vars(own[[1]][[3]]) &&
        !any(c(name, all.vars(own[[1]][[3]])) %in% set[duplicated(set)])) {
    structure(rlang::new_quosure(own[[1]][[3]], frame), computed = TRUE)
  }
}

is_local <- function(env) !nzchar(environmentName(env))

# NULL for an argument that is a plain value, is missing, or has been given another.
argument_formula <- function(name, frame, caller) {
  written <- do.call(substitute, list(as.symbol(name), frame))
  if (missing(written) || !is.language(written) || rlang::is_quosure(written)) {
    return(NULL)
  }
  formula <- lazy_formula(name, frame)
  if (is.null(formula) || !identical(rlang::quo_get_expr(formula), written)) {
    is_default <- eval(call("missing", as.symbol(name)), frame)
    formula <- rlang::new_quosure(written, if (is_default) frame else sys.frame(caller))
  }
  formula
}

# What was passed keeps the model's meaning for its names, though the formula that uses it has others of the same.
in_model <- function(formula) formula
