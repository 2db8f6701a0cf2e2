# When a lane's result is not a number: runs that lane alone, finds the first cycle that goes wrong, and says why.

diagnose_lane <- function(spec, batch) {
  batch$live <- FALSE
  plan <- withCallingHandlers(
    suppressWarnings(compile_plan(spec, batch, explains = TRUE, only = first_faulty_strategy(spec, batch))),
    hecate_error = function(error) stop_in_lane(error, batch)
  )
  for (name in names(plan$strategies)) {
    strategy <- plan$strategies[[name]]
    checks <- Filter(function(check) identical(check$scope$strategy, name), plan$graph$checks)
    step <- first_faulty_step(strategy)
    if (has_closing_step(plan) && isTRUE(step > spec$cycles)) {
      values <- Filter(function(check) check$kind == "value", checks)
      with_place(stop_at_step(values, strategy, step, plan), function() closing_step_note(spec), "%s")
    }
    if (!is.na(step)) stop_at_step(checks, strategy, step, plan)
  }
  stop_hecate(c("The model gave a result that is not a number.", i = describe_lane(batch, 1)))
}

# A plan that explains is slow to compile, so of many strategies it holds only the one at fault.
first_faulty_strategy <- function(spec, batch) {
  plan <- if (length(spec$strategies) > 2) tryCatch(compile_plan(spec, batch), hecate_error = function(error) NULL)
  place <- Position(function(strategy) !is.na(first_faulty_step(strategy)), plan$strategies)
  if (!is.na(place)) list(strategies = names(plan$strategies)[place], values = plan$values)
}

first_faulty_step <- function(strategy) {
  graph <- strategy$size$graph
  nodes <- c(as.list(strategy$sound), strategy$values)
  found <- run_engine(as_program(graph, graph$longest_tunnel), 1, strategy$steps %||% graph$cycles,
                      finals = node_ids(c(strategy$totals, list(1 / strategy$size))), histories = node_ids(nodes),
                      until = strategy$until$id %||% 0L)
  step <- which(!is.finite(Reduce(`+`, found$histories, 0)))[1]
  if (is.na(step) && !all(is.finite(unlist(found$finals)))) found$steps else step
}

stop_at_step <- function(checks, strategy, step, plan) {
  graph <- plan$graph
  always <- constant_node(graph, TRUE)
  applies <- lapply(checks, function(check) {
    in_slots <- !is.null(check$tunnel) && depends_on(check$node, by_clock)
    (check$only_if %||% always) & (if (in_slots) check$tunnel$slots > check$tunnel$dust else always)
  })
  found <- evaluate_at_step(c(lapply(checks, .subset2, "node"), applies, list(strategy$size, model_cycle(strategy))),
                            step)
  cycle <- found[[length(found)]]
  for (i in seq_along(checks)) {
    bounds <- check_kinds[[checks[[i]]$kind]]
    x <- found[[i]]
    slot <- which((is.na(x) | x < bounds$low | x > bounds$high) & found[[length(checks) + i]] != 0)[1]
    if (!is.na(slot)) stop_check(checks[[i]], x[slot], step, cycle, slot, plan)
  }
  stop_hecate(c(
    if (identical(found[[length(found) - 1]],
                  0)) "The model has no people in it: `init` and `inflow` are all zero." else
      "The model gave a result that is too large or not a number.",
    i = sprintf("Strategy \"%s\".", strategy$scope$strategy), i = describe_lane(plan$batch, 1)
  ))
}

model_cycle <- function(strategy) {
  leaf <- strategy$scope$leaves$model_time
  if (is_node(leaf)) leaf else constant_node(strategy$size$graph, NA)
}

describe_fault <- function(kind, x) {
  shown <- show_number(x, if (isTRUE(abs(x - 1) < 1e-5)) 12 else 7)
  if (is.na(x)) {
    "NA"
  } else if (kind == "total") {
    paste0(shown, ", not 1")
  } else if (kind == "value" || x == Inf) {
    "infinite"
  } else {
    paste0(shown, if (x < 0) ", below 0" else ", above 1")
  }
}

stop_check <- function(check, x, step, cycle, slot, plan) {
  scope <- check$scope
  value_of <- function(nodes) {
    values <- if (length(nodes)) evaluate_at_step(nodes, step)
    Map(function(x, node) decode_values(plan$graph, x[min(slot, length(x))], node$type), values, nodes)
  }
  inputs <- value_of(formula_inputs(scope))
  place <- c(
    sprintf("Strategy \"%s\"", scope$strategy),
    if (!is.na(cycle) && is_node(scope$leaves$model_time)) paste("cycle", cycle),
    if (depends_on(check$node, by_clock)) paste("state_time", slot)
  )
  formula <- if (!is.null(scope$formula)) show_formula(scope$formula)
  stop_hecate(c(
    check$message %||% sprintf("%s is %s.", as_sentence(check$what), describe_fault(check$kind, x)),
    i = if (length(place)) paste0(toString(place), "."),
    i = describe_line_of(scope$formula), i = describe_lane(plan$batch, 1),
    i = if (!is.null(formula)) sprintf("It is `%s`%s.", formula,
                                       if (length(inputs)) paste(", with", show_inputs(inputs)) else ""),
    if (is.na(x)) explain_missing(check$node, value_of),
    i = if (check$kind == "probability" && isTRUE(x > 1) &&
              any(grepl("\\*.*(hr|rr|ratio)|(hr|rr|ratio).*\\*", formula, ignore.case = TRUE))) {
      "To apply a hazard ratio `hr` to a probability `p`, use `1 - (1 - p)^hr`."
    }
  ), class = "hecate_error_invalid")
}

describe_line_of <- function(formula) {
  expr <- rlang::quo_squash(formula)
  while (is.call(expr) && length(expr) > 1 && !rlang::is_call(expr, "in_line")) expr <- expr[[length(expr)]]
  if (rlang::is_call(expr, "in_line")) describe_line(expr[[3]]$name, expr[[3]]$treatment)
}

# The single values that a formula names, and behind them those that the batch sets or that are missing.
formula_inputs <- function(scope) {
  direct <- all.vars(scope$formula)
  names <- direct
  repeat {
    behind <- unlist(lapply(scope$spec$parameters[intersect(setdiff(names, names(scope$batch$columns)),
                                                            names(scope$terms))], all.vars))
    behind <- c(behind,
                unlist(lapply(scope$siblings$formulas[intersect(names, names(scope$siblings$formulas))], all.vars)))
    if (all(behind %in% names)) break
    names <- union(names, behind)
  }
  scope$env <- emptyenv()
  terms <- for_each_name(names, function(name) tryCatch(compile_name(name, scope), hecate_error = function(e) NULL))
  terms <- Filter(is_node, terms)
  varied <- c(names(scope$batch$columns), names(scope$batch$variants))
  undefined <- vapply(terms, function(term) is_constant(term) && !is.finite(term$data), NA)
  terms[names(terms) %in% c(direct, varied) | undefined]
}

explain_missing <- function(node, value_of) {
  related <- ancestor_ids(list(node))
  causes <- Filter(function(cause) cause$node$id %in% related || is_constant(cause$node), node$graph$causes)
  reasons <- lapply(head(causes, 200), function(cause) {
    at <- value_of(c(list(cause$node), cause$args))
    if (is.na(at[[1]]) && !anyNA(at[-1])) cause$explain(at[-1])
  })
  reasons <- head(unique(unlist(reasons)), 3)
  setNames(as.character(reasons), rep("i", length(reasons)))
}
