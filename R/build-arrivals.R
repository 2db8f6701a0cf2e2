# Who is in which state at the start, and who joins later.

counts_by_state <- function(formulas, states, scope, what) {
  nodes <- for_each_name(names(formulas), function(state) {
    scope$formula <- formulas[[state]]
    node <- at_first_slot(compile_number(scope$formula, scope, sprintf("the %s of \"%s\"", what, state)))
    if (what == "starting count" && depends_on(node, by_time)) {
      stop_formula(scope, "A starting count cannot change over time.")
    }
    if (!is.null(states) && !state %in% states && !is_zero(node)) {
      stop_formula(scope, sprintf("This strategy has no state \"%s\".", state))
    }
    checked_amount(scope, node, sprintf("The %s of \"%s\"", what, state))
  })
  if (is.null(states)) {
    return(nodes)
  }
  nodes <- nodes[names(nodes) %in% states]
  replace(setNames(rep(list(constant_node(scope$graph, 0)), length(states)), states), names(nodes), nodes)
}

everyone_by_default <- rlang::new_quosure(1000, emptyenv())

# A node for each of `states`; with `states = NULL`, for each count that was given.
initial_counts <- function(states, scope) {
  init <- scope$spec$init
  if (is.null(init)) {
    first <- c(intersect(first_states(scope$spec$strategies)[1], states), states, "everyone")[1]
    init <- setNames(list(everyone_by_default), first)
  }
  counts_by_state(init, states, scope, "starting count")
}

first_states <- function(strategies) names(Find(function(x) inherits(x, "hecate_strategy"), strategies)$states)

# `initial`: a node for each state. `later(scope)`: a node for each state, those who arrive in this cycle.
model_arrivals <- function(strategy, scope) {
  states <- names(strategy$states)
  list(
    initial = initial_counts(states, scope),
    later = if (!is.null(scope$spec$inflow)) function(scope) counts_by_state(scope$spec$inflow, states, scope, "inflow")
  )
}
