# Formulas as a report shows them, and the variables that they took from the session.

# Gives `show(formulas, own)`, where `own` are names that the model defines in that place. Unlike in a message, a
# formula is shown whole. States or strategies made by one function have variables of one name and different values,
# so each goes by its label among the inputs.
formula_printer <- function(spec) {
  outside <- outside_variables(spec)
  labels <- variable_labels(outside)
  repeated <- setdiff(names(outside)[duplicated(names(outside))], names(spec$parameters))
  relabel <- function(expr, env, names) {
    if (rlang::is_quosure(expr)) {
      return(relabel(rlang::quo_get_expr(expr), rlang::quo_get_env(expr), names))
    }
    if (is.symbol(expr) && as.character(expr) %in% names) {
      value <- get0(as.character(expr), env)
      same <- names(outside) == as.character(expr) & vapply(outside, identical, NA, value)
      return(if (any(same)) as.symbol(labels[same][1]) else expr)
    }
    parts <- if (rlang::is_call(expr, "$")) 2 else if (is.call(expr)) seq_along(expr)
    for (i in parts) if (any(all.names(expr[[i]]) %in% names)) expr[[i]] <- relabel(expr[[i]], env, names)
    expr
  }
  function(formulas, own = character()) {
    vapply(formulas, USE.NAMES = FALSE, FUN.VALUE = "", function(formula) {
      expr <- rlang::quo_squash(relabel(formula, emptyenv(), setdiff(repeated, own)))
      paste(deparse(expr, 500, backtick = TRUE), collapse = "\n")
    })
  }
}

variable_labels <- function(variables) make.unique(as.character(names(variables)), " ")

# The model's copies of what its formulas took from the session. A name may occur with several values.
outside_variables <- function(spec) {
  found <- list()
  seen <- hashtab("address")
  walk <- function(x) {
    if (is.atomic(x) || !is.null(gethash(seen, x))) {
      return()
    }
    sethash(seen, x, TRUE)
    if (is_tree(x)) {
      forks <- tree_shape(x)$forks
      for (fork in forks) sethash(seen, fork, TRUE)
      for (fork in forks) walk(list(fork$branches, fork$starting_values))
    } else if (is.environment(x) && !nzchar(environmentName(x))) {
      own <- Filter(is_input_variable, as.list(x, sorted = TRUE))
      found <<- c(found, own)
      lapply(c(own, parent.env(x)), walk)
    } else {
      lapply(parts_with_formulas(x), walk)
    }
  }
  walk(spec)
  found[!duplicated(Map(list, names(found), found))]
}

# `cost = drug + care` means the value `care`, though a strategy of that name was copied too.
is_input_variable <- function(x) {
  parts <- paste0("hecate_", c("strategy", "tree", "state", "transition", "parameters", "model", "psa", "dsa"))
  if (is.function(x)) is_user_function(x) else !inherits(x, parts)
}

parts_with_formulas <- function(x) {
  if (rlang::is_quosure(x)) {
    list(rlang::quo_get_env(x), rlang::quo_get_expr(x))
  } else if (is.call(x)) {
    if ("~" %in% all.names(x)) Filter(is.call, as.list(x))
  } else if (is.function(x)) {
    if (is_user_function(x)) list(environment(x))
  } else if (is_sequence(x)) {
    each_field(x$lines, "strategy")
  } else if (is.list(x) && (!is.object(x) || startsWith(class(x)[1], "hecate_"))) {
    unclass(x)
  }
}
