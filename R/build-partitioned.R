# Partitioned survival as the transition whose cohort follows the curves. ?define_partition states the assumption that
# settles who moves where.

#' @export
compile_transition.hecate_partitioned <- function(transition, scope) {
  graph <- scope$graph
  layout <- partition_layout(transition)
  written <- transition$cycle_length %||% scope$spec$cycle_length
  lengths <- as_curve_term(bind_lazy(written, scope), scope)
  lengths <- in_formula(scope, partition_cycle_lengths(lengths, names(layout$curves)))
  curves <- Map(hazards_by_cycle, layout$curves, lengths, layout$titles, list(scope))
  if (isTRUE(transition$unit_unknown)) {
    scope$formula <- if (is_lazy(transition$os)) transition$os$formula else quote(os)
    scope$where <- "overall survival"
    warn_of_unknown_unit(function(base) bind_lazy(transition$os, base), "define_part_surv", scope)
  }
  one <- constant_node(graph, 1)
  onward <- c(layout$living, layout$terminal %||% layout$dead)
  rows <- partition_rows(capped_curves(curves, layout, scope))
  cells <- lapply(rows, function(row) setNames(row, tail(onward, length(row))))
  cells[c(layout$terminal, layout$dead)] <- list(setNames(list(one), layout$dead))
  moves_of_cells(setNames(cells, c(layout$living, layout$terminal, layout$dead)), transition$states, graph)
}

# The cumulative hazard `before` and `after` this cycle, and for a curve that is added up by cycle what is `gained`
# in it: its `own` hazard, or 0 if that is negative.
hazards_by_cycle <- function(written, cycle_length, what, scope) {
  scope$formula <- if (is_lazy(written)) written$formula
  scope$where <- what
  cycle_length <- in_graph(cycle_length, scope$graph)
  curve <- compile_curve(bind_lazy(written, scope), scope, cycle_length, in_cycles = TRUE)
  deps <- bitwOr(curve$deps, cycle_length$deps)
  clock <- scope$leaves$state_time
  if (length(curve$nodes) && follows_any(curve$nodes, list(clock)) || depends_on(cycle_length, by_time)) {
    stop_formula(scope, sprintf("The curve of %s cannot use `state_time`, nor can its cycles vary in length.", what))
  }
  time <- model_time(scope)
  adds_up <- is_by_cycle(curve) || bitwAnd(deps, by_time)
  found <- with_curve_notes(scope = scope, {
    if (adds_up) hazard_of_cycle(curve, time, cycle_length) else curve_hazard(curve, time * cycle_length)
  })
  before <- variable_node(scope$graph, 0, deps = bitwOr(found$deps, by_cycle))
  reached <- if (adds_up) before + found else found
  add_check(scope, "probability", exp(-reached), what)
  if (!isTRUE(curve$never_rises)) {
    rises <- (if (adds_up) found else reached - before) < -probability_tolerance
    add_alert(scope, rises, sprintf("The curve of %s rises, and is held level there.", what))
  }
  gained <- if (adds_up) (if (isTRUE(curve$never_rises)) found else node_max(found, 0))
  after <- with_label(if (adds_up) before + gained else node_max(reached, before), scope, "hazard", what)
  list(before = before, after = set_next(before, after), gained = gained, own = if (adds_up) found)
}

# Gives each curve its `risk` of being crossed in the cycle, and caps it at the next. One whose floor is the next curve
# is `in_order` already, and needs neither the cap nor its cumulative hazard.
capped_curves <- function(curves, layout, scope) {
  last <- length(curves)
  for (i in last:1) {
    curve <- curves[[i]]
    outer <- if (i < last) curves[[i + 1]]
    curve$in_order <- i == last || outer$in_order && has_floor(curve$own, outer$own)
    if (!curve$in_order) {
      add_alert(scope, outer$after - curve$after > probability_tolerance & curve$after < 20, sprintf(
        "%s rises above %s, and is capped at it.", as_sentence(layout$titles[i]), layout$titles[i + 1]
      ))
      curve[c("before", "after")] <- list(node_max(curve$before, outer$before), node_max(curve$after, outer$after))
    }
    hazard <- (if (curve$in_order) curve$gained) %||% hazard_between(curve$before, curve$after)
    title <- sprintf("probability of going beyond \"%s\"", layout$living[i])
    curve$risk <- with_label(-expm1(-hazard), scope, "step", title)
    curves[[i]] <- curve
  }
  curves
}

has_floor <- function(gained, floor) {
  !is.null(gained) && !is.null(floor) && gained$op == "max" && floor$id %in% gained$args
}

# For each living state, the probabilities of staying and of moving to each later state.
partition_rows <- function(curves) {
  # beyond[[j]] has the probabilities that someone in state j crosses curve j, curve j + 1, and so on.
  beyond <- list(list(curves[[1]]$risk))
  for (i in seq_along(curves)[-1]) {
    inner <- curves[[i - 1]]
    risk <- own <- curves[[i]]$risk
    shared <- if (inner$in_order) risk else node_min(risk, inner$risk)
    if (!inner$in_order) {
      # The crossings that the earlier states cannot supply, spread over this curve's own state.
      more <- (risk - shared) / expm1(inner$before - curves[[i]]$before)
      own <- node_ifelse(risk > shared, node_min(risk + more, 1), risk)
    }
    going_on <- node_ifelse(risk < inner$risk, risk / inner$risk, 1)
    beyond <- c(lapply(beyond, function(row) {
      so_far <- row[[length(row)]]
      c(row, list(if (so_far$id == inner$risk$id) shared else so_far * going_on))
    }), list(list(own)))
  }
  lapply(beyond, function(row) Map(`-`, c(list(1), row), c(row, list(0))))
}

# Whether people may join a transition's states as `arrivals` says.
check_arrivals <- function(transition, arrivals, scope) {
  if (!inherits(transition, "hecate_partitioned")) {
    return()
  }
  first <- partition_layout(transition)$living[1]
  elsewhere <- names(Filter(Negate(is_zero), arrivals$initial[names(arrivals$initial) != first]))
  if (length(elsewhere) || !is.null(arrivals$later)) {
    stop_formula(scope, c(
      sprintf("In a partitioned survival model everyone must start in \"%s\" at time 0.", first),
      i = if (length(elsewhere)) sprintf("Some start in \"%s\"; see `init`.", elsewhere[1]) else "Some join later.",
      i = "The curves say nothing of anyone else. Use `define_transition()` with `compute_surv()` for them."
    ))
  }
}
