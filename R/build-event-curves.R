# The curve of an event: what its time counts from, and whether its numbers can change while the patient waits.

curve_kinds <- function(curve) c(curve$kind, unlist(lapply(curve$parts, curve_kinds)))

# What a curve's time counts from, if it says so or follows a formula; else NULL. Its parts may disagree.
clock_of <- function(curve, default) {
  unsaid <- if (default == "forward") "start" else "entry"
  since <- function(x) {
    named <- named_clocks(x)
    if (x$kind == "clock") named else if (length(named)) lapply(x$parts, since) else if (!is_memoryless(x)) unsaid
  }
  if (length(named_clocks(curve))) {
    return(unique(unlist(since(curve))))
  }
  kinds <- curve_kinds(curve)
  if ("hazard" %in% kinds) if (all(kinds %in% c("hazard", "hr", "sum", "choice"))) "start" else unsaid
}

named_clocks <- function(curve) unique(c(curve[["since"]], unlist(lapply(curve$parts, named_clocks))))

# Whether the curve is the same on any clock.
is_memoryless <- function(curve) {
  curve$kind == "hazard" || identical(curve[["family"]], "exp") && curve$kind == "distribution" ||
    curve$kind %in% c("hr", "sum", "choice") && all(vapply(curve$parts, is_memoryless, NA))
}

# A vector by cycle becomes a node, so that the curve is seen to follow `model_time`.
with_numbers_by_cycle <- function(curve, scope) {
  for (name in setdiff(intersect(names(curve$args), names(rules_of_curve(curve))), listed_arguments)) {
    if (!is_single(curve$args[[name]])) curve$args[[name]] <- as_number_node(curve$args[[name]], scope)
  }
  curve$parts <- lapply(curve$parts, with_numbers_by_cycle, scope)
  curve
}

changes_in_stay <- function(term, patient, scope) {
  moving <- node_ids(c(list(model_time(scope), patient$clock), patient$trackers))
  is_node(term) && any(moving %in% ancestor_ids(list(term)))
}

# A step knows only the present value of a hazard that changes, so nothing can be built on its past. Returns the ids of
# such hazards in the curve, with NA for one that is not just added to the rest.
check_changing_hazards <- function(curve, patient, scope) {
  if (curve$kind == "hazard") {
    return(if (changes_in_stay(curve$args$rate, patient, scope)) curve$args$rate$id)
  }
  within <- lapply(curve$parts, check_changing_hazards, patient, scope)
  ids <- unlist(within)
  if (!length(ids) || curve$kind %in% c("sum", "clock")) {
    return(ids)
  }
  # A hazard that all groups of a mixture share does not change who is left.
  if (curve$kind == "mix" && !anyNA(ids) && length(unique(lapply(within, sort))) == 1) {
    return(within[[1]])
  }
  maker <- c(mix = "mix", cure = "apply_cure", or = "apply_or", af = "apply_af", shift = "apply_shift")[curve$kind]
  if (!is.na(maker)) {
    stop_formula(scope, c(
      sprintf("`%s()` needs a whole curve, and a `define_surv_hazard()` that changes is known only cycle by cycle.",
              maker),
      i = "Add that hazard afterwards with `add_hazards()`, or give it as a curve, as by `define_surv_table()`.",
      i = "For groups with hazards of their own, send patients to a state for each with `by_chance()`."
    ))
  }
  NA
}

check_clock_names <- function(curve, from, states, scope) {
  for (since in intersect(named_clocks(curve), states)) {
    if (since == "start" && states[1] != since || since == "entry" && from != since) {
      stop_formula(scope, c(sprintf("`since = \"%s\"` has a meaning of its own, and is also a state's name.", since),
                            i = "Give the state another name."))
    }
  }
}
