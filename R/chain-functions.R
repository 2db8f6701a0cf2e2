# Powers, exponentials, logarithms and roots of matrices whose rows sum to 1 or 0. General routines are accurate
# relative to the largest entry. These use the row sums to keep rare moves accurate too, and impossible ones at 0.

# Rounding in a diagonal close to 1 would double with each squaring, while the small entries beside it stay exact.
restore_rows <- function(p) {
  sticky <- diag(p) > 0.5
  p <- p / rowSums(p)
  diag(p)[sticky] <- diag(with_row_sums(p, 1))[sticky]
  p
}

stochastic_power <- function(p, n) {
  power <- NULL
  while (n > 0) {
    if (n %% 2 == 1) power <- if (is.null(power)) p else restore_rows(chain_product(power, p))
    n <- n %/% 2
    if (n > 0) p <- restore_rows(chain_product(p, p))
  }
  unname(power %||% diag(nrow(p)))
}

# Uniformisation, then squaring. The shifted matrix has no negative entry, so the series never cancels.
generator_exponential <- function(rates) {
  squarings <- max(0, ceiling(log2(max(rowSums(abs(rates))))))
  shifted <- unname(rates) * 2^-squarings
  diag(shifted) <- diag(shifted) - min(diag(shifted))
  term <- shifted
  p <- diag(nrow(rates)) + term
  for (k in 2:24) {
    term <- chain_product(term, shifted) / k
    p <- p + term
    if (all(abs(term) <= 1e-17 * abs(p))) break
  }
  p <- restore_rows(p)
  for (k in seq_len(squarings)) p <- restore_rows(chain_product(p, p))
  p
}

# Denman and Beavers' iteration in product form. It needs no eigenvectors, which a chain with equal rates lacks.
principal_square_root <- function(p) {
  identity <- diag(nrow(p))
  root <- p
  for (iteration in 1:100) {
    distance <- max(rowSums(abs(p - identity)))
    inverse <- tryCatch(solve(p, tol = 0), error = function(error) NaN)
    if (!all(is.finite(inverse))) break
    root <- chain_product(root, identity + inverse) / 2
    # Convergence is quadratic, so this step has reached full precision.
    if (distance < 1e-9) {
      return(root)
    }
    p <- (identity + (p + inverse) / 2) / 2
  }
}

# The principal logarithm, by square roots and then the series of 2 atanh(z). NULL if it is not real.
stochastic_logarithm <- function(p) {
  values <- eigen(p, symmetric = FALSE, only.values = TRUE)$values
  if (any(Re(values) < 1e-15 & abs(Im(values)) < 1e-15)) {
    return(NULL)
  }
  root <- unname(p)
  roots <- 0
  slow <- nrow(p) > 200
  if (slow) cli::cli_progress_bar("Taking square roots")
  while (max(rowSums(abs(with_row_sums(root, 0)))) > 0.5) {
    root <- principal_square_root(root)
    roots <- roots + 1
    if (is.null(root) || roots > 60) {
      return(NULL)
    }
    if (slow) cli::cli_progress_update()
  }
  step <- with_row_sums(root, 0)
  total <- term <- solve(2 * diag(nrow(p)) + step, step)
  square <- chain_product(term, term)
  for (k in seq(3, 35, by = 2)) {
    term <- chain_product(term, square)
    total <- total + term / k
  }
  logarithm <- with_row_sums(drop_rounding(2^(roots + 1) * total, p), 0)
  if (reproduces(generator_exponential(logarithm), p)) logarithm
}

# Zeroes what is only rounding in `x`, a function of the chain `p`: a move with no path, or one lost in its row.
drop_rounding <- function(x, p) {
  reach <- (p > 0) + diag(nrow(p))
  repeat {
    further <- sign(chain_product(reach, reach))
    if (all(further == reach)) break
    reach <- further
  }
  x[reach == 0 | abs(x) < 1e-14 * rowSums(abs(with_row_sums(x, 0)))] <- 0
  x
}

reproduces <- function(found, expected) isTRUE(max(abs(found - expected)) <= chain_tolerance)

# The real power `exponent` of a chain, or NULL. Its entries may be negative.
stochastic_root <- function(p, exponent) {
  logarithm <- stochastic_logarithm(p)
  root <- if (is.null(logarithm)) root_by_eigenvalues(p, exponent) else generator_exponential(exponent * logarithm)
  if (!is.null(root)) drop_rounding(root, p)
}

# With no logarithm there may still be a root: an eigenvalue of 0 has every root, and a negative one has odd roots.
root_by_eigenvalues <- function(p, exponent) {
  multiples <- exponent * 1:1000
  below <- which(is_nearly_whole(multiples))[1]
  parts <- eigen(p, symmetric = FALSE)
  if (is.na(below) || rcond(parts$vectors) < 1e-12) {
    return(NULL)
  }
  above <- round(multiples[below])
  values <- as.complex(parts$values)
  values[Mod(values) < 1e-13] <- 0
  powers <- values^exponent
  negative <- Re(values) < 0 & abs(Im(values)) < 1e-13
  powers[negative] <- (-1)^above * Mod(values[negative])^exponent
  root <- Re(parts$vectors %*% (powers * solve(parts$vectors)))
  if (reproduces(stochastic_power(root, below), stochastic_power(p, above))) root
}

is_nearly_whole <- function(x) abs(x - round(x)) <= 1e-12 * x
