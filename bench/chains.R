# Chain analysis at 1,000 states, against markovchain. A ratio above 1 means that hecate is faster.
# hecate's time includes checking the matrix; markovchain's object is made beforehand.
library(hecate)
suppressPackageStartupMessages(library(markovchain))

size <- 1000
set.seed(1)
random_chain <- function(band, absorbing) {
  p <- matrix(runif(size^2), size, dimnames = rep(list(paste0("s", seq_len(size))), 2))
  p[abs(row(p) - col(p)) > band] <- 0
  p[absorbing, ] <- diag(size)[absorbing, ]
  p / rowSums(p)
}

compare <- function(task, p, ours, theirs) {
  chain <- new("markovchain", transitionMatrix = p)
  seconds <- matrix(NA, 5, 2)
  for (round in 1:5) {
    seconds[round, 1] <- system.time(found <- ours(p))[["elapsed"]]
    seconds[round, 2] <- system.time(expected <- theirs(chain))[["elapsed"]]
  }
  stopifnot(isTRUE(all.equal(as.vector(found), as.vector(expected), tolerance = 1e-7)))
  best <- apply(seconds, 2, min)
  cat(sprintf("%s: %.3f s against %.3f s in markovchain, ratio %.1f\n", task, best[1], best[2], best[2] / best[1]))
}

for (shape in c("dense", "banded")) {
  band <- if (shape == "dense") size else 10
  absorbing <- random_chain(band, c(1, size))
  compare(paste("stationary distribution,", shape), random_chain(band, NULL), stationary_distribution, steadyStates)
  compare(paste("absorption time,", shape), absorbing, absorption_time, meanAbsorptionTime)
  compare(paste("absorption probabilities,", shape), absorbing, absorption_probs, absorptionProbabilities)
}
