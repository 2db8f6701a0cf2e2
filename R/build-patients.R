# Patients as part of the graph: a lane is a patient, whose state and past are variables.

# `arrivals$initial` has a node for each state, in proportion to the chance of starting there. `arrivals$arrival`, if
# any, is the cycle at whose start the patient comes, 0 for one who is there at time 0; `late` is TRUE if some come
# during the run. See build_strategy() for the result.
build_patients <- function(strategy, scope, arrivals) {
  check_arrivals(strategy$transition, list(initial = arrivals$initial, later = arrivals$late), scope)
  patient <- new_patient(names(strategy$states), arrivals, scope)
  step <- if (inherits(strategy$transition, "hecate_event_times")) step_to_event else step_one_cycle
  step <- step(patient, strategy, scope)
  warn_of_unknown_states(list(step$scope, patient_scope(step$after, scope)))
  graph <- scope$graph
  states <- patient$states
  value_names <- for_each_name(names(strategy$states[[1]]$values), identity)
  sum_payments <- function(amount_of, weight = "weight") {
    lapply(value_names, function(name) {
      terms <- lapply(step$payments, function(paid) list(paid[[weight]] %||% 0, amount_of(paid, name)))
      node_dot(graph, unlist(terms, FALSE))
    })
  }
  amount_of <- function(paid, name) paid$amounts[[name]] %||% 0
  each_state <- function(make) Map(function(state, place) make(place), setNames(nm = states), seq_along(states))
  by_state <- function(weight = "weight") {
    each_state(function(i) {
      sum_payments(function(paid, name) node_ifelse(paid$state == i, amount_of(paid, name), 0), weight)
    })
  }
  ends_cycle <- if_here(step$after, step$ends_cycle)
  at_end <- function() each_state(function(i) ends_cycle & step$after$state == i)
  if (!is.null(scope$spec$inflow)) step$engine$present <- in_graph(ends_cycle, graph)
  c(step$engine, list(
    scope = step$scope, states = states, size = constant_node(graph, 1), values = sum_payments(amount_of),
    sound = list(step$after$state), moves = step$moves,
    initial = function() each_state(function(i) cycle_node(graph) == 1 & patient$arrival == 0 & patient$state == i),
    end = at_end, absorbed = function() at_end()[lengths(Map(setdiff, step$destinations, states)) == 0],
    counted = function() each_state(function(i) if_here(step$after, step$counted(i))),
    by_state = by_state,
    earlier = function(table) if (table == "values") sum_payments(amount_of, "earlier") else by_state("earlier"),
    flows = function() {
      Map(function(ends, from) {
        for_each_name(ends, function(to) makes_move(patient, step$after, from, to) & step$counts_flows)
      }, step$destinations, states)
    }
  ))
}

# The variables of a patient. `clock` is the time in state before any limit; `previous` is 0 before any move.
new_patient <- function(states, arrivals, scope) {
  graph <- scope$graph
  uniform <- patient_uniform(scope)
  shares <- in_model_order(Filter(Negate(is_zero), arrivals$initial), scope)
  if (!length(shares)) stop_formula(scope, "`init` puts no one in any state.")
  total <- node_sum(graph, shares)
  add_check(scope, "value", 1 / total, message = "`init` puts no one in any state.")
  first <- sample_state(uniform(0, 0), lapply(shares, `/`, total), states)
  list(
    states = states, uniform = uniform, state = variable_node(graph, first), clock = variable_node(graph, 1),
    previous = variable_node(graph, 0), arrival = arrivals$arrival %||% constant_node(graph, 0),
    visits = lapply(setNames(seq_along(states), states), function(i) variable_node(graph, first == i)),
    trackers = lapply(scope$spec$trackers, function(formula) variable_node(graph, 0))
  )
}

# Adds `here`, which is whether the patient has arrived by `time`, and `arriving`, which holds in their first step.
patient_at <- function(patient, time) {
  graph <- time$graph
  if (is_zero(patient$arrival)) {
    return(c(patient, list(here = constant_node(graph, TRUE), arriving = cycle_node(graph) == 1)))
  }
  here <- time >= patient$arrival - 1 & patient$arrival <= graph$cycles
  was_here <- variable_node(graph, 0)
  set_next(was_here, here)
  c(patient, list(here = here, arriving = here & was_here == 0))
}

if_here <- function(patient, x, otherwise = 0) {
  if (is_constant(patient$here)) x else node_ifelse(patient$here, x, otherwise)
}

# So that the same random number picks the same state, in whichever order a strategy lists them.
in_model_order <- function(by_state, scope) by_state[order(match(names(by_state), all_states(scope$spec$strategies)))]

# Strategies that ask for the same stream and counter get the same number.
patient_uniform <- function(scope) {
  graph <- scope$graph
  key <- input_node(graph, ".patient", scope$batch$columns$.patient)
  function(counter, stream) new_node(graph, "random", list(key, in_graph(counter, graph)), c(scope$spec$seed, stream))
}

sample_state <- function(uniform, chances, states) {
  places <- as.double(match(names(chances), states))
  if (length(chances) == 1) {
    return(places + 0 * chances[[1]])
  }
  new_node(uniform$graph, "sample", c(list(uniform), unname(chances)), places)
}

# The patient after a step, which also becomes the next value of each variable.
move_patient <- function(patient, state, moved, ticks) {
  after <- patient
  after$state <- set_next(patient$state, state)
  after$moved <- moved
  after$clock <- set_next(patient$clock, node_ifelse(moved, 1, patient$clock + ticks))
  after$previous <- set_next(patient$previous, node_ifelse(moved, patient$state, patient$previous))
  after$visits <- Map(function(visits, i) set_next(visits, visits + (moved & state == i)), patient$visits,
                      seq_along(patient$states))
  after
}

makes_move <- function(patient, after, from, to) {
  if_here(after, patient$state == match(from, patient$states) & after$state == match(to, patient$states))
}

advance_trackers <- function(patient, scope, ends_cycle) {
  Map(function(tracker, value) set_next(tracker, node_ifelse(if_here(patient, ends_cycle), value, tracker)),
      patient$trackers, compile_trackers(scope))
}

# The scope in which formulas speak of this patient. `...` are further leaves.
patient_scope <- function(patient, scope, ...) {
  states <- patient$states
  slots <- require_slots(vapply(states, state_slots, 1, scope), scope$graph)
  limited <- any(slots <= scope$spec$cycles)
  scope$extras <- c(patient$trackers, list(current_state = node_index(states, patient$state)))
  with_leaves(
    scope, visits = patient$visits, previous_state = node_index(c("", states), patient$previous + 1),
    state_time = if (limited) node_min(patient$clock, node_choose(patient$state, as.list(slots))) else patient$clock,
    counts = c("`state_count()` needs a cohort, and patients are simulated one by one.", i = "Use `run_model()`."), ...
  )
}

# The patient's scope should they move to the state at `place` now.
entering_scope <- function(patient, place, scope) {
  patient$previous <- patient$state
  patient$state <- constant_node(scope$graph, as.double(place))
  patient$clock <- constant_node(scope$graph, 1)
  patient$visits[[place]] <- patient$visits[[place]] + 1
  patient_scope(patient, scope)
}

# A comparison with a misspelt state would just never hold.
warn_of_unknown_states <- function(scopes) {
  graph <- scopes[[1]]$graph
  program <- graph_program(graph)
  named <- node_ids(unlist(lapply(scopes, function(x) list(x$leaves$previous_state, x$extras$current_state)), FALSE))
  reader <- rep(seq_along(program$op), program$arity)
  tests <- reader[program$args %in% named & program$op[reader] %in% c("equal", "unequal")]
  words <- Filter(is.character, each_field(graph_nodes(graph, program$args[reader %in% tests]), "value"))
  known <- all_states(scopes[[1]]$spec$strategies)
  for (word in setdiff(unlist(words), c("", NA, known, graph$warned))) {
    graph$warned <- c(graph$warned, word)
    warn_hecate(c(sprintf("A patient's state is compared with \"%s\", which is not a state.", word),
                  i = suggest_name(word, known)), "hecate_formula_warning")
  }
}

compile_trackers <- function(scope) {
  for_each_name(names(scope$spec$trackers), function(name) {
    scope$formula <- scope$spec$trackers[[name]]
    compile_number(scope$formula, scope, sprintf("the tracker `%s`", name))
  })
}
