# Sequential Monte Carlo. Particles drawn from the prior are weighted by a growing power of the likelihood, resampled,
# and moved by Metropolis steps, each of which is one batch. A particle is a row of scores, whose prior is standard
# normal.

sampler_settings <- list(kept_share = 0.6, stages = 200, moves = 30, last_moves = 100, families = 30, fewest = 50)

# `log_likelihood(scores)` may be -Inf, but is finite for the first `scores`, as `fit`. `watch(scores)` is called
# after each stage. Returns the `scores`, for each stage the `parents` of its particles, the `lowest` effective sample
# size of any stage, and whether the sampler `collapsed` on the way.
sample_posterior <- function(scores, fit, log_likelihood, watch) {
  state <- list(scores = scores, fit = fit, odds = rep(1, length(move_sizes)))
  power <- 0
  parents <- list()
  lowest <- length(fit)
  while (power < 1 && lowest >= sampler_settings$fewest && length(parents) < sampler_settings$stages) {
    rise <- tempering_step(state$fit, 1 - power)
    power <- if (rise == 1 - power) 1 else power + rise
    chosen <- resample_particles(exp(rise * (state$fit - max(state$fit))))
    parents <- c(parents, list(chosen))
    state[c("scores", "fit")] <- list(state$scores[chosen, , drop = FALSE], state$fit[chosen])
    state <- mix_particles(state, power, log_likelihood)
    # Particles that are down to one basin mix well within it, so a collapse shows only while it happens.
    lowest <- min(lowest, effective_sizes(asplit(state$scores, 2), parents))
    watch(state$scores)
  }
  list(scores = state$scores, parents = parents, lowest = lowest,
       collapsed = power < 1 || lowest < sampler_settings$fewest)
}

# The rise in the power, up to `most`, that leaves the weights worth a fixed share of the particles.
tempering_step <- function(fit, most) {
  surplus <- function(rise) {
    weights <- exp(rise * (fit - max(fit)))
    mean(weights)^2 / mean(weights^2) - sampler_settings$kept_share
  }
  if (surplus(most) >= 0) {
    return(most)
  }
  least <- 0.01 / diff(range(fit))
  exp(uniroot(function(x) surplus(exp(x)), log(c(least, most)), tol = 1e-3)$root)
}

# Systematic resampling. It keeps the order, so relatives stay side by side.
resample_particles <- function(weights) {
  count <- length(weights)
  ends <- cumsum(weights)
  findInterval((seq_len(count) - runif(1)) / count * ends[count], ends, left.open = TRUE) + 1L
}

# Moves the particles until they have forgotten where they stood, or the moves run out.
mix_particles <- function(state, power, log_likelihood) {
  count <- length(state$fit)
  ranks <- function() apply(cbind(state$scores, state$fit), 2, rank)
  start <- ranks()
  # Each half is moved by a mixture fitted to the other: one fitted to a particle's own relatives would bias it.
  halves <- split_lanes(count, ceiling(count / 2))
  allowed <- (if (power == 1) 0.05 else 0.2) + 2 / sqrt(count)
  moved <- logical(count)
  for (move in seq_len(sampler_settings[[if (power == 1) "last_moves" else "moves"]])) {
    if (move %% 10 == 1) mixtures <- lapply(rev(halves), function(rows) fit_mixture(state$scores[rows, , drop = FALSE]))
    before <- state$scores
    state <- move_particles(state, halves, mixtures, power, log_likelihood)
    moved <- moved | rowSums(before != state$scores) > 0
    memory <- suppressWarnings(diag(cor(start, ranks())))
    if (move >= 3 && mean(moved) > 0.95 && all(memory < allowed, na.rm = TRUE)) break
  }
  state
}

# One Metropolis step for all. `state$odds` of each of `move_sizes` follow how far such moves have carried particles.
move_particles <- function(state, halves, mixtures, power, log_likelihood) {
  count <- length(state$fit)
  kind <- sample.int(length(move_sizes), count, TRUE, 0.8 * state$odds / sum(state$odds) + 0.2 / length(move_sizes))
  offers <- Map(halves, mixtures, f = function(rows, mixture) {
    propose_moves(mixture, state$scores[rows, , drop = FALSE], move_sizes[kind[rows]])
  })
  offered <- do.call(rbind, each_field(offers, "scores"))
  fit <- log_likelihood(offered)
  gain <- power * (fit - state$fit) + (rowSums(state$scores^2) - rowSums(offered^2)) / 2 +
    unlist(each_field(offers, "correction"))
  taken <- which(log(runif(count)) < gain)
  distance <- replace(numeric(count), taken, pmin(move_sizes[kind[taken]], 1.5)^2)
  carried <- vapply(seq_along(move_sizes), function(i) sum(distance[kind == i]) / max(1, sum(kind == i)), 1)
  if (any(carried > 0)) state$odds <- state$odds / sum(state$odds) + carried^2 / sum(carried^2)
  state$scores[taken, ] <- offered[taken, ]
  state$fit[taken] <- fit[taken]
  state
}

# For each of `columns`, how many independent draws would give its mean rank as precisely. Particles with a common
# ancestor may be alike, so the variance is that between families, as far back as there are enough of them to tell.
effective_sizes <- function(columns, parents) {
  count <- length(columns[[1]])
  family <- seq_len(count)
  for (stage in rev(seq_along(parents))) {
    older <- parents[[stage]][family]
    if (count^2 / sum(tabulate(older)^2) < sampler_settings$families) break
    family <- older
  }
  between <- 1 - sum(tabulate(family)^2) / count^2
  vapply(columns, function(x) {
    centred <- rank(x) - (count + 1) / 2
    if (all(centred == 0)) count else count * min(1, between * sum(centred^2) / sum(rowsum(centred, family)^2))
  }, 1)
}
