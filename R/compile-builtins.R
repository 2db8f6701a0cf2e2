# The functions that the engine computes itself, element by element. Each takes nodes and returns one.

as_is <- function(name) {
  fun <- get(name, baseenv())
  function(e1, e2) if (missing(e2)) fun(e1) else fun(e1, e2)
}

by_operation <- function(name) {
  force(name)
  function(x) node_op(name, x)
}

extreme <- function(pair) {
  function(..., na.rm = FALSE) {
    Reduce(function(x, y) {
      node_ifelse(na.rm, node_ifelse(node_is_na(x), y, node_ifelse(node_is_na(y), x, pair(x, y))), pair(x, y))
    }, list(...))
  }
}

# A p*(), q*() or d*() function, with R's own arguments but for `ncp`.
by_distribution <- function(name) {
  arguments <- formals(get(name, asNamespace("stats")))
  arguments$ncp <- NULL
  passed <- lapply(names(arguments), as.symbol)
  if (name %in% c("pexp", "qexp")) passed[[2]] <- quote(1 / rate)
  if (name %in% c("pgamma", "qgamma")) passed[[3]] <- NULL
  as.function(c(arguments, as.call(c(quote(node_library), name, passed))), envir = topenv())
}

distribution_names <- c("dnorm", outer(c("p", "q"), c(
  "norm", "lnorm", "logis", "weibull", "unif", "exp", "gamma", "beta", "binom", "f", "pois", "chisq", "t"
), paste0))

builtin_functions <- list2env(c(
  for_each_name(c("+", "-", "*", "/", "^", "%%", "%/%", "<", ">", "<=", ">=", "==", "!=", "&", "|", "!"), as_is),
  for_each_name(c("exp", "expm1", "log1p", "log2", "log10", "sqrt", "abs", "sign", "floor", "ceiling", "trunc", "sin",
                  "cos", "tan", "tanh"), by_operation),
  for_each_name(distribution_names, by_distribution),
  list(
    log = function(x, base = NULL) {
      if (is.null(base)) {
        return(log(x))
      }
      node_ifelse(base == 10, node_op("log10", x), node_ifelse(base == 2, node_op("log2", x), log(x) / log(base)))
    },
    round = function(x, digits = 0) node_library("round", x, digits),
    signif = function(x, digits = 6) node_library("signif", x, digits),
    gamma = function(x) node_library("gamma", x),
    lgamma = function(x) node_library("lgamma", x),
    pmin = extreme(function(x, y) node_min(x, y)),
    pmax = extreme(function(x, y) node_max(x, y)),
    xor = function(x, y) (x != 0) != (y != 0),
    is.na = function(x) node_is_na(x),
    is.finite = function(x) !node_is_na(x - x),
    isTRUE = function(x) if (x$type == "logical") node_ifelse(node_is_na(x), FALSE, x) else FALSE,
    isFALSE = function(x) if (x$type == "logical") node_ifelse(node_is_na(x), FALSE, !x) else FALSE,
    as.numeric = function(x) typed(x, "number"),
    as.double = function(x) typed(x, "number"),
    as.integer = function(x) node_ifelse(abs(x) < 2^31, trunc(x), NA_real_),
    as.logical = function(x) x != 0
  )
), parent = emptyenv())

builtin_function <- function(name) builtin_functions[[name]] %||% helper_arithmetic[[name]]

apply_builtin <- function(name, args, scope) {
  builtin <- builtin_function(name)
  if (is_plain_arithmetic(name, args)) {
    return(builtin(args[[1]], args[[2]]))
  }
  fun <- quiet_function(name)
  args <- with_host_calls(name, lapply(args, cell_value), scope)
  if (name %in% c("as.numeric", "as.double", "as.integer") && length(args) == 1 && is_node(args[[1]])) {
    if (!is.null(args[[1]]$levels)) args[[1]] <- as_place(args[[1]], scope)
  }
  term <- if (!all_known(args) && engine_takes(name, builtin, args)) map_elements(builtin, args, scope, name, fun)
  term %||% call_r(name, fun, args, scope, pure = TRUE)
}

quiet_functions <- new.env(parent = emptyenv())

# A branch that is not taken may be undefined, so R's "NaNs produced" would be a false alarm.
quiet_function <- function(name) {
  if (is.null(quiet_functions[[name]])) {
    fun <- helper_arithmetic[[name]] %||% get(name, topenv(), mode = "function")
    quiet_functions[[name]] <- if (is.null(helper_arithmetic[[name]])) {
      function(...) suppressWarnings(fun(...))
    } else {
      function(...) suppressWarnings(do.call(fun, lapply(list(...), cell_value)))
    }
  }
  quiet_functions[[name]]
}

# The commonest case by far, which needs none of the care above.
is_plain_arithmetic <- function(name, args) {
  is_number <- function(x) {
    if (is_node(x)) x$type != "text" else is.double(x) && length(x) == 1 && is.null(attributes(x))
  }
  length(args) == 2 && any(name == c("+", "-", "*", "/", "^")) && is_number(args[[1]]) && is_number(args[[2]])
}

fold_call <- function(name, fun, args, scope) {
  value <- withCallingHandlers(
    call_with(fun, lapply(args, known_value), scope$env %||% globalenv()),
    error = function(e) stop_r_call(name, e, scope),
    warning = function(w) {
      if (!isTRUE(scope$guarded)) warn_once(scope, conditionMessage(w))
      tryInvokeRestart("muffleWarning")
    }
  )
  if (!is_single(value) || !any(vapply(args, is_node, NA))) {
    return(value)
  }
  node <- as_parameter(value, scope)
  if (makes_vector(name, args)) vector_term(setNames(list(node), names(value))) else node
}

engine_takes <- function(name, builtin, args) {
  takes <- names(formals(builtin))
  text <- vapply(args, term_is_text, NA)
  ("..." %in% takes || length(args) <= length(takes) && all(names(args) %in% c("", takes))) &&
    (!any(text) || all(text) && name %in% c("==", "!=", "is.na"))
}

builtin_patterns <- new.env(parent = emptyenv())

# For the walk: the node that a built-in function makes of stand-ins, in a graph of its own, or NULL. `key` has a line
# for the function, and one for each argument: "n" for a number or "l" for a logical, and then its name. Without
# arguments the answer only says whether there is such a function.
builtin_pattern <- function(key) {
  lines <- strsplit(key, "\n", fixed = TRUE)[[1]]
  builtin <- if (is.null(special_form(lines[1]))) builtin_function(lines[1])
  pattern <- if (!is.null(builtin) && length(lines) > 1) {
    graph <- new_graph()
    args <- lapply(startsWith(lines[-1], "l"), function(logical) {
      new_node(graph, "input", deps = by_lane, type = if (logical) "logical" else "number", shared = FALSE)
    })
    names(args) <- substring(lines[-1], 2)
    if (engine_takes(lines[1], builtin, args)) {
      tryCatch(in_graph(do.call(builtin, args), graph), error = function(e) NULL)
    }
  } else if (!is.null(builtin)) {
    TRUE
  }
  assign(key, pattern, builtin_patterns)
}
