# Penalised spline regression of many outcomes on the same predictors. mgcv gives the bases and chooses the smoothing.
# The design is reduced to its cross-product once, so each further outcome costs the same for any number of draws.

# The fitted values of each column of `outcomes`.
fit_splines <- function(predictors, outcomes) {
  check_suggested("mgcv", "to estimate the value of information by regression")
  draws <- nrow(outcomes)
  varying <- function(x) max(x) - min(x) > 1e-12 * max(abs(x))
  predictors <- lapply(Filter(varying, unname(as.list(predictors))), function(x) (x - mean(x)) / sd(x))
  knots <- choose_spline_knots(length(predictors), draws)
  fitted <- matrix(colMeans(outcomes), draws, ncol(outcomes), byrow = TRUE)
  free <- which(apply(outcomes, 2, varying))
  if (!length(predictors) || !length(free)) {
    return(fitted)
  }
  outcomes <- scale(outcomes[, free, drop = FALSE])
  design <- spline_design(predictors, knots)
  chunks <- lapply(seq(1, draws, by = 2e4), function(first) first:min(first + 2e4 - 1, draws))
  cross <- response <- 0
  for (rows in chunks) {
    x <- design$rows(rows)
    cross <- cross + crossprod(x)
    response <- response + crossprod(x, outcomes[rows, , drop = FALSE])
  }
  coefficients <- smooth_coefficients(cross, response, design, draws)
  coefficients <- sweep(coefficients, 2, attr(outcomes, "scaled:scale"), `*`)
  for (rows in chunks) fitted[rows, free] <- fitted[rows, free] + design$rows(rows) %*% coefficients
  fitted
}

# Knots on each axis of the curves, the pairs and the triples: the richest design that the draws can bear. Two knots
# make a straight line, and one leaves the terms out.
choose_spline_knots <- function(predictors, draws) {
  designs <- list(c(20, 7, 4), c(12, 6, 4), c(10, 5, 3), c(8, 4, 3), c(8, 3, 2), c(6, 2, 2), c(4, 2, 2))
  designs <- lapply(designs, function(knots) ifelse(predictors > c(Inf, 30, 4), 1, knots))
  sizes <- vapply(designs, function(knots) 1 + sum(choose(predictors, 1:3) * (knots - 1)^(1:3)), 1)
  pick <- min(which(sizes <= min(draws / 20, 220)), length(designs))
  needed <- max(100, 5 * sizes[pick])
  if (draws < needed) {
    stop_hecate(c(
      sprintf("There are too few draws for this regression: %s.", show_number(draws)),
      i = sprintf("It needs at least %s, and several thousand are advisable.", show_number(needed))
    ))
  }
  if (sizes[pick] > limits$coefficients) {
    stop_hecate(c(
      sprintf("A regression on %s quantities at once is too large.", show_number(predictors)),
      i = "Use smaller groups of parameters, or reduce a study's data to a few summaries."
    ))
  }
  designs[[pick]]
}

# One predictor's centred basis, as a function of its values, and the penalty. The penalty also shrinks the straight
# line, so that a term that explains nothing fades out.
spline_margin <- function(x, knots) {
  values <- unique(x)
  knots <- min(knots, length(values))
  if (knots < 3) {
    return(list(basis = as.matrix, penalty = matrix(1)))
  }
  smooth <- mgcv::smoothCon(
    mgcv::s(x, bs = "cs", k = knots), data.frame(x = quantile(x, ppoints(2000), names = FALSE, type = 1)),
    knots = list(x = quantile(values, seq(0, 1, length.out = knots), names = FALSE)), absorb.cons = TRUE
  )[[1]]
  list(basis = function(x) mgcv::PredictMat(smooth, data.frame(x = x)), penalty = smooth$S[[1]])
}

spline_design <- function(predictors, knots) {
  orders <- which(knots > 1 & seq_along(knots) <= length(predictors))
  margins <- lapply(orders, function(order) lapply(predictors, spline_margin, knots[order]))
  terms <- lapply(orders, function(order) combn(length(predictors), order, simplify = FALSE))
  penalties <- do.call(c, lapply(orders, function(order) {
    each <- lapply(terms[[order]], function(term) Reduce(kronecker, lapply(margins[[order]][term], `[[`, "penalty")))
    # The search for smoothing parameters slows with their number, so many terms share one.
    if (length(each) > 15) list(as.matrix(Matrix::bdiag(each))) else each
  }))
  rows <- function(rows) {
    blocks <- lapply(orders, function(order) {
      bases <- Map(function(margin, x) margin$basis(x[rows]), margins[[order]], predictors)
      if (order == 1) bases else lapply(terms[[order]], function(term) mgcv::tensor.prod.model.matrix(bases[term]))
    })
    do.call(cbind, c(1, do.call(c, blocks)))
  }
  list(rows = rows, penalties = penalties, offsets = head(cumsum(c(2, vapply(penalties, nrow, 1L))), -1))
}

# The outcomes have variance 1. Directions that the design lacks, as when probabilities sum to one, get no weight.
smooth_coefficients <- function(cross, response, design, draws) {
  parts <- eigen(cross, symmetric = TRUE)
  kept <- parts$values > 1e-13 * parts$values[1]
  root <- sqrt(ifelse(kept, parts$values, 0))
  reduced <- crossprod(parts$vectors, response) * ifelse(kept, 1 / root, 0)
  apply(reduced, 2, function(y) {
    mgcv::magic(
      y, root * t(parts$vectors), rep(-1, length(design$penalties)), design$penalties, design$offsets,
      gamma = 1.4, n.score = draws, extra.rss = max(draws - 1 - sum(y^2), 1e-10 * draws)
    )$b
  })
}
