# The parametric families, with flexsurv's parameters. `hazard(t, p)` is the cumulative hazard and `time(h, p)` its
# inverse. Both take plain numbers or nodes.

# node_ifelse(), but a branch that is known not to be needed is never built.
either_of <- function(test, yes, no) {
  if (is_constant(test)) test <- test$value
  if (is_node(test) || length(test) != 1 || is.na(test)) node_ifelse(test, yes, no) else if (test) yes else no
}

# A factor of 0 holds even against an infinite hazard.
scaled_hazard <- function(factor, hazard) either_of(factor == 0, 0, factor * hazard)

log1p_exp <- function(x) node_max(x, 0) + log1p(exp(-abs(x)))
log_expm1 <- function(x) x + log(-expm1(-x))

normal_hazard <- function(z) -node_library("pnorm", z, 0, 1, FALSE, TRUE)
normal_score <- function(hazard) node_library("qnorm", -hazard, 0, 1, FALSE, TRUE)

# R's own distribution functions take one `lower.tail` for all elements; the engine's take one for each.
by_tail <- function(name, x, first, second, lower) {
  tail <- function(lower) node_library(name, x, first, second, lower, TRUE)
  if (is_node(lower)) tail(lower) else either_of(lower, tail(TRUE), tail(FALSE))
}

# Closer to 0 than this, rounding in the gamma distribution outweighs its distance from the lognormal.
is_lognormal <- function(q) abs(q) < 1e-8

gengamma_hazard <- function(t, p) {
  w <- (log(t) - p$mu) / p$sigma
  shape <- 1 / (p$Q * p$Q)
  either_of(is_lognormal(p$Q), normal_hazard(w), -by_tail("pgamma", exp(p$Q * w) * shape, shape, 1, p$Q < 0))
}

gengamma_time <- function(h, p) {
  shape <- 1 / (p$Q * p$Q)
  w <- either_of(is_lognormal(p$Q), normal_score(h), log(by_tail("qgamma", -h, shape, 1, p$Q < 0) / shape) / p$Q)
  exp(p$mu + p$sigma * w)
}

# The beta distribution is always asked about its side nearer 0, where numbers are dense.
genf_hazard <- function(t, p) {
  z <- (log(t) - p$mu) / p$sigma + log(p$s1 / p$s2)
  late <- z > 0
  -by_tail("pbeta", 1 / (1 + exp(abs(z))), node_ifelse(late, p$s2, p$s1), node_ifelse(late, p$s1, p$s2), late)
}

genf_time <- function(h, p) {
  odds <- by_tail("qbeta", -h, p$s1, p$s2, FALSE) / by_tail("qbeta", -h, p$s2, p$s1, TRUE)
  exp(p$mu + p$sigma * log(odds * p$s2 / p$s1))
}

original_genf <- function(p) {
  delta <- sqrt(p$Q * p$Q + 2 * p$P)
  # The product of the two shapes is 2 / (P * delta^2), which gives the larger without cancellation.
  small <- 2 / (delta * (delta + abs(p$Q)))
  large <- (delta + abs(p$Q)) / (p$P * delta)
  list(
    mu = p$mu, sigma = p$sigma / delta, s1 = either_of(p$Q > 0, small, large), s2 = either_of(p$Q > 0, large, small)
  )
}

survival_family <- function(title, rules, hazard, time) {
  list(title = title, rules = rules, hazard = hazard, time = time)
}

shape_and_scale <- c(shape = "positive", scale = "positive")

survival_families <- list(
  exp = survival_family(
    "Exponential", c(rate = "amount"),
    function(t, p) p$rate * t, function(h, p) h / p$rate
  ),
  weibull = survival_family(
    "Weibull", shape_and_scale,
    function(t, p) exp(p$shape * (log(t) - log(p$scale))), function(h, p) p$scale * exp(log(h) * (1 / p$shape))
  ),
  weibullPH = survival_family(
    "Weibull (proportional hazards)", c(shape = "positive", scale = "amount"),
    function(t, p) p$scale * exp(p$shape * log(t)), function(h, p) exp((log(h) - log(p$scale)) * (1 / p$shape))
  ),
  lnorm = survival_family(
    "Lognormal", c(meanlog = "finite", sdlog = "positive"),
    function(t, p) normal_hazard((log(t) - p$meanlog) / p$sdlog),
    function(h, p) exp(p$meanlog + p$sdlog * normal_score(h))
  ),
  llogis = survival_family(
    "Log-logistic", shape_and_scale,
    function(t, p) log1p_exp(p$shape * (log(t) - log(p$scale))), function(h, p) p$scale * exp(log_expm1(h) / p$shape)
  ),
  gamma = survival_family(
    "Gamma", c(shape = "positive", rate = "positive"),
    function(t, p) -by_tail("pgamma", t, p$shape, p$scale %||% (1 / p$rate), FALSE),
    function(h, p) by_tail("qgamma", -h, p$shape, p$scale %||% (1 / p$rate), FALSE)
  ),
  gompertz = survival_family(
    "Gompertz", c(shape = "finite", rate = "amount"),
    function(t, p) scaled_hazard(p$rate, either_of(p$shape == 0, t, expm1(p$shape * t) / p$shape)),
    function(h, p) either_of(p$shape == 0, h / p$rate, log1p(node_max(h * (p$shape / p$rate), -1)) / p$shape)
  ),
  gengamma = survival_family(
    "Generalised gamma", c(mu = "finite", sigma = "positive", Q = "finite"), gengamma_hazard, gengamma_time
  ),
  gengamma.orig = survival_family(
    "Generalised gamma (original)", c(shape_and_scale, k = "positive"),
    function(t, p) -by_tail("pgamma", exp(p$shape * (log(t) - log(p$scale))), p$k, 1, FALSE),
    function(h, p) p$scale * exp(log(by_tail("qgamma", -h, p$k, 1, FALSE)) / p$shape)
  ),
  genf = survival_family(
    "Generalised F", c(mu = "finite", sigma = "positive", Q = "finite", P = "amount"),
    function(t, p) either_of(p$P == 0, gengamma_hazard(t, p), genf_hazard(t, original_genf(p))),
    function(h, p) either_of(p$P == 0, gengamma_time(h, p), genf_time(h, original_genf(p)))
  ),
  genf.orig = survival_family(
    "Generalised F (original)", c(mu = "finite", sigma = "positive", s1 = "positive", s2 = "positive"),
    genf_hazard, genf_time
  )
)

# Royston and Parmar's natural cubic spline.
spline_hazard <- function(t, gamma, curve) {
  knots <- curve$knots
  last <- length(knots)
  x <- if (curve$timescale == "log") log(t) else t
  cube <- function(knot) {
    past <- node_max(x - knot, 0)
    past * past * past
  }
  eta <- gamma[[1]] + gamma[[2]] * x
  for (j in seq_len(last - 2) + 1) {
    share <- (knots[last] - knots[j]) / (knots[last] - knots[1])
    eta <- eta + gamma[[j + 1]] * (cube(knots[j]) - share * cube(knots[1]) - (1 - share) * cube(knots[last]))
  }
  node_ifelse(t > 0, switch(curve$scale, hazard = exp(eta), odds = log1p_exp(eta), normal = normal_hazard(eta)), 0)
}
