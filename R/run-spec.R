# The arguments of run_model() and run_microsim(), checked and made into a model's own definition.

new_spec <- function(strategies, parameters, init, cycles, method, cost, effect, state_time_limit, central_strategy,
                     inflow, cycle_length, ..., currency = NULL) {
  strategies <- check_strategies(strategies)
  check_class(parameters, "hecate_parameters", "made by `define_parameters()`")
  if (!is.null(cycle_length)) check_positive(cycle_length)
  check_central_strategy(central_strategy, strategies)
  spec <- list(
    strategies = strategies, parameters = parameters, cycles = check_cycles(cycles),
    init = counts_formulas(init, "hecate_init", strategies, "init"), inflow = inflow_formulas(inflow, strategies),
    method = check_method(method),
    cost = outcome_formula(cost), effect = outcome_formula(effect),
    state_time_limit = limits_by_strategy(state_time_limit, strategies), central_strategy = central_strategy,
    cycle_length = cycle_length %||% 1, yearly_rates = !is.null(cycle_length), ...
  )
  if (!is.null(currency)) spec$currency <- check_string(currency)
  warn_of_hidden_cycle_length(spec)
  tryCatch(settle_inputs(capture_spec(spec), parameters), stackOverflowError = function(e) stop_too_deep())
}

check_cycles <- function(cycles) {
  if (inherits(cycles, "hecate_until_absorbed")) cycles else check_number(cycles, 1, limits$cycles, whole = TRUE)
}

check_method <- function(method) {
  if (is.numeric(method)) {
    return(as.double(check_numbers(method, min = 0)))
  }
  # The default, and heemod's.
  if (identical(method, head(counting_methods, 3))) method <- method[1]
  match_choice(method, counting_methods)
}

check_central_strategy <- function(central_strategy, strategies) {
  if (!is.null(central_strategy)) check_known(check_string(central_strategy), names(strategies), "strategy")
}

inflow_formulas <- function(inflow, strategies) {
  inflow <- counts_formulas(inflow, "hecate_inflow", strategies, "inflow")
  if (!all(vapply(inflow, function(x) identical(rlang::quo_get_expr(x), 0), NA))) inflow
}

capture_spec <- function(spec) {
  hidden <- c(names(spec$parameters), reserved_names)
  copies <- hashtab("address")
  parameters <- spec$parameters
  sethash(copies, quote(.parameters), parameters)
  # A parameter's own name in its formula is the caller's variable.
  for (name in names(parameters)[formula_kinds(parameters) == formula_kind$code]) {
    formula <- parameters[[name]]
    if (name %in% all.vars(formula) || !is.null(attr(formula, "passed"))) {
      sethash(copies, quote(.defining), name)
      parameters[[name]] <- capture_outside(formula, setdiff(hidden, name), copies)
    }
  }
  remhash(copies, quote(.defining))
  plain <- vapply(names(parameters), function(name) identical(parameters[[name]], spec$parameters[[name]]), NA)
  parameters[plain] <- capture_outside(unclass(parameters)[plain], hidden, copies)
  spec["parameters"] <- list(NULL)
  spec <- capture_outside(spec, hidden, copies)
  # A search replaces `parameters`, which must not change what the names in a curve mean.
  spec$parameters <- spec$base_parameters <- parameters
  spec$copied <- unique(gethash(copies, quote(.copied)))
  spec$warned <- c(spec$warned, warn_of_misspelt_names(spec, copies))
  spec
}

check_strategies <- function(strategies) {
  if (!length(strategies)) stop_hecate("A model needs at least one strategy.")
  names <- rlang::names2(strategies)
  names[!nzchar(names)] <- as.character(as.roman(which(!nzchar(names))))
  names(strategies) <- names
  for (name in names(check_names(strategies, "strategy"))) {
    strategy <- strategies[[name]]
    if (!inherits(strategy, c("hecate_strategy", "hecate_tree"))) {
      arguments <- setdiff(names(formals(run_microsim)), "...")
      if (name %in% arguments) stop_hecate(sprintf("`%s` is an argument of `run_microsim()` only.", name))
      stop_hecate(c(
        sprintf("`%s` must be a strategy from `define_strategy()` or `define_tree()`, not %s.", name,
                show_value(strategy)),
        i = if (min(adist(name, arguments)) <= 2) suggest_name(name, arguments), i = heemod_object_advice(strategy),
        i = if (rlang::is_bare_list(strategy)) "Put `!!!` before a list of strategies, as in `run_model(!!!sequences)`."
      ))
    }
  }
  strategies
}

outcome_formula <- function(formula) {
  expr <- rlang::quo_get_expr(formula)
  if (rlang::is_string(expr)) rlang::new_quosure(as.symbol(expr), baseenv()) else if (!is.null(expr)) formula
}

# Formulas named by state, from numbers or from define_init() or define_inflow().
counts_formulas <- function(x, class, strategies, name) {
  if (is.null(x)) {
    return(NULL)
  }
  if (!inherits(x, class)) {
    if (!is.numeric(x)) stop_argument(name, sprintf("numbers, or made by `define_%s()`", name), x)
    x <- lapply(check_numbers(x, min = 0, name = name) + 0, rlang::new_quosure, baseenv())
  }
  x <- x[seq_along(x)]
  states <- first_states(strategies)
  if (any(nzchar(rlang::names2(x)))) {
    check_names(x, sprintf("count in `%s`", name))
    if (length(states)) {
      check_known(names(x), all_states(strategies), "state", i = sprintf("It is named in `%s`.", name))
    }
    return(x)
  }
  if (length(states) && length(x) != length(states)) {
    stop_hecate(c(sprintf("`%s` has %s, but there are %s.", name, count_of(length(x), "count"),
                          count_of(length(states), "state")),
                  i = sprintf("The states are %s.", enumerate(states, "\""))))
  }
  setNames(x, states %||% seq_along(x))
}

# For each strategy that has any: one limit for all its states, or limits named by state.
limits_by_strategy <- function(state_time_limit, strategies) {
  if (!length(state_time_limit)) {
    return(NULL)
  }
  check_limits <- function(limit, strategies) {
    if (is.list(limit)) limit <- unlist(limit)
    if (!is.numeric(limit) || anyNA(limit) || any(limit < 1 | limit != round(limit))) {
      stop_argument("state_time_limit", "whole numbers of at least 1", limit)
    }
    if (length(limit) > 1 || !is.null(names(limit))) {
      check_names(limit, "limit in `state_time_limit`")
      check_known(names(limit), all_states(strategies), "state", i = "It is named in `state_time_limit`.")
    }
    limit
  }
  if (!is.list(state_time_limit)) {
    return(lapply(strategies, function(strategy) check_limits(state_time_limit, strategies)))
  }
  check_names(state_time_limit, "strategy in `state_time_limit`")
  check_known(names(state_time_limit), names(strategies), "strategy",
              i = "A list in `state_time_limit` is named by strategy.")
  Map(function(limit, name) check_limits(limit, strategies[name]), state_time_limit, names(state_time_limit))
}
