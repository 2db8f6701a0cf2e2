# Vectors and lists of terms. A vector is either a list of its elements, or `derived`: a call on other vectors whose
# elements are made when they are asked for, so that a long table costs no more than what is read from it.

# Beyond this many, R works on a vector's elements and the engine does not.
most_elements <- 5000

is_derived <- function(x) inherits(x, "hecate_derived")

is_row <- function(x) !is.null(attr(x, "maker"))

is_listable <- function(x) is_vector_term(x) || is_plain_vector(x) || is_node(x)

term_length <- function(x) if (is_node(x)) 1L else length(x)
term_names <- function(x) if (!is_node(x)) names(x)

vector_term <- function(elements) {
  if (all_known(elements) && !(length(elements) == 1 && is_node(elements[[1]]))) {
    return(unlist(lapply(elements, known_value)))
  }
  structure(elements, class = "hecate_vector")
}

list_term <- function(elements) {
  if (all_known(elements)) lapply(elements, known_value) else structure(elements, class = "hecate_list")
}

# `call` is the `name`, `fun` and `args` by which R would make it, if it can. `element(place)` takes a node.
derived_vector <- function(call, size, names, element, as_node, text = FALSE) {
  fields <- c(call, list(size = size, labels = names, element = element, as_node = as_node, text = text))
  structure(list2env(fields, parent = emptyenv()), class = c("hecate_derived", "hecate_vector"))
}

#' @export
length.hecate_derived <- function(x) x$size

#' @export
names.hecate_derived <- function(x) x$labels

#' @export
as.list.hecate_derived <- function(x, ...) vector_elements(x)

vector_elements <- function(x) {
  if (is_derived(x)) {
    x$elements <- x$elements %||% setNames(lapply(as.double(seq_len(x$size)), x$element), x$labels)
    return(x$elements)
  }
  if (is_node(x)) {
    return(list(x))
  }
  if (is.factor(x)) as.list(as.character(x)) else setNames(lapply(seq_along(x), function(i) .subset2(x, i)), names(x))
}

# A node for each element, or NULL if only R can take `x` apart.
listed_nodes <- function(x, scope) if (is_listable(x)) lapply(vector_elements(x), as_node, scope)

# The element at `place`, a node or a number, or NA.
element_at <- function(x, place, scope) {
  if (is_derived(x)) {
    return(x$element(place))
  }
  place <- in_graph(place, scope$graph)
  if (!is_vector_term(x)) {
    return(with_levels(node_index(x, place), factor_template(x)))
  }
  if (is_constant(place) && place$data %in% seq_along(x)) {
    return(as_parameter(x[[place$data]], scope))
  }
  node_choose(if (place$op == "cycle") place else trunc(place), unclass(x))
}

# Applies `build` to nodes, element by element where arguments are vectors. NULL if R must do it, by `fun`.
map_elements <- function(build, args, scope, name, fun = NULL) {
  apply_to <- function(nodes) {
    withCallingHandlers(in_graph(do.call(build, nodes), scope$graph),
                        simpleError = function(e) stop_r_call(name, e, scope))
  }
  if (!all(vapply(args, is_listable, NA))) {
    return(NULL)
  }
  sizes <- vapply(args, term_length, 1L)
  vectors <- sizes != 1 | vapply(args, is_vector_term, NA)
  if (!any(vectors)) {
    return(apply_to(lapply(args, as_parameter, scope)))
  }
  size <- max(sizes)
  if (!all(sizes %in% c(1, size)) || min(sizes) == 0) {
    return(NULL)
  }
  element <- function(place) {
    apply_to(lapply(args,
                    function(arg) if (term_length(arg) == 1) as_node(arg, scope) else element_at(arg, place, scope)))
  }
  names <- Find(Negate(is.null), lapply(args[sizes == size], term_names))
  derived_vector(
    list(name = name, fun = fun, args = args), size, names, element,
    as_node = function(scope) apply_to(lapply(args, as_node, scope)), text = name == "ifelse" && term_is_text(args[[2]])
  )
}

# What rearranges a vector or a list is done by R, on the places of its elements.
rearranged <- function(fun, x, ...) {
  others <- lapply(list(...), as_single)
  has_elements <- is_vector_term(x) || is_list_term(x)
  if (!has_elements || any(is_row(x) & !identical(fun, `[[`), length(x) > most_elements, !all_known(others))) {
    return(NULL)
  }
  places <- tryCatch(call_with(fun, c(list(setNames(seq_len(length(x)), names(x))), lapply(others, known_value))),
                     error = function(e) NULL, warning = function(w) NULL)
  if (!is.numeric(places) || !length(places) || anyNA(places)) {
    return(NULL)
  }
  elements <- setNames(vector_elements(x)[places], names(places))
  if (is_list_term(x)) list_term(elements) else vector_term(elements)
}

# A rule compiles a call of R's function of its name from the arguments' terms, or returns NULL to leave it to R.
compile_rule_rev <- function(x, ..., .scope) rearranged(rev, x, ...)
compile_rule_head <- function(x, ..., .scope) rearranged(head, x, ...)
compile_rule_tail <- function(x, ..., .scope) rearranged(tail, x, ...)
compile_rule_unname <- function(obj, ..., .scope) if (is_node(obj)) obj else rearranged(unname, obj, ...)
compile_rule_setNames <- function(object, nm, .scope) rearranged(setNames, object, nm)
compile_rule_rep <- function(x, ..., .scope) rearranged(rep, if (is_node(x)) vector_term(list(x)) else x, ...)
compile_rule_drop <- function(x, .scope) if (is_listable(x)) x
compile_rule_identity <- function(x, .scope) x
compile_rule_invisible <- function(x, .scope) x
compile_rule_force <- function(x, .scope) x
compile_rule_as.vector <- function(x, ..., .scope) if (!...length() && !term_is_text(x)) compile_rule_unname(x)
compile_rule_list <- function(..., .scope) if (is.null(term_kind(list(...)))) list_term(list(...))

compile_rule_length <- function(x, .scope) {
  if (is_nullable(x)) 1 - node_is_na(x) else if (is_listable(x) || is_list_term(x)) term_length(x)
}
compile_rule_is.null <- function(x, .scope) {
  if (is_nullable(x)) node_is_na(x) else if (is_listable(x) || is_list_term(x) || is_closure(x)) FALSE
}
compile_rule_seq_along <- function(along.with, .scope) if (is_listable(along.with)) seq_len(term_length(along.with))
compile_rule_names <- function(x, .scope) if (is_vector_term(x) || is_list_term(x)) names(x)
compile_rule_is.function <- function(x, .scope) if (is_closure(x)) TRUE
compile_rule_is.numeric <- function(x, .scope) if (is_node(x)) x$type == "number"
compile_rule_is.character <- function(x, .scope) if (is_node(x)) x$type == "text" && is.null(x$levels)
compile_rule_as.character <- function(x, ..., .scope) if (is_node(x) && x$type == "text") replace(x, "levels", NULL)

compile_rule_c <- function(..., .scope) {
  args <- Filter(Negate(is.null), list(...))
  factors <- vapply(args, function(arg) is.factor(arg) || is_node(arg) && !is.null(arg$levels), NA)
  if (!all(vapply(args, is_listable, NA)) || any(factors) || length(unique(vapply(args, term_is_text, NA))) > 1 ||
        sum(vapply(args, term_length, 1L)) > most_elements) {
    return(NULL)
  }
  vector_term(do.call(c, lapply(args, vector_elements)))
}

compile_rule_unlist <- function(x, ..., .scope) {
  if (...length()) NULL else if (is_list_term(x)) do.call(compile_rule_c, unclass(x)) else if (is_listable(x)) x
}

`compile_rule_[<-` <- function(x, i, ..., .scope, value) {
  i <- as_single(i)
  if (...length()) {
    NULL
  } else if (all(is_node(x), is_node(i), is_single(value)) && i$type == "logical") {
    choose_branch(i, list(value, x), .scope)
  } else if (all(is_known(i), is_listable(x), is_listable(value)) && !term_is_text(x) && !term_is_text(value)) {
    with_elements(x, i, value)
  }
}

with_elements <- function(x, i, value) {
  elements <- vector_elements(x)
  places <- setNames(seq_along(elements), names(elements))
  places <- tryCatch(replace(places, known_value(i), length(places) + seq_len(term_length(value))),
                     error = function(e) NA, warning = function(w) NA)
  if (!anyNA(places)) vector_term(setNames(c(elements, vector_elements(value))[places], names(places)))
}

# A table of one row, whose columns are known by name.
compile_rule_data.frame <- function(..., .scope) {
  columns <- list(...)
  plain <- identical(names(columns), make.names(names(columns), unique = TRUE)) &&
    !any(names(columns) %in% names(formals(data.frame)))
  if (plain && all(vapply(columns, is_single, NA))) structure(columns, class = "hecate_list", maker = data.frame)
}
