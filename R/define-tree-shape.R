# Looking inside a tree without recursion.

# A tree as a table, with a shared subtree in it once.
# - `forks`: the chance nodes, each before all that follow it; `own`: each one's branches, by number; `depth`: the most
#   nodes on a path from each.
# - For each branch: `branches`, `name`, and the forks it comes `from` and goes `to` (NA at an end).
# - `via`: for each fork, the last branch of a shortest path to it.
tree_shape <- function(tree) {
  found <- list_forks(tree, limits$tree_branches)
  check_branch_count(length(found$to))
  own <- each_field(found$forks, "branches")
  branches <- unlist(own, recursive = FALSE)
  depth <- unlist(each_field(found$forks, "depth"))
  sorted <- order(-depth)
  from <- match(rep(seq_along(own), lengths(own)), sorted)
  list(
    forks = found$forks[sorted], own = unname(split(seq_along(from), as_groups(from, length(own)))),
    depth = depth[sorted], via = match(sorted, found$to), branches = unname(branches), name = names(branches),
    from = from, to = match(found$to, sorted)
  )
}

check_branch_count <- function(count) {
  if (count > limits$tree_branches) {
    stop_hecate(c(
      sprintf("The tree has more than %s branches.", show_number(limits$tree_branches)),
      i = "A subtree that is defined once and used in several places counts once."
    ))
  }
}

# For each fork, the names on the way to it. The middle of a very long path is left out.
fork_routes <- function(shape) {
  routes <- vector("list", length(shape$forks))
  for (fork in seq_along(routes)[-1]) {
    branch <- shape$via[fork]
    route <- c(routes[[shape$from[branch]]], paste0("\"", shape$name[branch], "\""))
    routes[[fork]] <- if (length(route) > 30) c(route[1:10], "...", tail(route, 19)) else route
  }
  routes
}

branch_route <- function(shape, routes, branch) {
  paste(c(routes[[shape$from[branch]]], paste0("\"", shape$name[branch], "\"")), collapse = " > ")
}

# All the formulas of a tree, but for those of its Markov strategies.
tree_formulas <- function(tree) {
  shape <- tree_shape(tree)
  own <- function(branch) c(list(branch$probability), branch$values, if (is_start(branch$then)) list(branch$then$delay))
  starting <- lapply(shape$forks, function(fork) unclass(fork$starting_values))
  unlist(c(lapply(shape$branches, own), starting), recursive = FALSE)
}
