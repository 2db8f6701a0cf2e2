# Vectors and tables in formulas: c(), `[`, `[[`, `$` and %in%.

compile_form_c <- function(call, scope) {
  args <- compile_arguments(call, scope)
  if (all(vapply(args, is_known, NA))) {
    return(fold_call("c", c, args, scope))
  }
  # What changes with the cycle reaches c() as a vector over the cycles, unless it is not known before the run.
  in_run <- any(vapply(args, function(arg) is_node(arg) && depends_on(arg, by_history), NA))
  steady <- vapply(args, function(arg) {
    if (is_node(arg)) in_run || !depends_on(arg, by_time) else is_vector_term(arg) || is_plain_vector(arg)
  }, NA)
  if (!all(steady) || length(unique(vapply(args, term_is_text, NA))) > 1) {
    return(call_r("c", c, args, scope, repeat_singles = FALSE))
  }
  vector_term(do.call(c, lapply(args, vector_elements)))
}

compile_dollar <- function(call, scope) {
  args <- list(compile_expr(call[[2]], scope), as.character(call[[3]]))
  call_r("$", function(x, name) do.call(`$`, list(quote(x), name)), args, scope, repeat_singles = FALSE)
}

compile_membership <- function(call, scope) {
  args <- compile_arguments(call, scope)
  if (is_node(args[[1]]) && !is_known(args[[1]]) && is_known(args[[2]]) && is_plain_vector(known_value(args[[2]]))) {
    table <- known_value(args[[2]])
    found <- !node_is_na(node_match(args[[1]], table))
    return(mark_whole_vector(if (anyNA(table)) found | node_is_na(args[[1]]) else found, args[1]))
  }
  call_r("%in%", `%in%`, args, scope, repeat_singles = FALSE)
}

compile_index <- function(call, scope) {
  name <- call_name(call)
  args <- compile_arguments(call, scope)
  x <- args[[1]]
  places <- args[-1]
  # x[-k] leaves one out, which the engine cannot.
  omits <- any(vapply(as.list(call)[-(1:2)], rlang::is_call, NA, "-", 1))
  term <- if (omits) {
    NULL
  } else if (is_node(x)) {
    if (length(places) == 1) index_node(x, places[[1]])
  } else if (!is_varied(x) && !is_pending(x) && !all(vapply(args, is_known, NA)) && all(vapply(places, is_place, NA))) {
    with_label(index_in_engine(x, lapply(places, as_place, scope), name, scope), scope, "table", call[[2]])
  }
  term %||% call_r(name, get(name, baseenv()), args, scope, repeat_singles = is_node(x),
                   each = omits && !is_node(x) && !is_pending(x) || picks_from_row(x, places, scope))
}

# c(a, b)[k] picks one of this cycle's values, but c(0, x)[model_time] reaches past them, to the x of a cycle ago.
picks_from_row <- function(x, places, scope) {
  if (!is_pending(x) || x$name != "c" || length(places) != 1 || !is_place(places[[1]])) {
    return(FALSE)
  }
  place <- as_place(places[[1]], scope)
  if (place$type == "text") {
    return(TRUE)
  }
  if (place$op == "cycle" || depends_on(place, by_history)) {
    return(FALSE)
  }
  size <- sum(vapply(x$args, function(arg) if (is_node(arg)) 1 else length(arg), 1))
  within <- !node_is_na(place_along(place, size, NULL)) | node_is_na(place)
  if (is_constant(within)) {
    return(within$value)
  }
  within <- evaluate_nodes(list(within), if (depends_on(within, by_lane)) scope$graph$lanes else 1)[[1]] != 0
  if (depends_on(place, by_lane)) {
    scope$graph$holds_lanes <- TRUE
    if (!all(within)) split_batch(scope, 1)
  }
  all(within)
}

# R indexes by a factor's codes, not by its labels.
as_place <- function(x, scope) {
  template <- if (is_node(x)) x$levels else factor_template(x)
  if (is.null(template)) as_node(x, scope) else node_match(as_node(x, scope), levels(template))
}

# To R a parameter is a vector over the cycles, so `x[model_time]` is `x`, and `x[1]` is a value that is not repeated.
index_node <- function(x, place) {
  if (is_node(place) && place$op == "cycle") {
    x$whole_vector <- NULL
    x
  } else if (is.numeric(place) && identical(as.double(place), 1) && !depends_on(x, by_time)) {
    x$unrepeated <- TRUE
    x
  }
}

is_place <- function(x) is_single(x) && (if (is_node(x)) x$type else type_of(x)) != "logical"

# Where a number or a name falls along one dimension, or NA.
place_along <- function(place, size, names) {
  if (place$type == "text") node_match(place, names %||% character()) else node_index(as.double(seq_len(size)), place)
}

is_list_of_curves <- function(x) is_list_with_curves(x) && is_choice_of_curves(x)

index_in_engine <- function(x, places, name, scope) {
  if (name == "[[" && length(places) == 1 && is_list_of_curves(x)) {
    return(choice_of_curves(place_along(places[[1]], length(x), names(x)), x, scope))
  }
  if (is.data.frame(x) && length(places) == 2) {
    x <- data_frame_cells(x, places[[2]])
    if (identical(ncol(x), 1L) && is_constant(places[[2]])) places[[2]] <- constant_node(scope$graph, 1)
  }
  if (name == "[[" && rlang::is_bare_list(x) && all(vapply(x, is_single, NA))) x <- unlist(x)
  found <- if (length(places) == 1) index_vector(x, places[[1]]) else index_array(x, places)
  indexed <- if (length(places) == 1) sprintf("vector of length %d", length(x)) else "table"
  if (!is.null(found)) {
    add_cause(found, places, function(at) {
      sprintf("A %s has no value at [%s].", indexed, toString(lapply(at, show_value)))
    })
  }
}

index_vector <- function(x, place) {
  if (is_vector_term(x)) {
    node_choose(place_along(place, length(x), names(x)), vector_elements(x))
  } else if (is.atomic(x) && length(x)) {
    with_levels(node_index(x, if (place$type == "text") place_along(place, length(x), names(x)) else place),
                factor_template(x))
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
