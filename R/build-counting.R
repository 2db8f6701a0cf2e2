# When people are counted: at the ends of each cycle, or by a rule that weights the times 0 to `cycles`.
#
# A rule values the people at time t as in cycle t + 1. So the run has one more step, the `closing` one, in which
# people are counted and nothing else happens. Each weight is split between the cycles on either side of its time, so
# that tables by cycle stay those of the cycles, and those who arrive at a time get only the part that follows it.

cycle_end_weights <- list(`life-table` = c(0.5, 0.5), beginning = c(1, 0), end = c(0, 1))

counting_methods <- c(names(cycle_end_weights), "trapezoid", "simpson")

is_counting_rule <- function(method) is.numeric(method) || !method %in% names(cycle_end_weights)

# The weights of the start and the end of a cycle, for a method that is no rule.
counting_weights <- function(method) cycle_end_weights[[match_choice(method, names(cycle_end_weights))]]

describe_counting <- function(method) {
  if (is.numeric(method)) {
    return(sprintf("with the weights %s for the times 0 to %d", enumerate(show_number(method, 4), "", most = 6),
                   length(method) - 1))
  }
  c(
    "life-table" = "with the half-cycle correction", beginning = "at the beginning of each cycle",
    end = "at the end of each cycle", trapezoid = "by the trapezoid rule", simpson = "by Simpson's rule"
  )[[method]]
}

# The number of steps of a run in discrete time.
count_steps <- function(spec) {
  if (!is_counting_rule(spec$method)) {
    return(spec$cycles)
  }
  markov <- do.call(c, lapply(unname(spec$strategies), function(x) if (is_tree(x)) x$markov else list(x)))
  by_events <- vapply(markov, function(x) inherits(x[["transition"]], "hecate_event_times"), NA)
  if (any(by_events) && !all(by_events)) {
    stop_hecate(c("A model that mixes cycles with `define_event_times()` cannot be counted by a rule.",
                  i = "Use `method = \"life-table\"`."))
  }
  if (all(by_events)) spec$cycles else length(rule_weights(spec$method, spec$cycles))
}

has_closing_step <- function(plan) plan$graph$cycles > plan$spec$cycles

rule_weights <- function(method, cycles) {
  if (is.numeric(method)) {
    if (length(method) != cycles + 1) {
      stop_hecate(c(
        sprintf("`method` has %s, but needs %s.", count_of(length(method), "weight"), show_number(cycles + 1)),
        i = sprintf("There is one for each of the times 0 to %s, the number of `cycles`.", show_number(cycles))
      ))
    }
    return(method)
  }
  if (method == "trapezoid") {
    return(c(0.5, rep(1, cycles - 1), 0.5))
  }
  if (cycles < 2) stop_hecate(c("Simpson's rule needs at least 2 cycles.", i = "Use `method = \"trapezoid\"`."))
  paired <- cycles - 3 * (cycles %% 2)
  weights <- c(if (paired) c(1, rep_len(c(4, 2), paired - 1), 1) / 3 else 0, numeric(cycles - paired))
  if (paired < cycles) weights[paired + 1:4] <- weights[paired + 1:4] + c(3, 9, 9, 3) / 8
  weights
}

# Simpson's rule holds for pairs of cycles, and so not for a year that ends inside a pair.
years_split_simpson <- function(spec) {
  pairs <- 1 / spec$cycle_length / 2
  identical(spec$method, "simpson") && abs(pairs - round(pairs)) > 1e-9
}

# NULL, or nodes: the `weight` of the time at which this step starts, the part of it that belongs to the cycle `before`,
# the weights of this cycle's `ends`, and whether the step is the `closing` one.
counting_rule <- function(scope) {
  spec <- scope$spec
  if (!is_counting_rule(spec$method)) {
    return(NULL)
  }
  method <- if (!is.null(spec$budget) && years_split_simpson(spec)) "trapezoid" else spec$method
  weights <- rule_weights(method, spec$cycles)
  # A cycle takes what makes its own two weights add up to 1, as far as there is any.
  before <- numeric(length(weights))
  for (t in seq_len(spec$cycles)) before[t + 1] <- min(max(1 - (weights[t] - before[t]), 0), weights[t + 1])
  before[length(weights)] <- weights[length(weights)]
  step <- cycle_node(scope$graph)
  by_step <- function(x, title) {
    weight <- with_label(node_index(x, step), scope, "table", as.symbol(chartr(" ", "_", title)))
    with_label(weight, scope, "step", title)
  }
  list(
    weight = by_step(weights, "counting weight"), before = by_step(before, "weight missed by newcomers"),
    ends = list(node_index(weights - before, step), node_index(c(before[-1], 0), step)), closing = step > spec$cycles
  )
}

# A cohort's charges under its rule, from those `recurring` for everyone at the start of the step, and those `one_off`.
# `earlier` is the part of them that belongs to the cycle before.
charges_by_rule <- function(cohort, recurring, one_off) {
  rule <- cohort$rule
  graph <- cohort$scope$graph
  values <- cohort$values
  own <- which(!are_zero(values$nodes) & !are_zero(cohort$later)[values$group])
  later <- cohort$later[values$group[own]]
  amounts <- node_vector(graph, lapply(as.list(values$nodes[own]), at_first_slot))
  missed <- charges(values$group[own], values$name[own], -(later * rule$before), node_ifelse(later == 0, 0, amounts))
  recurring <- join_charges(recurring, graph)
  weighted <- function(weight) c(list(replace(recurring, "people", list(recurring$people * weight))), missed)
  one_off <- join_charges(one_off, graph)
  one_off[c("people", "amount")] <- lapply(one_off[c("people", "amount")], function(x) node_ifelse(rule$closing, 0, x))
  list(all = join_charges(c(weighted(rule$weight), list(one_off)), graph),
       earlier = function() join_charges(weighted(rule$before), graph))
}

# `nodes` as they stood before the closing step, whose moves do not matter.
until_closing <- function(nodes, rule) {
  if (is.null(rule)) {
    return(nodes)
  }
  graph <- rule$closing$graph
  nodes <- node_vector(graph, nodes)
  before <- variable_node(graph, node_vector(graph, numeric(length(nodes))))
  node_ifelse(rule$closing, before, set_next(before, nodes))
}

# A strategy's tables by step, from record_nodes(), as tables by cycle.
close_tables <- function(tables) {
  close <- function(x, earlier) {
    if (is.list(x)) {
      return(Map(close, x, lapply(seq_along(x), function(i) if (length(earlier)) earlier[[names(x)[i]]])))
    }
    head(x, -1) + if (is.null(earlier)) 0 else diff(earlier)
  }
  close(tables[names(tables) != ".earlier"], tables$.earlier)
}

# As charges_by_rule(), for the `values` of a patient's states.
payments_by_rule <- function(values, patient, rule) {
  paid <- payment(values, patient, rule$weight - rule$before * patient$arriving)
  paid[[1]]$earlier <- rule$before * !patient$arriving
  paid
}
