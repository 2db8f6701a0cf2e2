# Partitioned survival as the transition whose cohort follows the two curves. ?define_part_surv states the assumption
# that settles who moves where.

#' @export
compile_transition.hecate_partitioned <- function(transition, scope) {
  graph <- scope$graph
  roles <- roles_in_strategy(transition)
  state <- as.list(setNames(transition$states[roles], names(roles)))
  lengths <- as_curve_term(bind_lazy(transition$cycle_length, scope), scope)
  lengths <- lapply(in_formula(scope, partition_cycle_lengths(lengths)), in_graph, graph)
  pfs <- hazards_by_cycle(transition$pfs, lengths[[1]], "progression-free survival", scope)
  os <- hazards_by_cycle(transition$os, lengths[[2]], "overall survival", scope)
  if (isTRUE(transition$unit_unknown)) {
    scope$formula <- if (is_lazy(transition$os)) transition$os$formula else quote(os)
    scope$where <- "overall survival"
    warn_of_unknown_unit(function(base) bind_lazy(transition$os, base), "define_part_surv", scope)
  }
  add_alert(scope, os$after - pfs$after > probability_tolerance & pfs$after < 20, c(
    "Progression-free survival rises above overall survival, and is capped at it."
  ))
  free_before <- node_max(pfs$before, os$before)
  leave <- -expm1(-hazard_between(free_before, node_max(pfs$after, os$after)))
  die <- -expm1(-hazard_between(os$before, os$after))
  leave <- with_label(leave, scope, "step", "probability of progression or death")
  die <- with_label(die, scope, "step", "probability of death")
  die_free <- node_min(die, leave)
  # The deaths that the progression-free cannot supply, spread over the progressed.
  die_progressed <- node_ifelse(die > leave, node_min(die + (die - leave) / expm1(free_before - os$before), 1), die)

  dying <- state$terminal %||% state$death
  one <- constant_node(graph, 1)
  cells <- list(
    progression_free = setNames(
      list(1 - leave, leave - die_free, die_free), c(state$progression_free, state$progression, dying)
    ),
    progression = setNames(list(1 - die_progressed, die_progressed), c(state$progression, dying)),
    terminal = setNames(list(one), state$death),
    death = setNames(list(one), state$death)
  )
  moves_of_cells(setNames(cells[names(state)], unlist(state)), transition$states, graph)
}

# The cumulative hazard at the start and at the end of this cycle.
hazards_by_cycle <- function(written, cycle_length, what, scope) {
  scope$formula <- if (is_lazy(written)) written$formula
  scope$where <- what
  curve <- compile_curve(bind_lazy(written, scope), scope)
  deps <- bitwOr(curve$deps, cycle_length$deps)
  clock <- scope$leaves$state_time
  if (length(curve$nodes) && clock$id %in% ancestor_ids(curve$nodes) || depends_on(cycle_length, by_time)) {
    stop_formula(scope, sprintf("The curve of %s cannot use `state_time`, nor can its cycles vary in length.", what))
  }
  time <- model_time(scope)
  at <- function(time) with_curve_notes(curve_hazard(curve, time * cycle_length), scope)
  reached <- at(time)
  before <- variable_node(scope$graph, 0, deps = bitwOr(reached$deps, by_cycle))
  if (bitwAnd(deps, by_time)) reached <- before + hazard_between(at(time - 1), reached)
  rises <- before - reached > probability_tolerance
  add_alert(scope, rises, sprintf("The curve of %s rises, and is held level there.", what))
  add_check(scope, "probability", exp(-reached), what)
  list(before = before, after = set_next(before, with_label(node_max(reached, before), scope, "hazard", what)))
}

# Whether people may join a transition's states as `arrivals` says.
check_arrivals <- function(transition, arrivals, scope) {
  if (!inherits(transition, "hecate_partitioned")) {
    return()
  }
  first <- transition$states[roles_in_strategy(transition)[["progression_free"]]]
  elsewhere <- names(Filter(Negate(is_zero), arrivals$initial[names(arrivals$initial) != first]))
  if (length(elsewhere) || !is.null(arrivals$later)) {
    stop_formula(scope, c(
      sprintf("In a partitioned survival model everyone must start in \"%s\" at time 0.", first),
      i = if (length(elsewhere)) sprintf("Some start in \"%s\"; see `init`.", elsewhere[1]) else "Some join later.",
      i = "The curves say nothing of anyone else. Use `define_transition()` with `compute_surv()` for them."
    ))
  }
}
