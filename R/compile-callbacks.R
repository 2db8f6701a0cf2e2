# Calling R for a function that the engine lacks: once if its arguments are the same in every lane, and else once for
# each lane, at compile time. For what depends on the run so far, see R/compile-host.R.

# `env` is where R looks for the user's own S3 methods.
call_with <- function(fun, args, env = globalenv()) {
  args <- lapply(args, function(arg) {
    if (inherits(arg, "hecate_absent")) {
      rlang::missing_arg()
    } else if (is_pending(arg)) {
      # It is finished as part of this call, whose failure it shares.
      as.call(list(function() call_with(arg$fun, arg$args, arg$env)))
    } else if (is.language(arg)) {
      call("quote", arg)
    } else {
      arg
    }
  })
  eval(as.call(c(fun, args)), env)
}

stop_r_call <- function(name, error, scope, lane = NULL) {
  stop_formula(scope, c(
    sprintf("`%s` failed: %s", if (make.names(name) == name) paste0(name, "()") else name, conditionMessage(error)),
    i = if (!is.null(lane)) describe_lane(scope$batch, lane)
  ))
}

# With `repeat_singles`, a parameter that does not change is given once for each cycle, as heemod gives it.
# Strategies that reach the same `site` with the same arguments share its result.
# `code` is what R will run, if it is the user's. `each` insists on one cycle at a time.
call_r <- function(name, fun, args, scope, repeat_singles = TRUE, site = NULL, code = NULL, each = FALSE) {
  unpacked <- unpack_curves(name, fun, args, scope)
  fun <- unpacked$fun
  args <- unpacked$args
  if (all(vapply(args, is_known, NA)) && !repeat_singles && is.null(site)) {
    return(fold_call(name, fun, args, scope))
  }
  graph <- scope$graph
  graph$calls_r <- TRUE
  leaves <- Filter(is_node, scope$leaves[c("model_time", "state_time")])
  key <- list(site %||% name, rlang::obj_address(scope$env), isTRUE(scope$guarded), node_ids(leaves),
              map_nodes(args, `[`, c("id", "type", "unrepeated", "levels")))
  found <- gethash(graph$r_calls, key)
  if (is.null(found)) {
    call <- with_arguments(list(name = name, fun = fun, env = scope$env, repeat_singles = repeat_singles), args)
    call$each <- each || any(vapply(args, is_made_by_cycle, NA))
    call$by_row <- any(vapply(args, function(arg) is_pending(arg) && arg$by_row, NA))
    if (depends_on(call, by_time)) call$style <- code_style(code, scope$env)
    if (depends_on(call, by_history)) call <- on_plain_clocks(call, leaves)
    term <- if (depends_on(call, by_history)) call_during_run(call, scope) else call_before_run(call, scope)
    found <- list(with_label(term, scope, "r_call", call))
    if (is_pending(found[[1]])) found[[1]]$args <- args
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
    } else if (is_pending(terms[[i]])) {
      terms[[i]]$args <- map_nodes(terms[[i]]$args, fun, ...)
    }
  }
  terms
}

# The nodes and values by lane that `terms` are made of.
unknown_parts <- function(terms) {
  parts <- lapply(unname(terms), function(term) {
    if (is_pending(term)) {
      unknown_parts(term$args)
    } else if (is_vector_term(term)) {
      unknown_parts(unclass(term))
    } else if (!is_known(term)) {
      list(term)
    }
  })
  as.list(unlist(parts, recursive = FALSE))
}

with_arguments <- function(call, args) {
  parts <- unknown_parts(args)
  call$args <- args
  call$nodes <- Filter(is_node, parts)
  call$varied <- length(call$nodes) < length(parts)
  call$deps <- bitwOr(joint_dependence(call$nodes), if (call$varied) by_lane else 0L)
  call
}

is_made_by_cycle <- function(term) {
  is_pending(term) && term$each || is_vector_term(term) && joint_dependence(Filter(is_node, term)) > by_lane
}

# `by_row` marks several values for each cycle, as c(a, b) and table[model_time, ] are, and arithmetic on them.
pending_term <- function(call, sample, each) {
  by_row <- call$name == "c" || call$by_row && !is.null(builtin_function(call$name)) ||
    call$name == "[" && length(dim(sample)) == 2
  structure(c(call[c("name", "fun", "args", "env")], list(sample = sample, each = each, by_row = by_row)),
            class = "hecate_pending")
}

# A patient's clocks are part of their history, but what depends on no more than these can be tabulated as for a cohort.
on_plain_clocks <- function(call, leaves) {
  graph <- call$nodes[[1]]$graph
  plain <- list(model_time = cycle_node(graph), state_time = clock_node(graph))[names(leaves)]
  tabulated <- with_arguments(call, map_nodes(call$args, replace_nodes, leaves, plain, by_history))
  if (depends_on(tabulated, by_history) || tabulated$deps == by_lane + by_cycle + by_clock) call else tabulated
}

# The arguments with each node replaced by `value_of(node)`.
fill_arguments <- function(args, value_of, lane = 1) {
  lapply(args, function(arg) {
    if (is_known(arg)) {
      known_value(arg)
    } else if (is_node(arg)) {
      with_levels(value_of(arg), arg$levels)
    } else if (is_pending(arg)) {
      replace(arg, "args", list(fill_arguments(arg$args, value_of, lane)))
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
  if (lanes == 1 || call$varied || any(lengths(differing) > lanes)) {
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
  by_slot <- list()
  for (slot in seq_len(slots)) {
    result <- by_slot[[slot]] <- over(slot, cycles)
    if (!fits_result(result, cycles)) {
      return(replace(result, "along", FALSE))
    }
  }
  value <- join_values(lapply(by_slot, function(result) rep(result$value, length.out = cycles)))
  list(value = value[t(matrix(seq_along(value), cycles))], along = TRUE, error = first_error(by_slot),
       warnings = all_warnings(by_slot))
}

fits_result <- function(result, size) {
  is_plain_vector(result$value) && length(result$value) %in% c(1, if (result$along) size)
}

is_data <- function(x) !is.function(x) && !is_curve(x) && !is_list_with_curves(x)

all_warnings <- function(results) unique(unlist(lapply(results, .subset2, "warnings")))
first_error <- function(results) Find(Negate(is.null), lapply(results, .subset2, "error"))

results_as_term <- function(results, call, slots, cycles, scope) {
  values <- lapply(results, .subset2, "value")
  fits <- vapply(results, fits_result, NA, slots * cycles)
  if (!all(fits) && depends_on(call, by_time)) {
    sample <- values[!fits][[1]]
    each <- any(unlist(lapply(results, .subset2, "each")))
    if (each || is_data(sample)) {
      return(pending_term(call, sample, each))
    }
  }
  if (!isTRUE(scope$guarded)) lapply(all_warnings(results), warn_once, scope = scope)
  from_model <- !all(vapply(call$args, function(arg) is_known(arg) && !is_node(arg), NA))
  error <- first_error(results)
  if (!all(fits) || !from_model && is.null(error)) {
    return(if (length(values) == 1) values[[1]] else structure(values, class = "hecate_varied"))
  }
  axes <- if (all(lengths(values) == 1)) 0L else (slots > 1) * by_clock + (cycles > 1) * by_cycle
  node <- table_node(values, scope, axes)
  if (is.null(error)) {
    node
  } else {
    add_cause(node, list(), function(at) sprintf("`%s()` failed: %s", call$name, conditionMessage(error)))
  }
}
