# The forms that act on this cycle's values, where R would take a whole vector or only its first element.

# What only some cycles or lanes will use may fail in the others.
guarded <- function(scope) {
  scope$guarded <- TRUE
  scope
}

compile_test <- function(expr, scope) {
  test <- compile_expr(expr, scope)
  if (term_is_text(test)) stop_formula(scope, "A condition must be TRUE or FALSE, not text.")
  test
}

compile_branches <- function(test, yes, no, scope) {
  if (is_known(test) && is_single(test)) {
    holds <- as.logical(known_value(test))
    term <- if (is.na(holds)) NA else compile_expr(if (holds) yes else no, scope)
    return(if (is_node(test)) as_parameter(term, scope) else term)
  }
  options <- lapply(list(yes, no), function(branch) compile_expr(branch, guarded(scope)) %||% NA)
  args <- c(list(test), options)
  if (all(vapply(args, is_known, NA))) {
    return(fold_call("ifelse", ifelse, args, scope))
  }
  if (is_single(test) && !all(vapply(options, fits_node, NA, scope))) {
    return(choose_objects(2 - (test != 0), options, scope))
  }
  pick <- function(test, ...) do.call(node_ifelse, c(list(test), same_type(list(...), scope)))
  map_elements(pick, args, scope, "ifelse") %||% call_r("ifelse", ifelse, args, scope, repeat_singles = FALSE)
}

compile_form_if <- function(call, scope) {
  test <- compile_test(call[[2]], scope)
  compile_branches(if (is_single(test)) test else as_node(test, scope), call[[3]], if (length(call) > 3) call[[4]],
                   scope)
}

compile_form_ifelse <- function(call, scope) {
  args <- match_arguments(call, ifelse, scope, c("test", "yes", "no"))
  compile_branches(compile_test(args$test, scope), args$yes, args$no, scope)
}

compile_short_circuit <- function(call, scope) {
  decisive <- call_name(call) == "||"
  left <- as_node(compile_test(call[[2]], scope), scope)
  if (is_constant(left) && identical(left$data != 0, decisive)) {
    return(constant_node(scope$graph, decisive))
  }
  right <- as_node(compile_test(call[[3]], if (is_constant(left)) scope else guarded(scope)), scope)
  if (decisive) left | right else left & right
}

compile_form_switch <- function(call, scope) {
  if (length(call) < 3) stop_formula(scope, "`switch()` needs a value and at least one choice.")
  selector <- as_node(compile_expr(call[[2]], scope), scope)
  branches <- as.list(call)[-(1:2)]
  place <- if (selector$type == "text") switch_place(selector, rlang::names2(branches)) else trunc(selector)
  # An empty branch falls through to the next.
  filled <- which(!vapply(branches, rlang::is_missing, NA))
  place <- node_index(match(filled[findInterval(seq_along(branches) - 1, filled) + 1], filled), place)
  if (!is_constant(place)) {
    return(choose_term(place, lapply(branches[filled], compile_expr, guarded(scope)), scope))
  }
  if (!is.na(place$data)) as_parameter(compile_expr(branches[[filled[place$data]]], scope), scope)
}

switch_place <- function(selector, names) {
  place <- node_match(selector, names)
  if (all(nzchar(names))) place else node_ifelse(node_is_na(place), match("", names), place)
}

compile_form_dispatch_strategy <- function(call, scope) {
  branches <- match_arguments(call, dispatch_strategy, scope)
  given <- branches[[".strategy"]]
  branches[[".strategy"]] <- NULL
  in_formula(scope, check_names(branches, "strategy in `dispatch_strategy()`"))
  strategy <- if (is.null(given)) scope$strategy else compile_known(given, scope, "`.strategy`")
  if (is.null(strategy)) stop_formula(scope, "`dispatch_strategy()` needs a strategy, and there is none here.")
  if (!strategy %in% names(branches)) {
    stop_formula(scope, c(sprintf("`dispatch_strategy()` gives no value for the strategy \"%s\".", strategy),
                          i = sprintf("It names %s.", enumerate(names(branches), "\""))))
  }
  as_parameter(compile_expr(branches[[strategy]], scope), scope)
}

reductions <- c("sum", "prod", "min", "max")

compile_reduction <- function(call, scope) {
  name <- call_name(call)
  args <- compile_arguments(call, scope)
  fun <- get(name, baseenv())
  if (all(vapply(args, is_known, NA))) {
    return(fold_call(name, fun, args, scope))
  }
  na_rm <- args[["na.rm"]] %||% FALSE
  args[["na.rm"]] <- NULL
  in_time <- vapply(args, function(arg) is_node(arg) && is_single(arg) && depends_on(arg, by_time), NA)
  in_rows <- vapply(args, function(arg) is_pending(arg) && arg$by_row, NA)
  if ((length(args) > 1 && any(in_time) || any(in_rows)) && name %in% c("min", "max")) {
    warn_once(scope, c(
      sprintf("`%s()` is taken in each cycle here, where heemod takes it over all cycles.", name),
      i = sprintf("Write `p%s()` to say so, and this warning goes away.", name)
    ), key = "extreme")
  }
  singles <- lapply(args, function(arg) {
    if (is_vector_term(arg)) {
      return(vector_elements(arg))
    }
    stays <- is_single(arg) && (length(args) > 1 || !any(in_time))
    list(if (stays) arg else call_r(name, fun, list(arg, na.rm = na_rm), scope, repeat_singles = FALSE))
  })
  neutral <- c(sum = 0, prod = 1, min = Inf, max = -Inf)[[name]]
  nodes <- lapply(unlist(singles, recursive = FALSE), function(term) {
    node <- typed(as_number_node(term, scope), "number")
    node_ifelse(na_rm, node_ifelse(node_is_na(node), neutral, node), node)
  })
  Reduce(switch(name, sum = `+`, prod = `*`, min = node_min, max = node_max), nodes)
}

compile_cumulative <- function(call, scope) {
  name <- call_name(call)
  args <- compile_arguments(call, scope)
  x <- if (length(args) == 1) args[[1]]
  if (!is_node(x) || !depends_on(x, by_lane) || depends_on(x, by_clock) || model_time(scope)$op != "cycle") {
    return(call_r(name, get(name, baseenv()), args, scope))
  }
  total <- if (name == "cumsum") running_total(as_number_node(x, scope)) else running_product(as_number_node(x, scope))
  total$whole_vector <- x$whole_vector
  total
}

# state_count("ill") and visits("ill"): the sum over the states that are named.
compile_by_state <- function(call, scope, leaf) {
  by_state <- scope_leaf(scope, leaf)
  args <- match_arguments(call, function(state) NULL, scope, "state")
  states <- compile_known(args$state, scope, sprintf("The state in `%s()`", call_name(call)))
  if (!is.character(states) || !length(states)) {
    stop_formula(scope, sprintf("`%s()` needs the name of a state in quotes.", call_name(call)))
  }
  in_formula(scope, check_known(states, names(by_state), "state"))
  node_sum(scope$graph, by_state[unique(states)])
}

compile_form_state_count <- function(call, scope) compile_by_state(call, scope, "counts")
compile_form_visits <- function(call, scope) compile_by_state(call, scope, "visits")
