# Under run_microsim(), a tree that leads into Markov strategies sends each patient down one path.

# 1 for the branch that the patient takes at this fork, and 0 for the others.
drawn_branches <- function(chances, fork, scope) {
  names(chances) <- seq_along(chances)
  # Stream 0 is where a patient starts, and counter 0 of it the first state.
  taken <- sample_state(patient_uniform(scope)(fork, 0), chances, names(chances))
  lapply(seq_along(chances), function(i) typed(taken == i, "number"))
}

# As build_cohort(). A patient who takes none of the branches `joining` never arrives.
build_joined_patients <- function(markov, joining, scope) {
  graph <- scope$graph
  delay <- node_sum(graph, lapply(joining, function(branch) node_ifelse(branch$reach == 0, 0, branch$delay)))
  delayed <- !all(vapply(joining, function(branch) is_zero(branch$delay), NA))
  initial <- for_each_name(names(markov$states), function(state) {
    node_sum(graph, lapply(Filter(function(branch) branch$state == state, joining), .subset2, "reach"))
  })
  joined <- node_sum(graph, initial)
  initial[[joining[[1]]$state]] <- initial[[joining[[1]]$state]] + (1 - joined)
  arrival <- node_ifelse(joined == 0, graph$cycles + 1, delay + (delay > 0))
  built <- build_patients(markov, scope, list(initial = initial, arrival = arrival, late = if (delayed) TRUE))
  tables <- c("initial", "end", "counted", "absorbed")
  c(replace(built, tables, record_nodes(built, tables)), list(joined = joined))
}

# What the engine and get_events() need of a tree's patients, besides what any tree has.
tree_patient_parts <- function(cohorts, states, scope) {
  by_events <- vapply(cohorts, function(cohort) !is.null(cohort$until), NA)
  if (any(by_events) && length(cohorts) > 1) {
    stop_formula(scope, c(
      "A tree that leads into a strategy with `define_event_times()` cannot lead into another strategy too.",
      i = "Put the states of both into one strategy."
    ))
  }
  of_own_cohort <- function(pick) {
    node_dot(scope$graph, unlist(lapply(cohorts, function(cohort) list(cohort$joined, pick(cohort))), FALSE))
  }
  state <- function(end) function(cohort) node_index(as.double(match(cohort$states, states)), cohort$moves[[end]])
  moves <- list(
    moved = of_own_cohort(function(cohort) cohort$moves$moved), from = of_own_cohort(state("from")),
    to = of_own_cohort(state("to")), time = cohorts[[1]]$moves$time
  )
  settled <- lapply(cohorts, function(cohort) if (!is.null(cohort$settled)) cohort$joined == 0 | cohort$settled)
  c(list(moves = moves, settled = if (all(lengths(settled))) Reduce(`&`, settled)),
    if (by_events[1]) cohorts[[1]][c("steps", "until", "bin", "present")])
}
