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
# `in_formula` marks the curves of a partition, which are formulas of the model.
lazy_argument <- function(formula, value = NULL, in_formula = FALSE) {
  reading <- read_variables(formula)
  shown <- rlang::new_quosure(rlang::quo_squash(formula), baseenv())
  structure(list(formula = shown, value = value, reading = reading, in_formula = in_formula), class = "hecate_lazy")
}

is_lazy <- function(x) inherits(x, "hecate_lazy")

# The names in `formula` that only a model can give a meaning to.
unknown_names <- function(formula) {
  expr <- rlang::quo_get_expr(formula)
  if (rlang::is_quosure(expr)) {
    return(unknown_names(expr))
  }
  env <- rlang::quo_get_env(formula)
  is_unknown <- function(name) tryCatch(suppressWarnings(!has_outside_value(name, env)), error = function(e) TRUE)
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
  if (!"dispatch_strategy" %in% all.names(formula)) {
    tryCatch(suppressWarnings(rlang::eval_tidy(formula)), error = function(e) NULL)
  }
}

curve_argument <- function(formula, name) {
  if (!has_names(formula) || called_by_model()) {
    return(cell_value(evaluate_argument(formula, name)) %||% stop_argument(name, "a number", NULL))
  }
  value <- value_outside_model(formula, name)
  if (is.null(value) && !length(unknown_names(formula))) stop_argument(name, "a number", NULL)
  lazy_argument(formula, if (!is.function(value)) cell_value(value))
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
      value <- evaluate_reading(x$reading %||% list(formula = x$formula))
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
    # The count starts again in each session, so the formulas must tell saved curves from new ones.
    written <- lapply(curve$args, function(arg) {
      if (is_lazy(arg)) arg[c("formula", "value")] else if (is.atomic(arg)) arg
    })
    # What a formula makes must be the same curve each time it is compiled.
    serial <- if (!called_by_model()) count <<- count + 1
    fingerprint(list(serial, curve$family, written, curve$hazards))
  }
})
