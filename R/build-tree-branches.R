# A tree's branches as vectors of nodes, and their values rolled back to the root.

# - `shape` from tree_shape(), and the `scope` of the branches' formulas; `place(i)` names a branch in messages.
# - By branch: `probability`; whether it is `possible`; and where it leads into a Markov strategy, `cohort` and `delay`.
#   If `drawn`, a probability is 1 or 0: whether the patient takes the branch.
# - By value: `values` for each branch, and `starting` for each fork; see tree_values().
# - `reached()`: the probability of getting there, `reach`, and whether it is above zero, `live`, for each branch, and
#   for each fork `fork_reach` and `fork_live`. `sound`: NaN if a probability or a delay is invalid.
compile_tree <- function(tree, scope, drawn) {
  shape <- tree_shape(tree)
  delayedAssign("routes", fork_routes(shape))
  place <- function(i) paste("the branch", branch_route(shape, routes, i))
  fork_place <- function(i) {
    if (i == 1) "the first node" else paste("the node after", paste(routes[[i]], collapse = " > "))
  }
  chances <- branch_chances(shape, scope, place)
  probability <- chances$each
  for (fork in if (drawn) seq_along(shape$forks)) {
    own <- shape$own[[fork]]
    probability[own] <- drawn_branches(as.list(probability[own]), fork, scope)
  }
  possible <- probability > impossible_below
  delayedAssign("reached", reach_forward(shape, probability, possible))
  register_chances(chances, shape, reached$fork_live, scope, place, fork_place)
  cohort <- branch_cohorts(tree, shape)
  delays <- branch_delays(shape, cohort, reached$live, scope, place)
  list(
    shape = shape, scope = scope, place = place, probability = probability, possible = possible, cohort = cohort,
    delay = delays$each, reached = function() reached,
    starting = tree_values(each_field(shape$forks, "starting_values"), reached$fork_live, scope, fork_place),
    values = tree_values(each_field(shape$branches, "values"), reached$live, scope, place),
    sound = chances_guard(chances, shape, possible) + delays$guard
  )
}

needed_in <- function(place) function(i, code) with_place(code, function() place(i), "It is needed in %s.")

# The forks of each depth, from the root down, with their `branches` and the fork among them that each is `from`.
tree_levels <- function(shape) {
  lapply(unname(split(seq_along(shape$depth), match(shape$depth, unique(shape$depth)))), function(forks) {
    own <- shape$own[forks]
    list(forks = forks, branches = unlist(own), from = rep(seq_along(forks), lengths(own)))
  })
}

# `each` branch's probability, NaN if it is invalid; those `written`, as `given`; each fork's `total` of those; and its
# `guard`, which is NaN if anything there is invalid.
branch_chances <- function(shape, scope, place) {
  count <- length(shape$forks)
  formulas <- each_field(shape$branches, "probability")
  written <- which(formula_kinds(formulas) != formula_kind$complement)
  place_of <- function(i) place(written[i])
  given <- compile_numbers(formulas[written], scope, function(i) paste("the probability of", place_of(i)),
                           needed_in(place_of))
  total <- reduce_by("add", given, shape$from[written], count)
  each <- node_probability(replace((1 - total)[shape$from], written, given))
  summed <- tabulate(shape$from[written], count) == lengths(shape$own)
  guard <- dots_by(each, 1, shape$from, count)
  guard[summed] <- guard[summed] + total_guard(total[summed])
  list(each = each, written = written, given = given, formulas = formulas[written], total = total, summed = summed,
       guard = guard)
}

# A wrong number is an error anywhere, and an undefined one only where someone may come. That is rolled back like a
# value, so that subtrees which are alike share their nodes.
chances_guard <- function(chances, shape, possible) {
  graph <- attr(possible, "graph")
  guard <- chances$guard
  if (all(are_finite_constants(guard))) {
    return(constant_node(graph, 0))
  }
  wrong <- node_ifelse(node_is_na(chances$total - chances$total), 0, guard)
  for (level in rev(tree_levels(shape))) {
    inner <- !is.na(shape$to[level$branches])
    below <- node_ifelse(possible[level$branches[inner]], guard[shape$to[level$branches[inner]]], 0)
    guard[level$forks] <- guard[level$forks] + 0 * dots_by(below, 1, level$from[inner], length(level$forks))
  }
  node_sum(graph, c(guard[1], wrong[!duplicated(node_ids(wrong))]))
}

register_chances <- function(chances, shape, live, scope, place, fork_place) {
  for (fork in if (scope$graph$explains) which(!are_finite_constants(chances$guard))) {
    total <- chances$total[[fork]]
    matters <- live[[fork]] | !node_is_na(total - total)
    own <- which(shape$from[chances$written] == fork)
    for (i in own) {
      add_check(with_formula(scope, chances$formulas[[i]]), "probability", chances$given[[i]],
                paste("The probability of", place(chances$written[i])), only_if = matters)
    }
    summed <- chances$summed[fork]
    add_check(
      with_formula(scope, sum_of_formulas(chances$formulas[own])), if (summed) "total" else "probability", total,
      sprintf("The sum of the probabilities at %s%s", fork_place(fork), if (summed) "" else ", before `C`,"),
      only_if = matters
    )
  }
}

# `live` is kept apart from `reach`, which underflows in a deep tree.
reach_forward <- function(shape, probability, possible) {
  graph <- attr(possible, "graph")
  count <- length(shape$forks)
  found <- list(live = possible, reach = probability, fork_live = node_vector(graph, rep(list(TRUE), count)),
                fork_reach = node_vector(graph, rep(1, count)))
  entering <- split(seq_along(shape$to), as_groups(shape$to, count))
  for (level in tree_levels(shape)) {
    own <- level$branches
    if (level$forks[1] > 1) {
      above <- unlist(entering[level$forks], use.names = FALSE)
      group <- match(shape$to[above], level$forks)
      found$fork_live[level$forks] <- reduce_by("or", found$live[above], group, length(level$forks))
      found$fork_reach[level$forks] <- reduce_by("add", found$reach[above], group, length(level$forks))
      found$live[own] <- found$fork_live[shape$from[own]] & possible[own]
    }
    found$reach[own] <- node_ifelse(found$live[own], found$fork_reach[shape$from[own]] * probability[own], 0)
  }
  found
}

# For each value that some group has, its `nodes` by group, 0 where it is not `given`.
tree_values <- function(groups, live, scope, place) {
  table <- compile_groups(groups, scope, place, needed_in(place))
  for (i in if (scope$graph$explains) which(!are_finite_constants(table$nodes))) {
    checked_values(table, i, only_if = live[[table$group[i]]])
  }
  for_each_name(unique(table$name), function(name) {
    own <- table$name == name
    add_at(zero_values(scope$graph, length(groups)), table$group[own], table$nodes[own])
  })
}

zero_values <- function(graph, count) list(nodes = node_vector(graph, 0)[rep(1L, count)], given = logical(count))

add_at <- function(values, places, nodes, given = TRUE) {
  values$nodes[places] <- values$nodes[places] + nodes
  values$given[places] <- values$given[places] | given
  values
}

branch_delays <- function(shape, cohort, live, scope, place) {
  delays <- zero_values(scope$graph, length(cohort))$nodes
  joining <- which(!is.na(cohort))
  if (!length(joining)) {
    return(list(each = delays, guard = 0))
  }
  formulas <- each_field(each_field(shape$branches[joining], "then"), "delay")
  place_of <- function(i) place(joining[i])
  whole <- round_delay(compile_numbers(formulas, scope, function(i) paste("the delay of", place_of(i)),
                                       needed_in(place_of)))
  doubtful <- which(!are_finite_constants(whole))
  for (i in if (scope$graph$explains) doubtful) {
    add_check(with_formula(scope, formulas[[i]]), "value", whole[[i]], only_if = live[[joining[i]]],
              message = sprintf("The delay of %s must be a whole number of cycles, 0 or more.", place_of(i)))
  }
  list(each = replace(delays, joining, whole),
       guard = node_sum(scope$graph, node_ifelse(live[joining[doubtful]], whole[doubtful], 0)))
}

# NaN unless `delay` is a whole number but for rounding, as 0.3 / 0.1 is.
round_delay <- function(delay) {
  whole <- floor(delay + 0.5)
  node_ifelse(whole >= 0 & abs(delay - whole) <= probability_tolerance, whole, NaN)
}

# Adds, for each value and per person, what lies `ahead` of each branch, its own values included, and what is
# `expected` at each fork, of which those that are `reckoned` have something to expect.
roll_back <- function(tree) {
  shape <- tree$shape
  graph <- tree$scope$graph
  levels <- rev(tree_levels(shape))
  rolled <- for_each_name(as.character(union(names(tree$starting), names(tree$values))), function(name) {
    ahead <- tree$values[[name]] %||% zero_values(graph, length(shape$to))
    expected <- tree$starting[[name]] %||% zero_values(graph, length(shape$forks))
    for (level in levels) {
      own <- level$branches
      inner <- own[!is.na(shape$to[own])]
      ahead <- add_at(ahead, inner, expected$nodes[shape$to[inner]], expected$given[shape$to[inner]])
      values <- ahead$nodes[own]
      doubtful <- !are_finite_constants(values)
      values[doubtful] <- node_ifelse(tree$possible[own[doubtful]], values[doubtful], 0)
      count <- length(level$forks)
      expected <- add_at(expected, level$forks, dots_by(tree$probability[own], values, level$from, count),
                         tabulate(level$from[ahead$given[own]], count) > 0)
    }
    list(ahead = ahead, expected = expected)
  })
  tree[c("ahead", "expected", "reckoned")] <- list(
    lapply(rolled, .subset2, "ahead"), lapply(rolled, function(value) value$expected$nodes),
    lapply(rolled, function(value) value$expected$given)
  )
  tree
}

# The tree with a record for each of its `forks` and `branches`, whose values are lists of nodes by name.
tree_records <- function(tree) {
  by_place <- function(values, count) {
    nodes <- lapply(values, function(value) replace(as.list(value$nodes), !value$given, list(NULL)))
    lapply(seq_len(count), function(i) Filter(Negate(is.null), lapply(nodes, .subset2, i)))
  }
  forks <- length(tree$shape$forks)
  count <- length(tree$shape$to)
  expected <- Map(function(nodes, given) list(nodes = nodes, given = given), tree$expected, tree$reckoned)
  list(
    shape = tree$shape, scope = tree$scope,
    forks = Map(list, starting_values = by_place(tree$starting, forks), reach = as.list(tree$reached()$fork_reach),
                rolled_back = by_place(expected, forks)),
    branches = Map(function(branch, values, ahead) c(branch, list(values = values, rolled_back = ahead)),
                   branch_records(tree, seq_len(count)), by_place(tree$values, count), by_place(tree$ahead, count))
  )
}

branch_records <- function(tree, places) {
  nodes <- c(tree[c("probability", "possible", "delay")], tree$reached()[c("live", "reach")])
  nodes <- lapply(nodes, function(all) as.list(all[places]))
  lapply(seq_along(places), function(k) {
    i <- places[k]
    joins <- if (!is.na(tree$cohort[i])) list(cohort = tree$cohort[i], state = tree$shape$branches[[i]]$then$state)
    c(lapply(nodes, .subset2, k), list(place = tree$place(i)), joins)
  })
}

add_values <- function(values, more) {
  for (name in names(more)) {
    values[[name]] <- if (is.null(values[[name]])) more[[name]] else values[[name]] + more[[name]]
  }
  values
}
