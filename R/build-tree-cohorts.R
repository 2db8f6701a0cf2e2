# The Markov strategies that a tree leads into.

# For each branch, the place in `tree$markov` of the strategy that it joins, or NA.
branch_cohorts <- function(tree, shape) {
  if (!length(tree$markov)) {
    return(rep(NA_integer_, length(shape$to)))
  }
  vapply(shape$branches, function(branch) {
    if (is_start(branch$then)) Position(function(x) identical(x, branch$then$strategy), tree$markov) else NA_integer_
  }, 1L)
}

build_tree_cohorts <- function(strategy, tree, size, scope) {
  lapply(seq_along(strategy$markov), function(cohort) {
    markov <- strategy$markov[[cohort]]
    joining <- branch_records(tree, which(tree$cohort == cohort))
    place <- paste("the Markov strategy that follows", joining[[1]]$place)
    warn_lacking_values(markov, place, scope)
    alert_late_arrivals(joining, scope)
    earlier <- length(scope$graph$checks)
    built <- with_place(place = function() place, line = "It is in %s.", if (is.null(scope$spec$patients)) {
      build_cohort(markov, scope, tree_arrivals(joining, names(markov$states), size))
    } else {
      build_joined_patients(markov, joining, scope)
    })
    if (length(strategy$markov) > 1) place_checks(scope$graph, earlier, place)
    built
  })
}

# Strategies may share the names of states, so a message must say which is meant.
place_checks <- function(graph, earlier, place) {
  added <- seq_along(graph$checks) > earlier
  graph$checks[added] <- lapply(graph$checks[added], function(check) {
    replace(check, "what", list(paste0(check$what, ", in ", place, ",")))
  })
}

# As model_arrivals(), from branches with `state`, `delay` and `reach`.
tree_arrivals <- function(joining, states, size) {
  graph <- size$graph
  delays <- vapply(joining, function(branch) branch$delay$id, 1L)
  groups <- lapply(split(joining, list(vapply(joining, .subset2, "", "state"), delays), drop = TRUE), function(same) {
    c(same[[1]][c("state", "delay")], list(people = size * node_sum(graph, lapply(same, .subset2, "reach"))))
  })
  arriving <- function(groups, now) {
    for_each_name(states, function(state) {
      node_sum(graph, lapply(Filter(function(group) group$state == state, groups), function(group) {
        node_ifelse(group$people == 0, 0, node_ifelse(now(group$delay), group$people, 0))
      }))
    })
  }
  delayed <- Filter(function(group) !is_zero(group$delay), groups)
  list(
    initial = arriving(groups, function(delay) delay == 0),
    later = if (length(delayed)) {
      function(scope) arriving(delayed, function(delay) delay > 0 & model_time(scope) == delay + 1)
    }
  )
}

alert_late_arrivals <- function(joining, scope) {
  delays <- vapply(joining, function(branch) branch$delay$id, 1L)
  for (same in split(joining, delays)) {
    if (is_zero(same[[1]]$delay)) next
    live <- Reduce(`|`, lapply(same, .subset2, "live"))
    if (identical(scope$spec$method, "simpson")) {
      add_alert(scope, live & same[[1]]$delay %% 2 == 1, once = TRUE, c(
        sprintf("The delay of %s is an odd number of cycles, but Simpson's rule counts pairs.", same[[1]]$place),
        i = "Its people's first cycle is counted less well than by `method = \"trapezoid\"`."
      ))
    }
    add_alert(scope, live & same[[1]]$delay >= scope$spec$cycles, c(
      sprintf("The delay of %s outlasts the model, so its people never join their Markov strategy.", same[[1]]$place),
      i = sprintf("The model has %s.", count_of(scope$spec$cycles, "cycle"))
    ))
  }
}

# A branch may omit a value, but a Markov strategy that lacks an outcome of the others is more often a slip.
warn_lacking_values <- function(markov, place, scope) {
  spec <- scope$spec
  values_of <- function(strategy) {
    if (is_tree(strategy)) lapply(strategy$markov, values_of) else names(strategy$states[[1]]$values)
  }
  outcomes <- intersect(c(all.vars(spec$cost), all.vars(spec$effect)), unlist(lapply(spec$strategies, values_of)))
  for (name in setdiff(outcomes, values_of(markov))) {
    message <- sprintf("`%s` is taken as 0 in %s, which lacks it.", name, place)
    if (message %in% scope$graph$warned) next
    scope$graph$warned <- c(scope$graph$warned, message)
    warn_hecate(
      c(message, i = sprintf("Strategy \"%s\".", scope$strategy), i = "Give every Markov strategy the same values."),
      "hecate_formula_warning"
    )
  }
}

# The records of `built$tree`, where a branch into a Markov strategy also has the totals of one person who joins there.
# These nodes hold in the last cycle.
with_cohort_totals <- function(built) {
  tree <- built$tree
  known <- hashtab()
  for (i in which(!is.na(tree$cohort))) {
    branch <- branch_records(tree, i)[[1]]
    key <- list(branch$cohort, branch$state, branch$delay$id)
    markov <- tree$shape$branches[[i]]$then$strategy
    totals <- gethash(known, key) %||%
      sethash(known, key, joining_totals(branch, markov, built$cohorts[[branch$cohort]]))
    for (name in names(totals)) {
      own <- tree$values[[name]] %||% zero_values(tree$scope$graph, length(tree$cohort))
      tree$values[[name]] <- add_at(own, i, totals[[name]])
    }
  }
  tree_records(roll_back(tree))
}

joining_totals <- function(branch, markov, cohort) {
  if (!is.null(cohort$joined)) {
    here <- cohort$joined == 1
    return(lapply(cohort$values, function(value) node_ifelse(here, running_total(value), NA_real_)))
  }
  one <- constant_node(branch$delay$graph, 1)
  arrivals <- tree_arrivals(list(list(state = branch$state, delay = branch$delay, reach = one)), cohort$states, one)
  # The person sees the whole cohort's counts, so the paths add up to the model's totals.
  lapply(build_cohort(markov, cohort$scope, c(arrivals, list(counts = cohort$start)))$values, running_total)
}
