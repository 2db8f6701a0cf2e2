# The curve of an event: what its time counts from, and whether its numbers can change while the patient waits.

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

changes_in_stay <- function(term, patient, scope) {
  is_node(term) && follows_any(list(term), c(list(model_time(scope), patient$clock), patient$trackers))
}

check_clock_names <- function(curve, from, states, scope) {
  for (since in intersect(named_clocks(curve), states)) {
    if (since == "start" && states[1] != since || since == "entry" && from != since) {
      stop_formula(scope, c(sprintf("`since = \"%s\"` has a meaning of its own, and is also a state's name.", since),
                            i = "Give the state another name."))
    }
  }
}
