# Where a distribution lies, to compare it with a base value.

# From the distribution itself, so that a warning does not hang on the seed. A user's function is not called again.
distribution_spread <- function(distribution, name, draws) {
  if (!inherits(distribution, "hecate_distribution") || distribution$family == "custom") {
    ends <- quantile(draws, c(0.025, 0.975), names = FALSE)
    return(if (length(draws) >= 50) list(mean = mean(draws), lower = ends[1], upper = ends[2]))
  }
  at <- function(p) suppressWarnings(values_at_scores(distribution, qnorm(p), name))
  given <- distribution$arguments
  ends <- at(c(0.025, 0.975))
  list(lower = ends[1], upper = ends[2], mean = switch(distribution$family,
    gamma = given$shape * given$scale, beta = given$shape1 / (given$shape1 + given$shape2),
    lognormal = exp(given$meanlog + given$sdlog^2 / 2), binomial = given$prob, poisson = given$lambda,
    mean(at(ppoints(200)))
  ))
}

# Arguments that would give the base value under another convention make a distribution so wide that it may cover it.
mistaken_arguments <- function(distribution, base) {
  if (!inherits(distribution, "hecate_distribution")) {
    return(NULL)
  }
  given <- distribution$arguments
  is_base <- function(x) any(abs(x - base) < 0.01 * abs(base))
  switch(distribution$family,
    beta = if (base < 1 && given$shape2 < 0.5 && is_base(given$shape1)) {
      "`beta()` takes two shapes, unless its arguments are named `mean` and `sd`."
    },
    gamma = if (is_base(given$shape * given$scale * (sqrt(given$shape) * given$scale)^c(-1, 1))) {
      "`gamma()` takes a mean and an sd, unless its arguments are named `shape` and `rate` or `scale`."
    },
    lognormal = if (is_base(given$meanlog)) {
      "`meanlog` is a logarithm."
    } else if (is_base(exp(exp(given$meanlog + given$sdlog^2 / 2)))) {
      "`lognormal()` takes a mean and an sd, unless its arguments are named `meanlog` and `sdlog`."
    },
    logitnormal = if (is_base(given$mu) && !is_base(plogis(given$mu))) "`mu` is a logit."
  )
}
