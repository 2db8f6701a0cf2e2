# Random Markov models, and a plain R loop over explicit tunnel states to check them by.

random_formula <- function(clock) {
  shapes <- c(
    alist(1, k, exp(-k * model_time / 9), ifelse(model_time > 3, k, 0.4), 1 / (1 + k^model_time)),
    if (clock) {
      alist(1 / state_time, k^state_time, ifelse(state_time <= 2, k, 0.1), k / state_time / sqrt(model_time),
            combine_probs(k / state_time, 0.02 * model_time), 1 / (state_time + k * model_time),
            (1 / state_time + k / model_time) / 2, 1 - exp(-k * state_time^1.3))
    }
  )
  sample(shapes, 1)[[1]]
}

random_model <- function(clocks = TRUE, inflow = TRUE) {
  size <- sample(2:5, 1)
  states <- letters[seq_len(size)]
  clocked <- clocks & runif(size) < 0.6
  scaled <- function(most, clock) call("*", runif(1, 0, most), random_formula(clock))
  cells <- matrix(list(0), size, size)
  for (i in seq_len(size)) {
    rest <- if (runif(1) < 0.7) i else sample(size, 1)
    for (j in setdiff(which(runif(size) < 0.6), rest)) cells[[i, j]] <- scaled(1 / size, clocked[i])
    cells[[i, rest]] <- Reduce(function(x, y) call("-", x, y), cells[i, -rest], 1)
    attr(cells, "rest")[i] <- rest
  }
  list(
    states = states, cells = cells, cycles = sample(1:12, 1), method = sample(c("beginning", "end", "life-table"), 1),
    costs = lapply(clocked, scaled, most = 100), entry = lapply(states, function(state) scaled(50, FALSE)),
    once = scaled(10, FALSE), move = list(from = sample(size, 1), cost = scaled(200, clocks)),
    init = round(runif(size, 0, 100)) * c(1, runif(size - 1) < 0.5) + c(1, rep(0, size - 1)),
    inflow = (inflow && runif(1) < 0.4) * round(runif(size, 0, 9)),
    limit = setNames(sample(c(1, 2, 4, 20), size, replace = TRUE), states)[runif(size) < 0.5]
  )
}

run_random_model <- function(model, k, run = run_model, ...) {
  cells <- model$cells
  for (i in which(runif(nrow(cells)) < 0.7)) cells[[i, attr(model$cells, "rest")[i]]] <- quote(C)
  states <- Map(function(cost, entry) {
    define_state(cost = !!cost, starting_values = define_starting_values(cost = !!entry))
  }, model$costs, model$entry)
  care <- define_strategy(
    !!!setNames(states, model$states), transition = define_transition(!!!c(t(cells)), state_names = model$states),
    starting_values = define_starting_values(cost = !!model$once),
    transition_values = define_transition_values(from = model$states[model$move$from], cost = !!model$move$cost)
  )
  run(care = care, parameters = define_parameters(k = !!k), init = model$init, inflow = model$inflow, cost = cost,
      cycles = model$cycles, method = model$method, state_time_limit = model$limit, ...)
}

# The cohort's total cost and its last counts. `people` has a row for each state and a column for each time in state.
loop_over_cycles <- function(model, k) {
  size <- length(model$states)
  limit <- ifelse(model$states %in% names(model$limit), model$limit[model$states] + 1, Inf)
  weights <- list(beginning = c(1, 0), end = c(0, 1), `life-table` = c(0.5, 0.5))[[model$method]]
  people <- matrix(0, size, model$cycles + 1)
  entered_before <- numeric(size)
  cost <- 0
  for (t in seq_len(model$cycles)) {
    at <- function(formula, state = 1, slot = 1) {
      eval(formula, list(k = k, model_time = t, state_time = min(slot, limit[state])))
    }
    newcomers <- model$inflow + (t == 1) * model$init
    people[, 1] <- people[, 1] + newcomers
    after <- 0 * people
    for (i in seq_len(size)) {
      for (slot in seq_len(t)) {
        moving <- people[i, slot] * vapply(model$cells[i, ], at, 1, i, slot)
        after[i, slot + 1] <- moving[i]
        after[-i, 1] <- after[-i, 1] + moving[-i]
        if (i == model$move$from) cost <- cost + sum(moving[-i]) * at(model$move$cost, i, slot)
      }
    }
    for (i in seq_len(size)) {
      counted <- weights[1] * people[i, ] + weights[2] * after[i, ]
      paying <- newcomers[i] + weights[1] * entered_before[i] + weights[2] * after[i, 1]
      cost <- cost + sum(counted * vapply(seq_along(counted), function(slot) at(model$costs[[i]], i, slot), 1)) +
        paying * at(model$entry[[i]]) + newcomers[i] * at(model$once)
    }
    entered_before <- after[, 1]
    people <- after
  }
  list(cost = cost, counts = rowSums(people))
}
