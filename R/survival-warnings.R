# Warnings for curves that have two honest readings.

# Once in a model's life, or once in a call outside a model.
warn_in_curve <- function(scope, message) if (is.null(scope)) note_when(TRUE, message) else warn_once(scope, message)

# Every formula that `x` holds, without those in the functions and curves that they name.
formulas_within <- function(x) {
  if (rlang::is_quosure(x)) {
    return(if (is.language(rlang::quo_get_expr(x))) list(x))
  }
  parts <- if (is_tree(x)) c(tree_formulas(x), x$markov) else if (is_own_list(x)) unclass(x)
  do.call(c, lapply(unname(parts), formulas_within))
}

# The names in `formulas`, and in the parameters that they use.
names_reached <- function(formulas, spec) {
  found <- character()
  while (length(formulas)) {
    new <- setdiff(unlist(lapply(formulas, all.names)), found)
    found <- c(found, new)
    formulas <- unclass(spec$parameters)[intersect(new, names(spec$parameters))]
  }
  found
}

# The parts of `formulas` that are reached by way of parameters and of calls of `functions`.
terms_through <- function(formulas, functions, spec) {
  found <- list()
  seen <- character()
  while (length(formulas)) {
    exprs <- lapply(unname(formulas), rlang::quo_squash)
    found <- c(found, exprs)
    names <- setdiff(vapply(Filter(is.symbol, exprs), as.character, ""), seen)
    seen <- c(seen, names)
    inner <- lapply(Filter(function(expr) rlang::is_call(expr, functions), exprs), function(call) as.list(call)[-1])
    formulas <- c(do.call(c, inner), unclass(spec$parameters)[intersect(names, names(spec$parameters))])
  }
  found
}

own_strategy <- function(scope) {
  note_own_read(scope)
  scope$strategy
}

clock_names <- c("model_time", "markov_cycle", "state_time")

warn_of_excess_hazard <- function(fit, context) {
  scope <- context$scope
  if (is.null(fit$background) || isTRUE(context$in_sum)) {
    return()
  }
  used <- if (!is.null(scope)) {
    names_reached(formulas_within(scope$spec$strategies[[own_strategy(scope)]]), scope$spec)
  }
  if (!any(c("get_mortality", "get_who_mr", "combine_probs") %in% used)) {
    warn_in_curve(scope, c(
      "The fit has a `bhazard`, so its curve is relative survival: it leaves out deaths from other causes.",
      i = sprintf("Their hazard is 0 in the curve, and %s on average in its data.", show_number(fit$background, 3)),
      i = "For survival from all causes, write `add_hazards(fit, background)`, with the general population's curve.",
      i = "If the excess deaths alone are meant, write `define_surv_fit(fit, relative = TRUE)`."
    ))
  }
}

# A model's cycle has a length in years, and the curve's unit is not given: it may be years or cycles.
warn_of_unknown_unit <- function(written, function_name, scope) {
  years <- scope$spec$cycle_length
  advice <- function() {
    left <- in_base_case(scope, function(base) {
      curve <- compile_curve(written(base), base)
      all_numbers(lapply(c(1 / years, 1), function(time) exp(-curve_hazard(curve, time))))
    })
    shown <- if (is.null(left)) c("", "") else sprintf(", which makes survival at one year %s", show_number(left, 3))
    c(i = sprintf("If the curve's unit of time is the cycle%s, give it `cycle_length = 1`.", shown[1]),
      i = sprintf("If it is the year%s, give it the same `cycle_length` as the model.", shown[2]))
  }
  headline <- sprintf("A cycle is %s years, but `%s()` has no `cycle_length`, so its curve is read in cycles.",
                      show_number(years, 4), function_name)
  if (years != 1) warn_once(scope, c(headline, advice()), key = headline)
}

all_numbers <- function(terms) {
  numbers <- if (all(vapply(terms, is_known, NA))) unlist(lapply(terms, known_value))
  if (!anyNA(numbers)) numbers
}

# Survival by this cycle's curve alone forgets the hazards of the earlier cycles.
warn_of_changing_curve <- function(args, scope) {
  warn_once(scope, key = "survival of a changing curve", c(
    "The curve changes over time, and `type = \"survival\"` treats each cycle's curve as if it had held from time 0.",
    i = describe_changing_curve(args, scope),
    i = "For each cycle's own hazard, write `cumprod(1 - compute_surv(curve, model_time))`, or use `apply_waning()`.",
    i = "For the present reading, apply the change outside: `compute_surv(curve, model_time, type = \"survival\")^hr`."
  ))
}

describe_changing_curve <- function(args, scope) {
  last <- in_base_case(scope, function(base) {
    base <- with_leaves(base, state_time = model_time(base))
    step <- as_number_node(compile_expr(args[["cycle_length"]] %||% 1, base), base)
    curve <- compile_curve(compile_expr(args[["x"]], base), base, step)
    time <- as_number_node(compile_expr(args[["time"]], base), base)
    reached <- curve_hazard(curve, time * step)
    carried <- running_total(hazard_between(curve_hazard(curve, node_max(time - 1, 0) * step), reached))
    vapply(evaluate_nodes(list(reached, carried)), function(hazards) exp(-hazards[length(hazards)]), 1)
  })
  if (length(last) && !anyNA(last)) {
    sprintf("Survival in the last cycle is then %s; with each cycle's own hazard it is %s.",
            show_number(last[1], 3), show_number(last[2], 3))
  }
}

# A transition that takes get_mortality() as it comes has a year's deaths in each cycle.
warn_of_yearly_mortality <- function(scope) {
  years <- scope$spec$cycle_length
  transition <- if (years != 1) scope$spec$strategies[[own_strategy(scope)]]$transition
  if (years == 1 || !inherits(transition, "hecate_transition") || inherits(transition, "hecate_rates")) {
    return()
  }
  unscaled <- c("(", "+", "-", "combine_probs", "dispatch_strategy", "if", "ifelse", "min", "pmin", "max", "pmax")
  terms <- terms_through(formulas_within(transition), unscaled, scope$spec)
  if (any(vapply(terms, rlang::is_call, NA, c("get_mortality", "get_who_mr")))) {
    warn_once(scope, c(
      sprintf("`get_mortality()` is the probability for a year, but it is used for a cycle of %s years.",
              show_number(years, 4)),
      i = "For a cycle, write `rescale_prob(get_mortality(...), to = cycle_length)`.",
      i = "If the table's probabilities are for a cycle already, write `rescale_prob(get_mortality(...), to = 1)`."
    ))
  }
}
