# Calling R for a function that the engine lacks. R/compile-tabulation.R does so before the run, and R/compile-host.R
# during it, for what depends on the run so far.

# `env` is where R looks for the user's own S3 methods.
call_with <- function(fun, args, env = globalenv()) {
  args <- lapply(args, function(arg) {
    if (!is.object(arg) && !is.language(arg)) {
      arg
    } else if (inherits(arg, "hecate_absent")) {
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

shown_function <- function(name) sprintf(if (make.names(name) == name) "`%s()`" else "`%s`", name)

stop_r_call <- function(name, error, scope, lane = NULL) {
  stop_formula(scope, c(
    sprintf("%s failed: %s", shown_function(name), conditionMessage(error)),
    i = if (!is.null(lane)) describe_lane(scope$batch, lane)
  ))
}

# R is given one cycle at a time; or all at once if the call looks `across` them, which NA says that it seems to. The
# result of a `pure` call hangs on nothing but its arguments. `site` is the user's code that `fun` runs, and `construct`
# what kept it from being compiled. Strategies that make the same call share its result.
call_r <- function(name, fun, args, scope, across = FALSE, pure = FALSE, site = NULL, construct = NULL) {
  make <- function(contextual) r_call_term(name, fun, args, scope, across, pure, site, construct, contextual)
  # Not every way to discount() or dispatch_strategy() shows in the code, so they say when they are reached.
  if (pure && !any(vapply(args, is_pending, NA))) {
    make(FALSE)
  } else {
    tryCatch(make(FALSE), hecate_no_context = function(signal) make(TRUE))
  }
}

r_call_term <- function(name, fun, args, scope, across, pure, site, construct, contextual) {
  if (pure && all_known(args) && is.null(term_kind(args))) {
    return(fold_call(name, fun, args, scope))
  }
  graph <- scope$graph
  if (!pure) graph$calls_r <- TRUE
  call <- new_r_call(name, fun, args, scope, across, site, construct, contextual)
  leaves <- clock_leaves(scope)
  key <- list("R", name, call$site %||% fun, call$across, isTRUE(scope$guarded), node_ids(leaves), term_keys(call$args),
              if (is.language(site)) scope$env)
  remembered(graph, key, {
    if (depends_on(call, by_history)) call <- on_plain_clocks(call, scope)
    term <- if (depends_on(call, by_history)) call_during_run(call, scope) else call_before_run(call, scope)
    with_label(term, scope, "r_call", call)
  })
}

new_r_call <- function(name, fun, args, scope, across, site, construct, contextual) {
  codes <- c(list(site), lapply(args, function(arg) if (is_closure(arg)) arg$body else if (is.function(arg)) arg))
  contextual <- contextual || any(vapply(codes, needs_context, NA, scope$env))
  args <- lapply(args, term_for_r, scope)
  call <- list(name = name, fun = fun, args = args, env = scope$env, site = site, construct = construct,
               within = scope$frame$name,
               across = if (any(vapply(args, is_across, NA))) TRUE else across)
  # R cannot compute with the terms that a survival curve holds.
  kind <- term_kind(args) %||% if (is.function(site)) kind_within(site)
  if (!is.null(kind)) call[c("fun", "args")] <- kind$unpack(name, fun, args, scope)[c("fun", "args")]
  if (contextual) call <- with_context(call, scope)
  with_arguments(call, call$args)
}

kind_within <- function(fun, depth = 1) {
  values <- lapply(all.names(body(fun), unique = TRUE), get0, environment(fun))
  functions <- if (depth < 4) Filter(function(x) is.function(x) && is_user_function(x), values)
  term_kind(values) %||% Find(Negate(is.null), lapply(functions, kind_within, depth + 1))
}

is_across <- function(x) is_pending(x) && isTRUE(x$across)

# A term made only of nodes, vectors, lists, values by lane and pending calls.
term_for_r <- function(term, scope) {
  if (is_closure(term)) {
    inner <- replace(closure_scope(term), "frame", list(NULL))
    # A function that calls itself finds itself.
    inner$locals <- Filter(function(local) !identical(local, term), inner$locals)
    code <- code_for_r(closure_code(term), inner)
    return(pending_term(list(name = "function", fun = code$fun, args = lapply(code$args, term_for_r, scope),
                             env = inner$env, site = code$expr), identity))
  }
  if (is_failure(term)) stop_formula(scope, term$message)
  if (is_derived(term) && !is.null(term$fun)) {
    call <- list(name = term$name, fun = term$fun, args = lapply(term$args, term_for_r, scope), env = scope$env)
    return(pending_term(call, NULL))
  }
  if (is_derived(term)) term <- structure(vector_elements(term), class = "hecate_vector")
  if (is_list_term(term)) term[] <- lapply(term, term_for_r, scope)
  (if (is_vector_term(term)) attr(term, "call")) %||% term
}

# `sample` is a value that it had. `as_node`, if any, is how to read it where one number is needed.
pending_term <- function(call, sample, as_node = NULL) {
  fields <- list(name = call$name, fun = call$fun, args = call$args, env = call$env, site = call$site,
                 across = isTRUE(call$across), sample = sample, as_node = as_node)
  structure(fields, class = "hecate_pending")
}

term_keys <- function(terms) {
  lapply(terms, function(term) {
    if (is_node(term)) {
      list("node", term$id, term$type, term$levels)
    } else if (is_pending(term)) {
      list("pending", term$name, term$site %||% term$fun, term$across, term_keys(term$args))
    } else if (is_vector_term(term) || is_list_term(term)) {
      list(class(term), is_row(term), term_keys(unclass(term)))
    } else {
      term
    }
  })
}

map_nodes <- function(terms, fun, ...) {
  for (i in seq_along(terms)) {
    if (is_node(terms[[i]])) {
      terms[[i]] <- with_levels(fun(terms[[i]], ...), terms[[i]]$levels)
    } else if (is_vector_term(terms[[i]]) || is_list_term(terms[[i]])) {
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
    if (is_pending(term) || is_derived(term)) {
      unknown_parts(term$args)
    } else if (is_vector_term(term) || is_list_term(term)) {
      unknown_parts(unclass(term))
    } else if (!is_known(term)) {
      list(term)
    }
  })
  as.list(unlist(parts, recursive = FALSE))
}

with_arguments <- function(call, args) {
  parts <- unknown_parts(args)
  nodes <- Filter(is_node, parts)
  call$args <- args
  call$nodes <- nodes[!duplicated(node_ids(nodes))]
  call$varied <- length(nodes) < length(parts)
  call$deps <- bitwOr(joint_dependence(nodes), if (call$varied) by_lane else 0L)
  call
}

# A patient's clocks are part of their history, but what depends on no more than these can be tabulated as for a cohort.
with_plain_clocks <- function(x, scope) {
  leaves <- clock_leaves(scope)
  plain <- list(model_time = cycle_node(scope$graph), state_time = clock_node(scope$graph))[names(leaves)]
  replace_nodes(x, leaves, plain, by_history)
}

on_plain_clocks <- function(call, scope) {
  tabulated <- with_arguments(call, map_nodes(call$args, with_plain_clocks, scope))
  # A table by lane, cycle and clock takes more calls than the run would, but only a table can look across cycles.
  if (depends_on(tabulated, by_history) || tabulated$deps == by_lane + by_cycle + by_clock && isFALSE(call$across)) {
    return(call)
  }
  replace(tabulated, "original", list(call$args))
}

# A function of the numbers of `call$nodes`, as a list, and of the lane, that makes the call.
r_caller <- function(call, graph) {
  ids <- node_ids(call$nodes)
  code_of <- function(term) {
    if (is_known(term)) {
      return(if (inherits(term, "hecate_absent")) rlang::missing_arg() else as_arguments(list(known_value(term)))[[1]])
    }
    if (is_node(term)) {
      numbers <- call("[[", quote(.numbers), match(term$id, ids))
      plain <- term$type == "number"
      decode <- function(x) with_levels(decode_values(graph, x, term$type), term$levels)
      return(if (plain) numbers else as.call(list(decode, numbers)))
    }
    if (is_varied(term)) {
      return(call("[[", unclass(term), quote(.lane)))
    }
    if (is_pending(term)) as.call(c(term$fun, lapply(term$args, code_of))) else
      as.call(c(attr(term, "maker") %||% if (is_list_term(term)) list else c, lapply(unclass(term), code_of)))
  }
  code <- as.call(c(call$fun, lapply(call$args, code_of)))
  run <- as.function(c(formals(function(.numbers, .lane) NULL), code), call$env)
  function(numbers, lane = 1) call_with(run, list(numbers, lane))
}

# A call that R makes only because it is given another's result is not the cause.
signal_slow_function <- function(call) {
  inner <- if (!is.null(call$within)) shown_function(call$name)
  signalCondition(structure(list(follows = call$varied, name = call$within %||% call$name,
                                 construct = call$construct %||% inner),
                            class = c("hecate_slow_function", "condition")))
}
