test_that("each draw is the model run at that draw, whatever the threads", {
  hip <- published_model("thr")
  with_threads <- function(n) {
    set.seed(5)
    rlang::with_options(run_psa(hip$model, hip$psa, N = 777), hecate.threads = n)
  }
  psa <- with_threads(3)
  expect_identical(psa$psa, with_threads(1)$psa)
  expect_equal(psa$psa$.index, rep(1:777, 2))
  at_draw <- modify(hip$parameters, !!!as.list(psa$psa[777, psa$resamp_par]))
  again <- run_model(standard = hip$prosthesis(394), parameters = at_draw, cycles = 60, cost = cost, method = "end")
  expect_equal(again$run_model$.cost, psa$psa$.cost[777], tolerance = 1e-12)
})

test_that("subgroups are weighted within each draw", {
  model <- run_two_states(define_state(cost = price * size, qaly = 1), cycles = 1,
                          parameters = define_parameters(price = 10, size = 1))
  groups <- update(model, newdata = data.frame(size = c(1, 5), .weights = c(3, 1)))
  draws <- run_psa(groups, define_psa(price ~ gamma(10, 2)), N = 20)$psa
  expect_near(draws$.cost / draws$.n_indiv, 2 * draws$price)
  expect_refusal(run_psa(groups, define_psa(size ~ gamma(10, 2)), N = 20), "for each subgroup")
  expect_near(run_dsa(groups$combined_model, define_dsa(price, 1, 3))$dsa$.cost, c(2000, 6000))
})

test_that("a value keeps its name beside a parameter of the same name", {
  model <- run_two_states(define_state(cost = 2 * cost, qaly = 1), parameters = define_parameters(cost = 1))
  draws <- run_psa(model, data.frame(cost = 1:3))$psa
  expect_equal(draws$cost, 8000 * draws$cost.parameter)
})

test_that("a PSA that cannot be run is refused at once", {
  model <- run_two_states(p_die = p_death, parameters = define_parameters(p_death = 0.1))
  expect_refusal(run_psa(model, define_psa(p_deth ~ beta(1, 9)), 10), "p_deth", "p_death")
  for (n in list(0, 1.5, 1e12)) expect_refusal(run_psa(model, define_psa(p_death ~ beta(1, 9)), n), "`N`")
  expect_refusal(run_psa(model, define_psa(p_death ~ beta(1, 9))), "`N` is missing")
})

test_that("an error raised while threads run stops them and leaves R usable", {
  graph <- new_graph(lanes = 1e5)
  total <- running_total(exp(input_node(graph, "x", rep(0, 1e5)) * cycle_node(graph)))
  stop_soon <- function(done) stop("enough")
  expect_error(run_engine(as_program(graph), 1e5, 1e8, total$id, progress = stop_soon), "enough")
  expect_equal(run_engine(as_program(graph), 1e5, 3, total$id)$finals[[1]], rep(3, 1e5))
})
