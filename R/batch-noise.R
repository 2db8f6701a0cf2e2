# The Monte Carlo error that simulated patients leave in each run of an analysis.
#
# A `noise` has the standard `errors` of the means per person, shaped as totals are, and for each run the `covariances`
# of all strategies' mean costs and then effects, since strategies share their patients.

# Sums over the patients of one part, which add up over parts. A run is the weighted mean of neighbouring lanes.
patient_moments <- function(totals, patients, weights = 1) {
  by_run <- function(x) {
    x <- matrix(x, patients)
    if (length(weights) == 1) {
      return(x)
    }
    t(rowsum(t(x) * weights, (seq_len(ncol(x)) - 1) %/% length(weights)))
  }
  runs <- lapply(totals, function(own) lapply(own[names(own) != ".n_indiv"], by_run))
  outcomes <- c(lapply(runs, .subset2, ".cost"), lapply(runs, .subset2, ".effect"))
  list(
    sums = lapply(runs, lapply, colSums), squares = lapply(runs, lapply, function(x) colSums(x^2)),
    products = list(vapply(seq_len(ncol(outcomes[[1]])), function(run) {
      crossprod(do.call(cbind, lapply(outcomes, function(x) x[, run])))
    }, numeric(length(outcomes)^2)))
  )
}

# From the moments of all `count` patients.
new_noise <- function(moments, count) {
  covariance <- function(products, expected) (products - expected / count) / (count - 1) / count
  errors <- Map(moments$squares, moments$sums, f = function(squares, sums) {
    Map(function(square, sum) root_beyond_rounding(covariance(square, sum^2), square / count^2), squares, sums)
  })
  sums <- do.call(rbind, c(lapply(moments$sums, .subset2, ".cost"), lapply(moments$sums, .subset2, ".effect")))
  products <- matrix(moments$products[[1]], nrow(sums)^2)
  list(errors = errors, covariances = lapply(seq_len(ncol(sums)), function(run) {
    structure(covariance(products[, run], tcrossprod(sums[, run])), scale = sums[, run]^2 / count^3)
  }))
}

# A variance that is found from sums of squares of size `scale` is 0 if it is within their rounding.
root_beyond_rounding <- function(variance, scale) unname(sqrt(ifelse(variance > 1e-13 * scale, variance, 0)))

noise_in_order <- function(noises, order) {
  if (all(lengths(noises))) {
    list(errors = join_unlike_totals(lapply(noises, .subset2, "errors"), order),
         covariances = do.call(c, lapply(noises, .subset2, "covariances"))[order])
  }
}

# In each run, the standard error of `cost` times the difference in cost between two strategies plus `effect` times
# that in effect. The strategies are one name or place, or one for each run.
difference_errors <- function(noise, strategy, reference, cost = 0, effect = 0) {
  strategies <- names(noise$errors)
  place <- function(x) if (is.character(x)) match(x, strategies) else x
  unname(mapply(noise$covariances, place(strategy), place(reference), FUN = function(covariance, own, other) {
    if (is.na(other)) {
      return(NA_real_)
    }
    sign <- (seq_along(strategies) == own) - (seq_along(strategies) == other)
    weights <- c(cost * sign, effect * sign)
    root_beyond_rounding(sum(weights * covariance %*% weights), sum(weights^2 * attr(covariance, "scale")))
  }))
}
