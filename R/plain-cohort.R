# A cohort for the plain evaluator. `people` has a row for each state and a column for each time in that state.

# `init` and what `inflow(time, counts)` returns are numbers named by state.
plain_cohort <- function(strategy, run, init, inflow) {
  cycles <- run$spec$cycles
  states <- names(strategy$states)
  by_state <- function(x) vapply(states, function(state) sum(x[names(x) == state]), 1)
  rule <- run$spec$rule
  weights <- plain_end_weights(run$spec)
  chances_from <- plain_transition(strategy$transition, run)
  values <- zero_columns(cycles, names(strategy$states[[1]]$values))
  trace <- zero_columns(cycles + 1, states)
  people <- matrix(0, length(states), cycles + 1, dimnames = list(states, NULL))
  trace[1, ] <- people[, 1] <- by_state(init)
  size <- sum(init)
  # From each state to each other, in the last cycle.
  moved <- matrix(0, length(states), length(states), dimnames = list(states, states))

  for (time in seq_len(cycles)) {
    closing <- !is.null(rule) && time == cycles
    carried <- people
    arriving <- by_state(if (!closing) inflow(time, rowSums(people)))
    size <- size + sum(arriving)
    people[, 1] <- people[, 1] + arriving
    newcomers <- arriving + (time == 1) * by_state(init)
    counts <- rowSums(people)
    # `evaluate(moment)` for those in `state`, who number `present` by their time there: a row for each time.
    for_those <- function(present, state, evaluate) {
      limit <- plain_clock_limit(run, state)
      by_clock_time(present, function(clock) new_moment(run, time, counts, min(clock, limit)), evaluate)
    }
    pay <- function(present, state, formulas, cycle = time) {
      if (!length(formulas) || all(present == 0)) return()
      amounts <- for_those(present, state, function(moment) plain_values(formulas, moment))
      values[cycle, names(formulas)] <<- values[cycle, names(formulas)] + colSums(present * amounts)
    }
    for (state in if (!is.null(rule)) states) {
      pay(rule$before[time] * carried[state, ], state, strategy$states[[state]]$values, time - 1)
      pay(rule$after[time] * people[state, ], state, strategy$states[[state]]$values)
    }
    if (closing) break

    after <- 0 * people
    entering <- weights[1] * moved
    moved[] <- 0
    for (from in states[counts != 0]) {
      moving <- people[from, ] * for_those(people[from, ], from, function(moment) chances_from(from, moment)[states])
      colnames(moving) <- states
      after[from, -1] <- head(moving[, from], -1)
      moved[from, ] <- colSums(moving) * (states != from)
      for (paid in strategy$transition_values) {
        pay(rowSums(moving[, paid_destinations(paid, from, states), drop = FALSE]), from, paid$values)
      }
    }
    after[, 1] <- colSums(moved)
    entering <- entering + weights[2] * moved
    for (paid in strategy$arrival_values) pay(sum(entering[paid$from, paid$to]), paid$to, paid$values)
    for (state in states) {
      own <- strategy$states[[state]]
      if (is.null(rule)) pay(weights[1] * people[state, ] + weights[2] * after[state, ], state, own$values)
      pay(newcomers[[state]] + sum(entering[, state]), state, own$starting_values)
      pay(newcomers[[state]], state, strategy$starting_values)
    }
    people <- after
    trace[time + 1, ] <- rowSums(people)
  }
  list(size = size, values = values, trace = trace)
}

plain_end_weights <- function(spec) if (is.null(spec$rule)) cycle_end_weights[[spec$method]] else c(0, 1)

# For the times 0 to `cycles`, the weights that fall in the cycle `before` and `after`. NULL if `method` is no rule.
plain_rule <- function(method, cycles) {
  if (!is_counting_rule(method)) {
    return(NULL)
  }
  weights <- rule_weights(method, cycles)
  after <- weights[1]
  for (weight in weights[-1]) after <- c(after, weight - min(weight, max(0, 1 - after[length(after)])))
  after[cycles + 1] <- 0
  list(before = weights - after, after = after)
}

# Formulas that never asked for `state_time` are the same at any time in the state, and are evaluated once.
by_clock_time <- function(present, moment_at, evaluate) {
  occupied <- which(present != 0)
  moment <- moment_at(occupied[1])
  first <- evaluate(moment)
  found <- matrix(first, length(present), length(first), byrow = TRUE)
  if (moment$asked_clock) for (clock in occupied[-1]) found[clock, ] <- evaluate(moment_at(clock))
  found
}

# The value at which `state_time` stops.
plain_clock_limit <- function(run, state) {
  limit <- run$spec$state_time_limit[[run$strategy]]
  min(if (is.null(names(limit))) limit else limit[names(limit) == state], Inf) + 1
}

# Staying is a move only if the state is named at both ends.
paid_destinations <- function(paid, from, states) {
  if (is.null(paid$from)) {
    setdiff(paid$to %||% states, from)
  } else if (from %in% paid$from) {
    paid$to %||% setdiff(states, from)
  }
}

# A function of a state and a moment, which gives the probabilities of leaving for each state, by name.
plain_transition <- function(transition, run) {
  states <- transition$states
  delayedAssign("rows", for_each_name(states, function(from) transition_row(transition, from)))
  cells <- function(from) rows[[from]]
  if (is_solved(transition)) stop_not_covered("rates that are solved in continuous time")
  switch(setdiff(class(transition), "hecate_moves")[1],
    hecate_transition = function(from, moment) plain_chances(cells(from), moment),
    hecate_rates = function(from, moment) {
      # A second move within the cycle is made by someone who has just arrived.
      on_entry <- new_moment(run, moment$time, moment$counts, 1)
      rates <- matrix(0, length(states), length(states), dimnames = list(states, states))
      for (state in states) {
        others <- states != state
        rates[state, others] <- plain_numbers(cells(state)[others], if (state == from) moment else on_entry)
      }
      diag(rates) <- -rowSums(rates)
      setNames(as.matrix(Matrix::expm(rates * run$spec$cycle_length))[states == from, ], states)
    },
    hecate_partitioned = plain_partition(transition, run),
    stop_not_covered(sprintf("a transition of class <%s>", class(transition)[1]))
  )
}

# The probabilities of a row or of a chance node.
plain_chances <- function(formulas, moment) {
  rest <- vapply(formulas, function(formula) identical(rlang::quo_get_expr(formula), quote(C)), NA)
  chances <- setNames(numeric(length(formulas)), names(formulas))
  chances[!rest] <- plain_numbers(formulas[!rest], moment)
  chances[rest] <- 1 - sum(chances)
  if (any(chances < -1e-9) || abs(sum(chances) - 1) > 1e-9) stop("The probabilities are ", toString(chances), ".")
  pmax(chances, 0)
}

# Everyone under a curve has the same risk of crossing it, as far as the curves allow.
plain_partition <- function(transition, run) {
  layout <- partition_layout(transition)
  count <- length(layout$curves)
  spans <- plain_curve_term(transition$cycle_length %||% run$spec$cycle_length, new_moment(run))
  spans <- if (setequal(names(spans), names(layout$curves))) spans[names(layout$curves)] else rep_len(spans, count)
  under <- Map(plain_survival, layout$curves, spans, list(run))
  under <- do.call(cbind, Reduce(pmin, under, accumulate = TRUE, right = TRUE))
  share <- function(part, whole) ifelse(whole > 0, pmin(pmax(part / whole, 0), 1), 1)
  onward <- c(layout$living, layout$terminal %||% layout$dead)
  function(from, moment) {
    chances <- setNames(numeric(length(transition$states)), transition$states)
    place <- match(from, layout$living)
    if (is.na(place)) {
      return(replace(chances, layout$dead, 1))
    }
    present <- under[moment$time, ]
    crossing <- present - under[moment$time + 1, ]
    risk <- share(crossing, present)
    # Those who cross each curve in the same cycle as the one before it.
    passing <- c(0, pmin(present[-count] * risk[-1], crossing[-count]))
    leave <- share(crossing - passing, diff(c(0, present)))[place]
    beyond <- cumprod(c(leave, share(passing[-1], crossing[-count])[seq_len(count - 1) >= place]))
    replace(chances, onward[place:(count + 1)], -diff(c(1, beyond, 0)))
  }
}

# Survival at the end of cycles 0 and up. Each cycle adds the hazard of that cycle's curve.
plain_survival <- function(written, span, run) {
  surviving <- vapply(seq_len(run$spec$cycles), function(time) {
    ends <- compute_surv(plain_curve_term(written, new_moment(run, time)), time - 1:0, span, type = "survival")
    if (time == 1) ends[2] else if (ends[1] > 0) ends[2] / ends[1] else 0
  }, 1)
  cummin(cumprod(c(1, surviving)))
}
