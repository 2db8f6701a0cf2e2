# R's calls before the run: one for each cycle and lane that has arguments of its own. One call for all of a lane's
# cycles stands in for those only if it agrees with them.

call_before_run <- function(call, scope) {
  grid <- argument_grid(call, scope)
  if (!depends_on(call, by_time)) {
    return(steady_term(call, each_lane(grid, function(lane) attempt(grid$run, grid$at(lane), lane)), grid, scope))
  }
  if (!isFALSE(call$across)) {
    # To sum() a steady number is not a series, so a lane that chooses one must be compiled as its base case would be.
    if (counts_cycles_given(call) && is.null(scope$spec$patients) && may_be_steady(call$nodes)) split_batch(scope, 1)
    whole <- each_lane(grid, function(lane) all_cycles(grid, lane))
    if (isTRUE(call$across) || is.null(first_error(whole))) {
      return(across_term(replace(call, "across", TRUE), whole, grid, scope))
    }
  }
  each <- each_lane(grid, function(lane) by_cycle_in_lane(call, grid, lane, scope), function(result) result$several)
  several <- Find(function(result) isTRUE(result$several), each)
  if (!is.null(several)) {
    return(pending_term(as_called(call), several$value))
  }
  node <- tabulated_node(call, each, grid, scope)
  # What may have had another number of elements in other cycles is a vector, though it has one in each of these.
  lone <- each[[1]]$lone || call$name %in% c(summary_functions, "[[")
  if (lone && !call$name %in% c("head", "tail", "rev")) node else vector_term(list(node))
}

as_called <- function(call) replace(call, "args", list(call$original %||% call$args))

# The numbers of the call's nodes. A `line` is what heemod would give R at once: the cycles for one time in state, or
# the times in state if nothing changes with the cycle. `at(lane, line, places)` is a list of the numbers there.
argument_grid <- function(call, scope) {
  graph <- scope$graph
  slots <- if (depends_on(call, by_clock)) graph$slots else 1
  cycles <- if (depends_on(call, by_cycle)) graph$cycles else 1
  check_cells(slots * cycles * 8, sprintf("The arguments of `%s()`, by cycle and time in state,", call$name),
              "Set `state_time_limit`, or write the function with arithmetic that hecate compiles.")
  lanes <- if (depends_on(call, by_lane)) graph$lanes else 1
  if (depends_on(call, by_lane)) {
    signal_slow_function(call)
    split_batch(scope, max(1, min(2048, floor(2e6 / (slots * cycles)))))
  }
  values <- evaluate_nodes(call$nodes, lanes)
  by_slot <- !depends_on(call, by_cycle)
  list(
    lanes = lanes, lines = if (by_slot) 1 else slots, size = if (by_slot) slots else cycles,
    axes = bitwAnd(call$deps, by_clock + by_cycle), same_as = first_equal_lane(call, values, lanes),
    run = r_caller(call, graph), answers = if (!call$varied) hashtab(), state = new.env(),
    at = function(lane, line = 1, places = 1) {
      lapply(values, function(x) {
        own <- dim(x)
        if (by_slot) x[if (own[1] > 1) places else 1, 1, min(lane, own[3])] else
          x[min(line, own[1]), if (own[2] > 1) places else 1, min(lane, own[3])]
      })
    }
  )
}

first_equal_lane <- function(call, values, lanes) {
  differing <- Filter(function(x) dim(x)[3] > 1, values)
  if (lanes == 1 || call$varied || any(lengths(differing) > lanes)) {
    return(seq_len(lanes))
  }
  keys <- do.call(paste, lapply(unname(differing), function(x) match(x, x)))
  match(keys, keys)
}

# A result for each lane, or only as far as the first that is `enough`.
each_lane <- function(grid, result_of, enough = function(result) FALSE) {
  results <- vector("list", grid$lanes)
  for (lane in unique(grid$same_as)) {
    results[[lane]] <- c(result_of(lane), list(lane = lane))
    if (isTRUE(enough(results[[lane]]))) {
      return(results[lane])
    }
  }
  results[grid$same_as]
}

# list(value, warnings), or list(error).
attempt <- function(run, numbers, lane) {
  warnings <- character()
  tryCatch(
    list(value = withCallingHandlers(run(numbers, lane), warning = function(w) {
      warnings <<- c(warnings, conditionMessage(w))
      tryInvokeRestart("muffleWarning")
    }), warnings = warnings),
    error = function(e) list(error = e)
  )
}

all_warnings <- function(results) unique(unlist(lapply(results, .subset2, "warnings")))
first_error <- function(results) Find(function(result) !is.null(result$error), results)

# An error stops the compile, unless only some cycles or lanes may come to the call. Then its result is NA.
pass_on_conditions <- function(call, results, scope) {
  failed <- first_error(results)
  if (isTRUE(scope$guarded)) {
    return(failed$error)
  }
  if (!is.null(failed)) stop_r_call(call$name, failed$error, scope, if (depends_on(call, by_lane)) failed$lane)
  for (message in all_warnings(results)) warn_once(scope, message)
}

with_failure <- function(node, call, error) {
  if (is.null(error)) {
    return(node)
  }
  add_cause(node, list(), function(at) sprintf("`%s()` failed: %s", call$name, conditionMessage(error)))
}

values_of <- function(results) lapply(results, function(result) if (is.null(result$error)) result$value else NA)

steady_term <- function(call, results, grid, scope) {
  error <- pass_on_conditions(call, results, scope)
  values <- values_of(results)
  from_model <- depends_on(call, by_lane) || holds_nodes(call$args) || !is.null(error)
  if (!from_model || !all(vapply(values, is_single, NA)) || is_partly_text(values)) {
    return(if (length(values) == 1) values[[1]] else varied_term(values, scope))
  }
  node <- with_failure(table_node(values, scope, 0L), call, error)
  if (makes_vector(call$name, call$args)) vector_term(list(node)) else node
}

holds_nodes <- function(terms) {
  any(vapply(terms, function(term) is_node(term) || is_vector_term(term) || is_pending(term), NA))
}

# Whether a result of one element might have had more.
makes_vector <- function(name, args) {
  picks <- name %in% c("[", "head", "tail") && length(args) > 1 && !all(vapply(args[-1], is_place, NA))
  name %in% c(sequence_makers, "c") || picks
}

# The results of a lane's lines, each from one call.
all_cycles <- function(grid, lane) {
  results <- lapply(seq_len(grid$lines),
                    function(line) attempt(grid$run, grid$at(lane, line, seq_len(grid$size)), lane))
  values <- values_of(results)
  fits <- vapply(values, function(value) is_plain_vector(value) && length(value) %in% c(1, grid$size), NA)
  result <- list(error = first_error(results)$error, warnings = all_warnings(results), fits = all(fits))
  if (!all(fits)) {
    return(c(result, list(value = values[!fits][[1]])))
  }
  steady <- grid$lines == 1 && length(values[[1]]) == 1
  c(result, list(value = if (steady) values[[1]] else joined_lines(lapply(values, rep, length.out = grid$size))))
}

# Factors stay factors if all have the same levels.
join_values <- function(values) {
  levels <- if (is.factor(values[[1]])) unique(lapply(values, factor_template))
  with_levels(unlist(lapply(values, as.vector), use.names = FALSE), if (length(levels) == 1) levels[[1]])
}

joined_lines <- function(lines) {
  if (length(lines) == 1) {
    lines[[1]]
  } else {
    join_values(lines)[t(matrix(seq_len(sum(lengths(lines))), ncol = length(lines)))]
  }
}

across_term <- function(call, results, grid, scope) {
  unfit <- Find(function(result) !result$fits, results)
  if (is.null(unfit)) tabulated_node(call, results, grid, scope) else pending_term(as_called(call), unfit$value)
}

tabulated_node <- function(call, results, grid, scope) {
  error <- pass_on_conditions(call, results, scope)
  values <- lapply(results, .subset2, "value")
  with_failure(table_node(values, scope, if (all(lengths(values) == 1)) 0L else grid$axes), call, error)
}

# A lane's `value` in every slot and cycle, or one that is `several`. It is `lone` if R can take it for all at once.
by_cycle_in_lane <- function(call, grid, lane, scope) {
  lines <- list()
  for (line in seq_len(grid$lines)) {
    lines[[line]] <- by_cycle_in_line(call, grid, lane, line, scope)
    if (isTRUE(lines[[line]]$several)) {
      return(lines[[line]])
    }
  }
  list(value = joined_lines(lapply(lines, .subset2, "value")), error = first_error(lines)$error,
       warnings = all_warnings(lines), lone = lines[[1]]$lone)
}

by_cycle_in_line <- function(call, grid, lane, line, scope) {
  state <- grid$state
  one_cycle <- function(place) {
    numbers <- grid$at(lane, line, place)
    if (is.null(grid$answers)) {
      return(attempt(grid$run, numbers, lane))
    }
    gethash(grid$answers, numbers) %||% sethash(grid$answers, numbers, attempt(grid$run, numbers, lane))
  }
  # The first line is checked in every cycle, and then a few cycles of each other.
  if (isTRUE(state$elementwise)) {
    places <- unique(c(1, grid$size, (lane * 7919 + line) %% grid$size + 1))
    together <- elementwise_call(grid, lane, line)
    if (agree(together[places], lapply(places, one_cycle))) {
      return(list(value = together, lone = TRUE))
    }
  }
  results <- vector("list", grid$size)
  for (place in seq_len(grid$size)) {
    result <- results[[place]] <- one_cycle(place)
    if (is.null(result$error) && !is_single(result$value)) {
      return(list(value = result$value, several = TRUE))
    }
  }
  values <- values_of(results)
  if (is_partly_text(values)) {
    return(list(value = Find(is.character, values), several = TRUE))
  }
  found <- list(value = join_values(values), error = first_error(results)$error, warnings = all_warnings(results))
  if (is.null(state$elementwise)) state$elementwise <- agree(elementwise_call(grid, lane, line), results)
  if (!state$elementwise) found <- with_other_reading(call, found, grid, lane, line, scope)
  found$lone <- found$lone %||% state$elementwise
  found
}

# The cycles go backwards, and one twice, so that only what works element by element can agree with single cycles.
elementwise_call <- function(grid, lane, line) {
  together <- attempt(grid$run, grid$at(lane, line, c(rev(seq_len(grid$size)), 1)), lane)
  if (!length(together$warnings) && is_plain_vector(together$value) && length(together$value) == grid$size + 1) {
    together$value[rev(seq_len(grid$size))]
  }
}

agree <- function(together, results) {
  if (is.null(together) || !is.null(first_error(results)) || length(all_warnings(results))) {
    return(FALSE)
  }
  alone <- values_of(results)
  if (!all(vapply(alone, is_single, NA))) {
    return(FALSE)
  }
  alone <- as.vector(join_values(alone))
  together <- as.vector(together)
  if (!is.numeric(alone) || !is.numeric(together)) {
    return(identical(alone, together))
  }
  isTRUE(all(is.na(alone) & is.na(together) | alone == together | abs(alone - together) <= 1e-13 * abs(alone)))
}

# What has no value in any one cycle is read over all cycles. So might other code have been meant to be.
with_other_reading <- function(call, found, grid, lane, line, scope) {
  no_value <- all(is.na(found$value))
  hidden <- !shows_one_cycle(call) && all(vapply(call$args, function(arg) is_node(arg) || is_known(arg), NA))
  first <- lane == 1 && line == 1
  whole <- if (no_value || hidden && first) attempt(grid$run, grid$at(lane, line, seq_len(grid$size)), lane)
  sizes <- c(if (no_value) 1, grid$size)
  if (length(whole$warnings) || !is_plain_vector(whole$value) || !length(whole$value) %in% sizes) {
    return(found)
  }
  if (no_value && !all(is.na(whole$value))) {
    return(list(value = rep(whole$value, length.out = grid$size), lone = TRUE))
  }
  warn_if_cycles_differ(call, found, whole, grid, lane, line, scope)
  found
}

warn_if_cycles_differ <- function(call, found, whole, grid, lane, line, scope) {
  differs <- which(as.vector(whole$value) != as.vector(found$value))
  if (length(differs) && !is.null(elementwise_call(grid, lane, line)) && !call$name %in% c("factor", "as.factor")) {
    warn_once(scope, key = call$name, c(
      sprintf("`%s()` is given one cycle at a time, and returns %s where all cycles at once, as in heemod, give %s.",
              call$name, show_value(found$value[differs[1]]), show_value(whole$value[differs[1]])),
      i = paste("For each cycle write its argument as `c(x)`, and this warning goes away;",
                "for all cycles, as `x[seq_along(x)]`.")
    ))
  }
}

# Code that gathers several values is about one cycle, as it would be if it were compiled.
shows_one_cycle <- function(call) {
  called <- function(x, depth = 1) {
    if (!is.function(x)) {
      own <- if (is.language(x)) all.names(x, unique = TRUE)
      return(c(own, unlist(lapply(own, function(name) called(get0(name, call$env, mode = "function"), depth)))))
    }
    if (depth < 4 && is_user_function(x)) called(body(x), depth + 1)
  }
  gathering <- c(summary_functions, "c", "which", "ifelse", "%*%", "&&", "||", "isTRUE", "[", "sapply", "discount")
  any(gathering %in% c(called(call$site), unlist(lapply(call$args, called))))
}

# Where one number is needed, a call that gives several is read by cycle if they are one for each cycle. Otherwise only
# all cycles at once can have been meant.
pending_as_node <- function(x, scope) {
  if (!is.null(x$as_node)) {
    return(x$as_node(scope))
  }
  scope$env <- x$env
  call <- with_arguments(unclass(x), x$args)
  if (depends_on(call, by_history)) {
    return(as_node(call_r(x$name, function(x) x, list(x), scope, pure = TRUE, site = list("one value")), scope))
  }
  cycles <- scope$graph$cycles
  read <- function(fun, args, across) {
    term <- tryCatch(suppressWarnings(call_r(x$name, fun, args, scope, across, TRUE)), hecate_error = function(e) NULL)
    if (is_node(as_single(term))) as_single(term)
  }
  by_cycle <- function() {
    if (has_cycles(scope) && length(x$sample) %in% c(1, cycles) && !x$across && !has_order_function(x)) {
      read(element_of_cycle, list(x, model_time(scope), cycles), FALSE)
    }
  }
  by_cycle() %||% (if (!x$across) read(identity, list(x), TRUE)) %||% stop_not_single(x, scope)
}

element_of_cycle <- function(x, cycle, cycles) {
  x <- cell_value(x)
  if (!is_plain_vector(x) || !length(x) %in% c(1, cycles)) stop("It has no element for this cycle.")
  x[min(cycle, length(x))]
}

has_order_function <- function(x) {
  is_pending(x) && (x$name %in% c(order_functions, "rev") || any(vapply(x$args, has_order_function, NA)))
}
