#' Look a model over for likely mistakes
#'
#' Finds what does not stop a model from running, but may make its answer wrong.
#'
#' A `"warning"` is seldom intended. A `"note"` is often intended, but a reviewer will ask about it.
#'
#' | `check` | Severity | Found when |
#' |---|---|---|
#' | `unused_parameter` | note | No strategy uses it, and it is not the value of a `C`, kept for a Dirichlet row. |
#' | `unreached_state` | warning | Nobody is ever in the state, under any strategy. |
#' | `unreached_branch` | note | A branch has probability 0 in every strategy, whatever the parameters. |
#' | `short_horizon` | note | More than 5% are alive after the last cycle. |
#' | `values_after_death` | warning | A state of death accrues a value in every cycle. |
#' | `leaving_death` | warning | A transition leads from a state of death back to life. |
#' | `partly_discounted` | warning | A value uses [discount()] in some states or strategies, and not in others. |
#' | `discount_rates_differ` | warning | A value is discounted at more than one rate or `period`. |
#' | `discounted_twice` | warning | A discounted amount is discounted again. |
#' | `high_discount_rate` | warning | A rate is 25% or more, as when 3.5 stands for 3.5%. |
#' | `not_discounted` | note | The horizon is known to pass a year, and nothing uses [discount()]. |
#' | `too_many_years` | warning | A value named as QALYs or life years gives more than `cycle_length` in a cycle. |
#' | `identical_strategies` | warning | Two strategies have the same totals for every value. |
#' | `coarse_cycle` | warning | A shorter cycle would move a model that uses [state_count()] by more than 1%. |
#' | `simulation_noise` | note | A simulated difference in cost or effect is within two standard errors of 0. |
#'
#' A state of death is one whose name says so, such as `dead`, `death_other` or `died`. For the horizon, so is any
#' state that nobody can leave and that accrues nothing; a model with no such state is not checked for it.
#'
#' A microsimulation is run once more, with the same random numbers, to count its patients by cycle.
#'
#' @param model The result of [run_model()] or [run_microsim()].
#' @return A data frame with a row for each finding, warnings first, and no rows if there is none: `check`,
#'   `severity`, `where` (the name of the parameter, state, value or strategy) and `message`. It prints as a list of the
#'   messages; `as.data.frame()` shows the columns.
#' @seealso [audit_model()] also changes the inputs, and tests what the results do.
#' @examples
#' care <- define_strategy(
#'   transition = define_transition(
#'     state_names = c("well", "ill", "dead"),
#'     C, 0.1, 0.02,
#'     0, C, 0.2,
#'     0, 0, 1
#'   ),
#'   well = define_state(cost = discount(100, 0.035), qaly = 0.9),
#'   ill = define_state(cost = 4000, qaly = 0.5),
#'   dead = define_state(cost = 0, qaly = 0)
#' )
#' model <- run_model(care = care, parameters = define_parameters(rr = 0.8), cycles = 10,
#'                    cost = cost, effect = qaly)
#' check_model(model)
#' @export
check_model <- function(model) {
  check_model_result(model)
  all_findings(model_facts(with_stored_history(model)))
}

# What every check is given.
model_facts <- function(model) {
  plan <- base_case_plan(model$spec)
  facts <- list(
    model = model, plan = plan, used = used_parameters(plan$graph), parts = markov_parts(plan), trace = get_trace(model)
  )
  facts$amounts <- as.list(compile_amounts(facts))
  facts
}

all_findings <- function(facts) {
  checks <- list(
    find_unused_parameters, find_unreached_states, find_unreached_branches, find_short_horizon,
    find_faults_of_death, find_discount_faults, find_too_many_years, find_identical_strategies, find_simulation_noise,
    find_coarse_cycle, find_miscounted_values
  )
  found <- do.call(rbind, c(list(findings()), lapply(checks, function(check) check(facts))))
  new_object(take_rows(found, order(found$severity != "warning")), c("hecate_findings", "data.frame"))
}

#' @export
print.hecate_findings <- function(x, ...) {
  if (!identical(names(x), names(findings())) || anyNA(x$severity)) {
    return(NextMethod())
  }
  if (!nrow(x)) cat("No findings.\n")
  for (severity in unique(x$severity)) {
    own <- x[x$severity == severity, ]
    cat(if (severity != x$severity[1]) "\n", count_of(nrow(own), severity), "\n", sep = "")
    lines <- sprintf("* %s [%s]", own$message, own$check)
    writeLines(strwrap(lines, min(getOption("width"), 100), exdent = 4, indent = 2))
  }
  invisible(x)
}

findings <- function(check = character(), severity = character(), where = character(), message = character()) {
  size <- length(where)
  list2DF(lapply(list(check = check, severity = severity, where = where, message = message), rep_len, size))
}

# Patients are simulated again for each table by cycle that is asked for, unless the model holds it.
with_stored_history <- function(model) {
  model$history <- model_history(model, history_tables)
  model
}

# One simulated patient stands for all, with inputs that stay inputs.
base_case_plan <- function(spec) {
  batch <- if (is.null(spec$patients)) new_batch(1) else patient_batch(spec, new_batch(1, live = TRUE), 1, 1)
  suppressWarnings(compile_plan(spec, batch))
}

# Each strategy with states, the scope that it is compiled in, and its `closed` states, which nobody leaves. A tree may
# lead into several.
markov_parts <- function(plan) {
  part <- function(strategy, built) {
    closed <- names(if (is.function(built$absorbed)) built$absorbed() else built$absorbed)
    list(strategy = strategy, scope = built$scope, closed = closed)
  }
  do.call(c, unname(Map(plan$spec$strategies, plan$strategies, f = function(strategy, built) {
    if (is_tree(strategy)) Map(part, strategy$markov, built$cohorts) else list(part(strategy, built))
  })))
}

find_unused_parameters <- function(facts) {
  unused <- setdiff(names(facts$model$spec$parameters), facts$used)
  if (length(unused)) {
    complements <- unlist(lapply(facts$parts, complement_values))
    scope <- facts$plan$strategies[[1]]$scope
    unused <- Filter(x = unused, function(name) {
      term <- tryCatch(suppressWarnings(parameter_term(name, scope)), hecate_error = function(e) NULL)
      value <- if (is_constant(term)) known_value(term)
      !is.numeric(value) || !isTRUE(value > 0 && value < 1 && any(abs(complements - value) < 1e-12))
    })
  }
  findings("unused_parameter", "note", unused, sprintf("No strategy uses the parameter `%s`.", unused))
}

# What each `C` stands for, in rows of three or more destinations: only those are drawn from a Dirichlet distribution.
complement_values <- function(part) {
  transition <- part$strategy$transition
  if (!identical(setdiff(class(transition), "hecate_moves")[1], "hecate_transition")) {
    return(NULL)
  }
  rows <- moves_rows(suppressWarnings(compile_transition(transition, part$scope)))
  nodes <- lapply(names(rows), function(from) {
    cells <- rows[[from]]$cells
    if (length(cells) > 2) cells[names(Filter(is_complement, transition_row(transition, from)))]
  })
  nodes <- Filter(function(node) !depends_on(node, by_history + by_lane), do.call(c, nodes))
  unlist(evaluate_nodes(lapply(nodes, at_first_slot)))
}

find_unreached_states <- function(facts) {
  states <- unique(facts$trace$state_names)
  counts <- get_counts(facts$model)
  reached <- c(facts$trace$state_names[facts$trace$count > 0], counts$state_names[counts$count > 0])
  # These are left at once, so no one is counted there.
  instant <- unlist(lapply(facts$parts, function(part) part$strategy$transition[["by_chance"]]))
  unreached <- setdiff(states, c(reached, instant))
  findings("unreached_state", "warning", unreached, sprintf("Nobody is ever in the state \"%s\".", unreached))
}

# A branch is known by its route, so that a tree shared through dispatch_strategy() is judged as one.
find_unreached_branches <- function(facts) {
  trees <- Filter(Negate(is.null), lapply(facts$plan$strategies, `[[`, "tree"))
  trees <- lapply(trees, tree_records)
  branches <- do.call(c, lapply(unname(trees), `[[`, "branches"))
  names <- as.character(unlist(lapply(trees, function(tree) tree$shape$name)))
  places <- vapply(branches, `[[`, "", "place")
  # A node whose probabilities are inputs may have a 0 in the base case alone, as a perfect test has.
  varied <- unlist(lapply(trees, function(tree) {
    named <- vapply(tree$shape$branches, function(branch) any(all.vars(branch$probability) != "C"), NA)
    tree$shape$from %in% tree$shape$from[named]
  }))
  possible <- as.logical(varied) | !vapply(branches, function(branch) is_zero(branch$possible), NA)
  never <- !places %in% places[possible] & !duplicated(places)
  findings("unreached_branch", "note", names[never], sprintf("%s has probability 0.", as_sentence(places[never])))
}

amounts_in_years <- function(facts) {
  Filter(x = facts$amounts, function(amount) {
    amount$kind == "state" && grepl("^(qalys?|lys?|life[._ ]?years?)$", tolower(amount$value)) &&
      !amount$continuous && !depends_on(amount$plain, by_history + by_lane)
  })
}

find_too_many_years <- function(facts) {
  spec <- facts$model$spec
  if (!isTRUE(spec$yearly_rates)) {
    return(NULL)
  }
  over <- Filter(x = amounts_in_years(facts), function(amount) {
    any(evaluate_nodes(list(at_first_slot(amount$plain)))[[1]] > spec$cycle_length * 1.01, na.rm = TRUE)
  })
  values <- unique(vapply(over, `[[`, "", "value"))
  findings("too_many_years", "warning", values, sprintf(
    "`%s` gives more in one cycle than the cycle's length, %s years. Multiply it by `cycle_length`.",
    values, show_number(spec$cycle_length, 3)
  ))
}

find_identical_strategies <- function(facts) {
  totals <- get_totals(facts$model)
  keys <- do.call(paste, lapply(unname(totals[-1]), merge_ties))
  twins <- which(duplicated(keys))
  names <- totals$.strategy_names
  findings("identical_strategies", "warning", names[twins], sprintf(
    "\"%s\" has the same totals as \"%s\" for every value.", names[twins], names[match(keys[twins], keys)]
  ))
}

find_simulation_noise <- function(facts) {
  differences <- if (inherits(facts$model, "hecate_microsim")) summary(facts$model)$differences
  if (!is.null(differences)) {
    unsure <- differences[which(abs(differences$mean) < 2 * differences$mc_error), ]
    findings("simulation_noise", "note", unsure$.strategy_names, sprintf(
      "The difference in %s between \"%s\" and \"%s\" is within two standard errors of 0. Simulate more patients.",
      substring(unsure$value_names, 3), unsure$.strategy_names, unsure$.dref
    ))
  }
}
