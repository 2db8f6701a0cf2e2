# A decision tree as part of the graph: values are rolled back to the root, and people go forward into cohorts.

# A probability this small is what rounding leaves of zero, as in 1 - (0.3 + 0.7).
impossible_below <- 1e-15

# Besides what every strategy has, `cohorts` (from build_cohort(), one for each of `strategy$markov`), and `tree`, from
# compile_tree() and roll_back().
#' @export
build_strategy.hecate_tree <- function(strategy, scope) {
  graph <- scope$graph
  if (!is.null(scope$spec$inflow)) {
    stop_formula(scope, c(
      "A model with a decision tree cannot have `inflow`.",
      i = "Everyone goes through a tree once, at the start. Give their number as `init`."
    ))
  }
  patients <- !is.null(scope$spec$patients)
  drawn <- patients && length(strategy$markov) > 0
  size <- if (patients) constant_node(graph, 1) else node_sum(graph, initial_counts(NULL, scope))
  tree <- roll_back(compile_tree(strategy, timeless_scope(scope), drawn))
  cohorts <- build_tree_cohorts(strategy, tree, size, scope)
  stepping <- if (drawn) tree_patient_parts(cohorts, strategy_states(strategy), scope)
  first_cycle <- model_time(scope) == 1
  own <- lapply(tree$expected, function(value) node_ifelse(first_cycle, size * value[[1]], 0))
  parts <- function(name) lapply(cohorts, function(cohort) as.list(cohort[[name]]))
  summed <- function(tables) sum_by_name(tables, graph)
  ended <- if (length(cohorts)) {
    size * node_sum(graph, tree$reached()$reach[is.na(tree$shape$to) & is.na(tree$cohort)])
  } else {
    size
  }
  ended <- ended * (stepping$present %||% 1)
  c(stepping, list(
    scope = if (length(cohorts)) cohorts[[1]]$scope else tree$scope, states = strategy_states(strategy), size = size,
    values = summed(c(list(own), parts("values"))), initial = summed(parts("initial")), end = summed(parts("end")),
    counted = summed(parts("counted")), absorbed = summed(c(list(list(`(tree)` = ended)), parts("absorbed"))),
    sound = c(list(tree$sound), unlist(parts("sound"), recursive = FALSE)),
    clocked = unique(unlist(parts("clocked"))),
    by_state = function() summed(c(list(list(`(tree)` = own)), lapply(cohorts, function(cohort) cohort$by_state()))),
    earlier = function(table) summed(lapply(cohorts, function(cohort) cohort$earlier(table))),
    flows = function() summed(lapply(cohorts, function(cohort) cohort$flows())),
    tree = tree, cohorts = cohorts
  ))
}

# Adds up lists of nodes, or of such lists, by name.
sum_by_name <- function(tables, graph) {
  entries <- do.call(c, c(list(list()), lapply(unname(tables), as.list)))
  names <- rlang::names2(entries)
  lapply(split(entries, factor(names, unique(names))), function(same) {
    if (length(same) == 1) same[[1]] else if (is_node(same[[1]])) node_sum(graph, same) else sum_by_name(same, graph)
  })
}

timeless_scope <- function(scope) {
  refusal <- function(what) {
    c(
      sprintf("A branch of a tree happens once, so it cannot use %s.", what),
      i = "What changes over time belongs in a Markov strategy, joined with `start_in()`."
    )
  }
  with_leaves(
    scope,
    model_time = refusal("`model_time` or a value for each cycle"), state_time = refusal("`state_time`"),
    previous_state = refusal("`previous_state`"), visits = refusal("`visits()`"),
    fixed_time = constant_node(scope$graph, 1)
  )
}

# Adds a line to an error that does not have `place()` in it yet, as when the fault is in a parameter.
with_place <- function(code, place, line) {
  withCallingHandlers(code, hecate_error = function(error) {
    if (!any(grepl(place(), c(error$message, error$body), fixed = TRUE))) {
      kind <- setdiff(class(error), c("hecate_error", "rlang_error", "error", "condition"))
      stop_hecate(c(error$message, error$body, i = sprintf(line, place())), kind)
    }
  })
}
