# Warnings for formulas that were written as for cycles, and mean something else in continuous time.

# A time is drawn once, on entering the state, from the curve as it is then.
warn_of_frozen_curve <- function(curve, patient, stays, is_new, scope) {
  used <- if (length(curve$nodes)) ancestor_ids(curve$nodes)
  uses <- function(nodes) node_ids(nodes) %in% used
  if (uses(list(patient$clock))) {
    warn_once(scope, c(
      "`state_time` is always 1 in the curve of an event, as the time is drawn once, on entering the state.",
      i = "For a hazard that changes with the time in state, use a curve of that shape, or `join()` several."
    ))
  }
  if (scope$spec$cycles > 1 && uses(list(model_time(scope)))) {
    warn_once(scope, key = "model_time in an event", c(
      "`model_time` stands still in the curve of an event, as the time is drawn once, on entering the state.",
      i = describe_frozen_risk(scope),
      i = "For a hazard that follows its formula, write `define_surv_hazard()`.",
      i = "For one that is fixed on entering the state, use `entry_time` in place of `model_time`."
    ))
  }
  for (name in names(patient$trackers)[uses(patient$trackers)]) {
    tracker <- patient$trackers[[name]]
    held <- variable_node(scope$graph, 0)
    on_entry <- set_next(held, node_ifelse(is_new, tracker, held))
    add_alert(scope, stays & tracker != on_entry, c(
      sprintf("The tracker `%s` changes during a stay, but %s was drawn with its value on entry.", name, scope$where),
      i = "For a hazard that changes during the stay, use a curve of that shape, or a move from the state to itself.",
      i = "For one that is fixed on entry, use `entry_time` or `visits()` in place of the tracker."
    ))
  }
}

describe_frozen_risk <- function(scope) {
  risks <- in_base_case(scope, function(base) {
    all_numbers(lapply(c(1, scope$spec$cycles), function(cycle) {
      base <- with_leaves(base, model_time = constant_node(base$graph, as.double(cycle)))
      -expm1(-curve_hazard(compile_curve(compile_expr(scope$formula, base), base), 1))
    }))
  })
  if (length(unique(risks)) == 2) {
    sprintf("Whoever enters in cycle 1 keeps the curve with a first-year risk of %s. That of cycle %s has %s.",
            show_number(risks[1], 3), show_number(scope$spec$cycles), show_number(risks[2], 3))
  }
}

warn_of_values_by_cycle <- function(strategy, scope) {
  years <- scope$spec$cycle_length
  for (name in if (years != 1) names(strategy$states)) {
    scope$formula <- Find(function(value) is_per_cycle(value, scope$spec), strategy$states[[name]]$values)
    scope$where <- sprintf("the state \"%s\"", name)
    if (!is.null(scope$formula)) {
      return(warn_once(scope, c(
        "In continuous time a state's values are for a year, but one is multiplied by `cycle_length`.",
        i = sprintf("A year in the state is then worth %s of the yearly amount, not 1.", show_number(years, 4)),
        i = "For the yearly amount, leave `cycle_length` out. For that share of it, write the number."
      )))
    }
  }
}

# A value that a lasting state has too, such as a year of life, may be there only because every state needs one.
warn_of_values_never_paid <- function(strategy, scope) {
  instant <- strategy$transition[["by_chance"]]
  lasting <- strategy$states[setdiff(names(strategy$states), instant)]
  for (state in instant) {
    values <- strategy$states[[state]]$values
    for (name in names(values)) {
      scope$formula <- values[[name]]
      scope$where <- sprintf("the value `%s` of the state \"%s\"", name, state)
      written <- rlang::quo_squash(scope$formula)
      amount <- if (rlang::is_call(written, "discount") && length(written) > 1) written[[2]] else written
      is_shared <- vapply(lasting, function(other) identical(rlang::quo_squash(other$values[[name]]), written), NA)
      if (!any(is_shared) && !(is.numeric(amount) && isTRUE(amount == 0))) {
        warn_once(scope, key = "value of an instant state", c(
          sprintf("The state \"%s\" is left at once, so its `%s`, which is for a year, is never paid.", state, name),
          i = "For an amount that is paid on entering it, use `starting_values` in `define_state()`. Else write 0."
        ))
      }
    }
  }
}

# R is told only the cycle. Its calls are found by the keys that r_call_term() keeps them under.
warn_of_discount_by_cycle <- function(scope, cycle) {
  graph <- scope$graph
  if (!isTRUE(graph$calls_r) || "discount by cycle" %in% graph$warned) {
    return()
  }
  names <- character()
  maphash(graph$cache, function(key, value) {
    if (is.list(key) && identical(key[[1]], "R") && cycle$id %in% key[[6]] &&
          discounts_now(key[c(3, 7)], key[[8]])) {
      names <<- c(names, key[[2]])
    }
  })
  if (length(names)) {
    graph$warned <- c(graph$warned, "discount by cycle")
    warn_hecate(class = "hecate_formula_warning", c(
      sprintf("`discount()` goes by whole cycles in %s, which is not compiled.", shown_function(min(names))),
      i = "To discount to the moment, call `discount()` in the formula, on what the function returns.",
      i = "If whole cycles are meant, give it `time`."
    ))
  }
}

# Whether the code, or a function of the user's that it calls, has a discount() without a `time`.
discounts_now <- function(x, env, depth = 1) {
  if (is.function(x)) {
    return(depth < 6 && is_user_function(x) && discounts_now(body(x), environment(x), depth + 1))
  }
  if (is.symbol(x)) {
    fun <- if (is.environment(env) && nzchar(x)) get0(as.character(x), env, mode = "function")
    return(identical(fun, discount) || discounts_now(fun, env, depth))
  }
  if (!is.call(x) && !rlang::is_bare_list(x)) {
    return(FALSE)
  }
  parts <- as.list(unclass(x))
  if (rlang::is_call(x, "discount") && "time" %in% names(x)) parts <- parts[-1]
  any(vapply(parts, discounts_now, NA, env, depth))
}

# Whether `cycle_length` is a factor of the formula. Beside a clock it turns cycles into years, as in an age.
is_per_cycle <- function(formula, spec) {
  terms <- terms_through(list(formula), c("(", "*", "+", "-", "discount", "dispatch_strategy"), spec)
  names <- vapply(Filter(is.symbol, terms), as.character, "")
  "cycle_length" %in% setdiff(names, names(spec$parameters)) && !any(clock_names %in% names)
}
