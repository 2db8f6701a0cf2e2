# Checks that need to know which states are death: the horizon, and what the dead do.

is_death_name <- function(states) {
  words <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", states))
  has <- function(pattern) grepl(sprintf("(^|[^a-z])(%s)($|[^a-z])", pattern), words)
  death <- "(dead|deaths?|died|deceased)"
  # "Non-cancer death" is a death, and "not dead" is not.
  has(death) & !has(paste0("(not?|non)[^a-z]+", death)) &
    !has("pre|near|before|until|free|donors?|graft|new|newly|just")
}

# The states that nobody leaves and that accrue nothing.
final_states <- function(facts, strategy) {
  parts <- Filter(function(part) part$scope$strategy == strategy, facts$parts)
  own <- Filter(function(amount) amount$strategy == strategy && amount$kind == "state", facts$amounts)
  setdiff(unlist(lapply(parts, `[[`, "closed")), vapply(own, `[[`, "", "state"))
}

find_short_horizon <- function(facts) {
  last <- facts$trace[facts$trace$model_time == max(facts$trace$model_time, 0), ]
  alive <- vapply(split(last, in_order(last$.strategy_names)), function(own) {
    dead <- is_death_name(own$state_names) | own$state_names %in% final_states(facts, own$.strategy_names[1])
    people <- facts$model$run_model$.n_indiv[facts$model$run_model$.strategy_names == own$.strategy_names[1]]
    if (any(dead)) sum(own$count[!dead]) / people else 0
  }, 1)
  alive <- alive[which(alive > 0.05)]
  findings("short_horizon", "note", as.character(names(alive)), sprintf(
    "Under \"%s\", %.0f%% are still alive after the last cycle, so their later costs and effects are left out.",
    names(alive), 100 * alive
  ))
}

find_faults_of_death <- function(facts) {
  # A cost of dying is often written with `state_time == 1`, or given to a state that is left after one cycle.
  accruing <- Filter(x = facts$amounts, function(amount) {
    amount$kind == "state" && is_death_name(amount$state) && !depends_on(amount$node, by_clock + by_history) &&
      amount$closed && !is_death_name(amount$value)
  })
  states <- vapply(accruing, `[[`, "", "state")
  accrued <- unique(findings("values_after_death", "warning", states, sprintf(
    "The state \"%s\" accrues `%s` in every cycle. For a one-off amount, use the state's `starting_values`.",
    states, vapply(accruing, `[[`, "", "value")
  )))
  revived <- unique(unlist(lapply(facts$parts, function(part) {
    transition <- part$strategy$transition
    states <- if (inherits(transition, "hecate_transition")) transition$states
    Filter(x = states[is_death_name(states)], function(state) {
      formulas <- transition_row(transition, state)[!is_death_name(states)]
      !all(vapply(formulas, function(formula) identical(rlang::quo_get_expr(formula), 0), NA)) &&
        !state %in% part$closed
    })
  })))
  rbind(accrued, findings("leaving_death", "warning", as.character(revived), sprintf(
    "A transition leads from \"%s\" back to a state of the living.", revived
  )))
}
