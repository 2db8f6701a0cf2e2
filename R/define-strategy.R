#' Define a strategy
#'
#' A strategy is a transition and the values of its states.
#'
#' @param ... A [define_state()] for each state of the transition, matched by name. States without names are taken in
#'   the transition's order, and a transition without names takes those of the states.
#' @param transition From [define_transition()], [define_rates()], [define_partition()] or `define_event_times()`.
#' @param starting_values Paid once by everyone, from [define_starting_values()].
#' @param transition_values Paid on a move: one [define_transition_values()], or a list of them.
#' @return A `hecate_strategy`, for [run_model()].
#' @examples
#' define_strategy(
#'   transition = define_transition(state_names = c("alive", "dead"), C, 0.1, 0, 1),
#'   alive = define_state(cost = 500, qaly = 0.8),
#'   dead = define_state(cost = 0, qaly = 0),
#'   transition_values = define_transition_values(to = "dead", cost = 9000)
#' )
#' @export
define_strategy <- function(..., transition = define_transition(), starting_values = define_starting_values(),
                            transition_values = list()) {
  states <- rlang::list2(...)
  transition <- as_transition(transition)
  if (!length(transition$states)) stop_hecate("A strategy needs a `transition`, given by that name.")
  for (i in seq_along(states)) {
    name <- if (nzchar(rlang::names2(states)[i])) names(states)[i] else sprintf("state %d", i)
    check_class(states[[i]], "hecate_state", "a state from `define_state()`", name)
  }
  if (!any(nzchar(rlang::names2(states))) && length(states) == length(transition$states)) {
    names(states) <- transition$states
  }
  check_names(states, "state")
  if (isFALSE(transition$named) && length(states) == length(transition$states) &&
        !any(names(states) %in% transition$states)) {
    transition$states <- names(states)
  }
  check_known(names(states), transition$states, "state",
              i = "The states of a strategy are those of its transition, so check the spelling in both.")
  for (name in setdiff(transition$states, names(states))) {
    stop_hecate(c(sprintf("The state \"%s\" has no values.", name), i = sprintf("Add `%s = define_state(...)`.", name)))
  }
  values <- check_same_values(states)
  check_starting_values(starting_values, values)
  new_object(
    list(transition = transition, states = states[transition$states], starting_values = starting_values,
         transition_values = check_transition_values(transition_values, transition$states, values)),
    "hecate_strategy"
  )
}

# Whatever can stand as a transition becomes an object with `states` and a compile_transition() method.
as_transition <- function(x) UseMethod("as_transition")

#' @export
as_transition.default <- function(x) {
  check_class(x, "hecate_transition", "a transition, as from `define_transition()`", "transition")
}

check_same_values <- function(states) {
  values <- unique(unlist(lapply(states, function(state) names(state$values)), use.names = FALSE))
  for (name in names(states)) {
    lacking <- setdiff(values, names(states[[name]]$values))
    if (length(lacking)) {
      stop_hecate(c(sprintf("The state \"%s\" lacks the value `%s`, which another state has.", name, lacking[1]),
                    i = "Give every state the same values; write 0 where there is none."))
    }
  }
  values
}

check_transition_values <- function(transition_values, states, values) {
  if (!is.list(transition_values) || is.object(transition_values)) transition_values <- list(transition_values)
  for (paid in Filter(Negate(is.null), transition_values)) {
    check_class(paid, "hecate_transition_values", "made by `define_transition_values()`", "transition_values")
    check_known(c(paid$from, paid$to), states, "state", i = "It is named in `transition_values`.")
    check_known(names(paid$values), values, "value",
                i = "A transition value adds to the states' value of the same name.")
  }
  unname(Filter(Negate(is.null), transition_values))
}

#' @export
print.hecate_strategy <- function(x, ...) {
  cat("A strategy\n\n")
  print(x$transition)
  for (name in names(x$states)) {
    cat("\nState \"", name, "\"\n", sep = "")
    cat_state(x$states[[name]], 2)
  }
  if (length(x$starting_values)) print_formulas(x$starting_values, "\nPaid once by everyone")
  for (paid in x$transition_values) print_formulas(paid$values, paste("\nPaid on", describe_move(paid)))
  invisible(x)
}

# The states of a strategy, or of all that a tree leads into.
strategy_states <- function(strategy) UseMethod("strategy_states")

#' @export
strategy_states.hecate_strategy <- function(strategy) names(strategy$states)

all_states <- function(strategies) unique(unlist(lapply(strategies, strategy_states), use.names = FALSE))
