log_uniform <- function(n, low, high) exp(runif(n, log(low), log(high)))

library_in_engine <- function(name, ...) {
  columns <- lapply(unname(as.list(data.frame(...))), as.double)
  graph <- new_graph(lanes = length(columns[[1]]))
  inputs <- Map(input_node, list(graph), paste0("x", seq_along(columns)), columns)
  c(evaluate_nodes(list(do.call(node_library, c(name, inputs))), graph$lanes)[[1]])
}

# R takes one `lower.tail` and one `log.p` at a time. The last two columns hold them.
library_in_r <- function(name, cases) {
  flags <- cases[ncol(cases) - 1:0]
  unsplit(lapply(split(cases, flags, drop = TRUE), function(rows) {
    do.call(node_library, c(name, unname(rows[seq_len(ncol(rows) - 2)]), unname(rows[1, ncol(rows) - 1:0])))
  }), flags, drop = TRUE)
}

in_all_forms <- function(cases) merge(cases, expand.grid(lower = c(TRUE, FALSE), logged = c(TRUE, FALSE)))

# Relative error, down to where R rounds a probability to zero.
expect_digits <- function(found, expected, label, tolerance = 1e-12) {
  close <- is.finite(expected) & abs(found - expected) <= tolerance * abs(expected) + 1e-300
  wrong <- which(!(close | found == expected | is.na(found) & is.na(expected)) %in% TRUE)
  expect(!length(wrong), sprintf("%s: %.17g, not %.17g, at %d", label, found[wrong[1]], expected[wrong[1]], wrong[1]))
}

expect_as_in_r <- function(name, cases, tolerance = 1e-12) {
  cases <- in_all_forms(cases)
  expected <- library_in_r(name, cases)
  for_each_instruction_set(function() expect_digits(library_in_engine(name, cases), expected, name, tolerance))
}

# Arguments from the centre to far into both tails, for shapes that reach every method of the kernels.
distribution_cases <- function(n) {
  shape <- function(low = 1e-3, high = 1e4) sample(c(log_uniform(n - 20, low, high), 1:20 / 2))
  scores <- function() rnorm(n, 0, 3)
  a <- shape(1e-4, 1e6)
  b <- shape()
  d <- shape()
  list(
    pnorm = data.frame(c(rnorm(n, 0, 10), log_uniform(n, 1e-10, 1e10) * c(-1, 1)), rnorm(n), log_uniform(n, 0.5, 2)),
    plnorm = data.frame(log_uniform(n, 1e-5, 1e5), rnorm(n), log_uniform(n, 0.1, 10)),
    plogis = data.frame(log_uniform(n, 1e-5, 1e3) * c(-1, 1), rnorm(n), log_uniform(n, 0.1, 10)),
    pexp = data.frame(log_uniform(n, 1e-20, 1e3), log_uniform(n, 0.1, 10)),
    pweibull = data.frame(log_uniform(n, 1e-8, 1e3), log_uniform(n, 0.1, 10), log_uniform(n, 0.1, 10)),
    pgamma = data.frame(c(a * exp(scores() * pmin(10, 1 / sqrt(a))), log_uniform(n, 1e-20, 1e8)), a, 1),
    pchisq = data.frame(log_uniform(n, 1e-5, 1e3), shape(0.1, 500)),
    pbeta = data.frame(plogis(log(b / d) + scores() * pmin(5, sqrt(1 / b + 1 / d))), b, d),
    pf = data.frame(log_uniform(n, 1e-3, 1e3), shape(0.1, 100), shape(0.1, 100))
  )
}

test_that("the distribution functions are within 1e-12 of R in both tails, logged or not", {
  set.seed(1)
  cases <- distribution_cases(2000)
  for (name in names(cases)) expect_as_in_r(name, cases[[name]])
  expect_as_in_r("pgamma", data.frame(log_uniform(500, 1e-3, 100), log_uniform(500, 0.1, 20), runif(500, 0.2, 5)))
})

test_that("the beta distribution holds where one shape dwarfs the other, as in a generalised F with P near 0", {
  set.seed(2)
  a <- log_uniform(2000, 0.05, 500)
  b <- log_uniform(2000, 1e4, 1e16)
  expect_as_in_r("pbeta", data.frame(a / b * exp(rnorm(2000) / sqrt(1 + a)), a, b))
})

test_that("closed forms hold where R's own functions lose digits", {
  a <- 10^(10:20)
  x <- 10^-(1:12)
  # With whole shapes a beta tail is a sum of binomial terms. R 4.2 gives -Inf for this one.
  terms <- dbinom(4000:4029, 4029, 0.75, log = TRUE)
  far_tail <- terms[1] + log(sum(exp(terms - terms[1])))
  for_each_instruction_set(function() {
    expect_digits(library_in_engine("pbeta", 0.75, 4000, 30, TRUE, TRUE), far_tail, "far tail")
    # Ramanujan's expansion of the probability below the mean.
    expect_digits(library_in_engine("pgamma", a, a, 1, TRUE, FALSE), 1 / 2 + 1 / (3 * sqrt(2 * pi * a)), "mean", 1e-14)
    expect_digits(library_in_engine("pbeta", x, 1, 1e14, FALSE, TRUE), 1e14 * log1p(-x), "first shape of 1")
    expect_digits(library_in_engine("pbeta", x, 5000, 1, TRUE, TRUE), 5000 * log(x), "second shape of 1")
  })
})

test_that("the distribution functions give R's answer at the edges", {
  edges <- c(NA, -Inf, -1, 0, 0.5, 1, 2, 30, Inf)
  two <- expand.grid(x = edges, a = edges)
  three <- expand.grid(x = edges, a = edges, b = edges)
  for (name in c("pnorm", "plnorm", "plogis", "pweibull", "pf")) expect_as_in_r(name, three)
  for (name in c("pexp", "qchisq")) expect_as_in_r(name, two)
  # R's answers for a shape of 0 or infinity vary with its version.
  expect_as_in_r("pchisq", subset(two, !a %in% Inf))
  for (name in c("pgamma", "qgamma")) expect_as_in_r(name, subset(three, !a %in% c(0, Inf)))
  for (name in c("pbeta", "qbeta")) expect_as_in_r(name, subset(three, !a %in% c(0, Inf) & !b %in% c(0, Inf)))
  for_each_instruction_set(function() {
    expect_equal(library_in_engine("pgamma", c(0, 1, 1, Inf), c(0, 0, Inf, Inf), 1, TRUE, FALSE), c(0, 1, 0, 1))
    expect_equal(library_in_engine("pbeta", 0.7, c(0, 0, 2, Inf, Inf), c(0, 2, 0, 2, Inf), TRUE, FALSE),
                 c(0.5, 1, 0, 0, 1))
  })
})

# R's quantile functions stop at about 1e-9, so its distribution functions are the judge.
test_that("the gamma and beta quantiles are within 1e-12 of the root", {
  set.seed(3)
  n <- 2000
  target <- -log_uniform(n, 1e-12, 50)
  lower <- runif(n) < 0.5
  parameters <- list(
    gamma = data.frame(log_uniform(n, 0.1, 1e8), log_uniform(n, 0.1, 10)),
    chisq = data.frame(log_uniform(n, 0.2, 1e3)),
    beta = data.frame(log_uniform(n, 0.1, 1e3), log_uniform(n, 0.1, 1e3))
  )
  for_each_instruction_set(function() {
    for (family in names(parameters)) {
      given <- parameters[[family]]
      quantile <- function(p, logged) library_in_engine(paste0("q", family), p, given, lower, logged)
      miss <- function(x) library_in_r(paste0("p", family), data.frame(x, given, lower, TRUE)) - target
      x <- quantile(target, TRUE)
      expect_true(all(miss(x * (1 - 1e-12)) * miss(x * (1 + 1e-12)) <= 0), label = family)
      expect_digits(quantile(exp(target), FALSE)[target < -0.1], x[target < -0.1], family)
    }
  })
})

test_that("lgamma() and gamma() are R's", {
  set.seed(4)
  edges <- c(NA, -Inf, Inf, -3:25, 0.5, 1e-310, -1e-310, 1e300)
  x <- c(edges, log_uniform(2000, 1e-10, 1e10), runif(2000, 0, 12), runif(500, -30, 0))
  for_each_instruction_set(function() {
    # Near its zeros lgamma() is judged by its distance alone.
    expected <- suppressWarnings(lgamma(x))
    shift <- 3 * (abs(expected) < 1)
    expect_digits(library_in_engine("lgamma", x) + shift, expected + shift, "lgamma", 1e-13)
    expect_identical(library_in_engine("lgamma", 1:2), c(0, 0))
  })
  expect_digits(library_in_engine("gamma", x), suppressWarnings(gamma(x)), "gamma")
  expect_identical(library_in_engine("gamma", 1:10), factorial(0:9))
})

test_that("a lane's result does not depend on its neighbours, their number or the threads", {
  set.seed(5)
  cases <- lapply(distribution_cases(150), in_all_forms)
  shapes <- data.frame(runif(150), log_uniform(150, 0.1, 500), log_uniform(150, 0.1, 500))
  cases[c("qgamma", "qbeta")] <- list(in_all_forms(shapes))
  cases$lgamma <- data.frame(rnorm(600, 0, 10))
  for_each_instruction_set(function() {
    for (name in names(cases)) {
      of_rows <- function(rows, threads = 1) {
        rlang::with_options(library_in_engine(name, cases[[name]][rows, , drop = FALSE]), hecate.threads = threads)
      }
      rows <- seq_len(nrow(cases[[name]]))
      together <- of_rows(rows)
      for (some in list(sample(rows), sample(rows, 7), sample(rows, 1))) {
        expect_identical(of_rows(some, threads = 2), together[some], label = name)
      }
    }
  })
})

test_that("a shape may change from cycle to cycle and from draw to draw", {
  draws <- data.frame(shape = seq(0.2, 40, length.out = 300))
  expected <- vapply(draws$shape, function(a) sum(pgamma(3 * 1:4, a * c(1, 1, 2, 2)) + pbeta(0.4, a, 1:4)), 1)
  for_each_instruction_set(function() {
    found <- by_draw_total(pgamma(3 * model_time, shape * step) + pbeta(0.4, shape, model_time), draws,
                           step = ceiling(model_time / 2))
    expect_digits(found, expected, "total")
  })
})

test_that("no survival family keeps a model on one thread", {
  graph <- new_graph(lanes = 2)
  input <- function(name) input_node(graph, name, c(0.5, 2))
  for (family in survival_families) {
    parameters <- for_each_name(names(family$rules), input)
    family$hazard(input("t"), parameters)
    family$time(input("t"), parameters)
  }
  program <- as_program(graph)
  called <- unique(unlist(program$data[program$op == "host"]))
  expect_true(all(c("pnorm", "qnorm", "pgamma", "qgamma", "pbeta", "qbeta") %in% called))
  for (name in c(called, "gamma", "lgamma")) expect_false(engine_needs_calling_thread(name), label = name)
  expect_true(engine_needs_calling_thread("qt"))
})
