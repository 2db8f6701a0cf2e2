test_that("random models agree with a plain loop, alone and in a batch, on every instruction set", {
  set.seed(11)
  for (round in 1:40) {
    model <- random_model(clocks = round > 10)
    k <- runif(sample(c(3, 37, 300), 1), 0.05, 1)
    looked_at <- c(1, 2, length(k))
    expected <- lapply(k[looked_at], loop_over_cycles, model = model)
    for_each_instruction_set(function() {
      result <- run_random_model(model, k[1])
      trace <- get_trace(result)
      expect_near(trace$count[trace$model_time == model$cycles], expected[[1]]$counts)
      expect_equal(result$run_model$.cost, expected[[1]]$cost, tolerance = 1e-12)
      batch <- update(result, data.frame(k = k))$updated_model
      expect_equal(batch$.cost[looked_at], vapply(expected, `[[`, 1, "cost"), tolerance = 1e-12)
    })
  }
})

test_that("one-off values are paid in full, and entry values as people are counted", {
  entry <- function(qaly) define_state(cost = 0, qaly = qaly, starting_values = define_starting_values(cost = 100))
  paid <- function(method) mean_of(run_two_states(dead = entry(0), p_die = 0.1, cycles = 2, method = method))
  expect_near(lapply(c("beginning", "life-table", "end"), paid), c(10, 14.5, 19))
  for (method in c("beginning", "end", "life-table")) {
    expect_near(mean_of(run_two_states(entry(1), p_die = 0.1, method = method)), 100)
    care <- two_states(p_die = 0.1, transition_values = define_transition_values(to = "dead", cost = 100 * state_time))
    expect_near(mean_of(run_model(care = care, cycles = 3, method = method)), 10 + 18 + 24.3)
  }
})

test_that("newcomers arrive at the start of a cycle, and births may follow the population", {
  counts <- get_counts(run_two_states(cycles = 3, inflow = define_inflow(alive = 100)))
  expect_near(counts$count[counts$state_names == "alive"], c(1100, 1200, 1300))
  growing <- run_two_states(cycles = 3, inflow = define_inflow(alive = 0.1 * state_count("alive")))
  expect_near(growing$run_model$.n_indiv, 1000 * 1.1^3)
  expect_refusal(run_two_states(inflow = define_inflow(alive = 5 - 2 * model_time)), "inflow", "cycle 3", "below 0")
})

test_that("infection follows the counts in the base case and in every draw, also through a function of R's", {
  by_loop <- function(contacts) {
    s <- 995
    i <- 5
    days <- 0
    for (t in 1:30) {
      days <- days + i
      new <- s * (1 - exp(-contacts * i / 1000))
      s <- s - new
      i <- 0.75 * i + new
    }
    days
  }
  mixing <- rbind(c(0, 1), c(1, 0))
  for (infected in alist(state_count("i"), (mixing %*% c(state_count("s"), state_count("i")))[1])) {
    care <- define_strategy(
      transition = define_transition(C, rate_to_prob(contacts * !!infected / 1000), 0, 0, C, 0.25, 0, 0, 1),
      s = full_health, i = define_state(cost = 1, qaly = 0), r = full_health
    )
    model <- run_model(care = care, parameters = define_parameters(contacts = 0.6), init = c(995, 5, 0), cycles = 30,
                       method = "beginning", cost = cost)
    expect_near(model$run_model$cost, by_loop(0.6), 1e-8)
    expect_near(update(model, data.frame(contacts = 1:9 / 10))$updated_model$cost, sapply(1:9 / 10, by_loop), 1e-8)
  }
  expect_refusal(by_cycle_value(state_count("alvie")), "alvie", "alive")
  expect_refusal(by_cycle_value(max(state_count("alive"))), "all cycles")
})

test_that("the vaccination example shows herd immunity", {
  counts <- get_trace(published_model("vaccination")$model)
  spared <- counts$count[counts$state_names == "susceptible" & counts$model_time == 52] / c(99980, 29994)
  expect_gt(spared[2], 2 * spared[1])
})
