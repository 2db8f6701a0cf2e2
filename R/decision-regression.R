# Penalised spline regression of many outcomes on the same predictors. mgcv gives the bases and penalties.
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
  kept <- vector("list", length(chunks))
  for (i in seq_along(chunks)) {
    rows <- chunks[[i]]
    x <- design$rows(rows)
    # Up to 200 MB is kept for the fitted values, and the rest is built again.
    if (i * length(x) <= 2.5e7) kept[[i]] <- x
    cross <- cross + crossprod(x)
    response <- response + crossprod(x, outcomes[rows, , drop = FALSE])
  }
  coefficients <- apply(response, 2, smooth_coefficients, cross, design, draws)
  coefficients <- sweep(coefficients, 2, attr(outcomes, "scaled:scale"), `*`)
  for (i in seq_along(chunks)) {
    rows <- chunks[[i]]
    fitted[rows, free] <- fitted[rows, free] + (kept[[i]] %||% design$rows(rows)) %*% coefficients
  }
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
    lapply(terms[[order]], function(term) Reduce(kronecker, lapply(margins[[order]][term], `[[`, "penalty")))
  }))
  rows <- function(rows) {
    blocks <- lapply(orders, function(order) {
      bases <- Map(function(margin, x) margin$basis(x[rows]), margins[[order]], predictors)
      if (order == 1) bases else lapply(terms[[order]], function(term) mgcv::tensor.prod.model.matrix(bases[term]))
    })
    do.call(cbind, c(1, do.call(c, blocks)))
  }
  roots <- lapply(penalties, function(penalty) backsolve(chol(penalty), diag(nrow(penalty))))
  list(
    rows = rows, whiten = as.matrix(Matrix::bdiag(c(1, roots))),
    term = rep(seq_along(penalties), vapply(penalties, nrow, 1L))
  )
}

# Coefficients for an outcome of variance 1, with each term's smoothing chosen by REML through Schall's iteration.
# mgcv's own optimisers take seconds over a dozen terms.
smooth_coefficients <- function(response, cross, design, draws) {
  # Whitened so that each penalty is a plain sum of squares.
  cross <- crossprod(design$whiten, cross %*% design$whiten)
  response <- drop(crossprod(design$whiten, response))
  size <- drop(rowsum(diag(cross)[-1], design$term))
  smoothing <- size * 1e-6
  before <- 0
  for (step in 1:100) {
    penalty <- c(0, smoothing[design$term])
    inverse <- chol2inv(chol(cross + diag(penalty)))
    beta <- drop(inverse %*% response)
    freedom <- pmax(drop(rowsum((1 - penalty * diag(inverse))[-1], design$term)), 1e-10)
    if (max(abs(freedom - before)) < 0.002) break
    before <- freedom
    residual <- draws - 1 - sum(beta * response) - sum(penalty * beta^2)
    variance <- max(residual / (draws - 1 - sum(freedom)), 1e-10)
    # The floor keeps the system solvable when predictors are collinear, as probabilities that sum to one are.
    smoothing <- pmin(pmax(variance * freedom / drop(rowsum(beta[-1]^2, design$term)), 1e-12 * size), 1e6 * size)
  }
  drop(design$whiten %*% beta)
}
