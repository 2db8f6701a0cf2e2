# A survival curve is a plain tree: a `kind`, the curves that it is made of (`parts`) and its numbers (`args`).
# It is used in two steps. bind_curve() gives a model's meaning to what was written with the model's names, and
# settle_curve() makes the two functions that R/survival-hazards.R describes.

is_curve <- function(x) inherits(x, "hecate_curve")
is_surv_fit <- function(x) inherits(x, c("flexsurvreg", "survreg", "survfit", "coxph"))
is_curve_like <- function(x) is_curve(x) || is_surv_fit(x)

# `parts` and `args` are quosures.
new_curve <- function(kind, parts = list(), args = list(), ...) {
  labels <- ifelse(nzchar(rlang::names2(parts)), rlang::names2(parts), sprintf("..%d", seq_along(parts)))
  curve <- new_object(
    list(
      kind = kind, parts = unname(Map(curve_part, parts, labels)),
      args = Map(curve_argument, args, rlang::names2(args)), ...
    ),
    "hecate_curve"
  )
  curve$depth <- 1 + max(0, unlist(lapply(curve$parts, function(part) (if (is_lazy(part)) part$value else part)$depth)))
  check_curve_depth(curve$depth)
  known <- Filter(Negate(is.null), lapply(curve$args, function(arg) if (is_lazy(arg)) arg$value else arg))
  checked_arguments(curve, known, by_cycle = called_by_model())
  curve
}

check_curve_depth <- function(depth) {
  if (depth > limits$curve_depth) stop_hecate(sprintf("The curve is built in more than %d layers.", limits$curve_depth))
}

as_curve <- function(x, name) {
  if (is_surv_fit(x)) {
    return(curve_from_fit(x))
  }
  check_class(x, "hecate_curve", "a survival curve, as from `define_surv_dist()` or `define_surv_fit()`", name)
}

# In a function that a formula calls, names are the function's own and never the model's.
called_by_model <- function() {
  for (frame in rev(seq_len(sys.nframe()))) {
    if (identical(sys.function(frame), call_with)) {
      return(TRUE)
    }
  }
  FALSE
}

# What may turn out to use a model's names. `value` is what it is without a model, if it has a meaning there.
lazy_argument <- function(formula, value = NULL) {
  structure(list(formula = capture_outside(formula), value = value), class = "hecate_lazy")
}

is_lazy <- function(x) inherits(x, "hecate_lazy")

# The names in `formula` that only a model can give a meaning to.
unknown_names <- function(formula) {
  expr <- rlang::quo_get_expr(formula)
  if (rlang::is_quosure(expr)) {
    return(unknown_names(expr))
  }
  env <- rlang::quo_get_env(formula)
  is_unknown <- function(name) {
    tryCatch(!has_outside_value(name, env), error = function(e) {
      stop_hecate(c(
        sprintf("`%s` has no value: %s", name, conditionMessage(e)),
        i = sprintf("To pass a parameter's name through your own function, write `{{ %s }}`.", name)
      ))
    })
  }
  unknown <- Filter(is_unknown, free_names(expr))
  c(unknown, intersect("dispatch_strategy", all.names(expr)))
}

evaluate_argument <- function(formula, name) {
  if (rlang::quo_is_missing(formula)) stop_hecate(sprintf("`%s` is missing.", name))
  tryCatch(rlang::eval_tidy(formula), error = function(e) {
    if (inherits(e, "hecate_error")) stop(e)
    stop_hecate(sprintf("`%s` failed: %s", show_formula(formula, 60), conditionMessage(e)))
  })
}

has_names <- function(formula) {
  expr <- rlang::quo_squash(formula)
  !rlang::quo_is_missing(formula) && is.language(expr) &&
    (length(setdiff(free_names(expr), ".")) > 0 || "dispatch_strategy" %in% all.names(expr))
}

# The value where it can be had, and NULL where it waits for a model.
value_outside_model <- function(formula, name) {
  if (!length(unknown_names(formula))) {
    return(evaluate_argument(formula, name))
  }
  # A name may be a column or a function that is passed on.
  if (!"dispatch_strategy" %in% all.names(formula)) tryCatch(rlang::eval_tidy(formula), error = function(e) NULL)
}

curve_argument <- function(formula, name) {
  if (!has_names(formula) || called_by_model()) {
    return(evaluate_argument(formula, name) %||% stop_argument(name, "a number", NULL))
  }
  value <- value_outside_model(formula, name)
  if (is.null(value) && !length(unknown_names(formula))) stop_argument(name, "a number", NULL)
  lazy_argument(formula, if (!is.function(value)) value)
}

# A curve that exists already is taken as it is.
curve_part <- function(formula, name) {
  if (!has_names(formula) || called_by_model() || rlang::is_call(rlang::quo_squash(formula), curve_makers)) {
    return(as_curve(evaluate_argument(formula, name), name))
  }
  if (rlang::quo_is_symbol(formula) || rlang::is_call(rlang::quo_squash(formula), c("%>%", "$"))) {
    value <- if (!"dispatch_strategy" %in% all.names(formula)) value_outside_model(formula, name)
    waits <- length(unknown_names(formula)) > 0 && !is_curve_like(value)
    return(if (waits) lazy_argument(formula) else as_curve(value, name))
  }
  value <- value_outside_model(formula, name)
  if (is_surv_fit(value)) {
    return(curve_from_fit(value))
  }
  lazy_argument(formula, if (!is.null(value) || !length(unknown_names(formula))) as_curve(value, name))
}

curve_makers <- c(
  setdiff(compiled_survival_functions, c("compute_surv", "get_mortality")), "define_surv_table", "define_surv_fit"
)

# Outside a model.
lazy_value <- function(x) {
  if (!is_lazy(x)) {
    return(x)
  }
  x$value %||% tryCatch(
    {
      value <- rlang::eval_tidy(x$formula)
      if (is.function(value)) stop("It is a function.")
      value
    },
    error = function(e) {
      stop_hecate(c(
        sprintf("The curve uses `%s`, which has no value here.", show_formula(x$formula, 60)),
        i = "A curve that names a model's parameters can be computed only in that model's formulas.",
        i = conditionMessage(e)
      ))
    }
  )
}

argument_rules <- list(
  finite = list(words = "a finite number", holds = function(x) abs(x) < Inf),
  positive = list(words = "a number above 0", holds = function(x) x > 0 & x < Inf),
  amount = list(words = "a number of at least 0", holds = function(x) x >= 0 & x < Inf),
  time = list(words = "a time of at least 0", holds = function(x) x >= 0),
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
    shift = c(shift = "finite"),
    cure = c(fraction = "share"),
    waning = c(hr = "amount", start = "amount", end = "amount"),
    join = c(at = "time"),
    mix = c(weights = "amount")
  )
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
      if (!is_node(x) && !is_vector_term(x)) x <- checked_number(x, name, rules[[name]])
      args[[name]] <- lapply(unname(vector_elements(x)), checked_number, name, rules[[name]])
    } else if (!is_vector_term(x)) {
      if (!by_cycle && !is_node(x) && length(x) != 1) stop_argument(name, "one number", x)
      args[[name]] <- checked_number(x, name, rules[[name]])
    }
  }
  checked_together(curve, args)
}

checked_together <- function(curve, args) {
  count <- length(curve$parts)
  check_count <- function(name, sizes, wanted) {
    size <- length(args[[name]])
    if (size && !size %in% sizes) stop_hecate(sprintf("`%s` must have %s, not %d.", name, wanted, size))
  }
  in_order <- function(later, earlier, message) {
    require_that(later, later >= earlier, list(earlier, later), function(at) {
      sprintf(message, show_value(at[[1]]), show_value(at[[2]]))
    })
  }
  if (curve$kind == "join") {
    check_count("at", count - 1, sprintf("%s for %d curves", count_of(count - 1, "time"), count))
    for (i in seq_along(args$at)[-1]) {
      args$at[[i]] <- in_order(args$at[[i]], args$at[[i - 1]], "The times in `at` must rise, but %s comes before %s.")
    }
  } else if (curve$kind == "mix" && length(args$weights)) {
    check_count("weights", c(1, count), sprintf("a weight for each of %s", count_of(count, "curve")))
    total <- Reduce(`+`, args$weights)
    args$weights[[1]] <- require_that(args$weights[[1]], total > 0, list(total), function(at) "`weights` are all 0.")
  } else if (curve$kind == "spline") {
    check_count("gamma", length(curve$knots), sprintf("a value for each of the %d `knots`", length(curve$knots)))
  } else if (curve$kind == "waning" && all(c("start", "end") %in% names(args))) {
    args$end <- in_order(args$end, args$start, "Waning cannot `start` at %s and `end` at %s.")
  }
  args
}

# The fits, distributions and tables that a curve is built on, as far as they are known.
curve_sources <- function(curve) {
  if (is_lazy(curve)) curve <- curve$value
  if (!is_curve(curve)) {
    return(list())
  }
  if (is.null(curve$id)) do.call(c, lapply(curve$parts, curve_sources)) else list(curve)
}

# Two distributions that were defined apart are resampled apart, even if their numbers are the same.
new_curve_id <- local({
  count <- 0
  function(curve) {
    numbers <- lapply(curve$args, function(arg) if (is_lazy(arg)) arg$value else if (is.atomic(arg)) arg)
    # What a formula makes must be the same curve each time it is compiled.
    serial <- if (!called_by_model()) count <<- count + 1
    rlang::hash(list(serial, curve$family, numbers, curve$hazards))
  }
})
