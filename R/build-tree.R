# A decision tree as part of the graph: values are rolled back to the root, and people go forward into cohorts.

# A probability this small is what rounding leaves of zero, as in 1 - (0.3 + 0.7).
impossible_below <- 1e-15

# Besides what every strategy has, `cohorts` (from build_cohort(), one for each of `strategy$markov`) and `tree`:
# - `shape` from tree_shape(), and the `scope` of the branches' formulas;
# - `forks`: for each, `starting_values`, `reach` (the probability of getting there) and `rolled_back`;
# - `branches`: for each, `probability`, `values`, `reach`, `rolled_back` (its own values and all that follows), and
#   where it leads into a Markov strategy `cohort`, `state` and `delay`.
# Values are nodes named by value, per person, and leave out what accrues in the cohorts.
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
  own <- lapply(tree$forks[[1]]$rolled_back, function(value) node_ifelse(first_cycle, size * value, 0))
  parts <- function(name) lapply(cohorts, .subset2, name)
  summed <- function(tables) sum_by_name(tables, graph)
  ending <- vapply(tree$shape$branches, function(branch) is.null(branch$then), NA)
  ended <- if (length(cohorts)) size * node_sum(graph, lapply(tree$branches[ending], .subset2, "reach")) else size
  ended <- ended * (stepping$present %||% 1)
  c(stepping, list(
    scope = if (length(cohorts)) cohorts[[1]]$scope else tree$scope, states = strategy_states(strategy), size = size,
    values = summed(c(list(own), parts("values"))), initial = summed(parts("initial")), end = summed(parts("end")),
    counted = summed(parts("counted")), absorbed = summed(c(list(list(`(tree)` = ended)), parts("absorbed"))),
    sound = c(list(tree$sound), unlist(parts("sound"), recursive = FALSE)),
    clocked = unique(unlist(parts("clocked"))),
    by_state = function() summed(c(list(list(`(tree)` = own)), lapply(cohorts, function(cohort) cohort$by_state()))),
    flows = function() summed(lapply(cohorts, function(cohort) cohort$flows())),
    tree = tree, cohorts = cohorts
  ))
}

# Adds up lists of nodes, or of such lists, by name.
sum_by_name <- function(tables, graph) {
  entries <- do.call(c, c(list(list()), unname(tables)))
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

# If `drawn`, a branch's probability is 1 or 0: whether the patient takes it.
compile_tree <- function(tree, scope, drawn) {
  graph <- scope$graph
  shape <- tree_shape(tree)
  routes <- fork_routes(shape)
  forks <- vector("list", length(shape$forks))
  branches <- vector("list", length(shape$branches))
  entering <- split(seq_along(shape$to), factor(shape$to, seq_along(forks)))
  cohorts <- branch_cohorts(tree, shape)
  place <- NULL
  with_place(place = function() place, line = "It is needed in %s.", for (fork in seq_along(forks)) {
    above <- branches[entering[[fork]]]
    # `live` is kept apart from `reach`, which underflows in a deep tree.
    live <- if (fork == 1) constant_node(graph, TRUE) else Reduce(`|`, lapply(above, .subset2, "live"))
    reach <- if (fork == 1) constant_node(graph, 1) else node_sum(graph, lapply(above, .subset2, "reach"))
    own <- shape$own[[fork]]
    places <- paste("the branch", vapply(own, branch_route, "", shape = shape, routes = routes))
    formulas <- lapply(shape$branches[own], .subset2, "probability")
    given <- vector("list", length(own))
    for (i in which(!vapply(formulas, is_complement, NA))) {
      place <- places[i]
      given[[i]] <- compile_number(formulas[[i]], scope, paste("the probability of", place))
    }
    place <- if (fork == 1) "the first node" else paste("the node after", paste(routes[[fork]], collapse = " > "))
    chances <- fork_probabilities(given, formulas, live, scope, place, places)
    if (drawn) chances$each <- drawn_branches(chances$each, fork, scope)
    starting <- tree_values(shape$forks[[fork]]$starting_values, live, scope, place)
    forks[[fork]] <- list(starting_values = starting, reach = reach, sound = chances$sound)
    for (i in seq_along(own)) {
      place <- places[i]
      branches[[own[i]]] <- compile_branch(shape$branches[[own[i]]], chances$each[[i]], live, reach, scope, place)
      if (!is.na(cohorts[own[i]])) branches[[own[i]]]$cohort <- cohorts[own[i]]
    }
  })
  sound <- c(lapply(forks, .subset2, "sound"), lapply(branches, .subset2, "sound"))
  sound <- node_sum(graph, Filter(Negate(is.null), sound))
  list(shape = shape, scope = scope, forks = forks, branches = branches, sound = sound)
}

is_finite_constant <- function(node) node$op == "constant" && is.finite(node$data)

# `given` has NULL for the branch that is `C`. A wrong number is an error anywhere, an undefined one only if `live`.
fork_probabilities <- function(given, formulas, live, scope, place, places) {
  graph <- scope$graph
  written <- lengths(given) > 0
  total <- node_sum(graph, given[written])
  matters <- if (equals_constant(live, 1)) live else live | !node_is_na(total - total)
  each <- lapply(given, function(node) node_probability(node %||% (1 - total)))
  guard <- if (all(written)) total_guard(total) else constant_node(graph, 0)
  sound <- node_ifelse(matters, node_sum(graph, c(each, list(guard))), 0)
  if (!is_finite_constant(sound)) {
    for (i in which(written)) {
      what <- paste("The probability of", places[i])
      add_check(with_formula(scope, formulas[[i]]), "probability", given[[i]], what, only_if = matters)
    }
    add_check(
      with_formula(scope, sum_of_formulas(formulas[written])), if (all(written)) "total" else "probability", total,
      sprintf("The sum of the probabilities at %s%s", place, if (all(written)) "" else ", before `C`,"),
      only_if = matters
    )
  }
  list(each = each, sound = if (!is_finite_constant(sound)) sound)
}

tree_values <- function(formulas, live, scope, place) {
  # Large trees are mostly plain numbers, which need no compiling, except to become a workbook's inputs.
  written <- lapply(formulas, rlang::quo_get_expr)
  if (is.null(scope$batch$labeller) && all(vapply(written, rlang::is_double, NA, n = 1, finite = TRUE))) {
    return(lapply(written, constant_node, graph = scope$graph))
  }
  lapply(compile_values(formulas, scope, place), function(value) {
    if (is_finite_constant(value$node)) value$node else checked_value(value, only_if = live)
  })
}

compile_branch <- function(branch, probability, fork_live, fork_reach, scope, place) {
  possible <- probability > impossible_below
  live <- if (equals_constant(fork_live, 1)) possible else fork_live & possible
  compiled <- list(
    probability = probability, possible = possible, live = live, place = place,
    reach = node_ifelse(live, fork_reach * probability, 0), values = tree_values(branch$values, live, scope, place)
  )
  if (!is_start(branch$then)) {
    return(compiled)
  }
  scope$formula <- branch$then$delay
  delay <- compile_number(scope$formula, scope, paste("the delay of", place))
  whole <- round_delay(delay)
  sound <- node_ifelse(live, whole, 0)
  if (!is_finite_constant(sound)) {
    message <- sprintf("The delay of %s must be a whole number of cycles, 0 or more.", place)
    add_check(scope, "value", whole, only_if = live, message = message)
  }
  c(compiled, list(state = branch$then$state, delay = whole, sound = if (!is_finite_constant(sound)) sound))
}

# NaN unless `delay` is a whole number but for rounding, as 0.3 / 0.1 is.
round_delay <- function(delay) {
  whole <- floor(delay + 0.5)
  node_ifelse(whole >= 0 & abs(delay - whole) <= probability_tolerance, whole, NaN)
}

roll_back <- function(tree) {
  graph <- tree$scope$graph
  shape <- tree$shape
  forks <- tree$forks
  branches <- tree$branches
  for (fork in rev(seq_along(forks))) {
    own <- shape$own[[fork]]
    for (i in own) {
      below <- if (!is.na(shape$to[i])) forks[[shape$to[i]]]$rolled_back
      branches[[i]]$rolled_back <- add_values(branches[[i]]$values, below)
    }
    names <- unique(unlist(lapply(branches[own], function(branch) names(branch$rolled_back))))
    expected <- for_each_name(as.character(names), function(name) {
      node_dot(graph, unlist(lapply(branches[own], weighted_value, name), recursive = FALSE))
    })
    forks[[fork]]$rolled_back <- add_values(forks[[fork]]$starting_values, expected)
  }
  c(tree[c("shape", "scope", "sound")], list(forks = forks, branches = branches))
}

add_values <- function(values, more) {
  for (name in names(more)) {
    values[[name]] <- if (is.null(values[[name]])) more[[name]] else values[[name]] + more[[name]]
  }
  values
}

weighted_value <- function(branch, name) {
  value <- branch$rolled_back[[name]]
  if (!is.null(value)) {
    list(branch$probability, if (is_finite_constant(value)) value else node_ifelse(branch$possible, value, 0))
  }
}
