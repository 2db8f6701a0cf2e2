# Which formulas look across cycles on purpose, for the plain evaluator. `cumsum(age)` and `max(model_time)` are
# pointless for one cycle, so the sign is such a function given a lone number that stands for a whole series. The
# formula is then evaluated once for all cycles, as in heemod. One that fits neither reading is not covered.

across_by_kind <- list(
  running = c("base::cumsum", "base::cumprod", "base::cummax", "base::cummin", "base::diff", "dplyr::lag",
              "dplyr::lead", "data.table::shift"),
  shifting = c("utils::head", "utils::tail", "base::Reduce", "base::seq_along"),
  # These are also used on lone numbers in passing, so they count only if the number changes by cycle.
  summarising = c(paste0("base::", c("sum", "prod", "min", "max", "range", "mean", "length", "rev", "sort", "[", "[[",
                                     "which.min", "which.max")), "stats::median", "stats::sd", "stats::var")
)
across_functions <- data.frame(
  kind = rep(names(across_by_kind), lengths(across_by_kind)),
  package = sub("::.*", "", unlist(across_by_kind)), name = sub(".*::", "", unlist(across_by_kind))
)

# `fun`, made to note in `calls` what it is given if it is one of the functions above.
watched <- function(fun, calls) {
  is_it <- function(package, name) isNamespaceLoaded(package) && identical(fun, getExportedValue(package, name))
  row <- match(TRUE, mapply(is_it, across_functions$package, across_functions$name))
  if (is.na(row)) {
    return(fun)
  }
  name <- across_functions$name[row]
  function(...) {
    given <- if (name %in% c("sum", "prod", "min", "max", "range")) {
      unlist(list(...)[(...names() %||% "") != "na.rm"])
    } else {
      ...elt(if (name == "Reduce") 2 else 1)
    }
    if (is.atomic(given)) {
      call <- sys.call()
      noted <- gethash(calls, call) %||%
        list(name = name, kind = across_functions$kind[row], by_name = is.symbol(call[[2]]), size = 0)
      noted$size <- max(noted$size, length(given))
      noted$values <- union(noted$values, given[1])
      sethash(calls, call, noted)
    }
    fun(...)
  }
}

# Tries the formula in each cycle, and then for all together. There each cycle comes twice, so that no table lines up.
looks_across <- function(formula, moment, locals, outside) {
  run <- moment$run
  cycles <- run$spec$cycles
  run$trials <- run$trials %||% new_moment_of_cycles(run, rep(seq_len(cycles), each = 2), moment$counts, 1)
  attempt <- function(moment, calls) {
    tryCatch(suppressWarnings(plain_eval(formula, moment, locals, outside, calls)), error = identity)
  }
  singly <- hashtab()
  together <- hashtab()
  each <- lapply(run$trials$moments[seq_len(cycles)], attempt, singly)
  if (!numhash(singly)) {
    return(FALSE)
  }
  failed <- inherits(attempt(run$trials, together), "error")
  is_series <- all(lengths(each) == cycles) && !all(vapply(each, identical, NA, each[[1]]))
  found <- character()
  maphash(singly, function(call, noted) {
    found <<- c(found, reading_of_call(noted, gethash(together, call)$size, cycles, is_series))
  })
  if ("across" %in% found && (failed || "within" %in% found)) {
    stop_not_covered(sprintf("`%s`, which looks across cycles but cannot take them all at once", show_formula(formula)))
  }
  "across" %in% found
}

# "across" or "within" if a call makes sense only for all cycles or only for one. `size_together` is the size of its
# argument in the trial of all cycles twice, and NULL if that failed or went another way.
reading_of_call <- function(noted, size_together, cycles, is_series) {
  grown <- (size_together %||% NA) - noted$size
  holds_one_series <- if (is.na(grown)) noted$by_name && noted$name != "length" else grown == 2 * cycles - 1
  lone <- noted$size == 1
  # As in `diff(c(0, x))`.
  padded <- noted$size == 2 && isTRUE(grown == 2 * cycles - 1)
  across <- switch(noted$kind,
    running = lone || padded || is_series && noted$size == cycles,
    shifting = lone && holds_one_series || padded,
    summarising = lone && holds_one_series && length(noted$values) > 1
  )
  if (across) "across" else if (!lone && isTRUE(grown > 0)) "within"
}

# All of `times` at once. Without a `clock`, a formula that asks for `state_time` is not covered.
new_moment_of_cycles <- function(run, times, counts = NULL, clock = NA) {
  moment <- new_moment(run, times, counts, clock)
  moment$moments <- lapply(seq_len(max(times)), new_moment, run = run, counts = counts, clock = clock)
  moment
}

# What a name stands for in a moment of several cycles: the series of what `value_at(moment)` gives in each.
plain_series <- function(moment, value_at) {
  first <- new_moment(moment$run, 1, moment$counts, moment$clock)
  value <- value_at(first)
  if (!first$asked_time) {
    return(if (rlang::is_scalar_atomic(value)) rep(unname(value), length(moment$time)) else value)
  }
  each <- lapply(moment$moments, function(one) in_this_cycle(value_at(one), one))
  if (!all(vapply(each, rlang::is_scalar_atomic, NA))) {
    stop_not_covered("a formula that looks across cycles at several numbers, a table or a curve that change by cycle")
  }
  unname(do.call(c, each))[moment$time]
}
