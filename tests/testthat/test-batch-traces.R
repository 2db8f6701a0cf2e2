dying <- function(run = run_model, ...) {
  care <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C,
                                   risk * k * dispatch_strategy(old = 1, new = 0.5), 0, 1),
    alive = define_state(cost = 1), dead = define_state(cost = 0)
  )
  run(old = care, new = care, cycles = 5, cost = cost, parameters = define_parameters(risk = 0.2, k = 1), ...)
}
risks <- data.frame(risk = qbeta(ppoints(101), 2, 8))
band_of <- function(alive) {
  t(vapply(0:5, function(time) c(mean(alive(time)), quantile(alive(time), c(0.025, 0.975))), numeric(3)))
}
kept <- function(model, strategy = "new") {
  trace <- get_trace(run_psa(model, risks, keep = TRUE))
  as.matrix(trace[trace$.strategy_names == strategy & trace$state_names == "alive", c("count", "lower", "upper")])
}

test_that("a PSA keeps the mean and the quantiles of its trace", {
  expected <- band_of(function(time) 1000 * (1 - risks$risk / 2)^time)
  expect_equal(kept(dying()), expected, ignore_attr = TRUE)
  expect_equal(kept(dying(method = "simpson")), expected, ignore_attr = TRUE)
  expect_equal(kept(update(dying(), data.frame(k = c(1, 0.5), .weights = c(1, 3))), "old"),
               band_of(function(time) 250 * (1 - risks$risk)^time + 750 * (1 - risks$risk / 2)^time),
               ignore_attr = TRUE)
  set.seed(1)
  expect_equal(kept(dying(run_microsim, patients = 4000)) / 4, expected, ignore_attr = TRUE, tolerance = 0.01)
  expect_error(get_trace(run_psa(dying(), risks)), "keep = TRUE", class = "hecate_error")
})

test_that("the band is the same when it is found in pieces", {
  whole <- kept(dying())
  cells <- trace_cells
  assignInNamespace("trace_cells", c(held = 700, run = 100), "hecate")
  on.exit(assignInNamespace("trace_cells", cells, "hecate"))
  expect_equal(kept(dying()), whole)
})
