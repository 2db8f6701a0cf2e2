# The tests of an audit that change no input.

# For each of `amounts`, the totals per person in `totals`, which are as from run_sets(): lanes by strategies.
amounts_by_lane <- function(totals, amounts = names(totals[[1]])) {
  for_each_name(setdiff(amounts, ".n_indiv"), function(name) {
    do.call(cbind, lapply(totals, function(own) (own[[name]] %||% 0) / own$.n_indiv))
  })
}

differs <- function(x, y, tolerance = 1e-8) !(abs(x - y) <= tolerance * max(abs(x), abs(y), 1e-6)) | is.na(x - y)

# Sentences on the totals that differ between two tables of cohort totals.
unequal_totals <- function(table, other, how) {
  unlist(lapply(setdiff(names(table), c(".strategy_names", ".cost", ".effect")), function(name) {
    rows <- which(differs(table[[name]], other[[name]] %||% 0, 1e-7))
    if (length(rows)) sprintf("`%s` %s under %s.", name, how, enumerate(table$.strategy_names[rows], "\""))
  })) %||% if (any(differs(table$.cost, other$.cost, 1e-7), differs(table$.effect, other$.effect, 1e-7))) {
    sprintf("The cost or the effect %s.", how)
  }
}

audit_rerun <- function(audit) {
  forget_calls_of_r(audit$spec)
  again <- totals_table(run_sets(audit$given, new_batch(1), FALSE))
  faults <- unequal_totals(audit$given$run_model, again, "has changed")
  verdict(c(faults, if (length(faults)) "A formula may use a file, an environment, an option or random numbers."),
          "Every total is as it was.")
}

# The plain evaluator is slow, so it takes as much of the model as `work` evaluations of a formula allow. A count gives
# the same verdict on every machine; the clock only stops formulas that are far slower than any count suggests.
audit_plain_evaluator <- function(audit, work = 15000, seconds = 120) {
  model <- audit$given
  spec <- model$spec
  if (!is.null(spec$patients)) stop_not_covered("simulated patients")
  if (!is.null(model[["subgroups"]])) stop_not_covered("a mean of subgroups")
  all <- names(spec$strategies)
  least <- min(spec$cycles, 5)
  # A vector with an element for each cycle fixes the horizon.
  trial <- tryCatch(part_of_model(model, all[1], least), hecate_error = function(error) {
    if (spec$cycles * length(strategy_states(spec$strategies[[1]])) > 2000) {
      not_run("The model is too large for plain evaluation, and its formulas allow no shorter horizon.")
    }
    part_of_model(model, all[1], least <<- spec$cycles)
  })
  start <- proc.time()[["user.self"]]
  faults <- plain_faults(trial)
  needed <- plain_work(spec)
  work <- min(work, needed[least] * seconds / max(proc.time()[["user.self"]] - start, 0.001))
  count <- min(length(all), max(min(3, work %/% needed[least]), work %/% needed[spec$cycles], 1))
  strategies <- all[round(seq(1, length(all), length.out = count))]
  cycles <- max(least, which(count * needed <= work))
  if (count > 1 || cycles > least) faults <- c(faults, plain_faults(part_of_model(model, strategies, cycles)))
  verdict(unique(faults), paste0(
    "Totals and counts agree to seven digits",
    if (cycles < spec$cycles) sprintf(", over the first %s of %s", cycles, count_of(spec$cycles, "cycle")),
    if (count < length(all)) paste(", under", enumerate(strategies, "\"")), "."
  ))
}

# Roughly how many formulas the plain evaluator works out for one strategy, up to each cycle.
plain_work <- function(spec) {
  mentioned <- mentioned_names(spec[c("strategies", "parameters")])
  curve <- 300
  in_cycle <- function(strategy) {
    if (is_tree(strategy)) {
      return(length(tree_shape(strategy)$branches) / spec$cycles + sum(vapply(strategy$markov, in_cycle, 1)))
    }
    transition <- strategy$transition
    states <- length(strategy$states)
    moves <- if (inherits(transition, "hecate_partitioned")) {
      curve * length(partition_layout(transition)$curves)
    } else {
      length(transition_entries(transition)$from) * if (inherits(transition, "hecate_rates")) states else 1
    }
    moves + states * length(strategy$states[[1]]$values)
  }
  worked_out <- sum(vapply(as.list(spec$parameters), function(x) is.language(rlang::quo_get_expr(x)), NA))
  each <- max(vapply(spec$strategies, in_cycle, 1)) + worked_out + 2 * curve * ("compute_surv" %in% mentioned)
  cycles <- seq_len(spec$cycles)
  # It takes each time in a state by itself.
  each * cycles * (1 + cycles / 10 * ("state_time" %in% mentioned))
}

part_of_model <- function(model, strategies, cycles) {
  spec <- with_strategies(model$spec, strategies)
  if (cycles == spec$cycles && length(strategies) == length(model$spec$strategies)) {
    return(model)
  }
  if (is.numeric(spec$method)) spec$method <- head(spec$method, cycles + 1)
  spec$cycles <- cycles
  new_model(spec, run_batch(spec, new_batch(1), history_tables))
}

plain_faults <- function(model) {
  plain <- plain_model(model)
  traces <- traces_of(model)
  unequal <- Filter(x = names(traces), function(name) {
    any(differs(traces[[name]], plain$trace[[name]][, colnames(traces[[name]]), drop = FALSE], 1e-7))
  })
  c(unequal_totals(model$run_model, plain$totals, "differs"), sprintf("The counts differ under \"%s\".", unequal))
}

# For each strategy with states, a matrix of the times 0 and up by states.
traces_of <- function(model) {
  traces <- lapply(model_history(model, c("initial", "end")), from_time_zero)
  lapply(Filter(length, traces), function(trace) do.call(cbind, as.list(trace)))
}

need_states <- function(audit) {
  all_states(audit$spec$strategies) %||% not_run("A decision tree has no states.")
}

need_death <- function(audit) {
  states <- need_states(audit)
  if (!any(is_death_name(states))) not_run("No state has a name that says that it is death.")
  states[is_death_name(states)]
}

audit_conservation <- function(audit) {
  need_states(audit)
  traces <- traces_of(audit$model)
  totals <- audit$model$run_model
  faults <- unlist(Map(traces, names(traces), f = function(trace, name) {
    size <- totals$.n_indiv[totals$.strategy_names == name]
    slack <- size * 2 * probability_tolerance * nrow(trace)
    held <- rowSums(trace)
    # People may arrive late, and those in a tree may never reach a state.
    in_tree <- is_tree(audit$spec$strategies[[name]])
    expected <- if (in_tree || !is.null(audit$spec$inflow)) pmin(cummax(held), size) else rep(size, length(held))
    if (!in_tree) expected[length(held)] <- size
    wrong <- which(abs(held - expected) > slack | rowSums(trace < -slack) > 0)
    if (length(wrong)) {
      sprintf("Under \"%s\" %s after cycle %d.", name,
              if (any(trace[wrong[1], ] < -slack)) "a count is negative" else "the states do not hold the cohort",
              wrong[1] - 1)
    }
  }))
  verdict(faults, "In every cycle the counts add up, and none is negative.")
}

audit_staying_dead <- function(audit) {
  dead <- need_death(audit)
  flows <- model_history(audit$subject, "flows")
  faults <- unlist(lapply(flows, function(own) {
    lapply(intersect(dead, names(own)), function(from) {
      to <- setdiff(names(Filter(function(people) any(people > 0), own[[from]])), dead)
      sprintf("People move from \"%s\" to \"%s\".", from, to)
    })
  }))
  verdict(unique(faults), sprintf("Nobody returns to life from %s.", enumerate(dead, "\"", last = "or")))
}

verdict_of_checks <- function(audit, checks, otherwise) {
  verdict(audit$findings$message[audit$findings$check %in% checks], otherwise)
}

audit_values_of_dead <- function(audit) {
  need_death(audit)
  verdict_of_checks(audit, "values_after_death", "No value is paid in every cycle after death.")
}

audit_states_reached <- function(audit) {
  need_states(audit)
  unreached <- audit$findings$where[audit$findings$check == "unreached_state"]
  # A state may serve a scenario, or be too rare for these patients.
  if (length(unreached) && all(unreached %in% states_within_reach(audit))) {
    not_run("Nobody is in %s in the base case, though other inputs or patients could lead there.",
            enumerate(unreached, "\"", last = "or"))
  }
  verdict_of_checks(audit, "unreached_state", "Someone is in each state.")
}

states_within_reach <- function(audit) {
  plan <- plan_with_live_parameters(audit)
  if (is.null(plan)) {
    return(all_states(audit$spec$strategies))
  }
  trace <- audit$facts$trace
  starts <- c(trace$state_names[trace$count > 0], names(Filter(function(x) is.language(rlang::quo_get_expr(x)),
                                                               audit$spec$init)))
  moves <- do.call(c, lapply(unname(plan$strategies), function(strategy) lapply(strategy$flows(), names)))
  names_behind(starts, lapply(split(moves, names(moves)), unlist))
}

audit_strategies_differ <- function(audit) {
  if (length(audit$spec$strategies) < 2) not_run("The model has one strategy.")
  verdict(find_identical_strategies(list(model = audit$whole))$message, "No two have the same totals.")
}

audit_years_in_cycle <- function(audit) {
  need_states(audit)
  if (!isTRUE(audit$spec$yearly_rates)) not_run("The model has no `cycle_length`.")
  if (!length(amounts_in_years(audit$facts))) {
    not_run("No value is named as QALYs or life years and is the same for everyone in a state.")
  }
  verdict_of_checks(audit, "too_many_years", "No state gives more QALYs or life years than `cycle_length`.")
}

audit_even_discounting <- function(audit) {
  if (!any(vapply(audit$facts$amounts, is_discounted, NA))) not_run("No state or move uses `discount()`.")
  verdict_of_checks(audit, c("partly_discounted", "discount_rates_differ", "discounted_twice", "high_discount_rate"),
                    "A value that is discounted anywhere is discounted alike everywhere.")
}
