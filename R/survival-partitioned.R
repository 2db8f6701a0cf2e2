#' Define a partitioned survival model from two curves
#'
#' The case of [define_partition()] with two curves, written as in heemod. At the end of each cycle the share who are
#' free of progression is read from `pfs`, the share who have died is 1 minus `os`, and the rest have progressed. Where
#' `pfs` rises above `os` it is capped at `os`, with a warning.
#'
#' With a terminal state, those who die in a cycle spend that one cycle in it, to carry the costs of the end of life.
#'
#' Everyone starts free of progression at time 0, so `init` in another state, `inflow` and a delayed start are refused.
#' If an argument of a curve changes over time, each cycle adds the hazard of that cycle's curve.
#'
#' @inheritSection define_partition Who moves where
#' @param pfs,os Curves of progression-free and overall survival. They are formulas, so they may name parameters.
#' @param state_names The states, named `progression_free`, `progression`, `death` and, if there is one, `terminal`.
#'   Without those names they are recognised by their words: "free", "PFS" or "pre-progression"; "progressed", "PD" or
#'   "post-progression"; "terminal" or "end of life"; "dead" or "death". The rest are taken in that order. By default
#'   they are A, B, C and D, or take the names of the strategy's states.
#' @param terminal_state Whether there is a terminal state. A fourth state is always that, with a warning if neither
#'   this nor its name says so.
#' @param cycle_length The length of a cycle in the curves' unit of time: one number, or one for `pfs` and one for `os`.
#'   Left out, the curves' unit is the cycle, with a warning if [run_model()] has cycles that are not years.
#' @return A `hecate_partitioned` transition.
#' @examples
#' care <- define_strategy(
#'   transition = define_part_surv(
#'     pfs = define_surv_dist("weibull", shape = 1.3, scale = 9),
#'     os = apply_hr(define_surv_dist("weibull", shape = 1.3, scale = 24), hr),
#'     state_names = c(progression_free = "stable", progression = "progressed", death = "dead")
#'   ),
#'   stable = define_state(cost = 600, qaly = 0.8 / 12),
#'   progressed = define_state(cost = 1500, qaly = 0.55 / 12),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(
#'   usual = care, new = care,
#'   parameters = define_parameters(hr = dispatch_strategy(usual = 1, new = 0.75)),
#'   cycles = 120, cost = cost, effect = qaly
#' )
#' summary(model)
#' @export
define_part_surv <- function(pfs, os, state_names, terminal_state = FALSE, cycle_length = 1) {
  check_flag(terminal_state)
  named <- !missing(state_names)
  if (!named) state_names <- LETTERS[seq_len(3 + terminal_state)]
  roles <- partition_roles(state_names)
  if (terminal_state && length(roles) == 3) stop_hecate("A terminal state needs a fourth name in `state_names`.")
  if (!terminal_state && is.null(names(state_names))) warn_of_fourth_state(state_names[roles["terminal"]])
  unit_unknown <- missing(cycle_length)
  cycle_length <- curve_argument(rlang::enquo(cycle_length), "cycle_length")
  known <- if (is_lazy(cycle_length)) cycle_length$value else cycle_length
  if (!is.null(known)) partition_cycle_lengths(known, c("pfs", "os"))
  new_object(
    list(
      states = unname(state_names), roles = roles, named = named, cycle_length = cycle_length,
      unit_unknown = unit_unknown,
      pfs = partition_curve(rlang::enquo(pfs), "pfs"), os = partition_curve(rlang::enquo(os), "os")
    ),
    "hecate_partitioned"
  )
}

warn_of_fourth_state <- function(state) {
  if (!is.na(state) && !grepl(role_words[["terminal"]], state, ignore.case = TRUE)) {
    warn_hecate(c(
      sprintf("\"%s\" is taken for a terminal state, in which those who die spend one cycle.", state),
      i = "If that is meant, write `terminal_state = TRUE`.",
      i = "Two curves cannot tell three living states apart. Use `define_partition()` for those."
    ))
  }
}

# As in any formula, a parameter of the curve's name takes its place.
partition_curve <- function(formula, name) {
  curve <- curve_part(formula, name)
  is_fitted_here <- "~" %in% all.names(rlang::quo_squash(formula))
  if (is_lazy(curve)) {
    return(replace(curve, "in_formula", TRUE))
  }
  if (!has_names(formula) || is_fitted_here || called_by_model()) curve else lazy_argument(formula, curve, TRUE)
}

# To be free of treatment is not to be free of progression, and "pre-death" is not death.
role_words <- c(
  progression_free = "^(?!.*(treatment|therapy|drug).?free).*free|^pfs?$|^pre.?progress",
  progression = "^pd$|^progressed|^post.?progress",
  terminal = "terminal|end.?of.?life|^eol$|^dying$|^pre.?death", death = "^(?!(pre|not).?dea).*(dead|death)"
)

# States that the strategy names are recognised as those in `state_names` are.
roles_in_strategy <- function(transition) if (transition$named) transition$roles else partition_roles(transition$states)

# The place of each role among the states.
partition_roles <- function(states) {
  if (!is.character(states) || !length(states) %in% 3:4 || anyNA(states) || !all(nzchar(states))) {
    stop_argument("state_names", "three or four names", states)
  }
  check_names(setNames(nm = states), "state")
  roles <- c("progression_free", "progression", if (length(states) == 4) "terminal", "death")
  if (!is.null(names(states))) {
    check_names(states, "element of `state_names`")
    check_known(names(states), roles, "role in `state_names` called")
    return(setNames(match(roles, names(states)), roles))
  }
  places <- vapply(roles, function(role) {
    found <- grep(role_words[[role]], states, ignore.case = TRUE, perl = TRUE)
    if (length(found) == 1) found else NA_integer_
  }, 1L)
  places[duplicated(places)] <- NA
  places[is.na(places)] <- setdiff(seq_along(states), places)
  places
}
