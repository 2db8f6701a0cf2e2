# Choices: by a test, a name, a place or the strategy.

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

choose_branch <- function(test, options, scope) {
  choose_term(2 - (test != 0), options, scope, function(nodes) node_ifelse(test, nodes[[1]], nodes[[2]]))
}

# The option at `place`, a node. `pick` makes the choice among nodes.
choose_term <- function(place, options, scope, pick = function(nodes) node_choose(place, nodes)) {
  failures <- vapply(options, is_failure, NA)
  if (all(failures)) {
    return(options[[1]])
  }
  messages <- lapply(options, function(option) if (is_failure(option)) option$message)
  nullable <- any(vapply(options, function(option) is.null(option) || is_nullable(option), NA))
  build <- function(...) {
    nodes <- same_type(list(...), scope)
    levels <- unique(lapply(nodes[!failures], .subset2, "levels"))
    node <- with_levels(pick(nodes), if (length(levels) == 1) levels[[1]])
    if (nullable) as_nullable(node)
    if (any(failures)) add_cause(node, list(place), function(at) messages[[at[[1]]]]) else node
  }
  options <- lapply(unname(options), function(option) if (is.null(option) || is_failure(option)) NA else option)
  if (!all(vapply(options, is.data.frame, NA))) options <- lapply(options, cell_value)
  given <- options[!failures]
  if (all(vapply(given, is_listable, NA)) && length(unique(vapply(given, term_length, 1L))) == 1) {
    chosen <- map_elements(build, options, scope, "if")
    if (is_derived(chosen)) chosen$args <- c(list(place), options)
    return(chosen %||% choose_objects(place, options, scope, build))
  }
  if (any(failures) && is.null(term_kind(options))) cannot_compile(scope, "`stop()` beside a list or a table")
  choose_objects(place, options, scope, build)
}

# Options that no node can hold are chosen at compile time, lane by lane, or else by R.
choose_objects <- function(place, options, scope, build) {
  kind <- term_kind(options)
  if (!is.null(kind) && kind$is_choice(options)) {
    return(kind$choose(place, options, scope))
  }
  pick <- function(place, ...) if (is.na(place)) NA else ...elt(place)
  if (all(vapply(options, fits_node, NA, scope))) {
    call <- list(name = "if", fun = pick, args = lapply(c(list(place), options), term_for_r, scope), env = scope$env,
                 site = list("choice"))
    return(pending_term(call, numeric(scope$graph$cycles),
                        function(scope) do.call(build, lapply(options, as_node, scope))))
  }
  if (!depends_on(place, by_time)) {
    # Settling the choice now would freeze an input that is meant to stay live.
    if (isTRUE(scope$batch$live)) stop_formula(scope, "A choice between tables or vectors cannot follow an input.")
    places <- c(evaluate_nodes(list(place), scope$graph$lanes)[[1]])
    split_batch(scope, 1, by = if (!anyNA(places)) places)
    if (!anyNA(places)) {
      return(options[[places[1]]])
    }
  }
  call_r("if", pick, c(list(place), options), scope, pure = TRUE, site = list("choice"))
}

same_type <- function(nodes, scope) {
  text <- vapply(nodes, function(node) node$type == "text", NA)
  blank <- vapply(nodes, function(node) is_constant(node) && is.na(node$data), NA)
  if (any(text) && !all(text | blank)) stop_formula(scope, "The choices must all be numbers or all be text.")
  nodes
}

# The term of the branch that a known `test` takes.
taken_branch <- function(test, yes, no, scope) {
  holds <- as.logical(known_value(test))
  term <- if (is.na(holds)) NA else compile_expr(if (holds) yes else no, scope)
  if (is_node(test)) as_parameter(term, scope) else term
}

compile_form_if <- function(call, scope) {
  test <- compile_condition(call[[2]], scope)
  branches <- list(call[[3]], if (length(call) > 3) call[[4]])
  if (is_constant(test)) {
    return(taken_branch(test, branches[[1]], branches[[2]], scope))
  }
  choose_branch(test, lapply(branches, compile_expr, guarded(scope)), scope)
}

compile_form_ifelse <- function(call, scope) {
  args <- match_arguments(call, ifelse, scope, c("test", "yes", "no"))
  test <- compile_test(args$test, scope)
  term <- if (is_known(test) && is_single(test)) {
    taken_branch(test, args$yes, args$no, scope)
  } else {
    choose_elements(test, lapply(args[c("yes", "no")], compile_expr, guarded(scope)), scope)
  }
  if (is_single(test) && is_listable(term) && !term_length(term) %in% c(1, scope$graph$cycles)) {
    warn_once(scope, c(
      sprintf("`ifelse()` with one test gives all %d values of its branch here, where R gives the first.",
              term_length(term)),
      i = "For all of them write `if (test) yes else no`, and for the first `yes[1]` and `no[1]`."
    ), key = "ifelse of vectors")
  }
  term
}

choose_elements <- function(test, options, scope) {
  if (is_node(test)) {
    # Beside a single value, one is needed.
    if (any(vapply(options, is_single, NA))) {
      options <- lapply(options, function(option) if (fits_node(option, scope)) as_node(option, scope) else option)
    }
    return(choose_branch(test, options, scope))
  }
  args <- unname(c(list(test),
                   lapply(options, function(option) if (is.null(option) || is_failure(option)) NA else option)))
  pick <- function(test, ...) do.call(node_ifelse, c(list(test), same_type(list(...), scope)))
  term <- if (!all_known(args)) map_elements(pick, args, scope, "ifelse", ifelse)
  term %||% call_r("ifelse", ifelse, args, scope, pure = TRUE)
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
    return(as_nullable(choose_term(place, lapply(branches[filled], compile_expr, guarded(scope)), scope)))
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
  strategy <- if (is.null(given)) scope_strategy(scope) else compile_known(given, scope, "`.strategy`")
  if (is.null(strategy)) stop_formula(scope, "`dispatch_strategy()` needs a strategy, and there is none here.")
  if (!strategy %in% names(branches)) {
    stop_formula(scope, c(sprintf("`dispatch_strategy()` gives no value for the strategy \"%s\".", strategy),
                          i = sprintf("It names %s.", enumerate(names(branches), "\""))))
  }
  as_parameter(compile_expr(branches[[strategy]], scope), scope)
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
