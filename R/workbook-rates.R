# The matrix exponential of define_rates() as plain arithmetic, which a spreadsheet lacks a function for.

# With ten halvings, a series of four terms is right to about 1e-13 for any rates up to the bound.
rate_halvings <- 10
most_events_per_cycle <- 500

# Returns a function of two states that gives a probability, or NULL if that would take too many cells.
# `per_cycle` are the rates of the moves `from` and `to`.
label_rates <- function(term, scope, record, per_cycle, from, to, states) {
  moves <- cbind(match(from, states), match(to, states))
  if (!length(per_cycle) || !fits_in_columns(per_cycle, moves, length(states))) {
    return(NULL)
  }
  graph <- scope$graph
  leaving <- lapply(split(per_cycle, factor(from, states)), function(rates) node_sum(graph, rates))
  fastest <- Reduce(node_max, Filter(Negate(is_zero), leaving))
  if (!depends_on(fastest, by_history) && !isTRUE(all(evaluate_nodes(list(fastest))[[1]] <= most_events_per_cycle))) {
    return(NULL)
  }
  valid <- Reduce(node_min, per_cycle) >= 0 & fastest <= most_events_per_cycle
  step <- label_step(node_ifelse(valid, 2^-rate_halvings, NaN), scope, record, "time step of the matrix exponential")
  # `make(i, j)` gives the factors of an element.
  fill <- function(title, make) {
    outer(seq_along(states), seq_along(states), Vectorize(SIMPLIFY = FALSE, function(i, j) {
      label_step(node_dot(graph, make(i, j)), scope, record, sprintf("%s: %s to %s", title, states[i], states[j]))
    }))
  }
  products <- function(x, y, i, j) {
    kept <- !vapply(x[i, ], is_zero, NA) & !vapply(y[, j], is_zero, NA)
    interleave(x[i, kept], y[kept, j])
  }
  rates <- matrix(list(constant_node(graph, 0)), length(states), length(states))
  rates[moves] <- per_cycle
  diag(rates) <- lapply(leaving, `-`)
  scaled <- fill("rate in one step", function(i, j) list(step, rates[[i, j]]))
  # exp(x) - 1, which keeps the digits that exp(x) would lose.
  change <- scaled
  for (power in 4:2) {
    change <- fill(sprintf("series, stage %d", 5 - power), function(i, j) {
      list(1, scaled[[i, j]], 1 / power, node_dot(graph, products(scaled, change, i, j)))
    })
  }
  for (doubling in seq_len(rate_halvings)) {
    change <- fill(sprintf("change in %d steps", 2^doubling), function(i, j) {
      c(list(2, change[[i, j]]), products(change, change, i, j))
    })
  }
  function(from, to) change[[match(from, states), match(to, states)]] + as.double(from == to)
}

# Each stage takes a column for each pair of states that are joined, and would take a block if a rate had a clock.
fits_in_columns <- function(per_cycle, moves, size) {
  if (bitwAnd(joint_dependence(per_cycle), by_clock) || size > 20) {
    return(FALSE)
  }
  joined <- replace(diag(size), moves, 1)
  for (i in 1:5) joined <- sign(joined %*% joined)
  sum(joined) <= 100
}
