# The functions of R's C library as expressions. Excel's older names need no prefix and mean the same in LibreOffice.

spell_library <- function(args, node, book) {
  name <- if (is.character(node$data)) node$data else ""
  x <- if (length(args)) args[[1]]
  switch(name,
    round = spell_round(x, args[[2]]),
    signif = spell_signif(x, args[[2]]),
    gamma = bquote(IF(.(x) > 0, EXP(GAMMALN(.(x))), PI() / (SIN(PI() * .(x)) * EXP(GAMMALN(1 - .(x)))))),
    lgamma = bquote(IF(.(x) > 0, GAMMALN(.(x)), LN(PI() / ABS(SIN(PI() * .(x)))) - GAMMALN(1 - .(x)))),
    dnorm = spell_normal_density(args),
    spell_distribution(name, args, book$values[[node$id]])
  )
}

# Excel rounds a half away from zero, and R to the even neighbour.
round_to_even <- function(x) bquote(IF(MOD(.(x), 1) == 0.5, 2 * ROUND(.(x) / 2, 0), ROUND(.(x), 0)))

# Near a half R takes the nearer of the two candidates as they are stored: round(0.15, 1) is 0.1. Taking the same amount
# from both distances keeps a spreadsheet from calling their difference zero.
spell_round <- function(x, digits) {
  if (is_number_operand(digits, 0)) {
    return(round_to_even(x))
  }
  scale <- if (is.numeric(digits)) 10^round(digits) else call("^", 10, call("ROUND", digits, 0))
  size <- call("ABS", x)
  below <- bquote(INT(.(size) * .(scale)))
  most <- call("/", 0.4999999, scale)
  gap <- bquote((.(size) - .(below) / .(scale) - .(most)) - ((.(below) + 1) / .(scale) - .(size) - .(most)))
  bquote(SIGN(.(x)) * (.(below) + IF(.(gap) == 0, MOD(.(below), 2), .(gap) > 0)) / .(scale))
}

spell_signif <- function(x, digits) {
  scale <- bquote(10^(MAX(ROUND(.(digits), 0), 1) - 1 - INT(LOG10(ABS(.(x))))))
  bquote(IF(.(x) == 0, 0, .(round_to_even(call("*", x, scale))) / .(scale)))
}

spell_normal_density <- function(args) {
  density <- as.call(c(quote(NORMDIST), args[1:3], FALSE))
  logarithm <- bquote(-(.(standardised(args[[1]], args[[2]], args[[3]]))^2) / 2 - LN(.(args[[3]]) * SQRT(2 * PI())))
  if (is.numeric(args[[4]])) if (args[[4]] != 0) logarithm else density
}

standardised <- function(x, location, scale) {
  if (!is_number_operand(location, 0)) x <- call("-", x, location)
  if (is_number_operand(scale, 1)) x else call("/", x, scale)
}

# Each takes the value and the parameters, and gives the `lower` tail, the `upper`, or the `log_upper`.
excel_tails <- list(
  norm = function(x, mean, sd) symmetric_tails("NORMSDIST", standardised(x, mean, sd)),
  lnorm = function(x, mean, sd) {
    tails <- symmetric_tails("NORMSDIST", standardised(call("LN", x), mean, sd))
    list(lower = bquote(IF(.(x) > 0, .(tails$lower), 0)), upper = bquote(IF(.(x) > 0, .(tails$upper), 1)))
  },
  logis = function(x, location, scale) {
    z <- standardised(x, location, scale)
    list(lower = bquote(1 / (1 + EXP(MIN(-.(z), 709)))), upper = bquote(1 / (1 + EXP(MIN(.(z), 709)))))
  },
  weibull = function(x, shape, scale) list(log_upper = bquote(-(MAX(.(x), 0) / .(scale))^.(shape))),
  exp = function(x, scale) list(log_upper = bquote(-MAX(.(x), 0) / .(scale))),
  unif = function(x, min, max) list(lower = bquote(MAX(0, MIN(1, (.(x) - .(min)) / (.(max) - .(min)))))),
  # LibreOffice's GAMMADIST() fails for a huge number, as a generalised gamma curve has at time 0.
  gamma = function(x, shape, scale) {
    lower <- bquote(GAMMADIST(MAX(.(x), 0), .(shape), .(scale), TRUE))
    list(lower = bquote(IF(.(x) > 1e10 * .(scale) * (1 + .(shape)), 1, .(lower))))
  },
  chisq = function(x, df) list(lower = bquote(GAMMADIST(MAX(.(x), 0), .(df) / 2, 2, TRUE))),
  beta = function(x, a, b) beta_tails(bquote(MAX(0, MIN(1, .(x)))), bquote(MAX(0, MIN(1, 1 - .(x)))), a, b),
  # Excel's own F and t distributions cut the degrees of freedom to whole numbers.
  f = function(x, df1, df2) {
    part <- bquote(.(df1) * MAX(.(x), 0))
    whole <- call("+", part, df2)
    beta_tails(call("/", part, whole), call("/", df2, whole), call("/", df1, 2), call("/", df2, 2))
  },
  t = function(x, df) {
    middle <- bquote(SIGN(.(x)) * BETADIST(.(x)^2 / (.(df) + .(x)^2), 0.5, .(df) / 2) / 2)
    list(lower = call("+", 0.5, middle), upper = call("-", 0.5, middle))
  },
  binom = function(x, size, prob) {
    list(lower = bquote(IF(.(x) < 0, 0, BINOMDIST(MIN(INT(.(x)), .(size)), .(size), .(prob), TRUE))))
  },
  pois = function(x, mean) list(lower = bquote(IF(.(x) < 0, 0, IF(.(mean) == 0, 1, POISSON(INT(.(x)), .(mean), TRUE)))))
)

symmetric_tails <- function(name, z) list(lower = call(name, z), upper = call(name, call("-", z)))

beta_tails <- function(x, rest, a, b) list(lower = call("BETADIST", x, a, b), upper = call("BETADIST", rest, b, a))

# Each takes the lower tail's probability and the parameters.
excel_quantiles <- list(
  norm = function(p, mean, sd) bquote(.(mean) + .(sd) * NORMSINV(.(p))),
  lnorm = function(p, mean, sd) bquote(IF(.(p) == 0, 0, EXP(.(mean) + .(sd) * NORMSINV(.(p))))),
  logis = function(p, location, scale) bquote(.(location) + .(scale) * LN(.(p) / (1 - .(p)))),
  weibull = function(p, shape, scale) bquote(.(scale) * (-LN(1 - .(p)))^(1 / .(shape))),
  exp = function(p, scale) bquote(-.(scale) * LN(1 - .(p))),
  unif = function(p, min, max) bquote(.(min) + .(p) * (.(max) - .(min))),
  gamma = function(p, shape, scale) call("GAMMAINV", p, shape, scale),
  chisq = function(p, df) call("GAMMAINV", p, call("/", df, 2), 2),
  beta = function(p, a, b) call("BETAINV", p, a, b)
)

# `values` are those of the exported run.
spell_distribution <- function(name, args, values) {
  family <- switch(substr(name, 1, 1), p = excel_tails, q = excel_quantiles)[[substring(name, 2)]]
  if (is.null(family) || !is.numeric(args[[length(args)]])) {
    return(NULL)
  }
  lower <- args[[length(args) - 1]]
  logged <- args[[length(args)]] != 0
  args <- head(args, -2)
  side <- function(lower) {
    if (startsWith(name, "q")) {
      if (logged) args[[1]] <- call("EXP", args[[1]])
      if (!lower) args[[1]] <- call("-", 1, args[[1]])
      return(do.call(family, args, quote = TRUE))
    }
    tail <- pick_tail(do.call(family, args, quote = TRUE), lower, logged)
    far <- name == "pgamma" && logged && !lower && any(values < -10, na.rm = TRUE)
    if (far) bquote(IF(.(tail) > -10, .(tail), .(do.call(far_gamma_tail, args, quote = TRUE)))) else tail
  }
  if (is.numeric(lower)) side(lower != 0) else call("IF", lower, side(TRUE), side(FALSE))
}

# 1 - GAMMADIST() has no digits left far out, where Legendre's continued fraction needs only a few terms.
far_gamma_tail <- function(x, shape, scale) {
  x <- standardised(x, 0, scale)
  fraction <- bquote(.(x) + 21 - .(shape))
  for (i in 10:1) fraction <- bquote(.(x) + .(2 * i - 1) - .(shape) - .(i) * (.(i) - .(shape)) / .(fraction))
  bquote(.(shape) * LN(.(x)) - .(x) - GAMMALN(.(shape)) - LN(.(fraction)))
}

pick_tail <- function(tails, lower, logged) {
  if (!is.null(tails[["log_upper"]])) {
    if (logged && !lower) {
      return(tails[["log_upper"]])
    }
    tails$upper <- call("EXP", tails[["log_upper"]])
  }
  sides <- if (lower) c("lower", "upper") else c("upper", "lower")
  tail <- tails[[sides[1]]] %||% call("-", 1, tails[[sides[2]]])
  if (logged) bquote(LN(MAX(.(tail), 1e-300))) else tail
}
