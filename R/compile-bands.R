# R's ways of finding a number's band in a table, and of going from point to point of one.

known_numbers <- function(x) {
  if (is_known(x) && is.numeric(known_value(x)) && length(known_value(x)) && !anyNA(known_value(x))) known_value(x)
}

is_flag <- function(x) is_known(x) && rlang::is_bool(known_value(x))

map_numbers <- function(build, x, scope, name) if (!term_is_text(x)) map_elements(build, list(x), scope, name)

# How many of the sorted `breaks` are at most `x`, or if `open` below it.
count_breaks <- function(x, breaks, open) {
  if (open) length(breaks) - node_interval(-x, -rev(breaks)) else node_interval(x, breaks)
}

compile_rule_findInterval <- function(x, vec, rightmost.closed = FALSE, all.inside = FALSE, left.open = FALSE, ...,
                                      .scope) {
  breaks <- known_numbers(vec)
  flags <- list(rightmost.closed, all.inside, left.open)
  if (is.null(breaks) || is.unsorted(breaks) || ...length() || !all(vapply(flags, is_flag, NA))) {
    return(NULL)
  }
  flags <- vapply(flags, known_value, NA)
  last <- length(breaks)
  map_numbers(x = x, scope = .scope, name = "findInterval", function(x) {
    place <- count_breaks(x, breaks, flags[3])
    if (flags[1]) {
      place <- if (flags[3]) node_ifelse(x == breaks[1], 1, place) else node_ifelse(x == breaks[last], last - 1, place)
    }
    if (flags[2]) node_max(node_min(place, last - 1), 1) else place
  })
}

# R itself names the band of each break and of each stretch between two.
compile_rule_cut <- function(x, breaks, ..., .scope) {
  edges <- if (!missing(breaks)) sort(known_numbers(breaks))
  if (length(edges) < 2 || !all_known(list(...))) {
    return(NULL)
  }
  finite <- pmin(pmax(edges, -1e300), 1e300)
  points <- c(NA, interleave(edges, c(head(finite, -1) / 2 + finite[-1] / 2, NA)))
  bands <- tryCatch(call_with(cut, c(list(points, edges), lapply(list(...), known_value))), error = function(e) NULL)
  if (!is.null(bands)) {
    map_numbers(x = x, scope = .scope, name = "cut", function(x) {
      element_at(bands, 1 + count_breaks(x, edges, TRUE) + count_breaks(x, edges, FALSE), .scope)
    })
  }
}

compile_rule_match <- function(x, table, ..., .scope) {
  if (!...length() && !missing(table) && is_known(table) && is_plain_vector(known_value(table)) && !anyNA(table)) {
    map_elements(function(x) node_match(x, known_value(table)), list(x), .scope, "match")
  }
}

`compile_rule_%in%` <- function(x, table, .scope) {
  if (is_known(table) && is_plain_vector(known_value(table))) {
    table <- known_value(table)
    among <- function(x) {
      if (anyNA(table)) !node_is_na(node_match(x, table)) | node_is_na(x) else !node_is_na(node_match(x, table))
    }
    map_elements(among, list(x), .scope, "%in%")
  }
}

# The value at `at` of the line through sorted `x` and the terms `y`. `ends` are its values outside them.
interpolated <- function(at, x, y, ends, linear, f, scope) {
  last <- length(x)
  map_numbers(x = at, scope = scope, name = "approx", function(at) {
    place <- node_max(node_min(node_interval(at, x), last - 1), 1)
    from <- node_index(x, place)
    low <- element_at(y, place, scope)
    high <- element_at(y, place + 1, scope)
    inside <- if (linear) {
      low + (high - low) * ((at - from) / (node_index(x, place + 1) - from))
    } else {
      node_ifelse(at == from, low, if (f == 0) low else if (f == 1) high else low * (1 - f) + high * f)
    }
    node_ifelse(at < x[1], ends[[1]], node_ifelse(at > x[last], ends[[2]], node_ifelse(at == x[last], high, inside)))
  })
}

compile_rule_approx <- function(x, y, xout, method = "linear", yleft = NULL, yright = NULL, rule = 1, f = 0, ...,
                                .scope) {
  points <- known_numbers(x)
  settings <- list(method, rule, f)
  usable <- !missing(y) && !missing(xout) && !...length() && all_known(settings) && can_interpolate(points, y)
  if (!usable || !known_value(method) %in% c("linear", "constant")) {
    return(NULL)
  }
  ends <- Map(function(given, rule, place) {
    if (!is.null(given)) as_node(given, .scope) else if (rule == 2) element_at(y, place, .scope) else NA_real_
  }, list(yleft, yright), rep_len(known_value(rule), 2), c(1, length(points)))
  found <- interpolated(xout, points, y, ends, known_value(method) == "linear", known_value(f), .scope)
  if (!is.null(found)) list_term(list(x = xout, y = found))
}

can_interpolate <- function(points, y) {
  rising <- length(points) > 1 && !is.unsorted(points, strictly = TRUE)
  rising && is_listable(y) && term_length(y) == length(points) && !(is_known(y) && is.null(known_numbers(y)))
}

compile_rule_approxfun <- function(x, y, ..., .scope) {
  if (!missing(y) && all(nzchar(rlang::names2(list(...))))) {
    body <- call("$", as.call(c(approx, as_arguments(list(x, y, ...)), xout = quote(v))), quote(y))
    compile_form_function(call("function", formals(function(v) NULL), body), .scope)
  }
}

is_interpolator <- function(fun) {
  !is.primitive(fun) && identical(parent.env(environment(fun)), asNamespace("stats")) &&
    identical(body(fun), body(approxfun(1:2, 1:2))) && !anyNA(environment(fun)$y) && length(environment(fun)$x) > 1
}

# The rule for a function that approxfun() has made.
interpolator_rule <- function(fun) {
  made <- environment(fun)
  function(v, .scope) interpolated(v, made$x, made$y, list(made$yleft, made$yright), made$method == 1, made$f, .scope)
}
