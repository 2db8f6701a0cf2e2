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

graph_of <- function(args) {
  for (arg in args) if (is_node(arg)) return(.subset2(arg, "graph"))
}

node_op <- function(op, x, y = NULL) {
  if (!is.null(y)) {
    return(binary_node(op, x, y))
  }
  if (!is_node(x)) {
    return(suppressWarnings(operations[[op]](x)))
  }
  graph <- .subset2(x, "graph")
  if (.subset2(x, "op") == "constant") {
    return(constant_node(graph, suppressWarnings(operations[[op]](x$data))))
  }
  new_node(graph, op, list(x), deps = .subset2(x, "deps"), type = if (op == "is_na") "logical" else "number")
}

# Most nodes are made here, so it calls few helpers.
binary_node <- function(op, x, y) {
  if (!is_node(x)) {
    if (!is_node(y)) {
      return(suppressWarnings(operations[[op]](x, y)))
    }
    x <- constant_node(.subset2(y, "graph"), x)
  } else if (!is_node(y)) {
    y <- constant_node(.subset2(x, "graph"), y)
  }
  graph <- .subset2(x, "graph")
  constants <- (.subset2(x, "op") == "constant") + (.subset2(y, "op") == "constant")
  if (constants == 2) {
    return(constant_node(graph, suppressWarnings(operations[[op]](.subset2(x, "data"), .subset2(y, "data")))))
  }
  type <- if (any(op == logical_operations)) "logical" else "number"
  unchanged <- if (constants == 1) unchanged_operand(op, x, y)
  if (is.null(unchanged)) new_node(graph, op, list(x, y), type = type) else typed(unchanged, type)
}

# x * 0 is not among these, as an NA must stay one.
unchanged_operand <- function(op, x, y) {
  neutral <- switch(op, add = , subtract = 0, multiply = , divide = , power = 1, return(NULL))
  if (equals_constant(y, neutral)) x else if ((op == "add" || op == "multiply") && equals_constant(x, neutral)) y
}

#' @export
Ops.hecate_node <- function(e1, e2) {
  generic <- get(".Generic")
  if (missing(e2)) {
    return(switch(generic, `-` = node_op("multiply", -1, e1), `+` = typed(e1, "number"), `!` = node_op("equal", e1, 0)))
  }
  switch(generic,
    `+` = binary_node("add", e1, e2), `-` = binary_node("subtract", e1, e2),
    `*` = binary_node("multiply", e1, e2), `/` = binary_node("divide", e1, e2),
    `%%` = binary_node("modulo", e1, e2), `%/%` = binary_node("quotient", e1, e2),
    `^` = if (identical(e2, 2) || is_node(e2) && equals_constant(e2, 2)) e1 * e1 else binary_node("power", e1, e2),
    `<` = binary_node("less", e1, e2), `>` = binary_node("less", e2, e1),
    `<=` = binary_node("less_equal", e1, e2), `>=` = binary_node("less_equal", e2, e1),
    `==` = binary_node("equal", e1, e2), `!=` = binary_node("unequal", e1, e2),
    `&` = binary_node("and", e1, e2), `|` = binary_node("or", e1, e2)
  )
}

#' @export
Math.hecate_node <- function(x, ...) node_op(get(".Generic"), x)

node_min <- function(x, y) node_op("min", x, y)
node_max <- function(x, y) node_op("max", x, y)
node_is_na <- function(x) node_op("is_na", x)

# NaN unless `x` is a probability.
node_probability <- function(x) {
  settled <- is_node(x) && (x$op == "probability" || x$op == "constant" && isTRUE(x$data >= 0 && x$data <= 1))
  if (settled && x$type == "number") x else node_op("probability", x)
}

common_type <- function(nodes) {
  types <- vapply(nodes, .subset2, "", "type")
  if (any(types == "text")) "text" else if (all(types == "logical")) "logical" else "number"
}

node_ifelse <- function(test, yes, no) {
  graph <- graph_of(list(test, yes, no))
  if (is.null(graph)) {
    return(ifelse(rep_len(test, max(length(test), length(yes), length(no))), yes, no))
  }
  args <- all_in_graph(list(test, yes, no), graph)
  type <- common_type(args[-1])
  if (args[[1]]$op != "constant") {
    return(new_node(graph, "ifelse", args, type = type))
  }
  holds <- args[[1]]$data != 0
  typed(if (is.na(holds)) constant_node(graph, NA) else args[[if (holds) 2 else 3]], type)
}

# The option at `place`, counted from 1, or NA.
node_choose <- function(place, options) {
  graph <- place$graph
  options <- all_in_graph(options, graph)
  type <- common_type(options)
  if (length(options) > 6 && all_constant(options)) {
    return(typed(node_index(vapply(options, .subset2, 1, "data"), place), type))
  }
  if (place$op == "constant") {
    return(typed(if (place$data %in% seq_along(options)) options[[place$data]] else constant_node(graph, NA), type))
  }
  new_node(graph, "choose", c(list(place), options), type = type)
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
  if (x$op == "constant") {
    return(constant_node(x$graph, as.double(findInterval(x$data, breaks))))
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
node_dot <- function(graph, factors) {
  factors <- all_in_graph(factors, graph)
  kept <- !vapply(factors[seq_along(factors) %% 2 == 0], is_zero, NA)
  factors <- factors[rep(kept, each = 2)]
  if (!length(factors)) {
    return(constant_node(graph, 0))
  }
  if (length(factors) == 2) {
    return(factors[[1]] * factors[[2]])
  }
  if (all_constant(factors)) {
    numbers <- matrix(vapply(factors, .subset2, 1, "data"), 2)
    return(constant_node(graph, sum(numbers[1, ] * numbers[2, ])))
  }
  new_node(graph, "dot", factors)
}

node_sum <- function(graph, terms) {
  terms <- all_in_graph(terms, graph)
  terms <- terms[!vapply(terms, is_zero, NA)]
  if (length(terms) == 2) terms[[1]] + terms[[2]] else node_dot(graph, if (length(terms)) interleave(terms, list(1)))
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
