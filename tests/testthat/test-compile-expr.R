test_that("formulas agree with R, one cycle and one draw at a time, without calling R", {
  uptake <- c(0.2, 0.5, 0.8, 0.9)
  prices <- c(low = 10, high = 30)
  grid <- matrix(1:8, 4, dimnames = list(NULL, c("low", "high")))
  table <- data.frame(band = c("low", "high"), price = c(3, 7))
  waning <- function(effect, t, half_life = 4) {
    left <- 0.5^((t - 1) / half_life)
    if (t > 3) 1 else 1 - (1 - effect) * left
  }
  formulas <- alist(
    -a^2 + a %% 2 - model_time %/% a, if (model_time > a) 10 else a,
    ifelse(a > 1 & band == "low", model_time, NA %in% NA),
    a > 1 && model_time < 3 || band != "low", switch(band, low = a, mid = , high = model_time, 0),
    switch(model_time, 5, a, 7, 8), sum(a, model_time, 2) * prod(a, 2),
    pmin(a, model_time, 2.2) + pmax(a, NA, na.rm = TRUE),
    uptake[model_time] * prices[band] + prices[[band]], grid[model_time, band], table[ifelse(a > 1, 1, 2), "price"],
    c(a, 2 * a, 5, 1)[model_time], sum(c(1, 2, 3) * a), max(prices * a, 11), round(a * model_time / 4, 1), log(a, 2),
    log(model_time, base = a + 1), band %in% c("high", "other"), waning(a / 4, model_time), stats::plogis(a, 1, 2),
    as.integer(-a) + xor(a > 1, TRUE) + isTRUE(a > 1) + is.finite(1 / (a - 1)), a %>% exp() %>% pmin(model_time),
    ifelse(model_time > 1, log(model_time - 1), 0), qgamma(0.3, a, scale = model_time),
    sum(table$price * (table$band == band))
  )
  draws <- data.frame(a = c(0.5, 1, 2.5, 3, 1.5), band = c("low", "high", "low", "high", "low"))
  for (formula in formulas) {
    expected <- unlist(Map(function(a, band) {
      sum(vapply(1:4, function(t) as.double(eval(formula, list(a = a, band = band, model_time = t))), 1))
    }, draws$a, draws$band))
    found <- withCallingHandlers(by_draw_total(!!formula, draws), hecate_slow_function = function(e) fail(e$name))
    expect_equal(found, expected, label = deparse1(formula))
    expect_equal(sum(by_cycle_value(!!formula, a = 0.5, band = "low")), expected[1], label = deparse1(formula))
  }
})

test_that("min() of something that changes warns once, and with one argument keeps R's meaning", {
  expect_warning(capped <- by_cycle_value(min(model_time, 2) + max(model_time, 0) * 0), "pmin",
                 class = "hecate_warning")
  expect_equal(capped, c(1, 2, 2, 2))
  expect_equal(by_cycle_value(max(model_time)), rep(4, 4))
  expect_equal(by_draw_total(sum(a * model_time), data.frame(a = 1:2)), c(40, 80))
  expect_equal(by_draw_total(cumprod(1 + a) + cumsum(a), data.frame(a = 0:1)), c(4, 40))
})

test_that("a user's function wins over a built-in, and a number does not hide one", {
  exp <- function(x) 42
  discount <- function(x, r) -x
  expect_equal(by_draw_total(exp(a) + discount(a, 1), data.frame(a = 1:2)), 4 * c(41, 40))
  expect_equal(by_cycle_value(gamma(gamma) + log, gamma = 4, log = log(1)), rep(6, 4))
})

test_that("long formulas and long chains of parameters compile, and too deep a nesting is refused", {
  expect_equal(by_cycle_value(!!Reduce(function(x, y) call("+", x, y), rep(list(quote(model_time)), 2000)))[2], 4000)
  chain <- lapply(setNames(2:1001, paste0("p", 1:1000)), function(i) call("+", as.symbol(paste0("p", i)), 1))
  expect_equal(by_cycle_value(p1, !!!chain, p1001 = 0)[1], 1000)
  expect_refusal(by_cycle_value(p1, !!!chain[1:50], p51 = p30), "circle", "p30", "p51")
  nested <- function(depth) Reduce(function(x, i) call("ifelse", quote(model_time > 9), 0, x), seq_len(depth), 1)
  expect_equal(by_cycle_value(!!nested(limits$formula_depth - 5))[1], 1)
  expect_refusal(by_cycle_value(!!nested(limits$formula_depth + 5)), "nested")
})

test_that("names are found in any order, and a state's values hide parameters only once written", {
  expect_equal(by_cycle_value(twice, twice = 2 * once, once = markov_cycle), 2 * 1:4)
  price <- 3
  expect_equal(by_cycle_value(price, price = price + 1), rep(4, 4))
  state <- define_state(cost = drug + qaly, drug = 10 * drug, qaly = drug)
  model <- run_two_states(state, modify(state, drug = 0), cycles = 1, parameters = define_parameters(drug = 1))
  expect_equal(mean_of(model), 11)
})

test_that("slips are named, with the nearest known name", {
  expect_refusal(by_cycle_value(p_deth, p_death = 0.1), "p_deth", "p_death", "care")
  expect_refusal(by_cycle_value(1, unused = beta * 2, beta1 = 1), "`beta`", "beta1")
  expect_refusal(by_cycle_value(a, a = 2 * b, b = a / 2), "circle", "`a` -> `b` -> `a`")
  expect_refusal(by_cycle_value(discont(1, 2)), "discont", "discount")
  expect_refusal(by_cycle_value(c(1, 2)), "vector of 2", "x[model_time]")
  expect_refusal(by_cycle_value("ten"), "text")
  expect_refusal(by_cycle_value(model_time + "ten"), "model_time + \"ten\"")
  expect_refusal(by_cycle_value(dispatch_strategy(other = 1)), "care", "other")
  expect_refusal(by_cycle_value(pnorm(model_time, wrong = 1)), "pnorm", "wrong")
  expect_refusal(by_cycle_value(visits("alive")), "run_microsim")
  expect_refusal(by_cycle_value(1 - C), "`C`")
})
