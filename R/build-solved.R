# Rates that follow the counts within the cycle. The equations are solved by the method of Dormand and Prince (1980),
# and a step of the engine is one attempt at a step of theirs, of each lane's own length.

solver_tolerance <- list(relative = 1e-8, absolute = 1e-13)

dormand_prince <- list(
  stages = list(
    1 / 5, c(3, 9) / 40, c(44 / 45, -56 / 15, 32 / 9), c(19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
    c(9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
    c(35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84)
  ),
  error = c(71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40)
)

# As build_cohort(), whose charges it makes. They count only in a step that ends a cycle.
build_solved_cohort <- function(strategy, scope, arrivals) {
  graph <- scope$graph
  if (!is.null(scope$batch$labeller)) {
    stop_hecate(c("A model with `continuous = TRUE` has no workbook, as its steps differ with its inputs.",
                  i = "Export it with a short cycle and without `continuous`."))
  }
  if (is_counting_rule(scope$spec$method)) {
    stop_hecate(c(sprintf("A model with `continuous = TRUE` cannot be counted by the method \"%s\".",
                          scope$spec$method),
                  i = "Use \"life-table\", with a shorter cycle if need be."))
  }
  cycle <- variable_node(graph, 1)
  refusal <- c("With `continuous = TRUE` there is no `state_time`.", i = "Split the state into stages.")
  cohort <- new_cohort(strategy, with_leaves(scope, model_time = cycle, state_time = refusal), arrivals)
  slow <- variables_since(cycle)
  solved <- solve_cycle(cohort, cycle)
  last_of_solver <- graph_nodes(graph, graph_size(graph))[[1]]
  cohort <- with_flows(cohort, solved)
  set_next(cohort$carried, cohort$end)
  built <- cohort_result(counted_cohort(cohort), strategy, flow_charges(cohort))
  if (!is.null(solved$lived)) alert_if_miscounted(cohort, solved, built)
  moves_on <- solved$ends & cycle < graph$cycles
  # Whatever else is carried is carried from cycle to cycle.
  for (variable in graph_nodes(graph, c(slow, variables_since(last_of_solver)))) {
    set_next(variable, node_ifelse(moves_on, graph_nodes(graph, variable$next_id)[[1]], variable))
  }
  set_next(cycle, cycle + moves_on)
  at_cycle_ends(built, solved, cycle)
}

# States' values go by the counts at the ends of each cycle, which may miss a whole wave between them.
alert_if_miscounted <- function(cohort, solved, built) {
  paid <- built$values
  values <- cohort$values
  share <- cohort$scope$spec[["miscounted_share"]] %||% 0.1
  missed <- dots_by((solved$lived - built$counted)[values$group], values$nodes, match(values$name, names(paid)),
                    length(paid))
  for (i in which(!are_zero(missed))) {
    off <- abs(running_total(missed[[i]])) > share * abs(running_total(missed[[i]] + paid[[i]]))
    add_alert(cohort$scope, solved$done & off, c(
      sprintf("The total of `%s` is off by more than %s%%, as the counts change too fast for the cycle.",
              names(paid)[i], show_number(100 * share)),
      i = "Moves are followed within a cycle, but states' values go by the counts at its ends. Use a shorter cycle."
    ))
  }
}

# Only the base case is checked, and only if its `method` stands for the time spent in each state.
checks_counting <- function(scope) {
  scope$spec$method == "life-table" && !length(c(scope$batch$columns, scope$batch$variants))
}

variables_since <- function(node) {
  ids <- which(graph_program(node$graph)$op == "variable")
  ids[ids > node$id]
}

with_flows <- function(cohort, solved) {
  moves <- cohort$moves
  ones <- node_vector(cohort$scope$graph, rep(1, length(moves$from)))
  cohort$flows <- list(from = moves$from, to = moves$to, people = solved$flows, chance = ones)
  cohort$end <- setNames(solved$counts, cohort$states)
  cohort
}

flow_charges <- function(cohort) {
  do.call(c, lapply(cohort$paid, function(paid) {
    move <- rep(paid$moves, each = length(paid$name))
    value <- rep(seq_along(paid$name), length(paid$moves))
    charges(cohort$flows$from[move], paid$name[value], cohort$flows$people[move], checked_values(paid, value))
  }))
}

at_cycle_ends <- function(built, solved, cycle) {
  only_then <- function(x, then = solved$ends) {
    if (is_node(x)) node_ifelse(then, x, 0) else lapply(as.list(x), only_then, then)
  }
  tables <- c("values", "end", "counted", "absorbed")
  own <- c(lapply(built[tables], only_then), list(
    initial = only_then(built$initial, cycle_node(cycle$graph) == 1), sound = list(solved$guard),
    by_state = function() only_then(built$by_state()), flows = function() only_then(built$flows()),
    present = only_then(built$size), steps = solved$most_steps, until = solved$done, bin = cycle
  ))
  replace(built, names(own), own)
}

# The `counts` and the cycle's `flows` after this step; whether it `ends` the cycle, and the lane is `done`; and a
# `guard` that is NaN if a rate is invalid or the steps run out. `lived` is about the time so far spent in each state.
solve_cycle <- function(cohort, cycle) {
  graph <- cycle$graph
  zeros <- function(count) variable_node(graph, node_vector(graph, numeric(count)))
  held <- list(counts = zeros(length(cohort$states)), flows = zeros(length(cohort$moves$from)))
  elapsed <- variable_node(graph, 0)
  wanted <- variable_node(graph, 1)
  finished <- variable_node(graph, 0)
  counts <- node_ifelse(elapsed == 0, unname(cohort$start), held$counts)
  span <- node_min(wanted, 1 - elapsed)
  step <- solver_step(cohort, counts, span)
  taken <- !finished & !node_is_na(step$error) & step$error <= 1
  ends <- taken & wanted >= 1 - elapsed
  flows <- held$flows + node_ifelse(taken, step$flows, 0)
  lived <- if (checks_counting(cohort$scope)) {
    before <- zeros(length(counts))
    so_far <- before + node_ifelse(taken, span * (counts + step$counts) / 2, 0)
    set_next(before, node_ifelse(ends, 0, so_far))
    so_far
  }
  counts <- set_next(held$counts, node_ifelse(taken, step$counts, counts))
  set_next(held$flows, node_ifelse(ends, 0, flows))
  set_next(elapsed, node_ifelse(ends, 0, elapsed + taken * span))
  growth <- node_ifelse(node_is_na(step$error), 0.2, node_max(node_min(0.9 * step$error^-0.2, 5), 0.2))
  set_next(wanted, node_min(node_ifelse(ends, node_max(wanted, span * growth), span * growth), 1))
  done <- set_next(finished, finished | ends & cycle == graph$cycles)
  most_steps <- limits$solver_steps + 10 * graph$cycles
  guard <- running_total(solver_guard(cohort, step$rates, !done & cycle_node(graph) == most_steps, most_steps))
  list(counts = node_max(counts, 0), flows = flows, ends = ends, done = done | node_is_na(guard), guard = guard,
       most_steps = most_steps, lived = lived)
}

# The `counts` and `flows` after `span` cycles, the `rates` at its start, and its `error` over what is allowed.
solver_step <- function(cohort, counts, span) {
  moves <- cohort$moves
  size <- length(counts)
  rates <- as.list(moves$p)
  # The sum of `start` and of the stages' `part`, each times its weight and the span.
  blend <- function(stages, part, weights, start = NULL) {
    vectors <- c(if (!is.null(start)) list(start), each_field(stages[which(weights != 0)], part))
    factors <- node_vector(span$graph, c(if (!is.null(start)) list(1), lapply(weights[weights != 0], `*`, span)))
    count <- length(vectors[[1]])
    dots_by(do.call(c, vectors), factors[rep(seq_along(vectors), each = count)], rep(seq_len(count), length(vectors)),
            count)
  }
  stage_at <- function(counts) {
    seen <- node_max(counts, 0)
    now <- node_vector(span$graph, lapply(rates, replace_nodes, cohort$start, seen, by_history))
    flows <- now * counts[moves$from]
    change <- dots_by(c(flows, flows), rep(c(1, -1), each = length(flows)), c(moves$to, moves$from), size)
    list(rates = now, flows = flows, change = change)
  }
  stages <- list(stage_at(counts))
  for (weights in dormand_prince$stages) {
    after <- blend(stages, "change", weights, counts)
    stages <- c(stages, list(stage_at(after)))
  }
  least <- node_max(solver_tolerance$absolute * cohort$size, .Machine$double.xmin)
  allowed <- least + solver_tolerance$relative * node_max(counts, abs(after))
  errors <- abs(blend(stages, "change", dormand_prince$error)) / allowed
  list(counts = after, flows = blend(stages, "flows", weights), rates = stages[[1]]$rates,
       error = reduce_by("max", errors, rep(1L, size), 1)[[1]])
}

solver_guard <- function(cohort, rates, exhausted, most_steps) {
  scope <- cohort$scope
  if (scope$graph$explains) cohort$moves$register(NULL, rates)
  stiff <- add_check(scope, "value", node_ifelse(exhausted, NaN, 0), message = sprintf(
    "The equations are too stiff to solve in %s steps. %s", show_number(most_steps),
    "Is some rate far faster than the others, or does one jump as a count crosses a threshold?"
  ))
  stiff + 0 * node_sum(scope$graph, c(node_ifelse(rates >= 0 & rates < Inf, 0, NaN), cohort$start))
}

# As compile_transition(), with the rate of each move in a cycle for its probability.
solved_moves <- function(transition, scope) {
  if (!is.null(scope$spec$patients) || model_time(scope)$op == "cycle") {
    stop_formula(scope,
                 c("`continuous = TRUE` solves the equations of one cohort, not of patients or of a tree's branch.",
                          i = "Give it to `run_model()` as a strategy of its own."))
  }
  cells <- written_cells(transition, scope)
  where <- move_words("rate", cells, transition$states)
  rates <- compile_numbers(cells$formulas, scope, where)
  given <- which(!are_zero(rates))
  years <- scope$spec$cycle_length
  new_moves(transition$states, cells$from[given], cells$to[given], rates[given] * years, register = function(row, now) {
    for (k in seq_along(given)) {
      add_check(with_formula(scope, cells$formulas[[given[k]]]), "amount", now[[k]] / years, where(given[k]))
    }
  })
}
