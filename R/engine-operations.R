# Arithmetic on nodes. R's operators and the node_*() functions take nodes or plain numbers, so that one
# piece of R can both compute a quantity and compile it.

forgive_rounding <- function(x) {
  ifelse(x >= -probability_tolerance & x <= 1 + probability_tolerance, pmin(pmax(x, 0), 1), NaN)
}

# The engine's elementwise operations, each with the R function that it must agree with.
operations <- list(
  add = `+`, subtract = `-`, multiply = `*`, divide = `/`, power = `^`, modulo = `%%`, quotient = `%/%`,
  exp = exp, expm1 = expm1, log = log, log1p = log1p, log2 = log2, log10 = log10, sqrt = sqrt, abs = abs, sign = sign,
  floor = floor, ceiling = ceiling, trunc = trunc, sin = sin, cos = cos, tan = tan, tanh = tanh,
  min = function(x, y) pmin(x, y), max = function(x, y) pmax(x, y), probability = forgive_rounding,
  less = `<`, less_equal = `<=`, equal = `==`, unequal = `!=`, and = `&`, or = `|`, is_na = is.na
)
logical_operations <- c("less", "less_equal", "equal", "unequal", "and", "or")

node_op <- function(op, ...) graph_apply(op, list(...)) %||% suppressWarnings(operations[[op]](...))

#' @export
Ops.hecate_node <- function(e1, e2) {
  generic <- environment()$.Generic
  if (!missing(e2)) {
    return(graph_apply(generic, list(e1, e2)))
  }
  switch(generic, `-` = -1 * e1, `+` = e1 + 0, `!` = e1 == 0)
}

#' @export
Ops.hecate_nodes <- Ops.hecate_node

#' @export
Math.hecate_node <- function(x, ...) node_op(environment()$.Generic, x)

#' @export
Math.hecate_nodes <- Math.hecate_node

node_min <- function(x, y) node_op("min", x, y)
node_max <- function(x, y) node_op("max", x, y)
node_is_na <- function(x) node_op("is_na", x)

# NaN unless `x` is a probability.
node_probability <- function(x) node_op("probability", x)

node_ifelse <- function(test, yes, no) {
  args <- list(test, yes, no)
  graph_apply("ifelse", args) %||% ifelse(rep_len(test, max(lengths(args))), yes, no)
}

# The option at `place`, counted from 1, or NA.
node_choose <- function(place, options) {
  options <- all_in_graph(unname(options), place$graph)
  chosen <- graph_apply("choose", c(list(place), options))
  if (length(options) <= 6 || chosen$op != "choose" || !all_constant(options)) {
    return(chosen)
  }
  typed(node_index(vapply(options, .subset2, 1, "data"), place), chosen$type)
}

# values[place], but NA wherever `place` is outside the vector.
node_index <- function(values, place) {
  # ifelse() of NA is logical, and a logical index would be recycled.
  element <- function(place) as.vector(values)[as.double(ifelse(place >= 1, place, NA))]
  if (!is_node(place)) {
    return(element(place))
  }
  graph <- place$graph
  if (place$op == "constant") {
    return(constant_node(graph, element(place$data)))
  }
  new_node(graph, "index", list(place), encode_values(graph, values), type = type_of(values))
}

# findInterval(x, breaks), for sorted breaks.
node_interval <- function(x, breaks) {
  if (!is_node(x)) {
    return(findInterval(x, breaks))
  }
  new_node(x$graph, "interval", list(x), as.double(breaks))
}

# match(x, table), except that NA matches nothing.
node_match <- function(x, table) {
  if (!is_node(x)) {
    return(match(x, table, incomparables = NA))
  }
  graph <- x$graph
  if (x$op == "constant") {
    return(constant_node(graph, as.double(node_match(x$value, table))))
  }
  # As in R, text and numbers can match: 1 is "1".
  if (x$type == "text") table <- as.character(table)
  if (x$type != "text" && type_of(table) == "text") {
    table <- suppressWarnings(if (x$type == "logical") as.logical(table) else as.double(as.character(table)))
  }
  codes <- encode_values(graph, table)
  sorted <- sort(unique(codes))
  node_index(as.double(match(sorted, codes)), new_node(graph, "match", list(x), sorted))
}

# x1 * y1 + x2 * y2 + ..., from list(x1, y1, x2, y2, ...). A pair whose y is the constant 0 is left out.
node_dot <- function(graph, factors) new_node(graph, "dot", factors)

node_sum <- function(graph, terms) {
  terms <- node_vector(graph, terms)
  terms <- terms[!are_zero(terms)]
  if (length(terms) == 2) terms[[1]] + terms[[2]] else dots_by(terms, 1, rep(1L, length(terms)), 1)[[1]]
}

# A function of R's C library, with all its arguments in the order of src/engine-functions.cpp.
node_library <- function(name, ...) {
  args <- list(...)
  graph <- graph_of(args)
  if (is.null(graph)) {
    return(suppressWarnings(library_function(name)(...)))
  }
  args <- all_in_graph(args, graph)
  if (all_constant(args)) {
    return(constant_node(graph, do.call(node_library, c(name, lapply(args, .subset2, "data")))))
  }
  new_node(graph, "host", args, name)
}

# The R function that takes its arguments as the C one does.
library_function <- function(name) {
  fun <- get(name, asNamespace("stats"))
  if (name %in% c("pexp", "qexp")) {
    return(function(x, scale, lower, log) fun(x, 1 / scale, lower, log))
  }
  if (name %in% c("pgamma", "qgamma")) {
    return(function(x, shape, scale, lower, log) fun(x, shape, scale = scale, lower.tail = lower, log.p = log))
  }
  if (!"ncp" %in% names(formals(fun))) {
    return(fun)
  }
  function(...) do.call(fun, setNames(list(...), setdiff(names(formals(fun)), "ncp")))
}
