family_grids <- list(
  exp = list(rate = c(0.01, 2)),
  weibull = list(shape = c(0.4, 1, 3), scale = c(0.5, 20)),
  weibullPH = list(shape = c(0.4, 3), scale = c(0.001, 2)),
  lnorm = list(meanlog = c(-1, 3), sdlog = c(0.3, 2)),
  llogis = list(shape = c(0.5, 4), scale = c(0.5, 20)),
  gamma = list(shape = c(0.3, 5), rate = c(0.1, 2)),
  gompertz = list(shape = c(-0.2, 0, 0.1), rate = c(0.01, 0.5)),
  gengamma = list(mu = c(0, 2), sigma = c(0.5, 1.5), Q = c(-1.5, -0.01, 0, 0.3, 2)),
  gengamma.orig = list(shape = c(0.5, 2), scale = c(1, 10), k = c(0.4, 3)),
  genf = list(mu = c(0, 2), sigma = c(0.7, 1.5), Q = c(-1, 0, 0.8), P = c(0, 0.1, 2)),
  genf.orig = list(mu = c(0, 2), sigma = c(0.7, 1.5), s1 = c(0.5, 3), s2 = c(0.7, 4))
)

for (family in names(family_grids)) {
  grid <- expand.grid(c(family_grids[[family]], list(q = c(0, 0.05, 1, 7, 40))), KEEP.OUT.ATTRS = FALSE)
  parameters <- grid[names(grid) != "q"]
  written <- rlang::call2("define_surv_dist", family, !!!rlang::syms(setNames(nm = names(parameters))))

  test_that(paste(family, "agrees with flexsurv, in R and in the engine"), {
    skip_if_not_installed("flexsurv")
    theirs <- do.call(get(paste0("p", family), asNamespace("flexsurv")), c(grid, lower.tail = FALSE))
    ours <- vapply(seq_len(nrow(grid)), function(i) {
      survival_at(define_surv_dist(family, !!!parameters[i, , drop = FALSE]), grid$q[i])
    }, 1)
    expect_near(ours, theirs)
    expect_near(exp(-in_engine(!!written, curve_hazard, grid$q, parameters)), theirs)
  })

  test_that(paste("the time at a hazard inverts", family), {
    hazards <- in_engine(!!written, curve_hazard, grid$q, parameters)
    kept <- hazards > 1e-12 & hazards < 500
    times <- in_engine(!!written, curve_time, hazards[kept], parameters[kept, , drop = FALSE])
    expect_relative(times, grid$q[kept], 1e-8)
  })
}

test_that("splines agree with flexsurv on every scale", {
  skip_if_not_installed("flexsurv")
  times <- c(0, 0.3, 2, 9, 200)
  for (scale in c("hazard", "odds", "normal")) {
    curve <- define_surv_spline(scale, gamma = c(-3, 1.2, 0.02, -0.01), knots = c(0, 1, 1.5, 3))
    theirs <- flexsurv::psurvspline(times, c(-3, 1.2, 0.02, -0.01), knots = c(0, 1, 1.5, 3), scale = scale)
    expect_near(survival_at(curve, times), 1 - theirs)
    expect_relative(in_engine(curve, curve_time, -log1p(-theirs[2:4])), times[2:4])
  }
})

test_that("far tails give probabilities and not NaN", {
  expect_near(compute_surv(exponential(0.5), 1e5), 1 - exp(-0.5))
  expect_near(compute_surv(define_surv_dist("weibull", shape = 2, scale = 100), 1e4), 1 - exp(-1.9999))
  expect_identical(compute_surv(define_surv_dist("gompertz", shape = 1, rate = 1), 1000), 1)
  # The normal hazard tends to z + 1 / z.
  z <- log(1e4 - 0.5) / 0.1
  far <- compute_surv(define_surv_dist("lnorm", meanlog = 0, sdlog = 0.1), 1e4)
  expect_near(-log1p(-far), (z + 1 / z) / (0.1 * (1e4 - 0.5)), 1e-7)
})

test_that("a hazard that is never reached takes for ever", {
  expect_identical(in_engine(define_surv_dist("gompertz", shape = -1, rate = 1), curve_time, c(1.5, 9)), c(Inf, Inf))
  expect_identical(in_engine(exponential(0), curve_time, c(1, 2)), c(Inf, Inf))
})
