#' Run until the cohort is absorbed
#'
#' Given as `cycles`, this ends the run in the first cycle at whose end `share` of the people are in absorbing states,
#' in every strategy. An absorbing state is one whose transition has no way out. Sensitivity analyses keep the horizon
#' of the base case, and warn if a run then falls short of `share` by more than 1% of its cohort.
#'
#' @param share The share of people that must be absorbed.
#' @param max_cycles The run fails if it has not ended by then.
#' @return An object for the `cycles` argument of [run_model()].
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, 0.1, 0, 1),
#'   alive = define_state(years = 1), dead = define_state(years = 0)
#' )
#' run_model(care = care, cycles = until_absorbed(0.999), effect = years)
#' @export
until_absorbed <- function(share = 0.999, max_cycles = 10000) {
  check_number(check_positive(share), max = 1, name = "share")
  check_number(max_cycles, min = 1, max = limits$cycles, whole = TRUE)
  new_object(list(share = share, max_cycles = max_cycles), "hecate_until_absorbed")
}

#' @export
print.hecate_until_absorbed <- function(x, ...) {
  cat(sprintf("Until %s%% are absorbed, or at most %s\n", show_number(100 * x$share), count_of(x$max_cycles, "cycle")))
  invisible(x)
}

# Doubles the horizon until it is long enough. A model may be invalid beyond the cycle in which it would end, as when
# its life table runs out, so a horizon that fails is narrowed down.
settle_horizon <- function(spec, batch = new_batch(1)) {
  wanted <- spec$cycles
  if (!inherits(wanted, "hecate_until_absorbed")) {
    return(spec)
  }
  if (is.numeric(spec$method)) stop_hecate("Weights as `method` need a number of `cycles`, not `until_absorbed()`.")
  too_short <- 0
  failing <- Inf
  repeat {
    spec$cycles <- min(wanted$max_cycles, max(32, 2 * too_short), floor((too_short + failing) / 2))
    if (spec$cycles == too_short) stop(failure)
    shares <- tryCatch(suppressWarnings(absorbed_shares(spec, batch)), hecate_error = identity)
    if (inherits(shares, "condition")) {
      failure <- shares
      failing <- spec$cycles
      next
    }
    reached <- Reduce(`&`, lapply(shares, function(share) share >= wanted$share - 1e-12), rep(TRUE, spec$cycles))
    if (any(reached)) {
      return(replace(spec, c("cycles", "absorbed_share"), list(which(reached)[1], wanted$share)))
    }
    too_short <- spec$cycles
    if (too_short == wanted$max_cycles) stop_never_absorbed(shares, wanted)
  }
}

absorbed_shares <- function(spec, batch) {
  if (is_counting_rule(spec$method)) spec$method <- "beginning"
  history <- run_batch(spec, batch, c("absorbed", "present"))$history
  for (name in names(history)) {
    if (length(strategy_states(spec$strategies[[name]])) && !length(history[[name]]$absorbed)) {
      stop_hecate(sprintf("The strategy \"%s\" has no absorbing state, so its cohort is never absorbed.", name))
    }
  }
  lapply(Filter(function(x) length(x$absorbed), history), function(x) Reduce(`+`, x$absorbed) / x$present)
}

stop_never_absorbed <- function(shares, wanted) {
  last <- vapply(shares, tail, 1, 1)
  stop_hecate(c(
    sprintf("The cohort is not absorbed within %s.", count_of(wanted$max_cycles, "cycle")),
    i = sprintf("In the strategy \"%s\", %s%% are absorbed by then, and %s%% must be.", names(which.min(last)),
                show_number(100 * min(last), 5), show_number(100 * wanted$share)),
    i = "Lower `share`, raise `max_cycles`, or give `cycles` as a number."
  ))
}
