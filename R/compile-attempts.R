# How R's function is given its arguments in one lane: over all cycles at once if that makes sense, or else one by one.

# Returns the `value`, with `along` if it runs over the same cycles or slots as the arguments, and `each` if the
# function was given one cycle at a time.
call_somehow <- function(call, arguments_at, size, lane, scope) {
  in_time <- depends_on(call, by_time)
  outcome <- if (!in_time || !call$each) call_on_vectors(call, arguments_at, size, scope)
  if (!is.null(outcome) && is.null(outcome$error)) {
    return(outcome)
  }
  each <- if (in_time) lapply(seq_len(size), function(at) attempt_call(call, arguments_at(at))) else list(outcome)
  failed <- Find(function(outcome) !is.null(outcome$error), each)
  if (!is.null(failed) && !isTRUE(scope$guarded)) stop_r_call(call$name, failed$error, scope, lane)
  values <- lapply(each, function(outcome) if (is.null(outcome$error)) outcome$value else NA)
  single <- vapply(values, is_single, NA)
  if (!all(single)) {
    return(list(value = values[!single][[1]], along = FALSE, each = TRUE))
  }
  list(value = join_values(values), along = TRUE, each = TRUE, error = failed$error,
       warnings = all_warnings(each))
}

# Factors stay factors if all have the same levels.
join_values <- function(values) {
  levels <- unique(lapply(values, factor_template))
  with_levels(unlist(lapply(values, as.vector), use.names = FALSE), if (length(levels) == 1) levels[[1]])
}

# NULL if the function must be given one cycle at a time.
call_on_vectors <- function(call, arguments_at, size, scope) {
  in_time <- depends_on(call, by_time)
  steady <- vapply(call$args, function(arg) is_node(arg) && !depends_on(arg, by_time) && is.null(arg$unrepeated), NA)
  repeats <- call$repeat_singles && size > 1 && any(steady)
  outcome <- if (repeats) call_repeated(call, arguments_at(seq_len(size)), steady, size, scope)
  if (is.null(outcome)) {
    # Only where heemod has an answer is there a reason to give such code all cycles at once.
    if (in_time && identical(call$style, "one cycle") && (repeats || !call$repeat_singles)) {
      return(NULL)
    }
    outcome <- attempt_call(call, arguments_at(seq_len(size)))
    outcome$along <- in_time
  }
  if (size == 1 || !is.null(outcome$error)) outcome else with_cycles_apart(outcome, call, arguments_at, size, scope)
}

# The outcome of a call on vectors, or NULL if R has run the cycles together and must be given one at a time.
with_cycles_apart <- function(outcome, call, arguments_at, size, scope) {
  if (call$by_row && is_single(outcome$value)) {
    return(NULL)
  }
  alone <- if (outcome$along && length(outcome$value) == size) without_recycling(call, arguments_at, size)
  if (!is.null(alone)) {
    return(if (!depends_on(call, by_time)) c(alone, along = FALSE))
  }
  if (!is.null(call$style)) warn_of_mixed_cycles(call, outcome$value, arguments_at, size, scope)
  outcome
}

# dbinom(0:3, 3, p) is four numbers in each cycle, but R would recycle 0:3 along the cycles. If the call is of that
# kind, its outcome for the first cycle alone.
without_recycling <- function(call, arguments_at, size) {
  args <- arguments_at(1)
  sizes <- setdiff(lengths(Filter(is_plain_vector, args)), c(0, 1, size))
  alone <- if (length(sizes)) attempt_call(call, args)
  if (is_plain_vector(alone$value) && length(alone$value) %in% sizes) alone
}

call_repeated <- function(call, args, steady, size, scope) {
  outcome <- attempt_call(call, replace(args, steady, lapply(args[steady], rep, size)))
  if (!is.null(outcome$error) || !is_plain_vector(outcome$value) || !length(outcome$value) %in% c(1, size)) {
    return(NULL)
  }
  if (!depends_on(call, by_time)) {
    if (length(outcome$value) == 1) warn_of_repeats(call, outcome$value, args, scope)
    # What was repeated for each cycle and came back the same in each is still a single value.
    if (length(unique(outcome$value)) == 1) outcome$value <- outcome$value[1]
  }
  c(outcome, along = TRUE)
}

warn_of_repeats <- function(call, value, args, scope) {
  alone <- if (!call$name %in% c("length", "NROW", "[")) attempt_call(call, args)$value
  if (is_single(alone) && !isTRUE(all.equal(alone, value))) {
    warn_once(scope, c(
      sprintf("`%s()` is given each parameter once for each cycle, as in heemod, and sums them up as %s.",
              call$name, show_value(value)),
      i = sprintf("Given single values it would return %s. If that is meant, pass `x[1]` for a parameter `x`.",
                  show_value(alone))
    ), key = call$name)
  }
}

warn_of_mixed_cycles <- function(call, value, arguments_at, size, scope) {
  if (call$name %in% scope$graph$warned || !is_plain_vector(value) || length(value) != 1 && call$style == "both") {
    return()
  }
  for (place in if (length(value) %in% c(1, size)) unique(c(1, ceiling(size / 2), size))) {
    alone <- attempt_call(call, arguments_at(place))$value
    together <- value[min(place, length(value))]
    if (is_single(alone) && !isTRUE(all.equal(as.vector(alone), as.vector(together)))) {
      return(warn_once(scope, c(
        sprintf("`%s()` is given all cycles at once, as in heemod, and returns %s where one cycle alone gives %s.",
                call$name, show_value(together), show_value(alone)),
        i = "To work cycle by cycle, write `pmin()`, `pmax()`, `+`, `&` or `|` in it, or wrap it in `Vectorize()`."
      ), key = call$name))
    }
  }
}

# "one cycle" for code such as max(0, x), which means something else when x is a vector over the cycles; "both" if it
# also looks across cycles; and otherwise NULL.
code_style <- function(expr, env) {
  found <- character()
  walk <- function(expr, env, depth) {
    if (!is.call(expr) || rlang::is_call(expr, "function")) {
      return()
    }
    name <- if (rlang::is_call_simple(expr)) call_name(expr) else ""
    args <- as.list(unclass(expr))[-1]
    several <- sum(rlang::names2(args) != "na.rm") > 1 || "..." %in% as.character(Filter(is.symbol, args))
    fun <- if (nzchar(name)) get0(name, env, mode = "function")
    if (!is.null(fun) && is_user_function(fun)) {
      if (depth < 4) walk(body(fun), environment(fun), depth + 1)
    } else if (name %in% c("ifelse", "isTRUE", "isFALSE") || several && name %in% c(reductions, "any", "all")) {
      found <<- c(found, "one cycle")
    } else if (name %in% c(over_all_cycles, "for", "seq_along", "rev", "mean", "head", "tail", "lead", "Reduce")) {
      found <<- c(found, "all cycles")
    }
    for (arg in Filter(is.call, args)) walk(arg, env, depth)
  }
  walk(expr, env, 0)
  if ("one cycle" %in% found) if ("all cycles" %in% found) "both" else "one cycle"
}

# R only warns when these take the first of several values where they want one. Here that is a failure.
takes_first_only <- function(warning) {
  head <- if (is.call(conditionCall(warning))) conditionCall(warning)[[1]]
  names <- c(":", "&&", "||", "seq_len", "rep", "seq.int", "seq.default")
  any(vapply(names, function(name) identical(head, as.symbol(name)) || identical(head, get(name, baseenv())), NA))
}

attempt_call <- function(call, args) {
  warnings <- character()
  tryCatch(
    list(
      value = withCallingHandlers(call_with(call$fun, args, call$env), warning = function(w) {
        if (takes_first_only(w)) stop(conditionMessage(w))
        warnings <<- c(warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      }),
      warnings = warnings
    ),
    error = function(e) list(error = e)
  )
}
