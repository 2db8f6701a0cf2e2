# Finds the curves that a model uses, so that a draw reaches every use of the curve that it resamples.

# The fits, distributions and tables that `name` is built on.
resampled_sources <- function(name, env, spec) {
  if (!is.null(spec$parameters[[name]])) {
    return(parameter_sources(name, spec))
  }
  in_model <- curves_within(spec)
  candidates <- Filter(is_curve_like, c(list(get0(name, env)), in_model[names(in_model) == name]))
  if (!length(candidates)) {
    stop_hecate(c(
      sprintf("`%s` is not a survival curve, so it cannot be resampled.", name),
      i = if (!exists(name, env)) suggest_name(name, setdiff(c(names(in_model), names(spec$parameters)), ""))
    ))
  }
  used <- names(sources_of(in_model))
  # Inside a function that makes strategies, one name stands for a curve in each.
  for (meant in list(Filter(is_curve_like, list(get0(name, env))), in_model[names(in_model) == name])) {
    sources <- sources_of(meant)
    if (!is.null(spec)) sources <- sources[names(sources) %in% used]
    if (length(sources)) {
      return(if (is.null(spec)) sources else lapply(sources, at_base_case, spec))
    }
  }
  stop_hecate(c(
    sprintf("The model does not use the curve `%s`.", name),
    i = "If the curve was defined again after the model was run, run the model again."
  ))
}

sources_of <- function(curves) {
  sources <- do.call(c, lapply(unname(curves), function(curve) curve_sources(as_curve(curve, "curve"))))
  ids <- vapply(sources, .subset2, "", "id")
  setNames(as.list(sources), ids)[!duplicated(ids)]
}

# What `make(scope)` gives in each strategy in which it has a meaning.
in_each_strategy <- function(spec, make) {
  graph <- new_graph(spec$cycles)
  graph$warned <- spec$warned
  found <- lapply(names(spec$strategies), function(strategy) {
    tryCatch(make(new_scope(graph, spec, new_batch(1), strategy)), hecate_error = identity)
  })
  failed <- vapply(found, inherits, NA, "condition")
  if (all(failed)) stop(found[[1]])
  found[!failed]
}

at_base_case <- function(curve, spec) {
  if (!any(vapply(curve$args, is_lazy, NA))) {
    return(curve)
  }
  one_base_case(in_each_strategy(spec, function(scope) bind_curve(curve, scope)))
}

one_base_case <- function(versions) {
  numbers <- lapply(versions, function(curve) lapply(curve$args, function(arg) if (is_known(arg)) arg))
  if (length(unique(numbers)) > 1 || length(live_terms(versions[[1]]))) {
    stop_hecate(c(
      "A distribution whose numbers differ between strategies or cycles cannot be resampled.",
      i = "Define a curve for each strategy, or draw its parameters."
    ))
  }
  versions[[1]]
}

parameter_sources <- function(name, spec) {
  curves <- in_each_strategy(spec, function(scope) {
    scope$formula <- spec$parameters[[name]]
    scope$where <- sprintf("the parameter `%s`, which is resampled", name)
    bind_curve(parameter_term(name, scope), scope)
  })
  sources <- do.call(c, lapply(curves, curve_sources))
  ids <- vapply(sources, .subset2, "", "id")
  lapply(split(sources, in_order(ids)), one_base_case)
}

# The curves and fits that `x` holds or that its formulas and functions name, named by their variables if they have any.
curves_within <- function(x) {
  found <- list()
  seen <- hashtab("address")
  follow <- function(expr, env) {
    for (name in setdiff(c(free_names(expr), called_names(expr)), "...")) {
      visit(tryCatch(get0(name, env), error = function(e) NULL), name)
    }
  }
  visit <- function(x, name = "") {
    if (is_curve_like(x)) found <<- c(found, setNames(list(x), name))
    if (is.atomic(x) || is_node(x) || !is.null(gethash(seen, x))) {
      return()
    }
    sethash(seen, x, TRUE)
    if (is_lazy(x)) {
      held <- c(list(x$value), held_by_reading(x$reading %||% x))
      Map(visit, held, rlang::names2(held))
    } else if (rlang::is_quosure(x)) {
      visit(rlang::quo_get_expr(x))
      follow(rlang::quo_squash(x), rlang::quo_get_env(x))
    } else if (is_tree(x)) {
      lapply(c(tree_formulas(x), x$markov), visit)
    } else if (is.function(x)) {
      if (is_user_function(x)) follow(call("{", call("function", formals(x), body(x))), environment(x))
    } else if (is.call(x) || is_own_list(x)) {
      lapply(Filter(Negate(rlang::is_missing), as.list(unclass(x))), visit)
    }
  }
  visit(x)
  found
}

is_own_list <- function(x) is.list(x) && (!is.object(x) || any(startsWith(class(x), "hecate_")))

# Its formulas, and its variables' values by name.
held_by_reading <- function(reading) {
  passed <- Filter(length, lapply(reading$variables, `[[`, "passed"))
  values <- lapply(reading$variables, `[[`, "value")
  c(list(reading$formula), values, do.call(c, unname(lapply(passed, held_by_reading))))
}
