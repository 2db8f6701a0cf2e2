# Sums, means and their kin, of the values that a formula has in one cycle.

reduced <- function(name, args, na_rm, scope) {
  listable <- vapply(args, function(arg) is_listable(arg) && is.null(attr(arg, "call")), NA)
  if (!all(listable) || any(vapply(args, term_is_text, NA)) || !is_known(na_rm) ||
        sum(vapply(Filter(Negate(is_known), args), term_length, 1L)) > most_elements) {
    return(NULL)
  }
  na_rm <- isTRUE(known_value(na_rm))
  # R takes what it knows in one step.
  args <- lapply(args, function(arg) {
    if (is_known(arg) && !is_single(arg)) suppressWarnings(get(name, baseenv())(arg, na.rm = na_rm)) else arg
  })
  nodes <- node_vector(scope$graph, unlist(lapply(unname(args), vector_elements), recursive = FALSE))
  neutral <- c(sum = 0, prod = 1, min = Inf, max = -Inf, any = 0, all = 1)[[name]]
  if (na_rm) nodes <- node_ifelse(node_is_na(nodes), neutral, nodes)
  op <- switch(name, sum = "add", prod = "multiply", any = "or", all = "and", name)
  if (name %in% c("any", "all")) nodes <- c(nodes, neutral)
  typed(reduce_by(op, nodes, rep(1L, length(nodes)), 1)[[1]], if (name %in% c("any", "all")) "logical" else "number")
}

reduction_rule <- function(name) {
  function(..., na.rm = FALSE, .scope) {
    args <- list(...)
    found <- reduced(name, args, na.rm, .scope)
    if (!is.null(found)) warn_of_other_reading(name, args, found, .scope)
    found
  }
}

compile_rule_sum <- reduction_rule("sum")
compile_rule_prod <- reduction_rule("prod")
compile_rule_min <- reduction_rule("min")
compile_rule_max <- reduction_rule("max")
compile_rule_any <- reduction_rule("any")
compile_rule_all <- reduction_rule("all")

compile_rule_mean <- function(x, ..., na.rm = FALSE, .scope) {
  total <- if (!...length()) reduced("sum", list(x), na.rm, .scope)
  if (!is.null(total)) {
    lacking <- if (isTRUE(known_value(na.rm))) {
      reduced("sum", list(apply_builtin("is.na", list(x), .scope)), FALSE, .scope)
    }
    warn_of_other_reading("mean", list(x), total / (term_length(x) - (lacking %||% 0)), .scope)
  }
}

compile_rule_weighted.mean <- function(x, w, ..., .scope) {
  if (!...length() && !missing(w) && is_listable(x) && is_listable(w) && term_length(x) == term_length(w)) {
    weighted <- map_elements(function(x, w) node_ifelse(w == 0, 0, x * w), list(x, w), .scope, "weighted.mean")
    sums <- lapply(list(weighted, w), function(terms) reduced("sum", list(terms), FALSE, .scope))
    if (all(lengths(sums))) sums[[1]] / sums[[2]]
  }
}

# Of two vectors, their inner product.
`compile_rule_%*%` <- function(x, y, .scope) {
  is_flat <- function(v) is_listable(v) && (is_vector_term(v) || is_node(v) || is.null(dim(v)))
  if (is_flat(x) && is_flat(y) && term_length(x) == term_length(y)) {
    reduced("sum", list(apply_builtin("*", list(x, y), .scope)), FALSE, .scope)
  }
}

# Read by cycle, the sums of a vector with an element for each cycle are a running total.
cumulative_rule <- function(name, combine, running) {
  function(x, .scope) {
    if (!is_vector_term(x) || term_is_text(x) || length(x) > most_elements || !is.null(attr(x, "call"))) {
      return(NULL)
    }
    delayedAssign("totals", structure(class = "hecate_vector", Reduce(
      combine, all_in_graph(unname(vector_elements(x)), .scope$graph), accumulate = TRUE
    )))
    call <- list(name = name, fun = get(name, baseenv()), args = list(x))
    by_cycle <- function(scope) {
      node <- as_number_node(x, scope)
      if (length(x) == 1 && !depends_on(node, by_time)) node else accumulated(name, node, running, scope)
    }
    derived_vector(call, length(x), names(x), function(place) element_at(totals, place, .scope), by_cycle)
  }
}

compile_rule_cumsum <- cumulative_rule("cumsum", `+`, function(x) running_total(x))
compile_rule_cumprod <- cumulative_rule("cumprod", `*`, function(x) running_product(x))

# cumsum() or cumprod() over the cycles.
accumulated <- function(name, node, running, scope) {
  # A patient's time in state starts afresh, as a cohort's does.
  plain <- with_plain_clocks(node, scope)
  in_state <- depends_on(node, by_clock) || depends_on(plain, by_clock) && !depends_on(plain, by_history)
  if (in_state || model_time(scope)$op != "cycle" || !depends_on(node, by_lane)) {
    return(call_r(name, get(name, baseenv()), list(in_every_cycle(node, scope)), scope, across = TRUE, pure = TRUE))
  }
  running(node)
}

# Returns `found`. heemod takes min(x, 70) and sum(uptake * x) over all cycles, and their author may have meant that.
warn_of_other_reading <- function(name, args, found, scope) {
  extreme <- is_extreme_over_time(name, args, scope)
  aligned <- length(args) == 1 && is_scaled_table(args[[1]], scope)
  key <- if (extreme) "extreme" else paste("two readings of", name)
  if (!extreme && !aligned || key %in% scope$graph$warned || !has_two_readings(found, scope)) {
    return(found)
  }
  each <- c(evaluate_nodes(list(found))[[1]])
  across <- get(name, baseenv())(if (extreme) each else evaluate_nodes(list(as_node(args[[1]], scope)))[[1]])
  differs <- which(abs(each - across) > 1e-12 * abs(across))
  if (length(differs)) {
    warn_once(scope, key = key, c(
      sprintf("`%s()` is taken within each cycle here, and gives %s in one where heemod, taking all cycles, gives %s.",
              name, show_number(each[differs[1]]), show_number(across)),
      i = advice_on_readings(name, extreme)
    ))
  }
  found
}

is_extreme_over_time <- function(name, args, scope) {
  name %in% c("min", "max") && length(args) > 1 && is.null(scope$frame) && any(vapply(args, changes_with_time, NA))
}

# Only what changes with time, and is known before the run, can be compared with its value over all cycles.
has_two_readings <- function(found, scope) {
  !isTRUE(scope$one_cycle) && depends_on(found, by_time) && !depends_on(found, by_lane + by_history)
}

advice_on_readings <- function(name, extreme) {
  each <- sprintf(if (extreme) "`p%s()`" else "`%s(c(...))`", name)
  across <- if (extreme) sprintf("`%s(p%s(...))`", name, name) else "`x[model_time]` for the vector"
  sprintf("For each cycle write %s, and this warning goes away; for all cycles, %s.", each, across)
}

# Arithmetic between a vector with an element for each cycle and what changes with the cycle.
is_scaled_table <- function(x, scope) {
  is_scaled <- function(x) {
    if (!is_derived(x)) {
      return(!is_vector_term(x))
    }
    x$name %in% c("+", "-", "*", "/", "^", "exp", "log", "sqrt") && all(vapply(x$args, is_scaled, NA))
  }
  is_derived(x) && length(x) == scope$graph$cycles && length(x) > 1 && is_scaled(x)
}
