# Calling R for a function that the engine lacks: once if its arguments are the same in every lane, and else once for
# each lane, at compile time. For what depends on the run so far, see R/compile-host.R.

call_with <- function(fun, args) {
  args <- lapply(args, function(arg) {
    if (inherits(arg, "hecate_absent")) quote(expr = ) else if (is.language(arg)) call("quote", arg) else arg # nolint
  })
  eval(as.call(c(fun, args)), globalenv())
}

stop_r_call <- function(name, error, scope, lane = NULL) {
  stop_formula(scope, c(
    sprintf("`%s` failed: %s", if (make.names(name) == name) paste0(name, "()") else name, conditionMessage(error)),
    i = if (!is.null(lane)) describe_lane(scope$batch, lane)
  ))
}

# With `repeat_singles`, a parameter that does not change is given once for each cycle, as heemod gives it.
# Strategies that reach the same `site` with the same arguments share its result.
call_r <- function(name, fun, args, scope, repeat_singles = TRUE, site = NULL) {
  unpacked <- unpack_curves(name, fun, args, scope)
  fun <- unpacked$fun
  args <- unpacked$args
  if (all(vapply(args, is_known, NA)) && !repeat_singles && is.null(site)) {
    return(fold_call(name, fun, args, scope))
  }
  graph <- scope$graph
  leaves <- Filter(is_node, scope$leaves[c("model_time", "state_time")])
  key <- list(site %||% name, rlang::obj_address(scope$env), map_nodes(args, `[`, c("id", "type", "unrepeated")),
              isTRUE(scope$guarded), node_ids(leaves))
  found <- gethash(graph$r_calls, key)
  if (is.null(found)) {
    call <- new_r_call(name, fun, args, repeat_singles)
    if (depends_on(call, by_history)) call <- on_plain_clocks(call, leaves)
    term <- if (depends_on(call, by_history)) call_during_run(call, scope) else call_before_run(call, scope)
    found <- list(with_label(term, scope, "r_call", call))
    sethash(graph$r_calls, key, found)
  }
  found[[1]]
}

map_nodes <- function(terms, fun, ...) {
  for (i in seq_along(terms)) {
    if (is_node(terms[[i]])) {
      terms[[i]] <- fun(terms[[i]], ...)
    } else if (is_vector_term(terms[[i]])) {
      terms[[i]] <- map_nodes(terms[[i]], fun, ...)
    }
  }
  terms
}

new_r_call <- function(name, fun, args, repeat_singles) {
  unknown <- Filter(function(arg) !is_known(arg) && !is_varied(arg), args)
  nodes <- Filter(Negate(is_known), unlist(lapply(unknown, vector_elements), recursive = FALSE))
  deps <- bitwOr(joint_dependence(nodes), if (any(vapply(args, is_varied, NA))) by_lane else 0L)
  list(name = name, fun = fun, args = args, nodes = nodes, deps = deps, repeat_singles = repeat_singles)
}

# A patient's clocks are part of their history, but what depends on no more than these can be tabulated as for a cohort.
on_plain_clocks <- function(call, leaves) {
  graph <- call$nodes[[1]]$graph
  plain <- list(model_time = cycle_node(graph), state_time = clock_node(graph))[names(leaves)]
  args <- map_nodes(call$args, replace_nodes, leaves, plain, by_history)
  tabulated <- new_r_call(call$name, call$fun, args, call$repeat_singles)
  if (depends_on(tabulated, by_history) || tabulated$deps == by_lane + by_cycle + by_clock) call else tabulated
}

# The arguments with each node replaced by `value_of(node)`.
fill_arguments <- function(args, value_of, lane = 1) {
  lapply(args, function(arg) {
    if (is_known(arg)) {
      known_value(arg)
    } else if (is_node(arg)) {
      value_of(arg)
    } else if (is_varied(arg)) {
      arg[[lane]]
    } else {
      unlist(fill_arguments(unclass(arg), value_of))
    }
  })
}

signal_slow_function <- function(name) {
  signalCondition(structure(list(name = name), class = c("hecate_slow_function", "condition")))
}

call_before_run <- function(call, scope) {
  graph <- scope$graph
  slots <- if (depends_on(call, by_clock)) graph$slots else 1
  cycles <- if (depends_on(call, by_cycle) || slots == 1) graph$cycles else 1
  if (is.character(scope$leaves$model_time) && !depends_on(call, by_cycle)) cycles <- 1
  check_cells(slots * cycles * 8, sprintf("The arguments of `%s()`, by cycle and time in state,", call$name),
              "Set `state_time_limit`, or write the function with arithmetic that hecate compiles.")
  lanes <- if (depends_on(call, by_lane)) graph$lanes else 1
  if (depends_on(call, by_lane)) {
    signal_slow_function(call$name)
    split_batch(scope, max(1, min(2048, floor(2e6 / (slots * cycles)))))
    graph$holds_lanes <- TRUE
  }
  values <- evaluate_nodes(call$nodes, lanes)
  names(values) <- node_ids(call$nodes)
  same_as <- first_equal_lane(call, values, lanes)
  results <- vector("list", lanes)
  for (lane in unique(same_as)) {
    results[[lane]] <- call_in_lane(call, lapply(values, function(x) x[, , min(lane, dim(x)[3]), drop = FALSE]),
                                    lane, slots, cycles, scope)
  }
  results_as_term(results[same_as], call, slots, cycles, scope)
}

first_equal_lane <- function(call, values, lanes) {
  differing <- Filter(function(x) dim(x)[3] > 1, values)
  if (lanes == 1 || any(vapply(call$args, is_varied, NA)) || any(lengths(differing) > lanes)) {
    return(seq_len(lanes))
  }
  keys <- do.call(paste, lapply(unname(differing), function(x) match(x, x)))
  match(keys, keys)
}

# R gets a vector over cycles, for one slot at a time; or over slots, if nothing changes with the cycle.
call_in_lane <- function(call, values, lane, slots, cycles, scope) {
  over <- function(slot, size) {
    arguments_at <- function(place) {
      fill_arguments(call$args, lane = lane, function(node) {
        x <- values[[as.character(node$id)]]
        x <- if (cycles > 1) x[min(slot, dim(x)[1]), , 1] else x[, 1, 1]
        decode_values(scope$graph, if (length(x) > 1) x[place] else x, node$type)
      })
    }
    call_somehow(call, arguments_at, size, if (depends_on(call, by_lane)) lane, scope)
  }
  if (slots == 1 || cycles == 1) {
    return(over(1, slots * cycles))
  }
  by_slot <- lapply(seq_len(slots), function(slot) over(slot, cycles)$value)
  for (value in by_slot) if (!fits_node(value, scope)) stop_not_single(value, scope)
  list(value = c(do.call(rbind, lapply(by_slot, function(x) rep_len(as.vector(x), cycles)))), along = TRUE)
}

# A function may want vectors, single values where nothing changes, or one cycle at a time; they are tried in turn.
# `along` says that the result runs over the same cycles or slots as the arguments.
call_somehow <- function(call, arguments_at, size, lane, scope) {
  in_time <- depends_on(call, by_time)
  by_element <- any(vapply(call$args,
                           function(arg) is_vector_term(arg) && joint_dependence(Filter(is_node, arg)) > by_lane, NA))
  failure <- NULL
  if (!by_element) {
    args <- arguments_at(seq_len(size))
    repeated <- call_repeated(call, args, size, scope)
    if (!is.null(repeated)) {
      return(repeated)
    }
    failure <- attempt_call(call$fun, args)
    if (is.null(failure$error)) {
      return(list(value = accept_call(failure, scope), along = in_time))
    }
  }
  each <- if (in_time) lapply(seq_len(size),
                              function(place) attempt_call(call$fun, arguments_at(place))) else list(failure)
  failed <- Find(function(outcome) !is.null(outcome$error), each)
  if (!is.null(failed) && !isTRUE(scope$guarded)) stop_r_call(call$name, failed$error, scope, lane)
  values <- lapply(each, function(outcome) if (is.null(outcome$error)) accept_call(outcome, scope) else NA)
  for (value in values) {
    if (!is_single(value)) {
      stop_formula(scope, sprintf("`%s` must give one value in each cycle, not %s.", call$name, show_value(value)))
    }
  }
  list(value = unlist(lapply(values, as.vector)), along = TRUE, error = failed$error)
}

call_repeated <- function(call, args, size, scope) {
  steady <- vapply(call$args, function(arg) is_node(arg) && !depends_on(arg, by_time) && is.null(arg$unrepeated), NA)
  if (!call$repeat_singles || size == 1 || !any(steady)) {
    return(NULL)
  }
  outcome <- attempt_call(call$fun, replace(args, steady, lapply(args[steady], rep, size)))
  if (!is.null(outcome$error) || !is_plain_vector(outcome$value) || !length(outcome$value) %in% c(1, size)) {
    return(NULL)
  }
  if (length(outcome$value) == 1 && !depends_on(call, by_time) && !call$name %in% c("length", "NROW", "[")) {
    alone <- attempt_call(call$fun, args)$value
    if (is_single(alone) && !isTRUE(all.equal(alone, outcome$value))) {
      warn_once(scope, c(
        sprintf("`%s()` is given each parameter once for each cycle, as in heemod, and sums them up as %s.",
                call$name, show_value(outcome$value)),
        i = sprintf("Given single values it would return %s. If that is meant, pass `x[1]` for a parameter `x`.",
                    show_value(alone))
      ), key = call$name)
    }
  }
  list(value = accept_call(outcome, scope), along = TRUE)
}

# R only warns when it takes the first of several values where it wants one. Here that is a failure.
attempt_call <- function(fun, args) {
  warnings <- character()
  tryCatch(
    list(
      value = withCallingHandlers(call_with(fun, args), warning = function(w) {
        if (rlang::is_call(conditionCall(w), c(":", "&&", "||", "seq_len", "rep"))) stop(conditionMessage(w))
        warnings <<- c(warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      }),
      warnings = warnings
    ),
    error = function(e) list(error = e)
  )
}

accept_call <- function(outcome, scope) {
  if (!isTRUE(scope$guarded)) for (message in outcome$warnings) warn_once(scope, message)
  outcome$value
}

results_as_term <- function(results, call, slots, cycles, scope) {
  values <- lapply(results, .subset2, "value")
  along <- all(vapply(results, .subset2, NA, "along"))
  sizes <- if (along) c(1, slots * cycles) else 1
  from_model <- !all(vapply(call$args, function(arg) is_known(arg) && !is_node(arg), NA))
  tabular <- all(vapply(values, is_plain_vector, NA)) && all(lengths(values) %in% sizes)
  error <- Find(Negate(is.null), lapply(results, .subset2, "error"))
  if (!tabular || !from_model && is.null(error)) {
    return(if (length(values) == 1) values[[1]] else structure(values, class = "hecate_varied"))
  }
  # What was repeated for each cycle and came back the same in each is still a single value.
  steady <- all(lengths(values) == 1) || !depends_on(call, by_time) && all(lengths(lapply(values, unique)) == 1)
  axes <- if (steady) 0L else (slots > 1) * by_clock + (cycles > 1) * by_cycle
  node <- table_node(values, scope, axes)
  if (is.null(error)) {
    node
  } else {
    add_cause(node, list(), function(at) sprintf("`%s()` failed: %s", call$name, conditionMessage(error)))
  }
}
