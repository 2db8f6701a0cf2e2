# Each line's share of the totals of sequences, by shared work: every value gets a column for each line.

# Adds to `totals` what state_totals() would, or gives NULL if the lines are too mixed for that.
with_line_totals <- function(totals, layout, lines, members, initial, scope_of) {
  scope <- scope_of(names(members)[1])
  named <- scope$spec$totals_by_line
  numbers <- vapply(layout$lines, .subset2, 1, "number")
  homes <- lapply(layout$lines, function(line) line_of(names(line$states), named))
  own <- vapply(layout$lines, .subset2, "", "name")
  starts_in_line <- all(names(initial) == ".first" | line_of(names(initial), named) %in% named)
  if (!starts_in_line || !identical(own, own[match(numbers, numbers)])) {
    return(NULL)
  }
  parts <- unique(unlist(homes))
  following <- own[match(numbers + 1, numbers)]
  lines <- Map(values_apart, lines, homes, own, following, list(parts))
  values <- names(members[[1]][[1]]$states[[1]]$values)
  apart <- solved_totals(layout, lines, outer(values, parts, function(x, y) state_total_name(y, x)), members, scope)
  apart <- apart[names(totals)]
  size <- node_sum(scope$graph, initial)
  for (part in parts) {
    shares <- lapply(apart, function(own) setNames(own[state_total_name(part, values)], values))
    apart <- Map(c, apart, lapply(line_outcomes(shares, part, size, scope_of), function(own) {
      setNames(own, state_total_name(part, names(own)))
    }))
  }
  Map(totals, apart, members[names(totals)], f = function(whole, apart, sequences) {
    present <- unique(line_of(unlist(lapply(sequences, function(sequence) names(sequence$states))), named))
    c(whole, apart[outer(present, c(values, ".cost", ".effect"), state_total_name)])
  })
}

line_outcomes <- function(shares, part, size, scope_of) {
  graph <- size$graph
  final_values(graph, Map(shares, names(shares), f = function(own, name) {
    scope <- scope_of(name)
    scope$locals <- setNames(Map(input_node, list(graph), paste(".total", name, part, names(own)), own), names(own))
    part_outcomes(scope)
  }))
}

# The line with its values in the columns of the `parts` that they belong to. What is paid on leaving it is paid in
# the first state of the `following` line.
values_apart <- function(line, homes, own, following, parts) {
  spread <- function(ids, part) as.vector(outer(ids, parts %in% part))
  paid <- c("at_start", "at_end", "on_entry")
  line$states <- Map(function(state, home) replace(state, paid, lapply(state[paid], spread, home)), line$states, homes)
  whole <- c("on_arrival", "at_outset", "on_leaving")
  replace(line, whole, Map(spread, line[whole], c(own, own, following)))
}
