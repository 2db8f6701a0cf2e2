# Checks of exported functions' arguments. Each names the argument and what it was given.

stop_argument <- function(name, wanted, x) {
  stop_hecate(c(sprintf("`%s` must be %s, not %s.", name, wanted, show_value(x)), i = heemod_object_advice(x)))
}

check_given <- function(x, name = deparse(substitute(x))) {
  if (missing(x)) stop_hecate(sprintf("`%s` is missing.", name))
}

describe_range <- function(min, max) {
  if (is.finite(min) && is.finite(max)) {
    sprintf(" from %s to %s", show_number(min), show_number(max))
  } else if (is.finite(min)) {
    sprintf(" of at least %s", show_number(min))
  } else if (is.finite(max)) {
    sprintf(" of at most %s", show_number(max))
  } else {
    ""
  }
}

check_number <- function(x, min = -Inf, max = Inf, whole = FALSE, name = deparse(substitute(x))) {
  check_given(x, name)
  valid <- is.numeric(x) && length(x) == 1 && is.finite(x) && all(x >= min, x <= max, !whole | x == round(x))
  if (!valid) stop_argument(name, paste0(if (whole) "a whole number" else "a number", describe_range(min, max)), x)
  invisible(x)
}

check_positive <- function(x, name = deparse(substitute(x))) {
  check_number(x, name = name)
  if (x <= 0) stop_argument(name, "above 0", x)
  invisible(x)
}

check_numbers <- function(x, min = -Inf, max = Inf, allow_na = FALSE, name = deparse(substitute(x))) {
  check_given(x, name)
  delayedAssign("wanted", paste0("numbers", describe_range(min, max)))
  if (!(is.numeric(x) || is.logical(x)) || !length(x)) stop_argument(name, wanted, x)
  wrong <- which(x < min | x > max | (!allow_na & !is.finite(x)))
  if (length(wrong)) stop_argument(name, wanted, x[[wrong[1]]])
  invisible(x)
}

# `args` is a named list of the arguments that go element by element.
check_recycled <- function(args) {
  if (!all(lengths(args) %in% c(0, 1, max(lengths(args))))) {
    stop_hecate(sprintf("%s need one value, or as many as the others.", enumerate(names(args))))
  }
}

check_short <- function(x, most, name = deparse(substitute(x))) {
  if (length(x) > most) stop_hecate(sprintf("`%s` has more than %s values.", name, show_number(most)))
}

check_flag <- function(x, name = deparse(substitute(x))) {
  if (!rlang::is_bool(x)) stop_argument(name, "TRUE or FALSE", x)
  invisible(x)
}

check_string <- function(x, name = deparse(substitute(x))) {
  check_given(x, name)
  if (!rlang::is_string(x) || !nzchar(x)) stop_argument(name, "one piece of text", x)
  invisible(x)
}

# `maker` says where such an object comes from: "the result of `run_model()`".
check_class <- function(x, class, maker, name = deparse(substitute(x))) {
  check_given(x, name)
  if (!inherits(x, class)) stop_argument(name, maker, x)
  if (isTRUE(attr(x, "format_version") > format_version)) {
    stop_hecate(c(sprintf("`%s` was saved by a later version of hecate.", name), i = "Update hecate to use it."))
  }
  invisible(x)
}

check_model_result <- function(x, name = deparse(substitute(x))) {
  check_class(x, "hecate_model", "the result of `run_model()` or `run_microsim()`", name)
}

# As match.arg(): the whole default stands for its first element, and a unique beginning is enough.
match_choice <- function(x, choices, name = deparse(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (rlang::is_string(x)) pmatch(x, choices) else NA
  if (is.na(found)) stop_argument(name, enumerate(choices, "\"", most = 20, last = "or"), x)
  choices[found]
}

check_known <- function(names, known, what, ...) {
  unknown <- setdiff(names, known)
  if (length(unknown)) stop_unknown(unknown[1], known, what, ...)
  invisible(names)
}

check_names <- function(x, what) {
  given <- rlang::names2(x)
  if (!all(nzchar(given))) {
    stop_hecate(sprintf("Every %s needs a name, and number %d has none.", what, which(!nzchar(given))[1]))
  }
  if (anyDuplicated(given)) stop_hecate(sprintf("The %s `%s` is given twice.", what, given[anyDuplicated(given)]))
  invisible(x)
}

check_no_dots <- function(...) {
  if (...length()) {
    name <- rlang::names2(rlang::enexprs(...))[1]
    stop_hecate(if (nzchar(name)) sprintf("There is no argument `%s`.", name) else "There are too many arguments.")
  }
}

check_suggested <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    stop_hecate(c(
      sprintf("The package %s is needed %s.", package, purpose),
      i = sprintf("Install it with `install.packages(\"%s\")`.", package)
    ))
  }
}

# R reads this file first, and other files use what follows as they are read.
for_each_name <- function(names, make) lapply(setNames(nm = names), make)

# Rounding that is forgiven in a probability. src/core/operations.h uses the same figure.
probability_tolerance <- 1e-9
