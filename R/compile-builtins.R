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
  sapply(c("+", "-", "*", "/", "^", "%%", "%/%", "<", ">", "<=", ">=", "==", "!=", "&", "|", "!"), as_is),
  sapply(c("exp", "expm1", "log1p", "log2", "log10", "sqrt", "abs", "sign", "floor", "ceiling", "trunc", "sin",
           "cos", "tan", "tanh"), by_operation),
  sapply(distribution_names, by_distribution),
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

apply_builtin <- function(name, args, scope) {
  builtin <- builtin_function(name)
  if (is_plain_arithmetic(name, args)) {
    return(builtin(args[[1]], args[[2]]))
  }
  r_function <- if (name %in% names(helper_arithmetic)) builtin else get(name, topenv(), mode = "function")
  # A branch that is not taken may be undefined, so R's "NaNs produced" would be a false alarm.
  quietly <- function(...) suppressWarnings(r_function(...))
  if (all(vapply(args, is_known, NA))) {
    return(fold_call(name, quietly, args, scope))
  }
  term <- if (engine_takes(name, builtin, args)) map_elements(builtin, args, scope, name)
  term %||% call_r(name, quietly, args, scope, repeat_singles = FALSE)
}

# The commonest case by far, which needs none of the care below.
is_plain_arithmetic <- function(name, args) {
  is_number <- function(x) {
    if (is_node(x)) {
      return(.subset2(x, "type") != "text" && is.null(.subset2(x, "whole_vector")))
    }
    is.double(x) && length(x) == 1 && is.null(attributes(x))
  }
  length(args) == 2 && any(name == c("+", "-", "*", "/", "^")) && is_number(args[[1]]) && is_number(args[[2]])
}

fold_call <- function(name, fun, args, scope) {
  value <- withCallingHandlers(call_with(fun, lapply(args, known_value)),
                               error = function(e) stop_r_call(name, e, scope))
  if (any(vapply(args, is_node, NA))) as_parameter(value, scope) else value
}

term_is_text <- function(x) {
  if (is_vector_term(x)) {
    any(vapply(x, term_is_text, NA))
  } else {
    if (is_node(x)) x$type == "text" else type_of(x) == "text"
  }
}

engine_takes <- function(name, builtin, args) {
  takes <- names(formals(builtin))
  text <- vapply(args, term_is_text, NA)
  ("..." %in% takes || length(args) <= length(takes) && all(names(args) %in% c("", takes))) &&
    (!any(text) || all(text) && name %in% c("==", "!=", "is.na"))
}

# Applies `fun` to nodes, element by element where arguments are vectors. NULL if R must do it.
map_elements <- function(fun, args, scope, name) {
  graph <- scope$graph
  apply_to <- function(elements) {
    withCallingHandlers(
      in_graph(do.call(fun, lapply(elements, as_node, scope)), graph),
      simpleError = function(e) stop_r_call(name, e, scope)
    )
  }
  single <- vapply(args, is_single, NA)
  if (all(single)) {
    return(apply_to(args))
  }
  if (all(vapply(args, fits_node, NA, scope))) {
    return(mark_whole_vector(apply_to(args), args))
  }
  listable <- vapply(args[!single], function(arg) is_vector_term(arg) || is_plain_vector(arg), NA)
  size <- unique(lengths(args[!single]))
  if (!all(listable) || length(size) != 1 || !size %in% seq_len(2000)) {
    return(NULL)
  }
  columns <- lapply(args, function(arg) rep_len(vector_elements(arg), size))
  elements <- lapply(seq_len(size), function(i) apply_to(lapply(columns, .subset2, i)))
  vector_term(setNames(elements, Find(Negate(is.null), lapply(args[!single], names))))
}

builtin_function <- function(name) builtin_functions[[name]] %||% helper_arithmetic[[name]]
