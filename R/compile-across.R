# Code that looks across cycles on purpose. It shows by what it does to a lone number: within one cycle, the cumulative
# sum or the largest of one number would be that number. R is then given all cycles at once, as in heemod.

# These run along the cycles of any number of the model, and the others of one that changes.
order_functions <- c(
  "cumsum", "cumprod", "cummax", "cummin", "cummean", "cumall", "cumany", "diff", "diffinv", "lag", "lead", "shift",
  "filter", "runmed", "rollmean", "rollsum", "rollapply", "frollmean", "frollsum", "accumulate"
)
summary_functions <- c(
  "sum", "prod", "min", "max", "mean", "median", "range", "sd", "var", "quantile", "any", "all", "which.min",
  "which.max", "length", "NROW", "seq_along", "rev", "head", "tail", "first", "last"
)

# What these give is a vector even if it has one element.
sequence_makers <- c(":", "seq", "seq.int", "seq_len", "rep", "rep_len", "rep.int", "which", "numeric")

reductions <- c("sum", "prod", "min", "max")

# The term for a call of a package's function, or NULL if it does not look across cycles.
compile_across <- function(name, fun, args, scope) {
  x <- if (length(args)) args[[if (name == "Reduce" && length(args) > 1) 2 else 1]]
  summarises <- name %in% c(summary_functions, "scale", "rank", "weighted.mean")
  if (summarises && is_alone(name, args)) warn_of_one_patient(name, x, scope)
  if (!sees_all_cycles(scope) || !is_across_call(name, x, args, scope)) {
    return(NULL)
  }
  if (isTRUE(scope$frame$in_loop)) cannot_compile(scope, "a loop over the cycles")
  if (is_accumulation(name, x)) {
    return(accumulated(name, x, if (name == "cumsum") running_total else running_product, scope))
  }
  if (is_node(x) && name != "Reduce") args[[1]] <- in_every_cycle(x, scope)
  call_r(name, fun, args, scope, across = TRUE, pure = TRUE)
}

sees_all_cycles <- function(scope) !isTRUE(scope$one_cycle) && has_cycles(scope)

is_accumulation <- function(name, x) is_node(x) && x$type != "text" && name %in% c("cumsum", "cumprod")

is_across_call <- function(name, x, args, scope) {
  drops <- name %in% c("head", "tail") && length(args) > 1 && is_known(args[[2]]) && isTRUE(known_value(args[[2]]) < 0)
  if (!is_node(x)) {
    return(name %in% c("diff", "head", "tail") && is_padded(x, scope) && reaches_past(name, x, args[-1], drops))
  }
  if (name %in% c("[<-", "replace")) {
    return(length(args) == 3 && assigns_across(x, args[[2]]))
  }
  if (name %in% order_functions || drops) {
    return(TRUE)
  }
  is_summary_of_series(name, x, args)
}

# The length of what may be NULL asks whether it is.
is_summary_of_series <- function(name, x, args) {
  name %in% setdiff(c(summary_functions, "Reduce"), if (is_nullable(x)) "length") && depends_on(x, by_time) &&
    is_alone(name, args)
}

# Whether the first argument has all the values that the function is to take.
is_alone <- function(name, args) {
  !name %in% c(reductions, "range", "any", "all") || sum(rlang::names2(args) != "na.rm") == 1
}

in_every_cycle <- function(x, scope) {
  if (depends_on(x, by_time) || x$type == "text") x else typed(x + 0 * model_time(scope), x$type)
}

# Whether the call may give one thing for a lone number and another for a series of it.
counts_cycles_given <- function(call) {
  is.na(call$across) || call$name %in% c("sum", "prod", "length", "NROW", "seq_along", "diff", "Reduce", "sd", "var")
}

# Whether one of `nodes` changes over time only by a branch that some lanes may not take.
may_be_steady <- function(nodes) {
  nodes <- Filter(function(node) changes_with_time(node) && depends_on(node, by_lane), nodes)
  if (!length(nodes)) {
    return(FALSE)
  }
  changes <- logical(max(node_ids(nodes)))
  for (node in Filter(changes_with_time, graph_nodes(nodes[[1]]$graph, ancestor_ids(nodes)))) {
    from <- changes[node$args]
    changes[node$id] <- if (node$op %in% c("ifelse", "choose")) {
      from[1] || all(from[-1])
    } else {
      any(from) || !length(from) || node$op == "variable"
    }
  }
  !all(changes[node_ids(nodes)])
}

# As c(0, x) is, or what is computed from it: one number that changes, with steady ones before or after it.
is_padded <- function(x, scope) {
  if (is_derived(x)) {
    vectors <- Filter(Negate(is_single), x$args)
    return(!is.null(x$fun) && length(vectors) > 0 && all(vapply(vectors, is_padded, NA, scope)))
  }
  changing <- if (is_vector_term(x) && length(x) > 1) which(vapply(x, changes_with_time, NA))
  length(changing) == 1 && changing %in% c(1, length(x)) &&
    !depends_on(with_plain_clocks(x[[changing]], scope), by_history)
}

# Whether, within one cycle, a call would only take the padding off again or run out of elements.
reaches_past <- function(name, x, others, drops) {
  if (name == "diff") {
    return(length(x) == 2)
  }
  count <- if (length(others) && is_known(others[[1]])) known_value(others[[1]])
  is.numeric(count) && length(count) == 1 && if (drops) length(x) + count <= 1 else isTRUE(count > length(x))
}

# `x[place]` where `x` is a lone number or is padded, or NULL if that is an ordinary index.
index_across <- function(name, x, place, scope) {
  if (!sees_all_cycles(scope) || term_is_text(place) || !is_listable(place)) {
    return(NULL)
  }
  if (!is_node(x)) {
    across <- is_padded(x, scope) && indexes_past(x, place, scope)
    return(if (across) call_r(name, `[`, list(x, place), scope, TRUE, TRUE))
  }
  if (indexes_itself(x, place, scope)) {
    return(x)
  }
  if (isTRUE(scope$frame$in_loop)) cannot_compile(scope, "a loop over the cycles")
  if (is_known(place)) call_r(name, `[`, list(in_every_cycle(x, scope), place), scope, across = TRUE, pure = TRUE)
}

# `x[1]` is the first cycle's if `x` is a series: a name of the model, an argument, or a variable that is used whole as
# well. Of what has just been looked up or returned, it only makes sure of one value.
takes_own_value <- function(name, written, x, place, scope) {
  if (!is_node(x) || !is_known(place) || !is_single(place) || !isTRUE(known_value(place) == 1)) {
    return(FALSE)
  }
  if (!is.symbol(written)) {
    return(!rlang::is_call(written, c("(", order_functions)))
  }
  code <- scope$frame$code
  assigned <- as.character(written) %in% assigned_names(code)
  assigned && (x$op %in% c("index", "lane_index") || !is_used_whole(written, code))
}

is_used_whole <- function(symbol, code) {
  if (!is.call(code) || rlang::is_call(code, c("[", "[[", "stopifnot", "is.na", "length")) &&
        identical(code[[2]], symbol)) {
    return(identical(code, symbol))
  }
  parts <- as.list(unclass(code))[-c(1, if (is_assignment(code)) 2)]
  any(vapply(parts, function(part) !rlang::is_missing(part) && is_used_whole(symbol, part), NA))
}

# x[1] <- 0 sets the first cycle's. A steady number is a series only if it would otherwise be lost.
assigns_across <- function(x, place) {
  numbered <- is_known(place) && is.numeric(known_value(place))
  numbered && (depends_on(x, by_time) || any(known_value(place) <= 1, na.rm = TRUE))
}

# Whether `x[place]` is `x`: the place is the cycle at hand, or `x` is the same in every cycle.
indexes_itself <- function(x, place, scope) {
  is_node(place) && place$id == model_time(scope)$id || !depends_on(x, by_time) && is_positive(place)
}

is_positive <- function(place) is_known(place) && is_single(place) && isTRUE(known_value(place) >= 1)

indexes_past <- function(x, place, scope) {
  if (!is_known(place)) {
    return(is_node(place) && !isTRUE(scope$guarded) && runs_with_cycles(place, length(x), scope))
  }
  place <- known_value(place)
  is.numeric(place) && (any(abs(place) > length(x), na.rm = TRUE) || length(x) == 2 && isTRUE(all(place < 0)))
}

runs_with_cycles <- function(place, size, scope) {
  if (place$id == model_time(scope)$id) {
    return(scope$graph$cycles > size || size == 2)
  }
  place$deps == by_cycle && any(evaluate_nodes(list(place))[[1]] >= size + 1, na.rm = TRUE)
}

# The vector of a number's values in all cycles, for an index that changes, as in x[model_time - 1].
over_cycles <- function(x, scope) {
  x <- with_levels(with_plain_clocks(x, scope), x$levels)
  if (depends_on(x, by_clock + by_history)) {
    return(NULL)
  }
  lanes <- if (depends_on(x, by_lane)) scope$graph$lanes else 1
  if (lanes > 1) split_batch(scope, max(1, 2e6 %/% scope$graph$cycles))
  if (depends_on(x, by_lane) && isTRUE(scope$batch$live)) {
    stop_formula(scope, "A number of another cycle cannot follow an input.")
  }
  values <- evaluate_nodes(list(x), lanes)[[1]]
  values <- lapply(seq_len(lanes), function(lane) {
    with_levels(decode_values(x$graph, rep_len(values[1, , lane], x$graph$cycles), x$type), x$levels)
  })
  if (lanes == 1) values[[1]] else varied_term(values, scope)
}

# In a data frame `age - mean(age)` centres the ages, and in a formula it is 0.
warn_of_one_patient <- function(name, x, scope) {
  inputs <- scope$graph$inputs[names(scope$graph$inputs) %in% names(scope$spec$patients$columns)]
  describes <- !name %in% c("length", "NROW", "seq_along", "any", "all", "rev", "head", "tail") &&
    !isTRUE(scope$one_cycle)
  if (describes && length(inputs) && is_node(x) && x$deps == by_lane && follows_any(list(x), inputs)) {
    warn_once(scope, c(sprintf("`%s()` in a formula sees one patient at a time, not the whole column.", name),
                       i = "If all patients are meant, compute it beforehand, from their data frame."))
  }
}
