# What a model predicts for its targets, in batches. The model's run gives readings of counts and values, and the
# targets' formulas are then a small program of their own, so that they see patients and subgroups pooled.

# `observations` has a row for each, with its `target`, `strategy` and `cycle`. Returns a function of a batch that gives
# a matrix of lanes by observations, with NaN where the model is invalid. Other strategies may not be run.
target_predictor <- function(model, formulas, observations) {
  spec <- model$spec
  groups <- split(seq_len(nrow(observations)),
                  list(observations$target, observations$strategy, observations$cycle == 0), drop = TRUE)
  groups <- lapply(unname(groups), function(rows) {
    name <- observations$target[rows[1]]
    group <- list(rows = rows, formula = formulas[[name]], where = sprintf("the target `%s`", name),
                  strategy = observations$strategy[rows[1]], cycles = observations$cycle[rows])
    c(group, needed_readings(group, model))
  })
  model$spec <- with_strategies(spec, strategies_needed(spec, unique(observations$strategy)))
  model$spec$readings <- unique(do.call(rbind, each_field(groups, "readings")))
  wanted <- reading_names(model$spec$readings)
  evaluate <- target_evaluator(groups, spec)
  function(batch) {
    where_valid(batch, nrow(observations), function(batch) {
      totals <- totals_if_valid(model, batch)
      valid <- which(!is.na(Reduce(`+`, each_field(totals, ".cost"))))
      batch$columns <- c(batch$columns, do.call(c, unname(totals))[wanted])
      found <- matrix(NaN, batch$size, nrow(observations))
      if (length(valid)) found[valid, unlist(each_field(groups, "rows"))] <- evaluate(batch_lanes(batch, valid))
      found
    })
  }
}

# People start in the first strategy's first state, and a tree may leave some values to the other strategies.
strategies_needed <- function(spec, observed) {
  starts <- function(strategies) first_states(strategies)[1]
  alone <- !any(vapply(spec$strategies[observed], is_tree, NA)) &&
    identical(starts(spec$strategies[observed]), starts(spec$strategies))
  if (alone) observed else names(spec$strategies)
}

# As run_sets(), with NaN in place of an error.
totals_if_valid <- function(model, batch) {
  batch$allows_invalid <- TRUE
  totals <- run_batch(model$spec, lanes_of_sets(model, batch))$totals
  weights <- model[["subgroups"]]$weights
  if (is.null(weights)) totals else weigh_totals(totals, weights)
}

# Whether the whole model can be run in each lane.
valid_lanes <- function(model, batch) {
  total_cost <- function(batch) cbind(Reduce(`+`, each_field(totals_if_valid(model, batch), ".cost")))
  !is.na(where_valid(batch, 1, total_cost)[, 1])
}

# The matrix `run(batch)`. One lane can stop a whole batch, as in a user's function, so that lane is found by halving.
where_valid <- function(batch, width, run) {
  found <- tryCatch(run(batch), hecate_error = function(error) if (inherits(error, "hecate_error_worker")) stop(error))
  if (!is.null(found) || batch$size == 1) {
    return(found %||% matrix(NaN, 1, width))
  }
  halves <- split_lanes(batch$size, ceiling(batch$size / 2))
  do.call(rbind, lapply(halves, function(lanes) where_valid(batch_lanes(batch, lanes), width, run)))
}

# The `terms` that a group's formula could read and whether each is `read`, the cycles `at` which, and the `readings`.
needed_readings <- function(group, model) {
  spec <- model$spec
  personal <- intersect(names_reached(list(group$formula), spec),
                        c(names(spec$patients$columns), names(spec$trackers), names(model[["subgroups"]]$newdata)))
  personal <- setdiff(personal, value_names(model))
  if (length(personal)) {
    stop_hecate(c(
      sprintf("%s is about the whole population, but uses `%s`, which differs within it.", as_sentence(group$where),
              personal[1]),
      i = "Count the people meant in a value of the states, and use that value."
    ))
  }
  states <- strategy_states(spec$strategies[[group$strategy]])
  values <- intersect(value_names(model), all.vars(group$formula))
  terms <- data.frame(kind = rep(c("count", "value", "total"), c(length(states), length(values), length(values))),
                      name = c(states, values, values))
  graph <- new_graph(count_steps(spec))
  graph$warned <- spec$warned
  leaves <- lapply(terms$name, function(name) variable_node(graph, 0))
  node <- compile_target(group, terms, leaves, new_scope(graph, spec, new_batch(1), group$strategy))
  used <- ancestor_ids(list(node), earlier = TRUE)
  others <- graph_nodes(graph, setdiff(used, node_ids(leaves)))
  remembers <- any(vapply(others, function(x) x$op == "variable" && depends_on(x, by_history), NA))
  at <- if (remembers && max(group$cycles) > 0) seq_len(max(group$cycles)) else sort(unique(group$cycles))
  terms$read <- node_ids(leaves) %in% used
  each <- terms[rep(which(terms$read), each = length(at)), c("kind", "name")]
  list(terms = terms, at = at,
       readings = cbind(each, strategy = rep(group$strategy, nrow(each)), cycle = rep(at, sum(terms$read))))
}

# `leaves` has a node for each row of `terms`.
compile_target <- function(group, terms, leaves, scope) {
  of_kind <- function(kind) setNames(leaves, terms$name)[terms$kind == kind]
  scope <- with_leaves(scope, counts = of_kind("count"),
                       state_time = "A target is about the whole population, so it cannot use `state_time`.")
  totals <- of_kind("total")
  scope$locals <- c(of_kind("value"), setNames(totals, sprintf("cumsum(%s)", names(totals))))
  with_totals <- function(expr) {
    if (rlang::is_quosure(expr)) {
      return(rlang::quo_set_expr(expr, with_totals(rlang::quo_get_expr(expr))))
    }
    if (rlang::is_call(expr, "cumsum", 1) && rlang::is_symbol(expr[[2]], as.character(names(totals)))) {
      return(as.symbol(sprintf("cumsum(%s)", as.character(expr[[2]]))))
    }
    if (is.call(expr)) for (i in seq_along(expr)) if (is.call(expr[[i]])) expr[[i]] <- with_totals(expr[[i]])
    expr
  }
  scope[c("formula", "where")] <- group[c("formula", "where")]
  as_number_node(compile_expr(with_totals(group$formula), scope), scope)
}

# A function of a batch that has the readings among its columns. The program is kept if it holds for any numbers.
target_evaluator <- function(groups, spec) {
  kept <- NULL
  evaluate <- function(batch) {
    plan <- kept %||% tryCatch(compile_targets(groups, spec, batch), hecate_split = identity)
    if (inherits(plan, "hecate_split")) {
      parts <- batch_parts(batch, plan)
      found <- do.call(rbind, lapply(parts, function(lanes) evaluate(batch_part(batch, lanes, plan))))
      return(found[order(unlist(parts)), , drop = FALSE])
    }
    if (batch$size > 1 && !length(batch$alike) && !isTRUE(plan$graph$holds_lanes)) kept <<- plan
    ids <- unique(plan$ids)
    found <- run_engine(with_inputs(plan, plan, batch$columns)$program, batch$size, plan$steps, ids)$finals
    vapply(found[match(plan$ids, ids)], rep_len, numeric(batch$size), batch$size)
  }
  function(batch) matrix(evaluate(batch), batch$size)
}

compile_targets <- function(groups, spec, batch) {
  graph <- new_graph(count_steps(spec), lanes = batch$size)
  graph$warned <- spec$warned
  common <- new_common(spec, batch)
  cycle <- cycle_node(graph)
  nodes <- lapply(groups, function(group) {
    columns <- matrix(reading_names(group$readings), length(group$at))
    # Between the cycles that matter a reading stays as it was. As a variable it is, like a count, not known in advance.
    leaves <- rep(list(variable_node(graph, NaN)), nrow(group$terms))
    leaves[group$terms$read] <- lapply(seq_len(ncol(columns)), function(term) {
      inputs <- lapply(columns[, term], function(name) input_node(graph, name, batch$columns[[name]]))
      leaf <- variable_node(graph, inputs[[1]])
      set_next(leaf, node_choose(node_max(node_interval(cycle + 1, group$at), 1), inputs))
      leaf
    })
    node <- compile_target(group, group$terms, leaves, new_scope(graph, spec, batch, group$strategy, common))
    lapply(pmax(group$cycles, 1), function(at) running_total(node_ifelse(cycle == at, node + 0, 0)))
  })
  list(graph = graph, ids = node_ids(do.call(c, nodes)), program = as_program(graph, 1),
       steps = max(1, unlist(each_field(groups, "cycles"))))
}
