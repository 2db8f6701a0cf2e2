# Each formula is a parameter, with `x` running over `values`. R itself gives the expected columns.
expect_formulas_as_in_r <- function(formulas, values, before, after, tolerance = 1e-10) {
  names(formulas) <- sprintf("f_%d", seq_along(formulas))
  env <- rlang::env(rlang::caller_env(), values = values)
  quosures <- lapply(c(list(x = quote(values[model_time])), before, formulas), rlang::new_quosure, env)
  care <- define_strategy(transition = define_transition(state_names = "alive", 1), alive = define_state(cost = 1))
  model <- run_model(care = care, parameters = define_parameters(!!!quosures), cycles = length(values))
  path <- expect_no_warning(exported(model))
  found <- recalculate(c(path, path), list(NULL, after))
  for (run in 1:2) {
    sheet <- found[[run]]$parameters
    for (name in names(formulas)) {
      expected <- vapply(values, function(x) {
        as.double(suppressWarnings(eval(formulas[[name]], c(list(before, after)[[run]], list(x = x)), env)))
      }, 1)
      column <- as.double(sheet[-(1:6), match(name, sheet[3, ])])
      expect_equal(
        column, replace(expected, is.nan(expected), NA), tolerance = tolerance, label = deparse1(formulas[[name]])
      )
    }
  }
}

test_that("operators and functions mean what they do in R", {
  skip_without_spreadsheet()
  words <- c(low = 1, Low = 2, `l*` = 3)
  grid <- matrix(1:6, 2)
  many <- as.call(c(quote(switch), quote(abs(x) * 10 + 1), lapply(1:70, function(i) bquote(a + .(i)))))
  three <- expand.grid(band = c(-5, 0, 1, 2), sex = c("m", "M"), size = c(0, 2, 5), stringsAsFactors = FALSE)
  three$value <- seq_len(nrow(three))
  formulas <- c(many, rlang::exprs(
    -x^b, (-x)^b, -(x + a)^3, b^-x, a^b^(x / 4), (a^b)^x, a - (x - b), a / (x^2 + 1) / b, a / (b * (x^2 + 1)), a - -x,
    -x * -a,
    x^zero, abs(x)^abs(x), x %% a, x %% -b, x %/% b, floor(x), ceiling(x), trunc(x), sign(x) * sqrt(abs(x)),
    round(x), round(x * a), round(x / 10, 1), round(x + 0.175, b), round(x * 10, -1), signif(x, 1),
    expm1(x), log1p(abs(x)), log(abs(x) + 1, a), log2(abs(x) + 1), log10(abs(x) + 1),
    tanh(x) + sin(x) * cos(x) / tan(a),
    gamma(x + 0.25), lgamma(x + 0.25),
    (x > 0) + (x > 1), (x > 0) == 1, (x > 0) > 0.5, pmin(x > 0, 0.5), pmax(x > 0, x > 1), -(x > 0), !x,
    xor(x > 0, x > 1),
    flag * x, (flag == TRUE) * x, ifelse(x > 0, x > 1, TRUE) == 1, x & a, x | zero,
    ifelse(x > 0, log(x), 0), log(x) > 0 & x > 0, x <= 0 | log(x) > 0, sqrt(x) > 1 | x > 5, is.na(sqrt(x)),
    pmin(sqrt(x), 1, na.rm = TRUE), pmin(1 / abs(x), 3), exp(a * log(abs(x))), exp(-abs(x)^-a), exp(-exp(1000 * x)),
    0.5^(2000 * abs(x)), (0.5 - zero / 2)^(2000 * abs(x)), abs(x / 9)^(300 * a),
    is.finite(a / x), is.finite(never + x), floor(abs(x) * 104 * (1 / 52)), abs(x) * 365 * (1 / 365) >= 1,
    ifelse(x > 0, "low", "Low") == "low", words[ifelse(x > 1, "l*", ifelse(x > 0, "Low", "low"))],
    ifelse(x > 0, "a\"b", "c") %in% c("a\"b", "C"), switch(ifelse(x > 0, "u", "v"), u = a, v = b),
    switch(if (x > 0) "u" else "v", u = "p", v = "q") == ifelse(x > 1, "p", "q"),
    x %in% c(2.5, 0, 1), grid[1 + (x > 0), 1 + b], c(a, b, 7)[1 + (x > 0) + (x > 1)],
    look_up(three, band = x, sex = ifelse(x > 1, "M", "m"), size = a * abs(x), bin = TRUE),
    look_up(three, sex = "M", size = 2, band = x + a, bin = "band")
  ))
  expect_formulas_as_in_r(
    formulas, c(-3.5, -2.5, -1, -0.5, 0, 0.5, 1, 1.5, 2.5, 3.5, 4.5),
    before = list(a = 3, b = 2, zero = 0, flag = TRUE, never = Inf),
    after = list(a = 1.5, b = 1, zero = 1, flag = FALSE, never = 5)
  )
})

test_that("rounding at and near halves is R's", {
  skip_without_spreadsheet()
  values <- withr::with_seed(1, c(sample(-2000:2000, 80) / 100 + 0.005, (0:20 + 0.5) / 10, round(runif(20, 0, 50), 4)))
  values <- round(values, 4)
  expect_formulas_as_in_r(rlang::exprs(round(x, d), round(x, 2), round(x * d)), values, list(d = 1), list(d = 2))
})

test_that("distribution functions mean what they do in R", {
  skip_without_spreadsheet()
  calls <- rlang::exprs(
    norm(a, b), lnorm(a, b), logis(a, b), weibull(a, b), exp(a), unif(a, a + b), gamma(a, b), chisq(a), beta(a, b),
    f(a, b), t(a), binom(4, 1 / b), pois(a)
  )
  with <- function(call, prefix, x, ...) as.call(c(as.symbol(paste0(prefix, call[[1]])), x, as.list(call)[-1], ...))
  formulas <- c(
    lapply(calls, with, "p", quote(x)), lapply(calls, with, "p", quote(x), lower.tail = FALSE),
    lapply(calls[1:5], with, "p", quote(x), lower.tail = FALSE, log.p = TRUE),
    lapply(calls[1:9], with, "q", quote((x + 2) / 6)), lapply(calls[1:2], with, "q", quote(-x - 2), FALSE, TRUE),
    rlang::exprs(dnorm(x, a, b), dnorm(x, a, b, log = TRUE))
  )
  expect_formulas_as_in_r(formulas, c(-1, 0, 0.3, 0.9, 2, 3.5), list(a = 0.7, b = 2.5), list(a = 1.6, b = 1.2))
})
