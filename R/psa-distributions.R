#' Distributions for a PSA
#'
#' What may stand on the right of `~` in [define_psa()]. Those in the table are known only there, so `gamma()` and
#' `beta()` keep R's meaning everywhere else.
#'
#' | Distribution | Draws |
#' |---|---|
#' | `normal(mean, sd)` | A normal number. |
#' | `lognormal(mean, sd)` | A positive number. Also `meanlog` or `mean`, with `sdlog`. |
#' | `gamma(mean, sd)` | A positive number. Also `shape`, with `rate`, `scale` or `mean`. |
#' | `beta(shape1, shape2)` | A probability, as from the numbers with and without an event. Also `mean` with `sd`. |
#' | `uniform(lower, upper)` | Any number between two bounds. |
#' | `binomial(prob, size)` | A proportion: a binomial count divided by `size`. |
#' | `multinomial(...)` | Probabilities that sum to one: a Dirichlet of these counts. A count of 0 always gives 0. |
#' | `logitnormal(mu, sigma)` | A probability whose logit is normal. |
#' | `triangle(lower, upper, peak = (lower + upper) / 2)` | A number between two bounds. |
#' | `poisson(mean)` | A count. |
#' | `mvnormal(mean, covariance)` | Correlated normal numbers, such as a regression's coefficients. |
#' | `sample_rows(data)` | Whole rows of a table, with replacement: each parameter gets the column of its name. |
#'
#' Arguments without names are those in the first column; the others must be named. `normal()` and `lognormal()` also
#' take a 95% interval, as `lower` and `upper`. In [define_input()] a mean that is left out is the input's value. A
#' standard deviation of 0 holds a parameter fixed.
#'
#' `multinomial()`, `mvnormal()` and `sample_rows()` draw several parameters: `a + b ~ mvnormal(means, covariance)`. A
#' count or a mean that is named as one of the parameters goes to that parameter; the rest go in order.
#'
#' `use_distribution()` interpolates linearly between the sorted observations. Smoothing adds normal noise with the
#' bandwidth of [stats::density()], which widens the distribution a little; it warns if that takes costs or
#' probabilities below 0 or above 1. To keep several columns of a posterior sample together, use `sample_rows()`.
#'
#' @param x A quantile function: given a vector of probabilities, it returns as many values.
#' @param distribution Observations, such as a posterior sample of one parameter.
#' @param smooth Whether to smooth the observations with a Gaussian kernel.
#' @return A `hecate_distribution`, for the right of `~` in [define_psa()].
#' @examples
#' waiting <- define_distribution(function(x) qexp(x, rate = 0.5))
#' define_psa(
#'   delay ~ waiting,
#'   stay ~ use_distribution(c(2, 3, 3, 4, 7, 12), smooth = FALSE),
#'   risk_ratio ~ lognormal(lower = 0.36, upper = 0.7),
#'   utility ~ beta(mean = 0.8, sd = 0.05)
#' )
#' @name distributions
#' @aliases normal lognormal multinomial logitnormal triangle uniform mvnormal sample_rows
NULL

#' @rdname distributions
#' @export
define_distribution <- function(x) {
  check_given(x)
  if (!is.function(x)) stop_argument("x", "a quantile function", x)
  new_distribution("custom", list(quantile = x), sprintf("define_distribution(%s)", show_formula(substitute(x), 60)))
}

#' @rdname distributions
#' @export
use_distribution <- function(distribution, smooth = TRUE) {
  check_given(distribution)
  distribution <- check_numbers(column_values(distribution), name = "distribution")
  check_flag(smooth)
  if (length(distribution) < 2) stop_argument("distribution", "at least two observations", distribution)
  points <- sort(as.double(distribution))
  if (smooth && points[1] < points[length(points)]) {
    # Evenly spread noise in place of random noise keeps this a fixed quantile function, as the copula needs.
    size <- max(length(points), 2^15)
    noise <- qnorm((seq_len(size) * (sqrt(5) - 1) / 2) %% 1)
    points <- sort(interpolate_sorted(ppoints(size), points) + bw.nrd0(points) * noise)
    warn_of_crossed_bounds(distribution, points)
  }
  label <- sprintf("use_distribution(%d observations%s)", length(distribution), if (smooth) ", smoothed" else "")
  new_distribution("observed", list(points = points), label)
}

warn_of_crossed_bounds <- function(observed, smoothed) {
  shares <- c(`below 0` = mean(smoothed < 0), `above 1` = if (max(observed) <= 1) mean(smoothed > 1))
  if (min(observed) >= 0 && max(shares) > 0.001) {
    warn_hecate(c(
      sprintf("Smoothing puts %s%% of the draws %s, where there is no observation.", show_number(100 * max(shares), 2),
              names(which.max(shares))),
      i = "To stay within the observations, write `use_distribution(smooth = FALSE)`."
    ))
  }
}

interpolate_sorted <- function(p, points) {
  place <- 1 + p * (length(points) - 1)
  below <- pmin(floor(place), length(points) - 1)
  points[below] + (place - below) * (points[below + 1] - points[below])
}

new_distribution <- function(family, arguments, label) {
  new_object(list(family = family, arguments = arguments, label = label), "hecate_distribution")
}

label_distribution <- function(name, ...) {
  shown <- vapply(list(...), format, "", digits = 5)
  sprintf("%s(%s)", name, toString(paste(names(shown), "=", shown)))
}

# Counts may be 0, but not all of them.
new_dirichlet <- function(counts) {
  check_numbers(counts, min = 0)
  if (!any(counts > 0)) stop_hecate("At least one count of `multinomial()` must be above 0.")
  label <- sprintf("multinomial(%s)", toString(vapply(counts, format, "", digits = 5)))
  new_object(list(counts = as.double(counts), label = label, names = names(counts)), "hecate_dirichlet")
}

# Which count belongs to each of the parameters `members`. As with a function's arguments, a count goes to the member of
# its name, and the rest go in order.
count_places <- function(names, members, distribution = "multinomial", noun = "count") {
  places <- match(members, names)
  others <- setdiff(seq_along(members), places)
  twice <- names[others][names[others] %in% members]
  if (length(twice)) stop_hecate(sprintf("`%s()` has two %ss named `%s`.", distribution, noun, twice[1]))
  places[is.na(places)] <- others
  warn_of_crossed_counts(names[others], members[places %in% others], noun)
  places
}

# A count named "dead", as by table(), is hardly meant for `p_ill` if there is a `p_dead`.
warn_of_crossed_counts <- function(names, members, noun) {
  words <- function(x) strsplit(tolower(gsub("([a-z])([A-Z])", "\\1 \\2", x)), "[^[:alnum:]]+")
  member_words <- words(members)
  for (i in which(nzchar(names))) {
    fits <- vapply(member_words, function(own) all(words(names[i])[[1]] %in% own), NA)
    if (any(fits) && !fits[i]) {
      return(warn_hecate(c(
        sprintf("The %s named \"%s\" goes by its place to `%s`, not to `%s`.", noun, names[i], members[i],
                members[fits][1]),
        i = sprintf("To match %ss by name, name them exactly as the parameters. To match by place, use `unname()`.",
                    noun)
      )))
    }
  }
}

# How each family is drawn. `random` takes a count, `score` standard normal scores and `quantile` probabilities; the
# first that applies is used.
distribution_families <- list(
  normal = list(random = function(n, ...) rnorm(n, ...), score = function(z, mean, sd) mean + sd * z),
  lognormal = list(
    random = function(n, ...) rlnorm(n, ...), score = function(z, meanlog, sdlog) exp(meanlog + sdlog * z)
  ),
  logitnormal = list(
    random = function(n, mu, sigma) plogis(rnorm(n, mu, sigma)), score = function(z, mu, sigma) plogis(mu + sigma * z)
  ),
  gamma = list(random = function(n, ...) rgamma(n, ...), quantile = function(p, ...) qgamma(p, ...)),
  beta = list(random = function(n, ...) rbeta(n, ...), quantile = function(p, ...) qbeta(p, ...)),
  poisson = list(random = function(n, ...) rpois(n, ...), quantile = function(p, ...) qpois(p, ...)),
  binomial = list(
    random = function(n, prob, size) rbinom(n, size, prob) / size,
    quantile = function(u, prob, size) qbinom(u, size, prob) / size
  ),
  triangle = list(quantile = function(u, lower, upper, peak) {
    width <- upper - lower
    ifelse(
      u * width < peak - lower,
      lower + sqrt(u * width * (peak - lower)), upper - sqrt((1 - u) * width * (upper - peak))
    )
  }),
  uniform = list(quantile = function(u, lower, upper) lower + u * (upper - lower)),
  observed = list(quantile = function(u, points) interpolate_sorted(u, points)),
  custom = list(quantile = function(u, quantile) quantile(u))
)

#' @export
format.hecate_distribution <- function(x, ...) x$label

#' @export
format.hecate_dirichlet <- function(x, ...) x$label

#' @export
print.hecate_distribution <- function(x, ...) {
  cat(sprintf("A distribution for a PSA: %s\n", format(x)))
  shown <- c(0.025, 0.25, 0.5, 0.75, 0.975)
  print(setNames(values_at_scores(x, qnorm(shown), "x"), paste0(100 * shown, "%")), digits = 4)
  invisible(x)
}
