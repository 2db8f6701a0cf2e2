# A PSA's distributions as a function of independent standard normal scores, in which a sampler can move freely.

# Beyond this a score's probability cannot be told from 0 or 1.
largest_score <- 8

# Returns the `count` of scores, and `values(scores)`: for a matrix of them by draw, a column for each parameter.
scored_distributions <- function(psa) {
  counts <- vapply(psa$terms, count_scores, 1)
  own <- split(seq_len(sum(counts)), rep(seq_along(counts), counts))
  firsts <- vapply(psa$terms, function(term) term$names[1], "")
  correlated <- unlist(own[match(rownames(psa$correlation), firsts)])
  list(count = sum(counts), values = function(scores) {
    if (length(correlated)) scores[, correlated] <- scores[, correlated] %*% chol(psa$correlation)
    scores <- pmin(pmax(scores, -largest_score), largest_score)
    do.call(c, unname(Map(psa$terms, own, f = function(term, places) {
      setNames(term_at_scores(term, scores[, places, drop = FALSE]), term$names)
    })))
  })
}

count_scores <- function(term) {
  distribution <- term$distribution
  if (inherits(distribution, "hecate_dirichlet")) {
    return(max(1, length(term$names) - 1))
  }
  if (!inherits(distribution, c("hecate_distribution", "hecate_mvnormal"))) {
    stop_hecate(c(sprintf("`%s` cannot be a prior, as it has no values between its draws.", term$label),
                  i = "Make its numbers parameters, and give them `mvnormal()` or distributions of their own."))
  }
  length(term$names)
}

term_at_scores <- function(term, scores) {
  distribution <- term$distribution
  if (inherits(distribution, "hecate_distribution")) {
    return(list(values_at_scores(distribution, scores[, 1], term$names)))
  }
  if (inherits(distribution, "hecate_mvnormal")) {
    values <- scores %*% distribution$factor
    return(lapply(seq_along(term$names), function(j) values[, j] + distribution$mean[j]))
  }
  # Each member of a Dirichlet takes a beta share of what those before it have left.
  counts <- distribution$counts
  left <- rep(1, nrow(scores))
  shares <- list()
  for (j in seq_len(length(counts) - 1)) {
    shares[[j]] <- left * suppressWarnings(qbeta(pnorm(scores[, j]), counts[j], sum(counts[-seq_len(j)])))
    left <- left - shares[[j]]
  }
  c(shares, list(left))
}
