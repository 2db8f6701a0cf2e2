# Random trees as plain lists, their definitions, and a recursive roll-back that shares no code with the package.

tree_chains <- list(
  list(
    p = rbind(well = c(0.8, 0.15, 0.05), ill = c(0.1, 0.6, 0.3), dead = c(0, 0, 1)),
    values = cbind(cost = c(10, 200, 0), qaly = c(1, 0.5, 0)), fee = 40
  ),
  list(p = rbind(ill = c(0.7, 0.3), dead = c(0, 1)), values = cbind(cost = c(500, 0), qaly = c(0.6, 0)), fee = 0)
)

chain_strategy <- function(chain) {
  states <- lapply(setNames(seq_len(nrow(chain$p)), rownames(chain$p)), function(i) {
    define_state(cost = discount(!!chain$values[i, "cost"], 0.05), qaly = !!chain$values[i, "qaly"])
  })
  define_strategy(
    !!!states,
    transition = define_transition(!!!as.list(t(chain$p)), state_names = names(states)),
    starting_values = define_starting_values(cost = !!chain$fee)
  )
}

# Each cost is multiplied by the parameter `scale`, and each first probability by `tilt`.
random_tree <- function(depth, markov = FALSE) {
  size <- sample(4, 1)
  shared <- if (depth > 1) random_tree(depth - 1, markov)
  p <- prop.table(runif(size) * c(runif(size - 1) > 0.15, 1))
  branches <- lapply(setNames(p, sample(letters[1:5], size)), function(p) {
    chain <- sample(2, 1)
    start <- list(chain = chain, state = sample(rownames(tree_chains[[chain]]$p), 1), delay = sample(0:3, 1))
    then <- switch(sample(4, 1), NULL, shared, if (depth > 1) random_tree(depth - 1, markov), if (markov) start)
    list(p = p, values = c(cost = runif(1, -50, 500), qaly = runif(1))[runif(2) < 0.7], then = then)
  })
  list(branches = branches, fee = round(runif(1, 0, 30)))
}

define_random_tree <- function(tree, strategies = lapply(tree_chains, chain_strategy), made = hashtab("address")) {
  if (is.null(gethash(made, tree))) {
    size <- length(tree$branches)
    branches <- Map(function(branch, i) {
      then <- branch$then
      if (!is.null(then$chain)) {
        then <- start_in(strategies[[then$chain]], then$state, !!then$delay)
      } else if (!is.null(then)) {
        then <- define_random_tree(then, strategies, made)
      }
      values <- as.list(branch$values)
      if (!is.null(values$cost)) values$cost <- rlang::expr(!!values$cost * scale)
      chance <- if (i == size) quote(C) else if (i == 1) rlang::expr(!!branch$p * tilt) else branch$p
      define_branch(!!chance, !!!values, then = then)
    }, tree$branches, seq_len(size))
    fee <- define_starting_values(cost = !!tree$fee, qaly = 0)
    sethash(made, tree, define_tree(!!!branches, starting_values = fee))
  }
  gethash(made, tree)
}

run_random_tree <- function(tree, ...) {
  parameters <- define_parameters(scale = 1, tilt = 1)
  run_model(a = define_random_tree(tree), parameters = parameters, cost = cost, effect = qaly, ...)
}

chain_totals <- function(start, cycles, weights) {
  chain <- tree_chains[[start$chain]]
  counts <- as.numeric(rownames(chain$p) == start$state)
  totals <- c(cost = chain$fee, qaly = 0)
  for (cycle in seq(start$delay + 1, cycles)) {
    after <- drop(counts %*% chain$p)
    totals <- totals + drop((weights[1] * counts + weights[2] * after) %*% chain$values) * c(1.05^(1 - cycle), 1)
    counts <- after
  }
  totals
}

reference_paths <- function(tree, scale = 1, tilt = 1, cycles = 1, weights = c(0.5, 0.5)) {
  p <- vapply(tree$branches, .subset2, 1, "p")
  p[1] <- p[1] * tilt
  p[length(p)] <- 1 - sum(p[-length(p)])
  do.call(rbind, unname(Map(function(branch, name, p) {
    own <- c(cost = 0, qaly = 0)
    own[names(branch$values)] <- branch$values
    own <- own * c(scale, 1) + c(tree$fee, 0)
    if (!is.null(branch$then$chain)) own <- own + chain_totals(branch$then, cycles, weights)
    if (is.null(branch$then$branches)) {
      return(data.frame(path = name, probability = p, cost = own[[1]], qaly = own[[2]]))
    }
    below <- reference_paths(branch$then, scale, tilt, cycles, weights)
    data.frame(
      path = paste(name, ">", below$path), probability = p * below$probability,
      cost = own[[1]] + below$cost, qaly = own[[2]] + below$qaly
    )
  }, tree$branches, names(p), p)))
}

reference_totals <- function(...) with(reference_paths(...), c(sum(probability * cost), sum(probability * qaly)))

tree_totals <- function(model) unlist(model$run_model[c(".cost", ".effect")] / model$run_model$.n_indiv)

# 2^depth paths through `depth` nodes.
coin_tosses <- function(depth) {
  tree <- NULL
  for (i in seq_len(depth)) {
    tree <- define_tree(heads = define_branch(0.25, cost = 1, then = tree), tails = define_branch(C, then = tree))
  }
  tree
}

arteritis_example <- function() {
  example <- new.env()
  source(system.file("examples", "arteritis.R", package = "hecate"), local = example)
  example
}
