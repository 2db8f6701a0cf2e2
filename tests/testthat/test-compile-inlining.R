# Each formula is held to R itself, run for one cycle and one row at a time.
expect_as_in_r <- function(formulas, env = parent.frame()) {
  rows <- data.frame(a = c(2, 1, 4, 2.5))
  for (formula in formulas) {
    in_cycle <- function(t, a) as.double(eval(formula, list(a = a, model_time = t), env))
    expected <- vapply(rows$a, function(a) sum(vapply(1:4, in_cycle, 1, a)), 1)
    found <- expect_no_warning(suppressMessages(by_draw_total(!!rlang::new_quosure(formula, env), rows)))
    expect_equal(found, expected, label = deparse1(formula))
  }
}

test_that("a function leaves its branches and loops where R does", {
  graded <- function(x) {
    if (x < 3) return(0)
    if (x < 6) {
      if (x == 4) return(50)
      weight <- 2
    } else {
      weight <- 3
    }
    weight * x
  }
  first_above <- function(x) {
    for (i in 1:5) if (x < i) return(i)
    99
  }
  skipping <- function(x, n) {
    total <- 0
    for (i in seq_len(n)) {
      if (i == 2) next
      if (i > x) break
      total <- total + i
    }
    total
  }
  halvings <- function(x) {
    n <- 0
    while (x > 2^n) n <- n + 1
    n
  }
  young_only <- function(x) if (x > 4) stop("too old") else x
  expect_as_in_r(alist(
    graded(model_time + a), first_above(model_time + a), skipping(model_time, 5) * a, skipping(a, model_time),
    halvings(a * model_time), if (model_time + a > 4) 0 else young_only(model_time + a)
  ))
})

test_that("arguments are matched, and defaults worked out, as in R", {
  late <- function(x, y = 2 * x) {
    x <- x + 1
    y
  }
  optional <- function(x, y, z = NULL) if (missing(y)) x else if (is.null(z)) x * y else z
  shaped <- function(x, kind = c("linear", "square")) switch(match.arg(kind), linear = x, square = x^2)
  average <- function(...) sum(c(...)) / length(c(...))
  less <- function(value, by = 3) value - by
  expect_as_in_r(alist(
    late(a * model_time), optional(a) + optional(a, model_time) + optional(1, 2, a), average(a, model_time, 7),
    shaped(a) + shaped(model_time, "sq"), shaped(model_time, if (a > 2) "square" else "linear"),
    less(by = a, model_time)
  ))
})

test_that("an inner function sees its variables as they are when it is called", {
  changed <- function(x) {
    k <- 1
    times <- function() k * x
    if (x > 4) k <- 5
    times()
  }
  counted <- function(x) {
    n <- 0
    add <- function() n <<- n + x
    add()
    if (x > 4) add()
    n
  }
  inner_return <- function(x) {
    band <- function(u) {
      if (u > 4) return(1)
      2
    }
    band(x) + 10 * band(x + 2)
  }
  k <- 100
  sometimes_local <- function(x) {
    if (x > 4) k <- 5
    k
  }
  scaled_by <- function(k) function(x) k * x
  expect_as_in_r(alist(
    changed(model_time + a), counted(model_time + a), inner_return(model_time + a), sometimes_local(model_time + a),
    scaled_by(a)(model_time)
  ))
})

test_that("functionals work within the cycle", {
  larger <- Vectorize(function(x, y) if (x > y) x else 2 * y)
  expect_as_in_r(alist(
    Reduce(function(left, p) left * (1 - p), c(a, model_time) / 10, 1),
    Reduce(`-`, list(model_time, a, 1), right = TRUE),
    sum(vapply(c(5, 3, 8, 1), function(w) w * model_time > 5 * a, TRUE)), do.call(pmax, list(a, model_time)),
    sapply(c(x = a, y = model_time), function(z) 2 * z)[["y"]], sum(Filter(function(x) x > 2, c(a, model_time, 3))),
    sum(mapply(function(u, v, k) u^k * v, c(a, model_time), 2:3, MoreArgs = list(k = 2))), larger(model_time, a)
  ))
})

test_that("a formula of parameters is followed through the helpers that it is passed to", {
  arm <- function(x) define_tree(only = define_branch(1, v = x))
  nested <- function(y, times = 2) arm(y * times)
  by_default <- function(x = price, y = 3 * x) arm(y)
  by_dots <- function(...) arm(...)
  from_list <- function(item) arm(item$cost * item$units)
  arms <- c(
    list(nested(price), nested(price, k + 2), by_default(), by_dots(price), from_list(list(cost = price, units = 5))),
    lapply(6:7, function(i) arm(i * price)), lapply(8:9, nested, times = price),
    Map(function(i, j) nested(i * price, j), 2:3, 5:6)
  )
  for (i in 11:12) arms <- c(arms, list(nested(price, i)))
  multiples <- c(2, 4, 3, 1, 5, 6:9, 10, 18, 11:12)
  names(arms) <- letters[seq_along(arms)]
  model <- expect_no_warning(run_model(!!!arms, parameters = define_parameters(price = 10, k = 2), effect = v))
  expect_equal(get_totals(model)$v, 10 * multiples)
  expect_equal(get_totals(run_psa(model, data.frame(price = 7)))$v, 7 * multiples)
})

test_that("a helper that changes parameters follows its argument too", {
  with_total <- function(parameters, x) modify(parameters, total = x)
  parameters <- with_total(define_parameters(price = 4, total = 0), 5 * price)
  model <- run_model(care = define_tree(only = define_branch(1, v = total)), parameters = parameters, effect = v)
  expect_equal(get_totals(run_grid(model, price = 1:2))$v, c(5, 10))
})
