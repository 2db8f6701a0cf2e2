# What the numbers of a curve must be, alone and together. They may be plain numbers or nodes.

argument_rules <- list(
  finite = list(words = "a finite number", holds = function(x) abs(x) < Inf),
  positive = list(words = "a number above 0", holds = function(x) x > 0 & x < Inf),
  amount = list(words = "a number of at least 0", holds = function(x) x >= 0 & x < Inf),
  time = list(words = "a time of at least 0", holds = function(x) x >= 0),
  bound = list(words = "a number of at least 0, or Inf", holds = function(x) x >= 0),
  share = list(words = "a number from 0 to 1", holds = function(x) x >= 0 & x <= 1)
)

# These hold several numbers, and become lists.
listed_arguments <- c("at", "weights", "gamma")

rules_of_curve <- function(curve) {
  switch(curve$kind,
    distribution = c(survival_families[[curve$family]]$rules, scale = "positive"),
    spline = c(gamma = "finite"),
    hr = ,
    or = ,
    af = setNames(if (curve$log) "finite" else if (curve$kind == "hr") "amount" else "positive", curve$kind),
    hazard = c(rate = "bound"),
    fixed = c(time = "time"),
    shift = c(shift = "finite"),
    cure = c(fraction = "share"),
    waning = c(hr = "amount", start = "amount", end = "amount"),
    population = c(age = "amount", male = "share"),
    join = c(at = "time"),
    mix = c(weights = "amount")
  )
}

# In a model, an argument that takes one number reads a vector by cycle.
single_arguments <- function(curve, args, scope) {
  for (name in setdiff(intersect(names(args), names(rules_of_curve(curve))), listed_arguments)) {
    if (!is_single(args[[name]])) args[[name]] <- as_number_node(args[[name]], scope)
  }
  args
}

# `x` where `holds`. Elsewhere a plain number is an error at once, and a node is NaN with the same explanation.
require_that <- function(x, holds, inputs, explain) {
  if (is_node(holds)) {
    graph <- holds$graph
    return(add_cause(node_ifelse(holds, x, NaN), lapply(inputs, in_graph, graph), explain))
  }
  wrong <- which(is.na(holds) | !holds)[1]
  if (!is.na(wrong)) stop_hecate(explain(lapply(inputs, function(input) input[[min(wrong, length(input))]])))
  x
}

checked_number <- function(x, name, rule) {
  rule <- argument_rules[[rule]]
  if (if (is_node(x)) x$type == "text" else !(is.numeric(x) || is.logical(x)) || !length(x)) {
    stop_argument(name, rule$words, if (is_node(x)) "text" else x)
  }
  if (!is_node(x)) x <- as.double(x)
  require_that(x, rule$holds(x), list(x), function(at) {
    sprintf("`%s` must be %s, not %s.", name, rule$words, show_value(at[[1]]))
  })
}

# With `by_cycle`, an argument may have an element for each cycle, as R functions in a formula are given.
checked_arguments <- function(curve, args, by_cycle = TRUE) {
  rules <- rules_of_curve(curve)
  for (name in intersect(names(args), names(rules))) {
    x <- args[[name]]
    if (name %in% listed_arguments) {
      if (name == "weights" && !is_node(x)) x <- in_order_of_groups(x, curve$groups)
      if (!is_node(x) && !is_vector_term(x)) x <- checked_number(x, name, rules[[name]])
      args[[name]] <- lapply(unname(vector_elements(x)), checked_number, name, rules[[name]])
    } else if (!is_vector_term(x)) {
      if (!by_cycle && !is_node(x) && length(x) != 1) stop_argument(name, "one number", x)
      args[[name]] <- checked_number(x, name, rules[[name]])
    }
  }
  if (curve$kind == "population") checked_population(curve, args) else checked_together(curve, args)
}

# Names that fit none of the curves are only labels. Those that fit one are held to it.
in_order_of_groups <- function(weights, groups) {
  places <- match(groups, names(weights), incomparables = "")
  if (length(weights) == length(groups) && !anyDuplicated(places, incomparables = NA)) {
    places[is.na(places)] <- setdiff(seq_along(weights), places)
    weights[] <- weights[places]
  }
  weights
}

checked_together <- function(curve, args) {
  count <- length(curve$parts)
  check_count <- function(name, sizes, wanted) {
    size <- length(args[[name]])
    if (size && !size %in% sizes) stop_hecate(sprintf("`%s` must have %s, not %d.", name, wanted, size))
  }
  not_before <- function(later, earlier, message) {
    require_that(later, later >= earlier, list(earlier, later), function(at) {
      sprintf(message, show_value(at[[1]]), show_value(at[[2]]))
    })
  }
  if (curve$kind == "join") {
    check_count("at", count - 1, sprintf("%s for %d curves", count_of(count - 1, "time"), count))
    for (i in seq_along(args$at)[-1]) {
      message <- "The times in `at` must rise, but %s comes before %s."
      args$at[[i]] <- not_before(args$at[[i]], args$at[[i - 1]], message)
    }
  } else if (curve$kind == "mix" && length(args$weights)) {
    check_count("weights", c(1, count), sprintf("a weight for each of %s", count_of(count, "curve")))
    total <- Reduce(`+`, args$weights)
    args$weights[[1]] <- require_that(args$weights[[1]], total > 0, list(total), function(at) "`weights` are all 0.")
  } else if (curve$kind == "spline") {
    check_count("gamma", length(curve$knots), sprintf("a value for each of the %d `knots`", length(curve$knots)))
  } else if (curve$kind == "waning" && all(c("start", "end") %in% names(args))) {
    args$end <- not_before(args$end, args$start, "Waning cannot `start` at %s and `end` at %s.")
  }
  args
}
