# From a model's definition and a batch to a plan: one graph, with the nodes that hold each strategy's results.

# `only` has the names of the `strategies` to build, if not all, and those of the whole model's `values`.
compile_plan <- function(spec, batch = new_batch(1), slots = first_slots(spec), explains = FALSE, only = NULL) {
  before <- options(expressions = max(getOption("expressions"), 2e4))
  on.exit(options(before))
  graph <- new_graph(count_steps(spec), slots, batch$size, explains, explains || !is.null(batch$labeller))
  graph$warned <- spec$warned
  common <- new_common(spec, batch)
  tryCatch(
    {
      wanted <- only$strategies %||% names(spec$strategies)
      scopes <- for_each_name(wanted, function(name) new_scope(graph, spec, batch, name, common))
      built <- Map(build_strategy, spec$strategies[wanted], scopes)
      values <- only$values %||% shared_value_names(built, spec)
      strategies <- Map(add_totals, built, scopes, list(values))
      list(graph = graph, spec = spec, batch = batch, strategies = strategies, values = values)
    },
    hecate_more_slots = function(e) compile_plan(spec, batch, spec$cycles + 1, explains, only),
    stackOverflowError = function(e) stop_too_deep()
  )
}

# Which states have clocks shows only when they are compiled, so the first guess is that all such have a limit.
first_slots <- function(spec) min(max(unlist(spec$state_time_limit) %||% Inf), spec$cycles) + 1

# Returns a list of
# - `values`: a node for each value, the whole cohort's amount in this cycle; `size`: the people so far;
# - `states`, and for each (in a list or a vector) a node in `initial`, `end`, `counted`;
#   `absorbed`: `end` for those with no way out;
# - `sound`: nodes that are NaN in the last cycle if anything was invalid;
# - `by_state()` and `flows()`: functions that add the nodes for those tables; `scope`;
# - `earlier(table)`: under a counting rule, the part of `values` or `by_state` that belongs to the cycle before.
# Patients may have `settled`, which holds once their totals can change no more.
# In continuous time a step is not a cycle, and `steps`, `until`, `bin` and `present` relate the two.
build_strategy <- function(strategy, scope) UseMethod("build_strategy")

#' @export
build_strategy.hecate_strategy <- function(strategy, scope) {
  if (is.null(scope$spec$patients)) {
    build <- if (is_solved(strategy$transition)) build_solved_cohort else build_cohort
    build(strategy, scope, model_arrivals(strategy, scope))
  } else {
    build_patients(strategy, scope, patient_arrivals(names(strategy$states), scope))
  }
}

# A value that one strategy lacks is more often a slip than a zero, except in a tree.
shared_value_names <- function(built, spec) {
  given <- lapply(built, function(strategy) names(strategy$values))
  markov <- vapply(spec$strategies, inherits, NA, "hecate_strategy")
  values <- unique(unlist(given, use.names = FALSE))
  needed <- union(unlist(given[markov]), intersect(values, c(all.vars(spec$cost), all.vars(spec$effect))))
  for (name in names(given)[markov]) {
    lacking <- setdiff(needed, given[[name]])
    if (length(lacking)) {
      stop_hecate(c(sprintf("The strategy \"%s\" lacks the value `%s`, which another strategy has.", name, lacking[1]),
                    i = "Give every strategy the same values; write 0 where there is none."))
    }
  }
  values
}

add_totals <- function(strategy, scope, values) {
  zero <- constant_node(scope$graph, 0)
  strategy$values <- for_each_name(values, function(value) strategy$values[[value]] %||% zero)
  totals <- lapply(strategy$values, function(value) if (is_zero(value)) zero else running_total(value))
  outcomes <- compile_outcomes(totals, scope)
  strategy$present <- strategy$present %||% strategy$size
  alert_if_not_absorbed(strategy)
  strategy$totals <- c(totals, list(.n_indiv = strategy$size), outcomes)
  if (isTRUE(scope$spec$totals_by_state)) strategy$totals <- c(strategy$totals, state_totals(strategy, scope, values))
  if (!is.null(scope$spec[["budget"]])) strategy$totals <- c(strategy$totals, budget_totals(strategy, scope))
  if (is.null(scope$spec[["readings"]])) strategy else with_readings(strategy, scope)
}

# Each state's share of each total, named by state_total_name(). The states of a line in `totals_by_line` count as one.
state_totals <- function(strategy, scope, values) {
  by_state <- strategy$by_state()
  parts <- split(by_state, in_order(line_of(names(by_state), scope$spec$totals_by_line)))
  do.call(c, lapply(names(parts), function(part) {
    scope$locals <- for_each_name(values, function(value) {
      running_total(node_sum(scope$graph, lapply(unname(parts[[part]]), function(own) as.list(own)[[value]] %||% 0)))
    })
    totals <- c(scope$locals, part_outcomes(scope))
    setNames(totals, state_total_name(part, names(totals)))
  }))
}

# The cost and the effect of the totals in `scope$locals`, which are a part of the whole.
part_outcomes <- function(scope) {
  lapply(list(.cost = scope$spec$cost, .effect = scope$spec$effect), function(formula) {
    amount <- if (is.null(formula)) constant_node(scope$graph, 0) else compile_number(formula, scope, "an outcome")
    # A ratio may be 0 / 0 in one state, which is no fault of the model's.
    node_ifelse(node_is_na(amount), 0, node_ifelse(abs(amount) == Inf, 0, amount))
  })
}

state_total_name <- function(state, total) paste(".in", state, total, sep = "\r")

compile_outcomes <- function(totals, scope) {
  refusal <- "`cost` and `effect` combine totals, so what changes over time belongs in the states' values."
  scope <- with_leaves(scope, model_time = refusal, state_time = refusal)
  scope$locals <- totals
  lapply(c(.cost = "cost", .effect = "effect"), function(name) {
    formula <- scope$spec[[name]]
    if (is.null(formula)) {
      return(constant_node(scope$graph, 0))
    }
    if (rlang::quo_is_symbol(formula)) {
      check_known(rlang::as_name(formula), names(totals), "value", i = sprintf("It is given as `%s`.", name))
      if (!scope$graph$annotated) {
        return(totals[[rlang::as_name(formula)]])
      }
    }
    scope$formula <- formula
    add_check(scope, "value", compile_number(formula, scope, sprintf("`%s`", name)), sprintf("The %s", name))
  })
}

# A slip in a parameter that nothing uses yet is still a slip. It is enough that one strategy can make sense of it.
check_unused_parameters <- function(plan) {
  unused <- setdiff(names(plan$spec$parameters), used_parameters(plan$graph))
  if (!length(unused)) {
    return()
  }
  scopes <- do.call(c, Map(plan$spec$strategies, plan$strategies, f = function(strategy, built) {
    cohorts <- if (is_tree(strategy)) strategy$markov else list(strategy)
    lines <- do.call(c, lapply(Filter(is_sequence, cohorts), .subset2, "lines"))
    c(list(built$scope), lapply(lines, line_scope, scope = built$scope))
  }))
  for (name in unused) {
    for (scope in scopes) {
      failure <- tryCatch(is.null(parameter_term(name, scope)), hecate_error = identity)
      if (!inherits(failure, "condition")) break
    }
    if (inherits(failure, "condition") && !inherits(failure, "hecate_error_context")) stop(failure)
  }
}

# `record` names the tables wanted, each a (nested) list of nodes.
record_nodes <- function(strategy, record) {
  for_each_name(record, function(name) if (is.function(strategy[[name]])) strategy[[name]]() else strategy[[name]])
}

# As record_nodes(), with what close_tables() needs.
record_steps <- function(strategy, record) {
  tables <- record_nodes(strategy, record)
  shifted <- if (has_closing_step(strategy$scope)) intersect(record, c("values", "by_state"))
  c(tables, if (length(shifted)) list(.earlier = for_each_name(shifted, strategy$earlier)))
}
