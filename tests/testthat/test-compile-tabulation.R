life <- data.frame(age = 55:75, q = (55:75) / 1000,
                   grade = factor(rep(c("low", "mid", "high"), 7), c("low", "mid", "high"), ordered = TRUE))
six <- c(3, 1, 4, 1, 5, 9)
three <- c(a = 2, b = 7, c = 1)
grid <- matrix(1:18, 6)

# The formula agrees with plain R, one cycle at a time, in a base case and in a batch.
expect_as_each_cycle <- function(formula) {
  formula <- rlang::enquo(formula)
  draws <- data.frame(p = c(0.5, 0.2, 0.9), k = c(2, 1, 3))
  plain <- function(p, k) {
    vapply(1:6, function(t) {
      inputs <- list(p = p, k = k, model_time = t, state_time = t, age = 60 + t * p, flag = TRUE)
      as.double(rlang::eval_tidy(formula, inputs))
    }, 1)
  }
  others <- rlang::exprs(age = 60 + model_time * p, flag = TRUE)
  # Those who stay are counted at the start of the cycle, when their clock is the model's.
  model <- run_two_states(define_state(cost = !!formula, qaly = 1), cycles = 6, init = c(1, 0), method = "beginning",
                          parameters = define_parameters(p = 0.5, k = 2, !!!others))
  values <- get_values(model)
  expect_equal(values$value[values$value_names == "cost"], plain(0.5, 2), label = rlang::as_label(formula))
  expect_equal(update(model, draws)$updated_model$.cost, colSums(mapply(plain, draws$p, draws$k)),
               label = rlang::as_label(formula))
}

test_that("a sequence up to a parameter or to the cycle is that cycle's", {
  expect_as_each_cycle(sum(six[1:model_time]))
  expect_as_each_cycle(sum(six[seq_len(model_time)] * p))
  expect_no_warning(expect_as_each_cycle(sum(six[1:k])))
  expect_as_each_cycle(sum(rep(p, k)))
})

test_that("a vector is not recycled along the cycles", {
  expect_as_each_cycle(sum(dbinom(0:k, 3, p)))
  expect_as_each_cycle(sum(dpois(0:2, age / 30)))
})

test_that("what comes out of a list, a table or a date still changes with time", {
  fit <- lm(q ~ poly(age, 2), life)
  start <- as.Date("2020-01-01")
  suppressWarnings(expect_as_each_cycle(min(approx(life$age, life$q, xout = age)$y, 0.061)))
  expect_as_each_cycle(sum(predict(fit, data.frame(age = age)), 1))
  expect_as_each_cycle(approx(1:9, (1:9)^2, xout = state_time)$y)
  expect_as_each_cycle(approx(1:99, (1:99)^2, xout = state_time + age)$y)
  expect_as_each_cycle(integrate(dexp, 0, age / 100)$value)
  expect_as_each_cycle(start + state_time * 200 > as.Date("2021-01-01"))
  expect_as_each_cycle(life[life$age == floor(age), ]$q)
  expect_as_each_cycle(sum(if (model_time > 2) three else three[1:2]))
})

test_that("several values for each cycle are reduced within the cycle", {
  expect_as_each_cycle(sum(c(age, p) * c(0.3, 0.7)))
  expect_no_warning(expect_as_each_cycle(max(c(age, 62))))
  expect_as_each_cycle(c(age, p)[k %% 2 + 1])
  expect_as_each_cycle(c(age, p)[1 + (model_time > 3)])
  expect_as_each_cycle(sum(grid[model_time, ] * three))
  expect_equal(by_cycle_value(c(0, x)[model_time], x = 10 * model_time), c(0, 10, 20, 30))
  expect_equal(by_cycle_value(diff(c(0, x)), x = model_time^2), c(1, 3, 5, 7))
  expect_equal(by_cycle_value(rowSums(grid[model_time, ])), rowSums(grid)[1:4])
})

test_that("a vector as long as the run stays a vector in a batch", {
  expect_as_each_cycle(max(switch(k, six, six * 2, six * 3), 2))
  expect_as_each_cycle(sum((six * k) %in% 3, 1))
})

test_that("a factor keeps its levels", {
  expect_as_each_cycle(as.integer(cut(age, c(0, 61, 62, 99))))
  expect_as_each_cycle(three[cut(age, c(0, 61, 62, 99))])
  expect_as_each_cycle(life$grade[model_time] > "low")
  expect_as_each_cycle(life[model_time, "grade"] > "low")
  expect_as_each_cycle(three[life$grade[k]])
})

test_that("code about one cycle gets one cycle", {
  branching <- function(flag, x) {
    if (flag) scale <- 1 else scale <- 2
    ifelse(flag, x, 0) * scale
  }
  expect_as_each_cycle(branching(flag, age))
  expect_as_each_cycle(suppressWarnings(ifelse(flag, age, 0)))
  expect_as_each_cycle({
    if (flag) scale <- 1 else scale <- 2
    min(scale * age, 62)
  })
  excess <- function(x) max(0, x - 2)
  in_r <- function(x) local(max(0, x - 2))
  expect_equal(expect_no_warning(by_cycle_value(excess(model_time) + in_r(model_time))), c(0, 0, 2, 4))
  expect_equal(by_cycle_value(any(model_time > 3, FALSE)), c(0, 0, 0, 1))
})

test_that("a function that a parameter holds is the one that is called", {
  pick <- list(a = function(x) rev(x), b = function(x) sort(x))
  strategy <- two_states(define_state(cost = pick[[strategy]](model_time) * model_time, qaly = 1))
  model <- run_model(a = strategy, b = strategy, cycles = 3, init = c(1, 0), cost = cost, effect = qaly)
  expect_equal(model$run_model$cost, c(3 + 4 + 3, 1 + 4 + 9))
  expect_equal(by_cycle_value(gamma(model_time), gamma = function(x) 2 * x), c(2, 4, 6, 8))
  expect_equal(by_cycle_value(gamma, gamma = 2 * x, x = gamma(4)), rep(12, 4))
  expect_equal(by_cycle_value(sapply(model_time, function(t) twice(t)), twice = function(x) 2 * x), c(2, 4, 6, 8))
  expect_as_each_cycle(approxfun(life$age, life$q * p)(age))
  expect_as_each_cycle(splinefun(1:6, six)(model_time + p))
})

test_that("get() finds parameters", {
  expect_equal(by_cycle_value(get(paste0("cost_", strategy)), cost_care = 2 * model_time), c(2, 4, 6, 8))
})

test_that("a DSA's bound may give the base value to any function", {
  model <- run_two_states(define_state(cost = p, qaly = 1), parameters = define_parameters(p = 3), cycles = 1)
  dsa <- run_dsa(model, define_dsa(p, sapply(p, function(x) x - 1), local(p + 1)))
  expect_equal(dsa$dsa$.cost, c(2000, 4000))
})

test_that("a negative index leaves one out", {
  expect_as_each_cycle(sum(six[-k]))
  expect_as_each_cycle(sum(six[-model_time]))
  expect_equal(by_cycle_value(c(x[-1], 0), x = 10 * model_time), c(20, 30, 40, 0))
})

test_that("an ordered factor in a subgroup is compared by its levels", {
  expect_equal(by_draw_total(grade > "low", life[1:3, "grade", drop = FALSE]), c(0, 4, 4))
})

test_that("slips are refused in the user's terms", {
  expect_refusal(by_cycle_value(!!quote(most_turns)), "`most_turns` is not known")
  expect_refusal(by_cycle_value(switch()), "at least one choice")
  expect_refusal(by_cycle_value(!!str2lang("dispatch_strategy(care = )")), "empty")
  model <- run_two_states(parameters = define_parameters(p = 1))
  expect_refusal(update(model, data.frame(p = I(diag(2)))), "a table in place of the column `p`")
})

test_that("a result that is text in some cycles or draws keeps its type in the others", {
  expect_as_each_cycle(isTRUE(all.equal(model_time / 10, 0.3)))
  expect_as_each_cycle(isTRUE(all.equal(k, 2)))
  expect_as_each_cycle(if (isTRUE(all.equal(k * model_time, 6))) p else 1)
})

test_that("a draw that chooses a steady number over a series gives what its base case would", {
  total <- function(waning) by_draw_total(sum(w), data.frame(waning), w = if (waning > 0) model_time else 2)
  expect_equal(total(c(0, 1)), c(4 * 2, 4 * 10))
  expect_equal(by_cycle_value(sum(w), waning = 0, w = if (waning > 0) model_time else 2), rep(2, 4))
})

test_that("identical() to an integer gets a warning", {
  expect_warning(by_cycle_value(identical(model_time, 1L)), "`==`")
  expect_silent(by_cycle_value(identical(model_time, 1)))
})

test_that("a choice that finds nothing is NULL", {
  visits <- list("1" = 5, "3" = 7)
  early <- function(t) if (t <= 2) t
  fee <- function(t) {
    found <- switch(as.character(t), "1" = 2, "3" = 4)
    if (is.null(found)) found <- 9
    found
  }
  `%||%` <- rlang::`%||%`
  expect_as_each_cycle(visits[[as.character(model_time)]] %||% p)
  expect_as_each_cycle(is.null(visits[[as.character(k)]]))
  expect_as_each_cycle(is.null(early(model_time)))
  expect_as_each_cycle(length(early(model_time + k - 1)))
  expect_as_each_cycle(fee(model_time) + fee(k))
  expect_as_each_cycle(is.null(six[model_time + 3]))
})
