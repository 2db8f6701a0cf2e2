#' Partition a cohort by survival curves
#'
#' Stands in place of a transition in [define_strategy()]. Each curve is the share who are in its state or in one before
#' it: time on treatment, then progression-free survival, then overall survival. So a state holds those between its
#' curve and the one before, and the last state, written `C`, holds the rest.
#'
#' A curve that rises above the next is capped at it, with a warning; a PSA says in how many draws. To keep curves in
#' order by design, give each the next as its floor with [apply_floor()].
#'
#' Everyone starts in the first state at time 0, so `init` in another state, `inflow` and a delayed start are refused.
#' If an argument of a curve changes over time, each cycle adds the hazard of that cycle's curve.
#'
#' # Who moves where
#'
#' The curves give the number in each state and the number who cross each curve, but not which state those come from.
#' hecate assumes that people only move forwards, and that **everyone under a curve has the same risk of crossing it**,
#' as far as the curves allow: if fewer cross the curve before it than that would need, the rest come from the curve's
#' own state. Counts and the values of states do not rest on this. These do: [get_flows()], transition values from or
#' to a particular living state, the starting values of the middle states, `state_time` there, and the histories of
#' simulated patients. If they matter, model the moves themselves with [define_transition()] and [compute_surv()].
#'
#' @param ... A curve for each state, named by it, in the order in which people pass through them, and last a state
#'   that is `C`. They are formulas, so they may name parameters. `!!!` splices a list.
#' @param cycle_length The length of a cycle in the curves' unit of time, if that is not the year: one number, or one
#'   for each curve. By default it is that of [run_model()].
#' @return A `hecate_partitioned` transition.
#' @examples
#' care <- define_strategy(
#'   transition = define_partition(
#'     treated = define_surv_dist("weibull", shape = 1.3, scale = 0.6),
#'     stable = apply_hr(define_surv_dist("weibull", shape = 1.3, scale = 0.9), hr),
#'     progressed = apply_hr(define_surv_dist("weibull", shape = 1.3, scale = 2), hr),
#'     dead = C
#'   ),
#'   treated = define_state(cost = 600 + price, qaly = 0.75 * cycle_length),
#'   stable = define_state(cost = 600, qaly = 0.8 * cycle_length),
#'   progressed = define_state(cost = 1500, qaly = 0.55 * cycle_length),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(
#'   usual = care, new = care, cycles = 120, cycle_length = 1 / 12, cost = cost, effect = qaly,
#'   parameters = define_parameters(
#'     hr = dispatch_strategy(usual = 1, new = 0.75),
#'     price = dispatch_strategy(usual = 200, new = 1400)
#'   )
#' )
#' summary(model)
#' @export
define_partition <- function(..., cycle_length) {
  formulas <- check_names(quoted_formulas(...), "state")
  count <- length(formulas)
  is_rest <- vapply(formulas, function(formula) identical(rlang::quo_get_expr(formula), quote(C)), NA)
  if (count < 2 || !identical(unname(which(is_rest)), count)) {
    stop_hecate(c(
      "A partition needs a curve for each state but the last, which is `C`.",
      i = "Write it as `define_partition(stable = pfs, progressed = os, dead = C)`."
    ))
  }
  if (count > limits$states) stop_hecate(sprintf("A partition can have at most %s states.", show_number(limits$states)))
  states <- names(formulas)
  cycle_length <- if (!missing(cycle_length)) curve_argument(rlang::enquo(cycle_length), "cycle_length")
  known <- if (is_lazy(cycle_length)) cycle_length$value else cycle_length
  if (!is.null(known)) partition_cycle_lengths(known, states[-count])
  curves <- Map(partition_curve, formulas[-count], states[-count])
  new_object(list(states = states, curves = curves, cycle_length = cycle_length), "hecate_partitioned")
}

# Either kind of partition as its `curves`, their `titles`, the `living` state of each, the state of the `dead`, and a
# `terminal` state before that, if any.
partition_layout <- function(transition) {
  states <- transition$states
  if (!is.null(transition$curves)) {
    living <- head(states, -1)
    return(list(
      curves = transition$curves, titles = sprintf("survival up to \"%s\"", living), living = living,
      dead = states[length(states)]
    ))
  }
  roles <- roles_in_strategy(transition)
  state <- as.list(setNames(states[roles], names(roles)))
  list(
    curves = transition[c("pfs", "os")], titles = c("progression-free survival", "overall survival"),
    living = c(state[["progression_free"]], state[["progression"]]), dead = state$death, terminal = state$terminal
  )
}

# One for each of the `curves`, which are names.
partition_cycle_lengths <- function(x, curves) {
  sizes <- c(1, length(curves))
  if (is_known(x) && !(is.numeric(x) && length(x) %in% sizes) || is_vector_term(x) && !length(x) %in% sizes) {
    stop_argument("cycle_length", "one number, or one for each curve", x)
  }
  lengths <- lapply(vector_elements(x), checked_number, "cycle_length", "positive")
  if (setequal(names(lengths), curves)) {
    return(lengths[curves])
  }
  if (any(names(lengths) %in% curves)) check_known(rlang::names2(lengths), curves, "curve in `cycle_length` called")
  if (any(names(lengths) %in% curves)) stop_argument("cycle_length", "one number, or one for each curve", x)
  rep_len(lengths, length(curves))
}

#' @export
as_transition.hecate_partitioned <- function(x) check_class(x, "hecate_partitioned", "made by `define_partition()`")

#' @export
print.hecate_partitioned <- function(x, ...) {
  layout <- partition_layout(x)
  cat("A partitioned survival model\n\n")
  roles <- if (is.null(x$roles)) paste("state", seq_along(x$states)) else names(x$roles)
  states <- c(layout$living, layout$terminal, layout$dead)
  cat(sprintf("  %s \"%s\"\n", format(paste0(roles, ":")), states), "\n", sep = "")
  for (i in seq_along(layout$curves)) {
    cat(as_sentence(layout$titles[i]), "\n", paste0("  ", curve_lines(layout$curves[[i]]), "\n"), sep = "")
  }
  if (is.null(x$cycle_length)) {
    cat("\nThe curves are in years.\n")
  } else {
    cat("\nA cycle is", show_curve_argument(x$cycle_length), "in the curves' time.\n")
  }
  cat("Moves between states assume that everyone under a curve has the same risk of crossing it.\n")
  invisible(x)
}
