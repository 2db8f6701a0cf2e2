# The plain evaluator: a second opinion on what a model means. It eval()s the user's formulas for one cycle, strategy
# and parameter set at a time, and shares nothing with the compiler or the engine.

# `row` holds values that replace parameters, as a list or one row of a table. Returns `totals`, laid out as
# `model$run_model`, and for each strategy its `trace` (cycles 0 and up by states) and `values` (cycles by values), all
# for the whole cohort. What it cannot evaluate is an error of class `hecate_error_not_covered` that says why.
plain_model <- function(model, row = list()) {
  check_model_result(model)
  if (!is.null(model$spec$patients)) stop_not_covered("simulated patients")
  if (!is.null(model[["subgroups"]])) stop_not_covered("a mean of subgroups")
  seed <- globalenv()$.Random.seed
  result <- plain_spec(model$spec, row)
  if (!identical(seed, globalenv()$.Random.seed)) stop_not_covered("a formula that draws random numbers")
  result
}

# With `across = FALSE` every formula is taken to be about one cycle.
plain_spec <- function(spec, row = list(), across = TRUE) {
  if (is.data.frame(row)) row <- lapply(row, `[[`, 1)
  check_known(names(row), names(spec$parameters), "parameter")
  cycles <- spec$cycles
  if (length(all_states(spec$strategies))) spec$rule <- plain_rule(spec$method, cycles)
  spec$cycles <- max(cycles, length(spec$rule$before))
  runs <- lapply(setNames(nm = names(spec$strategies)), new_plain_run, spec = spec, row = row, across = across)
  results <- lapply(runs, function(run) with_plain_errors(run, plain_strategy(run)))
  value_names <- unique(unlist(lapply(results, function(result) colnames(result$values))))
  totals <- Map(function(run, result) {
    sums <- as.list(colSums(add_columns(zero_columns(spec$cycles, value_names), result$values)))
    locals <- lapply(sums, function(total) function(moment) total)
    outcome <- function(formula) {
      if (is.null(formula)) 0 else with_plain_errors(run, plain_number(formula, new_moment(run), locals))
    }
    list2DF(c(sums, .n_indiv = result$size, .strategy_names = run$strategy, .cost = outcome(spec$cost),
              .effect = outcome(spec$effect)))
  }, runs, results)
  list(totals = do.call(rbind, unname(totals)), trace = lapply(results, function(x) head(x$trace, cycles + 1)),
       values = lapply(results, function(x) head(x$values, cycles)))
}

stop_not_covered <- function(what, ..., class = NULL) {
  stop_hecate(c(sprintf("Plain evaluation does not cover %s.", what), ...), c(class, "hecate_error_not_covered"))
}

# A formula may fail for one cycle because it needs them all, by way of a function that looks_across() does not know.
with_plain_errors <- function(run, code) {
  tryCatch(code, error = function(error) {
    if (inherits(error, "hecate_error_not_covered")) stop(error)
    stop_not_covered("a formula that fails for one cycle", x = conditionMessage(error),
                     i = sprintf("The last one begun was `%s`, in strategy \"%s\".", show_formula(run$last_formula),
                                 run$strategy),
                     class = "hecate_error_plain_formula")
  })
}

plain_strategy <- function(run) {
  strategy <- run$spec$strategies[[run$strategy]]
  init <- plain_numbers(run$spec$init, new_moment(run))
  if (is_tree(strategy)) {
    return(plain_tree(strategy, if (length(init)) sum(init) else 1000, run))
  }
  states <- names(strategy$states)
  if (!length(init)) {
    first <- names(Find(Negate(is_tree), run$spec$strategies)$states)[1]
    init <- setNames(1000, if (first %in% states) first else states[1])
  }
  inflow <- function(time, counts) plain_numbers(run$spec$inflow, new_moment(run, time, counts))
  plain_cohort(strategy, run, init, inflow)
}

plain_numbers <- function(formulas, moment) vapply(formulas, plain_number, 1, moment)

# Sends people from the root to the ends. What they pay on the way falls in the first cycle.
plain_tree <- function(tree, size, run) {
  cycles <- run$spec$cycles
  moment <- new_moment(run)
  shape <- tree_shape(tree)
  reach <- replace(numeric(length(shape$forks)), 1, size)
  joining <- lapply(tree$markov, function(markov) zero_columns(cycles, names(markov$states)))
  values <- zero_columns(cycles, character())
  pay <- function(people, formulas) {
    paid <- zero_columns(cycles, names(formulas))
    if (people > 0) paid[1, ] <- people * plain_values(formulas, moment)
    values <<- add_columns(values, paid)
  }
  for (fork in seq_along(shape$forks)) {
    own <- shape$own[[fork]]
    pay(reach[fork], shape$forks[[fork]]$starting_values)
    chances <- numeric(length(own))
    if (reach[fork] > 0) chances <- plain_chances(lapply(shape$branches[own], `[[`, "probability"), moment)
    for (i in seq_along(own)) {
      branch <- shape$branches[[own[i]]]
      people <- if (chances[i] > 1e-15) reach[fork] * chances[i] else 0
      pay(people, branch$values)
      below <- shape$to[own[i]]
      if (!is.na(below)) reach[below] <- reach[below] + people
      if (!is_start(branch$then) || people == 0) next
      cohort <- Position(function(markov) identical(markov, branch$then$strategy), tree$markov)
      time <- round(plain_number(branch$then$delay, moment)) + 1
      state <- branch$then$state
      if (time <= cycles) joining[[cohort]][time, state] <- joining[[cohort]][time, state] + people
    }
  }
  cohorts <- Map(function(markov, arrivals) {
    in_cycle <- function(time) setNames(arrivals[time, ], colnames(arrivals))
    plain_cohort(markov, run, in_cycle(1), function(time, counts) if (time > 1) in_cycle(time))
  }, tree$markov, joining)
  list(size = size, values = Reduce(add_columns, lapply(cohorts, `[[`, "values"), values),
       trace = Reduce(add_columns, lapply(cohorts, `[[`, "trace"), zero_columns(cycles + 1, character())))
}

zero_columns <- function(rows, names) matrix(0, rows, length(names), dimnames = list(NULL, names))

# The sum of two matrices, by the names of their columns.
add_columns <- function(x, y) {
  x <- cbind(x, zero_columns(nrow(x), setdiff(colnames(y), colnames(x))))
  x[, colnames(y)] <- x[, colnames(y)] + y
  x
}
