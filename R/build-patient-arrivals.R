# Under run_microsim(), `init` and `inflow` together give the proportions in which patients arrive.

# For build_patients(): `initial`, and with an inflow `arrival` and `late`.
patient_arrivals <- function(states, scope) {
  initial <- initial_counts(states, scope)
  if (is.null(scope$spec$inflow)) {
    return(list(initial = initial))
  }
  graph <- scope$graph
  inflow <- inflow_by_cycle(states, scope)
  if (!length(inflow)) {
    return(list(initial = initial))
  }
  # A patient's share of all who ever arrive is known only from the whole horizon, so R works it out before the run.
  drawn <- lapply(evaluate_nodes(list(patient_uniform(scope)(0, 1), node_sum(graph, initial)), graph$lanes), c)
  flow <- Reduce(`+`, inflow)
  ahead <- drawn[[1]] * (drawn[[2]] + colSums(flow)) - drawn[[2]]
  arrival <- 0
  for (cycle in seq_len(scope$spec$cycles)) {
    arrival <- arrival + (ahead > 0)
    ahead <- ahead - flow[cycle, ]
  }
  # An invalid `init` is left to its own check.
  arrival[is.na(arrival)] <- 0
  known <- function(name, values) input_node(graph, paste(".arrival", name, scope$strategy), values)
  arrives <- known(0, arrival)
  places <- cbind(pmax(arrival, 1), seq_len(ncol(flow)))
  list(arrival = arrives, late = TRUE, initial = Map(function(count, state, i) {
    later <- if (is.null(inflow[[state]])) constant_node(graph, 0) else known(i, inflow[[state]][places])
    if (is_zero(count) && is_zero(later)) count else node_ifelse(arrives == 0, count, later)
  }, initial, states, seq_along(states)))
}

# For each state that has any, a matrix with a row for each cycle, and a column for each lane or one for all.
inflow_by_cycle <- function(states, scope) {
  graph <- scope$graph
  # The engine's checks go by step, which in continuous time is not the cycle.
  checks <- graph$checks
  nodes <- Filter(Negate(is_zero), counts_by_state(scope$spec$inflow, states, scope, "inflow"))
  graph$checks <- checks
  lanes <- if (bitwAnd(joint_dependence(nodes), by_lane)) graph$lanes else 1
  if (lanes > 1) split_batch(scope, max(1, 2^22 %/% (graph$cycles * length(nodes))))
  Map(function(state, values) {
    values <- matrix(values, dim(values)[2])
    values <- values[seq_len(min(nrow(values), scope$spec$cycles)), , drop = FALSE]
    for (place in head(which(is.na(values)), 1)) {
      place <- arrayInd(place, dim(values))
      scope$formula <- scope$spec$inflow[[state]]
      scope$where <- "`inflow`"
      stop_formula(scope, c(sprintf("The inflow of \"%s\" is negative, infinite or NA in cycle %d.", state, place[1]),
                            i = if (ncol(values) > 1) describe_lane(scope$batch, place[2])))
    }
    values[rep_len(seq_len(nrow(values)), scope$spec$cycles), rep_len(seq_len(ncol(values)), lanes), drop = FALSE]
  }, names(nodes), evaluate_nodes(nodes, lanes))
}
