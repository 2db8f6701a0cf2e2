# From 20,000 draws on, a PSA runs one part while it draws the next.
many <- 30001
risk_and_price <- define_psa(risk ~ beta(2, 18), price ~ gamma(100, 10))

risky_model <- function(cost = price, p_die = risk) {
  run_two_states(define_state(cost = !!rlang::enquo(cost), qaly = 1), p_die = !!rlang::enquo(p_die), cycles = 3,
                 parameters = define_parameters(risk = 0.1, price = 100), init = c(1, 0), method = "beginning")
}

seeded_draws <- function(model, psa = risk_and_price, threads = 2) {
  set.seed(8)
  rlang::with_options(run_psa(model, psa, many)$psa, hecate.threads = threads)
}

years_alive <- function(risk) 1 + (1 - risk) + (1 - risk)^2

test_that("every draw of a large PSA is new, and has the totals of its own inputs", {
  draws <- seeded_draws(risky_model(), threads = 3)
  expect_equal(draws$.index, seq_len(many))
  expect_equal(anyDuplicated(draws$price), 0)
  expect_gt(ks.test(draws$price, "pgamma", shape = 100)$p.value, 0.001)
  expect_near(draws$.cost, draws$price * years_alive(draws$risk))
  expect_identical(draws, seeded_draws(risky_model(), threads = 1))
})

test_that("a model that R must compute draw by draw gets the same draws", {
  slow <- risky_model(price * besselJ(round(risk, 1), 0))
  draws <- suppressMessages(seeded_draws(slow))
  expect_identical(draws$price, seeded_draws(risky_model())$price)
  expect_near(draws$.cost, draws$price * besselJ(round(draws$risk, 1), 0) * years_alive(draws$risk))
})

test_that("a choice that no early draw makes is made by a later one", {
  prices <- seeded_draws(risky_model())$price
  limit <- max(prices[1:10000])
  expect_true(any(prices > limit))
  tariffs <- list(c(1, 2), c(5, 7))
  for (formula in rlang::quos(if (price > limit) 7 else 2, c(2, 7)[1 + (price > limit)],
                              tariffs[[1 + (price > limit)]][2])) {
    draws <- suppressMessages(seeded_draws(risky_model(!!formula)))
    expect_near(draws$.cost, ifelse(prices > limit, 7, 2) * years_alive(draws$risk))
  }
  expect_refusal(seeded_draws(risky_model(p_die = risk + (price > limit))),
                 sprintf("In draw %d.", which(prices > limit)[1]))
})

test_that("a user's own distribution is asked for all its draws at once", {
  stored <- define_distribution(function(x) seq_len(many))
  expect_equal(seeded_draws(risky_model(), define_psa(price ~ stored))$.cost, seq_len(many) * years_alive(0.1))
})

test_that("a warning from what R does meanwhile is heard", {
  graph <- new_graph()
  total <- constant_node(graph, 1)
  expect_warning(run_engine(as_program(graph), 1, 1, total$id, meanwhile = function() warning("Late.")), "Late.")
})
