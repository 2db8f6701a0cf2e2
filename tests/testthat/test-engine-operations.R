edges <- c(NA, NaN, -Inf, Inf, 0, -0, 1, -1, 2, -2, 3, 10, 0.5, -0.5, 1.5, 2.5, -2.5, 0.1, 1e-310, 1e300, 709.5, -745,
           8)

in_engine <- function(fun, ...) {
  columns <- list(...)
  graph <- new_graph(lanes = length(columns[[1]]))
  inputs <- Map(input_node, list(graph), paste0("x", seq_along(columns)), columns)
  c(evaluate_nodes(list(do.call(fun, inputs)), graph$lanes)[[1]])
}

expect_like_r <- function(found, expected, label, ulp = 4) {
  same <- ifelse(is.finite(expected) & is.finite(found), abs(found - expected) <= ulp * 2^-53 * abs(expected) + 1e-322,
                 is.na(found) & is.na(expected) | found == expected)
  wrong <- which(!same %in% TRUE)
  expect(!length(wrong), sprintf("%s: %.17g, not %.17g, at %d", label, found[wrong[1]], expected[wrong[1]], wrong[1]))
}

test_that("every operation gives R's answer at the edges", {
  pairs <- expand.grid(x = edges, y = edges)
  for_each_instruction_set(function() {
    for (op in names(operations)) {
      binary <- length(formals(args(operations[[op]]))) == 2 && !op %in% c("log", "trunc")
      args <- if (binary) as.list(pairs) else list(edges)
      # R itself warns that its answer is unreliable for these.
      if (op %in% c("modulo", "quotient")) args <- as.list(subset(pairs, !abs(x / y) > 1e15 | is.na(x / y) | y == 0))
      expected <- as.double(suppressWarnings(do.call(operations[[op]], unname(args))))
      expect_like_r(do.call(in_engine, c(function(...) node_op(op, ...), unname(args))), expected, op)
    }
  })
})

test_that("vector exp, log and powers are within 4 ulp, and exact where R is", {
  set.seed(2)
  x <- c(runif(2e4, -700, 700), rnorm(2e4), rnorm(1e4) * 1e-9)
  positive <- c(exp(x), 1 + x[abs(x) < 0.9])
  exponent <- rnorm(length(positive)) * sample(c(0.01, 1, 50), length(positive), replace = TRUE)
  whole <- expand.grid(x = c(1:40, 0.25), y = c(-3:12, 0.5, 1.5))
  for_each_instruction_set(function() {
    expect_like_r(in_engine(exp, x), exp(x), "exp")
    expect_like_r(in_engine(expm1, x), expm1(x), "expm1", ulp = 8)
    expect_like_r(in_engine(log, positive), log(positive), "log")
    expect_like_r(in_engine(log1p, expm1(x)), log1p(expm1(x)), "log1p")
    expect_like_r(in_engine(`^`, positive, exponent), positive^exponent, "power", ulp = 8)
    counts <- c(rep(0:63, 2), 64, 0.5, NA, -1)
    expect_like_r(in_engine(function(y) 1.6^y, counts), 1.6^counts, "power of a count")
    expect_like_r(in_engine(`^`, whole$x, whole$y), whole$x^whole$y, "exact power", ulp = 0)
  })
})

test_that("rounding and the distribution functions take R's arguments", {
  x <- c(0.15, 0.25, 0.35, 2.5, -1.5, 0.9, NA)
  shape <- c(0.5, 2, 3, 1, 4, -1, 2)
  for (name in c("round", "signif", distribution_names)) {
    fun <- get(name)
    extra <- if (grepl("beta|f$|binom", name) && name != "signif") list(0.4) else list()
    if (grepl("unif", name)) extra <- list(5)
    compiled <- function(x, shape) do.call(builtin_functions[[name]], c(list(x, shape), extra))
    expected <- suppressWarnings(do.call(fun, c(list(x, shape), extra)))
    expect_like_r(in_engine(compiled, x, shape), expected, name, ulp = 64)
    folded <- compiled(constant_node(new_graph(), x[2]), shape[2])
    expect_like_r(folded$data, expected[2], name, ulp = 0)
  }
  upper <- function(x, rate) builtin_functions$pgamma(x, 2, rate, lower.tail = FALSE, log.p = TRUE)
  expect_like_r(in_engine(upper, 1:3, 3:1), pgamma(1:3, 2, 3:1, lower.tail = FALSE, log.p = TRUE), "upper tail", 64)
})

test_that("a branch that is not taken may be undefined, and an NA test is NA", {
  expect_equal(in_engine(function(x) node_ifelse(x > 0, log(x), -1), c(-1, 1, NA)), c(-1, 0, NaN))
})
