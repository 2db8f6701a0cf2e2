# The sampler's proposals. A mixture of t distributions follows the particles: one part for each mode, and a chain of
# them along a ridge that bends. Every move leaves that mixture as it is, so one correction serves them all.

# Inf is a fresh draw from the mixture. The others stay in the particle's part, and go that share of its width.
move_sizes <- c(Inf, 1, 0.5, 0.25, 0.1, 0.03, 0.01)

mixture_tails <- 10

# A list of parts, each with its `share`, `centre`, and the `axes` and `widths` of its spread.
fit_mixture <- function(scores) {
  scores <- scores[unique(round(seq(1, nrow(scores), length.out = 2000))), , drop = FALSE]
  lapply(cut_particles(scores, 5)$parts, function(part) {
    shape <- svd(centred_rows(part), 0, ncol(part))
    widths <- c(shape$d, numeric(ncol(part)))[seq_len(ncol(part))] / sqrt(nrow(part))
    list(share = nrow(part) / nrow(scores), centre = colMeans(part), axes = shape$v, widths = pmax(widths, 1e-13))
  })
}

centred_rows <- function(x) x - rep(colMeans(x), each = nrow(x))

# Cuts in two, up to `depth` times, and keeps the cuts that pay for their parameters. `worth` is a log likelihood.
cut_particles <- function(scores, depth) {
  dimensions <- ncol(scores)
  distinct <- !duplicated(scores[, 1])
  worth_of <- function(rows) {
    size <- sum(rows)
    if (sum(distinct[rows]) < 4 * (dimensions + 1)) {
      return(-Inf)
    }
    widths <- abs(diag(qr(centred_rows(scores[rows, , drop = FALSE]), tol = 0)$qr)) / sqrt(size)
    size * (log(size) - sum(log(pmax(widths, 1e-13))) - (dimensions + 1) * (dimensions + 2) / 2 / sum(distinct[rows]))
  }
  whole <- list(parts = list(scores), worth = worth_of(rep(TRUE, nrow(scores))))
  if (!depth || sum(distinct) < 8 * (dimensions + 1)) {
    return(whole)
  }
  centred <- centred_rows(scores)
  sides <- cbind(centred %*% svd(centred, 0, 1)$v, centred) > 0
  worths <- apply(sides, 2, function(side) worth_of(side) + worth_of(!side))
  if (max(worths) == -Inf) {
    return(whole)
  }
  side <- sides[, which.max(worths)]
  halves <- lapply(list(side, !side), function(rows) cut_particles(scores[rows, , drop = FALSE], depth - 1))
  cut <- list(parts = do.call(c, each_field(halves, "parts")), worth = halves[[1]]$worth + halves[[2]]$worth)
  if (cut$worth > whole$worth) cut else whole
}

standardised_in <- function(part, scores) {
  (scores - rep(part$centre, each = nrow(scores))) %*% (part$axes / rep(part$widths, each = ncol(scores)))
}

# The `log` density but for a constant, and the `chances` that each particle is of each part.
mixture_density <- function(mixture, scores) {
  logs <- vapply(mixture, function(part) {
    log(part$share) - sum(log(part$widths)) -
      (mixture_tails + ncol(scores)) / 2 * log1p(rowSums(standardised_in(part, scores)^2) / mixture_tails)
  }, numeric(nrow(scores)))
  largest <- logs[cbind(seq_len(nrow(logs)), max.col(logs, "first"))]
  total <- largest + log(rowSums(exp(logs - largest)))
  list(log = total, chances = exp(logs - total))
}

# The offered `scores`, and the `correction` to the log of their odds of being taken.
propose_moves <- function(mixture, scores, sizes) {
  here <- mixture_density(mixture, scores)
  fresh <- sizes == Inf
  here$chances[fresh, ] <- rep(unlist(each_field(mixture, "share")), each = sum(fresh))
  below <- here$chances %*% upper.tri(diag(length(mixture)))
  chosen <- rowSums(below <= runif(nrow(scores)))
  sizes <- pmin(sizes, 1)
  for (k in unique(chosen)) {
    rows <- which(chosen == k)
    part <- mixture[[k]]
    x <- standardised_in(part, scores[rows, , drop = FALSE])
    # A t is a normal of random precision, which a move within the part draws given where the particle is.
    stays <- !fresh[rows]
    precision <- rgamma(length(rows), (mixture_tails + stays * ncol(x)) / 2, (mixture_tails + stays * rowSums(x^2)) / 2)
    x <- sqrt(1 - sizes[rows]^2) * x + sizes[rows] / sqrt(precision) * rnorm(length(x))
    scores[rows, ] <- x %*% (part$widths * t(part$axes)) + rep(part$centre, each = length(rows))
  }
  list(scores = scores, correction = here$log - mixture_density(mixture, scores)$log)
}
