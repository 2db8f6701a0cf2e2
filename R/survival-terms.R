# Curves as a kind of term: what the compiler must be told of them.

curve_kind <- function(x) {
  list(capture = if (is_surv_fit(x)) with_its_curve, is_choice = is_choice_of_curves, choose = choice_of_curves,
       unpack = unpack_curves)
}

#' @export
term_kind.hecate_curve <- curve_kind

#' @export
term_kind.flexsurvreg <- curve_kind

#' @export
term_kind.survreg <- curve_kind

#' @export
term_kind.survfit <- curve_kind

#' @export
term_kind.coxph <- curve_kind

nodes_in_term <- function(term) if (!is_varied(term)) Filter(is_node, vector_elements(term))

as_curve_term <- function(term, scope) {
  if (!is_varied(term)) {
    term <- as_single(term)
    return(if (is_constant(term)) term$value else if (is_pending(term)) as_node(term, scope) else term)
  }
  if (is_curve_like(term[[1]])) {
    return(stack_curves(term, scope))
  }
  size <- unique(lengths(term))
  if (length(size) != 1 || !all(vapply(term, is_plain_vector, NA))) {
    split_batch(scope, 1)
    return(term[[1]])
  }
  as_single(vector_term(lapply(seq_len(size), function(i) table_node(lapply(term, `[`, i), scope, 0L))))
}

# Curves that R made, one for each lane, as one curve.
stack_curves <- function(curves, scope) {
  if (!all(vapply(curves, is_curve_like, NA))) {
    return(Find(Negate(is_curve_like), curves))
  }
  distinct <- unique(unclass(curves))
  if (length(distinct) <= 8) {
    places <- lapply(curves, function(curve) Position(function(other) identical(curve, other), distinct))
    return(choice_of_curves(table_node(places, scope, 0L), distinct, scope))
  }
  stack <- function(curves) {
    first <- curves[[1]]
    outline <- function(curve) {
      numbers <- lapply(curve$args, function(arg) if (is_plain_vector(arg)) length(arg) else arg)
      c(curve[setdiff(names(curve), c("args", "parts", "id"))], numbers, length(curve$parts))
    }
    if (!all(vapply(curves, is_curve, NA)) || length(unique(lapply(curves, outline))) > 1) split_batch(scope, 1)
    for (name in names(first$args)) {
      values <- lapply(curves, function(curve) curve$args[[name]])
      if (length(unique(values)) == 1) next
      varied <- structure(values, class = "hecate_varied")
      first$args[[name]] <- if (name == "hazards") varied else as_curve_term(varied, scope)
    }
    for (i in seq_along(first$parts)) first$parts[[i]] <- stack(lapply(curves, function(curve) curve$parts[[i]]))
    first
  }
  stack(unclass(curves))
}

# The curve at `place`, a node. An option that is missing leaves the choice without a value.
choice_of_curves <- function(place, options, scope) {
  given <- which(vapply(options, holds_curve, NA))
  place <- node_match(place, given)
  add_cause(place, list(), explain_as("No survival curve is given for this case."))
  parts <- lapply(unname(options[given]), bind_curve, scope)
  new_object(list(kind = "choice", parts = parts, args = list(place = place), bound = TRUE), "hecate_curve")
}

holds_curve <- function(term) is_curve_like(if (is_varied(term)) term[[1]] else term)

is_choice_of_curves <- function(options) {
  curves <- vapply(options, holds_curve, NA)
  any(curves) && all(vapply(options[!curves], identical, NA, NA))
}

# Applies `fun` to each argument of a bound curve, or of the curves in a list, that is not known yet.
map_live_terms <- function(x, fun) {
  if (is_curve(x)) {
    x$args <- lapply(x$args, function(arg) if (is_known(arg)) arg else fun(arg))
    x$parts <- lapply(x$parts, map_live_terms, fun)
  } else if (is_list_with_curves(x)) {
    x[] <- lapply(x, map_live_terms, fun)
  }
  x
}

live_terms <- function(x) {
  terms <- list()
  map_live_terms(x, function(term) terms[[length(terms) + 1]] <<- term)
  terms
}

is_list_with_curves <- function(x) {
  is.list(x) && !is.object(x) && any(vapply(x, function(item) is_curve_like(item) || is_list_with_curves(item), NA))
}

# R cannot compute with nodes, so a curve's nodes are passed beside it and put back as numbers. The result is
# call_r()'s `fun` and `args`. What only picks from a list leaves the curves as they are.
unpack_curves <- function(name, fun, args, scope) {
  bind <- function(x) {
    # A fit stays a fit, for functions such as coef().
    if (is_curve(x)) x <- bind_curve(x, scope)
    if (is_list_with_curves(x)) x[] <- lapply(x, bind)
    x
  }
  if (name %in% c("list", "[", "[[", "$")) {
    return(list(fun = fun, args = args))
  }
  check_curves_reach(name, fun, args, scope)
  args <- lapply(args, bind)
  terms <- live_terms(args)
  if (!length(terms)) {
    return(list(fun = fun, args = args))
  }
  own <- seq_along(args)
  list(args = c(args, lapply(terms, term_for_r, scope)), fun = function(...) {
    values <- list(...)
    used <- length(own)
    call_with(fun, map_live_terms(values[own], function(term) {
      used <<- used + 1
      value <- values[[used]]
      if (is_node(term) && length(unique(value)) == 1) value[1] else value
    }))
  })
}

# R would use such a curve as it was defined, and the model's draws and parameters would silently pass it by.
check_curves_reach <- function(name, fun, args, scope) {
  if (!is.function(fun) || !is_user_function(fun)) {
    return()
  }
  is_drawn <- function(curve) {
    any(lengths(lapply(names(sources_of(list(curve))), resampled_columns, scope$batch)))
  }
  names_parameter <- function(curve) {
    lazy <- if (is_curve(curve)) Filter(is_lazy, c(curve$args, curve$parts))
    any(vapply(lazy, lazy_follows_model, NA, scope))
  }
  drawing <- any(startsWith(as.character(names(scope$batch$columns)), ".resampled "))
  hidden <- c(curves_within(fun), Filter(is_surv_fit, args))
  if (any(vapply(hidden, function(curve) names_parameter(curve) || drawing && is_drawn(curve), NA))) {
    stop_formula(scope, c(
      sprintf("`%s()` uses a survival curve that changes with the model, and would not see it change.", name),
      i = "Pass the curve to the function as an argument; for a fit, pass `define_surv_fit(fit)`."
    ))
  }
}
