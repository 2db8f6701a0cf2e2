# Each formula is held to R itself, one cycle and one row at a time, and may not call R. NA counts as -7.
expect_compiled_as_in_r <- function(formulas, env = parent.frame()) {
  rows <- data.frame(a = c(2, 1, 4, 2.5, 0.5), sex = c("f", "m", "m", "f", "m"))
  for (formula in formulas) {
    weighted <- bquote(ifelse(is.na(.(formula)), -7, .(formula)) * sqrt(model_time))
    in_cycle <- function(t, a, sex) as.double(eval(weighted, list(a = a, sex = sex, model_time = t), env))
    expected <- unlist(Map(function(a, sex) sum(vapply(1:4, in_cycle, 1, a, sex)), rows$a, rows$sex))
    found <- withCallingHandlers(
      expect_no_warning(by_draw_total(!!rlang::new_quosure(weighted, env), rows)),
      hecate_slow_function = function(e) fail(paste(e$name, "is not compiled in", deparse1(formula)))
    )
    expect_equal(found, expected, label = deparse1(formula))
  }
}

test_that("findInterval() and cut() are right on their bounds, beyond them, at ties and for NA", {
  expect_compiled_as_in_r(alist(
    findInterval(model_time + a, c(2, 4, 4, 7)), findInterval(model_time + a, c(2, 4, 4, 7), left.open = TRUE),
    findInterval(model_time + a, c(2, 4, 7), rightmost.closed = TRUE),
    findInterval(model_time + a, c(2, 4, 7), rightmost.closed = TRUE, left.open = TRUE),
    findInterval(model_time + a, c(3, 4, 7), all.inside = TRUE), findInterval(ifelse(model_time > a, NA, 3), 1:4),
    findInterval(a / (model_time - 1), c(-Inf, 1, Inf)), cut(model_time + a, c(2, 4, 7), labels = FALSE),
    as.integer(cut(model_time + a, c(2, 4, 7), right = FALSE, include.lowest = TRUE)),
    as.integer(cut(model_time + a, c(7, 2, 4), include.lowest = TRUE)), cut(model_time + a, c(0, 4, Inf)) == "(0,4]",
    as.integer(cut(model_time + a, c(0, 3, 5, Inf), labels = c("x", "y", "x"))),
    c(y = 1, o = 5)[cut(model_time + a, c(0, 4, Inf), labels = c("o", "y"))],
    c(y = 1, o = 5)[as.character(cut(model_time + a, c(0, 4, Inf), labels = c("o", "y")))]
  ))
})

test_that("interpolation is right at its knots and past its ends", {
  line <- approxfun(c(1, 3, 5), c(10, 30, 20), rule = 2)
  steps <- approxfun(c(1, 3, 5), c(10, 30, 20), method = "constant", f = 0.25, yleft = -1, yright = 99)
  stairs <- stepfun(c(2, 4), c(1, 5, 9))
  expect_compiled_as_in_r(alist(
    approx(c(2, 4, 7), c(1, 9, 3), model_time + a)$y, approx(c(2, 4, 7), c(1, 9, 3), model_time + a, rule = 2:1)$y,
    approx(c(2, 4, 7), c(a, 9, 3), xout = model_time, rule = 2)[["y"]],
    approx(c(2, 4, 7), c(1, 9, 3), model_time + a, method = "constant", f = 1, rule = 2)$y,
    line(model_time * a), line(ifelse(model_time > a, NA, 2)), steps(model_time + a - 2), stairs(model_time + a - 1),
    approxfun(c(0, 10), c(a, 1))(model_time)
  ))
})

test_that("dplyr's choices treat NA as dplyr does", {
  skip_if_not_installed("dplyr", "1.1.0")
  gappy <- c(1, NA, 9, 2)
  expect_compiled_as_in_r(alist(
    dplyr::case_when(model_time < 2 ~ a, model_time < 4 ~ 5, TRUE ~ 0), dplyr::case_when(model_time < a ~ 1),
    dplyr::case_when(gappy[model_time] > a ~ 1, .default = 5),
    sum(dplyr::case_when(c(a, model_time) > 2 ~ 1, TRUE ~ 10)),
    dplyr::case_when(sex == "m" & model_time > 2 ~ "x", TRUE ~ "y") == "x", dplyr::if_else(gappy[model_time] > a, 1, 2),
    dplyr::if_else(false = a, true = 1, condition = gappy[model_time] > a, missing = 30),
    dplyr::between(gappy[model_time], a, 2), dplyr::between(model_time, 3, a)
  ))
})

test_that("predict() follows a fit's terms, contrasts, offset and link", {
  withr::local_seed(1)
  people <- data.frame(
    age = runif(90, 0, 5), dose = runif(90, 0.4, 4), sex = sample(c("f", "m"), 90, TRUE), y = runif(90, 1, 2),
    grade = gl(3, 30, labels = c("low", "mid", "high")), n = rpois(90, 4), ill = rbinom(90, 1, 0.4)
  )
  people$rank <- as.ordered(people$grade)
  fits <- list(
    lm(y ~ age * sex + I(dose^2), people), lm(y ~ poly(age, 3) + log(dose), people),
    lm(y ~ 0 + grade:age + sex, people), lm(y ~ rank + dose, people),
    lm(y ~ grade + dose, people, contrasts = list(grade = "contr.sum")),
    glm(n ~ age + offset(log(dose)), poisson, people), glm(n ~ dose, poisson("sqrt"), people),
    glm(y ~ age + dose, Gamma, people), glm(ill ~ age + dose, binomial, people),
    glm(ill ~ age + dose, binomial("probit"), people), glm(ill ~ age + dose, binomial("cloglog"), people)
  )
  for (fit in fits) {
    expect_compiled_as_in_r(alist(predict(
      fit, data.frame(age = model_time, dose = a, sex, grade = ifelse(a > 2, "high", "low"), rank = "mid"),
      type = "response"
    )))
  }
})

test_that("means, guards, early returns and inner functions are compiled", {
  guarded <- function(x) {
    stopifnot(is.numeric(x), "x is negative" = x >= 0)
    twice <- function(u) 2 * u
    if (x > 4) return(1)
    twice(x)
  }
  expect_compiled_as_in_r(alist(mean(c(a, model_time, 7)), mean(c(a, model_time) > 2), guarded(model_time + a)))
})

test_that("a tibble's column sees the columns before it", {
  skip_if_not_installed("tibble")
  expect_equal(get_totals(paid(tibble::tibble(a = 3 * price, b = 2 * a)$b, price = 10, a = 1))$v, 60)
})
