# Weibull risks of illness and a table of deaths, with discounted values: every fusion applies.
fusing_model <- function() {
  care <- define_strategy(
    transition = define_transition(
      state_names = c("well", "ill", "dead"),
      C, 1 - exp(rate * ((model_time - 1)^shape - model_time^shape)), p_die,
      p_cure, C, p_die * model_time,
      0, 0, 1
    ),
    well = define_state(cost = discount(price, 0.1)), ill = define_state(cost = discount(3 * price, 0.2)),
    dead = define_state(cost = 1)
  )
  parameters <- define_parameters(rate = 0.1, shape = 1.2, p_die = 0.02, p_cure = 0.1, price = 5)
  run_model(care = care, parameters = parameters, cycles = 7, init = c(1, 0, 0), method = "end", cost = cost)
}

fusing_by_hand <- function(draws) {
  well <- 1
  ill <- cost <- 0
  for (t in 1:7) {
    falling <- well * (1 - exp(draws$rate * ((t - 1)^draws$shape - t^draws$shape)))
    cured <- ill * draws$p_cure
    well <- well * (1 - draws$p_die) - falling + cured
    ill <- ill * (1 - draws$p_die * t) + falling - cured
    cost <- cost + draws$price * (well / 1.1^(t - 1) + 3 * ill / 1.2^(t - 1)) + 1 - well - ill
  }
  cost
}

fusing_draws <- function(n = 600) {
  data.frame(rate = runif(n, 0, 0.2), shape = runif(n, 0.5, 1.5), p_die = runif(n, 0, 0.05), p_cure = runif(n, 0, 0.3),
             price = runif(n, 1, 9))
}

test_that("fused operations agree with a plain loop, whichever inputs differ between draws", {
  set.seed(3)
  model <- fusing_model()
  draws <- fusing_draws()
  # Exact powers, and a risk of exactly 0.
  draws[1:3, c("shape", "rate")] <- list(c(1, 2, 0.5), c(0, 0.1, 0.1))
  job <- prepare_run(compile_plan(model$spec, new_batch(nrow(draws), as.list(draws))))
  operations <- engine_tuned_operations(job$program, job$passes[[1]]$request$finals)
  expect_true(all(c("complement", "risk", "scaled_dot") %in% operations))
  # The power of t - 1 is worked out for the first cycle only.
  expect_equal(sum(operations == "power"), 2 + 2)
  base <- list(rate = 0.1, shape = 1.2, p_die = 0.02, p_cure = 0.1, price = 5)
  for_each_instruction_set(function() {
    for (varied in c(list(names(draws)), as.list(names(draws)))) {
      expected <- fusing_by_hand(modifyList(base, as.list(draws[varied])))
      expect_near(run_psa(model, draws[varied])$psa$.cost, expected, 1e-12)
    }
  })
})

test_that("a fused operation still refuses what is no probability, and forgives rounding", {
  set.seed(3)
  model <- fusing_model()
  for_each_instruction_set(function() {
    with_draw <- function(...) {
      draws <- fusing_draws()
      draws[411, names(list(...))] <- list(...)
      draws
    }
    expect_refusal(run_psa(model, with_draw(p_cure = 0.9, p_die = 0.04)), "from \"ill\"", "cycle 3", "draw 411")
    expect_refusal(run_psa(model, with_draw(rate = -0.01)), "below 0", "draw 411")
    expect_refusal(run_psa(model, with_draw(rate = -1e4)), "cycle 1", "draw 411")
    for (edge in list(with_draw(p_cure = 0.93 + 1e-12, p_die = 0.01), with_draw(rate = 1e4, p_die = 0))) {
      expect_near(run_psa(model, edge)$psa$.cost, fusing_by_hand(edge), 1e-10)
    }
  })
})
