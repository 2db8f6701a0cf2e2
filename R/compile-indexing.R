# Vectors and tables in formulas: `[`, `[[` and `$`.

compile_dollar <- function(call, scope) {
  x <- compile_expr(call[[2]], scope)
  name <- as.character(call[[3]])
  if (is_list_term(x)) {
    return(do.call(`$`, list(unclass(x), name)))
  }
  term <- call_r("$", element_named, list(x, name), scope, pure = !is.environment(x))
  # A column is a vector however many rows its table has.
  if (is.data.frame(x) && is.numeric(term) && length(term) == 1) vector_term(list(as_parameter(term, scope))) else term
}

element_named <- function(x, name) do.call(`$`, list(quote(x), name))

compile_index <- function(call, scope) {
  name <- call_name(call)
  x <- compile_expr(call[[2]], scope)
  # It looks for names among its columns first.
  if (inherits(x, "data.table")) {
    if (!is.null(scope$frame)) cannot_compile(scope, "a data.table")
    if (name == "[") {
      return(compile_in_r(call, scope))
    }
  }
  places <- compile_arguments(call[-2], scope)
  args <- c(list(x), places)
  if (length(places) == 1 && (is_node(x) || is_vector_term(x))) {
    across <- if (takes_own_value(name, call[[2]], x, places[[1]], scope)) {
      x
    } else {
      index_across(name, x, places[[1]], scope)
    }
    if (!is.null(across)) {
      return(across)
    }
    if (is_node(x) && reaches_other_cycles(places[[1]], scope)) x <- args[[1]] <- over_cycles(x, scope) %||% x
  }
  # x[-k] leaves one out, which the engine cannot.
  omits <- any(vapply(as.list(call)[-(1:2)], rlang::is_call, NA, "-", 1))
  term <- if (!all_known(args)) index_term(name, x, places, omits, call[[2]], scope)
  term %||% call_r(name, get(name, baseenv()), args, scope, pure = !is.environment(x) || is_derived(x))
}

reaches_other_cycles <- function(place, scope) {
  logical <- is_node(place) && place$type == "logical"
  has_cycles(scope) && !isTRUE(scope$one_cycle) && !is_known(place) && !logical && !term_is_text(place)
}

# NULL if R must do it.
index_term <- function(name, x, places, omits, written, scope) {
  singles <- lapply(places, as_single, scope)
  single <- length(places) > 0 && !omits && all(vapply(singles, is_place, NA))
  if (length(places) == 1 && is_known(singles[[1]]) && (is_list_term(x) || !single)) {
    found <- rearranged(get(name, baseenv()), x, singles[[1]])
    return(if (name == "[[" && length(found)) found[[1]] else found)
  }
  found <- if (single) {
    with_label(index_in_engine(x, lapply(singles, as_place, scope), name, scope), scope, "table", written)
  }
  if (is_named_in_list(name, x, singles)) as_nullable(found)
  picks <- name == "[" && is_node(found) && any(vapply(places, is_vector_term, NA))
  if (picks) vector_term(list(found)) else found
}

is_named_in_list <- function(name, x, places) {
  name == "[[" && is.list(x) && length(places) == 1 && is_node(places[[1]]) && places[[1]]$type == "text"
}

# R indexes by a factor's codes, not by its labels.
as_place <- function(x, scope) {
  template <- if (is_node(x)) x$levels else factor_template(x)
  if (is.null(template)) as_node(x, scope) else node_match(as_node(x, scope), levels(template))
}

is_place <- function(x) is_single(x) && (if (is_node(x)) x$type else type_of(x)) != "logical"

# Where a number or a name falls along one dimension, or NA.
place_along <- function(place, size, names) {
  if (place$type == "text") node_match(place, names %||% character()) else node_index(as.double(seq_len(size)), place)
}

index_in_engine <- function(x, places, name, scope) {
  if (name == "[[" && length(places) == 1 && (rlang::is_bare_list(x) || is_list_term(x))) {
    place <- place_along(places[[1]], length(x), names(x))
    if (!is.null(term_kind(x)) || is_list_term(x)) {
      return(choose_term(place, unclass(x), scope))
    }
  }
  if (is.data.frame(x) && length(places) == 2) {
    x <- data_frame_cells(x, places[[2]])
    if (identical(ncol(x), 1L) && is_constant(places[[2]])) places[[2]] <- constant_node(scope$graph, 1)
  }
  if (name == "[[" && rlang::is_bare_list(x) && all(vapply(x, is_single, NA))) x <- unlist(x)
  index_with_cause(x, places, scope)
}

# The element at `places`, which can say why it is missing.
index_with_cause <- function(x, places, scope) {
  found <- if (length(places) == 1) index_vector(x, places[[1]], scope) else index_array(x, places)
  indexed <- if (length(places) == 1) sprintf("vector of length %d", length(x)) else "table"
  if (!is.null(found)) {
    add_cause(found, places, function(at) {
      sprintf("A %s has no value at [%s].", indexed, toString(lapply(at, show_value)))
    })
  }
}

index_vector <- function(x, place, scope) {
  if (is_varied(x)) {
    alike <- all(vapply(x, is_plain_vector, NA)) && length(unique(lengths(x))) == 1 && place$type != "text"
    return(if (alike) index_by_lane(unclass(x), length(x[[1]]), place, scope))
  }
  if (is_vector_term(x) && is.null(attr(x, "call")) || is.atomic(x) && length(x)) {
    element_at(x, if (place$type == "text") place_along(place, length(x), names(x)) else place, scope)
  }
}

index_array <- function(x, places) {
  if (is.atomic(x) && length(places) == length(dim(x))) {
    along <- Map(place_along, places, dim(x), dimnames(x) %||% list(NULL))
    strides <- cumprod(c(1, head(dim(x), -1)))
    node_index(x, 1 + Reduce(`+`, Map(function(place, stride) (place - 1) * stride, along, strides)))
  }
}

# The part of a data frame that `column` can reach, as a matrix, or NULL if it is not all of one type.
data_frame_cells <- function(data, column) {
  if (is_constant(column)) {
    data <- data[intersect(place_along(column, ncol(data), names(data))$data, seq_along(data))]
  }
  plain <- vapply(data, function(column) is_plain_vector(column) && !is.factor(column), NA)
  if (length(unique(vapply(data, type_of, ""))) == 1 && all(plain)) as.matrix(data)
}
