# The tests of an audit that set all the inputs of a role to 0 or 1. A number that is written beside such an input
# fails them. An amount that is simply no input with that role is no mistake, and then the test is not run.

# Those of `names` that are parameters with no role, and are more than a switch between 0 and 1.
without_role <- function(audit, names) {
  names <- setdiff(intersect(names, names(audit$spec$parameters)),
                   c(with_role(audit, names(input_roles)), audit$personal))
  Filter(x = names, function(name) {
    values <- unlist(lapply(audit$parameter_values, `[[`, name))
    is.null(values) || is.numeric(values) && !all(values %in% 0:1)
  })
}

# Sources of amounts that are neither inputs nor numbers in a formula.
other_sources <- function(audit, names) intersect(names, c("look_up", "utility_norm", audit$personal))

not_run_for <- function(audit, names, finding, role, places = NULL) {
  causes <- c(name_inputs(audit, names),
              if (length(places)) paste("what is written in", enumerate(unique(places), "", 4)))
  not_run("%s, but that may be due to %s. The test needs every %s to be an input with that role.", finding,
          enumerate(causes, ""), role)
}

# An outcome for each state of each strategy, undiscounted and per person, with the `cycles` that they spend there.
outcome_by_state <- function(audit, outcome, changes) {
  totals <- totals_with(audit, list(changes), undiscounted = TRUE, totals_by_state = TRUE)
  counted <- audit$counted
  rows <- stack_tables(lapply(names(audit$spec$strategies), function(strategy) {
    states <- as.character(names(counted[[strategy]]))
    in_state <- vapply(totals[state_total_name(states, outcome)[seq_along(states)]], function(x) x[1, strategy], 1)
    list(strategy = rep(strategy, length(states)), state = states, amount = unname(in_state),
         cycles = unname(vapply(counted[[strategy]], identity, 1)))
  }))
  rows
}

# For each strategy, the cycles that a person spends in each state.
cycles_in_states <- function(model) {
  groups <- model[["subgroups"]]
  result <- run_batch(model$spec, if (is.null(groups)) new_batch(1) else subgroup_batch(groups), "counted")
  Map(result$history, weigh_totals(result$totals, groups$weights %||% 1), f = function(history, totals) {
    lapply(history$counted, function(count) sum(count) / totals$.n_indiv)
  })
}

need_utilities <- function(audit) {
  names <- need_role(audit, "utility")
  effect <- need_outcome(audit, "effect")
  if (!any(moves_totals(audit, each_moved(audit, names, function(x) 0.9 * x + 0.01 * (x == 0)), effect))) {
    not_run("The model's effect follows no input with the role \"utility\".")
  }
  names
}

at_full_health <- function(audit) {
  c(all_at(with_role(audit, "utility"), 1), all_at(with_role(audit, c("disutility", "discount rate")), 0))
}

# The living states of each strategy with their `weight`, the effect of a cycle there, at `changes`.
state_weights <- function(audit, changes) {
  rows <- outcome_by_state(audit, ".effect", changes)
  closed <- unlist(lapply(audit$facts$parts, `[[`, "closed"))
  dead <- is_death_name(rows$state) | rows$state %in% closed & rows$amount == 0
  rows$weight <- rows$amount / rows$cycles
  rows[!dead & rows$cycles > 1e-9, ]
}

# Where the model does not say how long a cycle is, it is what most of the time lived implies. A state in `apart` has
# a number of its own, and implies nothing.
years_in_cycle <- function(audit, rows, apart = NULL) {
  if (isTRUE(audit$spec$yearly_rates)) {
    return(audit$spec$cycle_length)
  }
  rows$weight[order(rows$weight == 0, rows$state %in% apart, -rows$cycles)[1]]
}

# The weights at full health, for a test that takes the effect to be time lived.
full_weights <- function(audit) {
  rows <- state_weights(audit, at_full_health(audit))
  if (nrow(rows) && all(abs(rows$weight) < 1e-12)) {
    not_run("No state has an effect at full health, as when the effect is what is lost.")
  }
  rows
}

audit_full_health <- function(audit) {
  utilities <- need_utilities(audit)
  if (!length(all_states(audit$spec$strategies))) not_run("A decision tree does not say how long its branches last.")
  changes <- at_full_health(audit)
  # What is paid once, such as a loss for an adverse event, counts in the state that it is paid in. A branch is in none.
  apart <- places_without(audit, ".effect", utilities, branches = FALSE)
  unlike_years <- function(rows) {
    rows$weight <- rows$weight / years_in_cycle(audit, rows, apart$state)
    rows[!(abs(rows$weight - 1) < 1e-6), ]
  }
  passed <- function(also = NULL) {
    verdict(NULL, paste0(
      "Each living state gives ",
      if (isTRUE(audit$spec$yearly_rates)) "the time spent in it" else "the same for a cycle",
      if (length(also)) sprintf(", with %s at 1 too", list_inputs(audit, also)), "."
    ))
  }
  wrong <- unlike_years(full_weights(audit))
  if (!nrow(wrong)) {
    return(passed())
  }
  beside <- names_beside(audit, ".effect", names(changes))
  others <- c(without_role(audit, beside),
              intersect(beside, setdiff(with_role(audit, names(input_roles)), names(changes))))
  others <- others[moves_totals(audit, each_moved(audit, others, function(x) 0.9 * x), ".effect", changes,
                                undiscounted = TRUE)]
  # An adjustment for age, say, is a factor.
  rest <- if (length(others)) {
    tryCatch(unlike_years(state_weights(audit, c(changes, all_at(others, 1)))), hecate_error = function(e) NULL)
  }
  if (identical(nrow(rest), 0L)) {
    return(passed(others))
  }
  found <- sprintf("\"%s\" gives %s of its life years under \"%s\"", wrong$state,
                   paste0(show_number(100 * wrong$weight, 4), "%"), wrong$strategy)
  others <- c(others, other_sources(audit, beside), intersect(beside, c("model_time", "markov_cycle", "state_time")))
  # A utility of 0 is a number in a formula like any other.
  blank <- mapply(has_no_effect, wrong$strategy, wrong$state, MoreArgs = list(audit = audit))
  explained <- blank | wrong$state %in% apart$state | anyNA(apart$state)
  if (length(others) || all(explained)) {
    not_run_for(audit, others, found[1], "utility",
                c(apart$place[apart$state %in% c(NA, wrong$state)], sprintf("\"%s\"", wrong$state[blank])))
  }
  wrong <- wrong[!explained, ]
  found <- found[!explained]
  if (adds_utilities(audit, wrong, utilities, changes)) {
    not_run("%s, as the utilities of several people would.", found[1])
  }
  verdict(paste0(found, "."))
}

# Whether the states in `wrong` give as many years as they hold different utilities, such as a patient's and a carer's.
adds_utilities <- function(audit, wrong, utilities, changes) {
  if (any(wrong$weight < 1.5 | abs(wrong$weight - round(wrong$weight)) > 1e-6)) {
    return(FALSE)
  }
  full <- state_weights(audit, changes)
  held <- Reduce(`+`, lapply(utilities, function(name) {
    differs(state_weights(audit, replace(changes, name, 0.5))$weight, full$weight)
  }))
  all(held[match(rownames(wrong), rownames(full))] >= round(wrong$weight))
}

audit_no_utility <- function(audit) {
  utilities <- need_utilities(audit)
  changes <- all_at(with_role(audit, c("utility", "disutility", "discount rate")), 0)
  audit_nothing_left(audit, ".effect", "utility", changes, function(changes) {
    if (length(all_states(audit$spec$strategies))) {
      # All or part of the time in a state may be at full health, which needs no utility.
      rows <- state_weights(audit, changes)
      full <- full_weights(audit)
      year <- years_in_cycle(audit, full, places_without(audit, ".effect", utilities)$state)
      is_whole <- abs(full$weight[match(rownames(rows), rownames(full))] / year - 1) < 1e-6
      # A loss may be measured from full health, as by `1 - utility`. Unlike a number taken off, it is gone at 1.
      rows[which(is_whole & rows$weight != 0 & rows$weight / year < 1 + 1e-6), ]
    }
  })
}

audit_no_cost <- function(audit) {
  audit_nothing_left(audit, need_outcome(audit, "cost"), "cost", all_at(need_role(audit, "cost"), 0))
}

# `allowed(changes)` gives the rows of outcome_by_state() that may be left.
audit_nothing_left <- function(audit, outcome, role, changes, allowed = function(changes) NULL) {
  at <- function(...) totals_with(audit, list(...), undiscounted = TRUE)[[outcome]]
  whole <- at(list())[1, ]
  left_at <- function(changes) {
    left <- at(changes)[1, ]
    rows <- if (any(left != 0)) allowed(changes)
    left <- left - vapply(names(left), function(name) sum(rows$amount[rows$strategy == name]), 1)
    (left / pmax(abs(whole), abs(left), 1e-300))[abs(left) > 1e-9 * max(abs(whole))]
  }
  left <- left_at(changes)
  if (!length(left)) {
    but <- if (any(abs(at(changes)) > 1e-9 * max(abs(whole)))) ", but for what is measured from full health" else ""
    return(verdict(NULL, sprintf("Nothing is left with %s at 0%s.", list_inputs(audit, with_role(audit, role)), but)))
  }
  found <- sprintf("%s of the undiscounted %s of \"%s\" is left", show_share(abs(left)), substring(outcome, 2),
                   names(left))
  beside <- names_beside(audit, outcome, names(changes))
  # An amount adds to the inputs, whereas a factor scales them.
  amounts <- Filter(x = without_role(audit, beside), function(name) {
    gone <- all_at(name, 0)
    x <- tryCatch(at(list(), gone, changes, c(changes, gone)), hecate_error = function(e) NULL)
    !is.null(x) && any(differs(x[3, ], x[4, ])) && !any(differs(x[1, ] + x[4, ], x[2, ] + x[3, ]))
  })
  sources <- other_sources(audit, beside)
  by_state <- totals_with(audit, list(changes), undiscounted = TRUE, totals_by_state = TRUE)
  apart <- places_without(audit, outcome, c(with_role(audit, role), amounts),
                          branches = any(by_state[[state_total_name("(tree)", outcome)]] != 0))
  places <- apart$place[!apart$state %in% allowed(changes)$state]
  if (length(c(sources, places)) || length(amounts) && !length(left_at(c(changes, all_at(amounts, 0))))) {
    not_run_for(audit, c(amounts, sources), found[1], role, places)
  }
  verdict(c(paste0(head(found, 4), "."), sprintf("Look for a number that is added to a %s in a formula.", role)))
}

audit_no_discounting <- function(audit) {
  rates <- need_role(audit, "discount rate")
  still_discounted <- function(changes) {
    both <- lapply(c(FALSE, TRUE),
                   function(undiscounted) totals_with(audit, list(changes), undiscounted = undiscounted))
    Filter(function(value) any(differs(both[[1]][[value]], both[[2]][[value]])), value_names(audit$subject))
  }
  changes <- all_at(rates, 0)
  values <- still_discounted(changes)
  found <- sprintf("%s still discounted with %s at 0", with_verb(values, "is", "are"), list_inputs(audit, rates))
  if (length(values)) {
    beside <- names_beside(audit, values, rates)
    others <- without_role(audit, beside)
    # A rate is what matters no more once nothing is discounted.
    halved <- each_moved(audit, others, function(x) x / 2)
    others <- others[moves_totals(audit, halved, values, changes) &
                       !moves_totals(audit, halved, values, changes, undiscounted = TRUE)]
    if (length(others) && !length(still_discounted(c(changes, all_at(others, 0))))) {
      not_run_for(audit, others, found, "discount rate")
    }
  }
  verdict(if (length(values)) paste0(found, ". Look for a rate that is written into a formula."),
          sprintf("With %s at 0, no `discount()` changes a total.", list_inputs(audit, rates)))
}
