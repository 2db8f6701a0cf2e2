test_that("workers on one machine share its threads", {
  settings <- list(host = "here", workers = 3, threads = 8, threads_chosen = FALSE)
  expect_equal(worker_threads(settings, "here"), 2)
  expect_equal(worker_threads(modifyList(settings, list(workers = 12)), "here"), 1)
  expect_equal(worker_threads(settings, "there"), 1)
  expect_equal(worker_threads(modifyList(settings, list(threads_chosen = TRUE)), "there"), 8)
})

test_that("bad arguments are refused before anything starts", {
  expect_refusal(use_cluster(0), "`num_cores`")
  expect_refusal(use_cluster(1e4), "`num_cores`")
  expect_refusal(use_cluster(cluster = 2), "`cluster`")
  expect_message(expect_false(status_cluster()), "No workers")
})

test_that("worker processes give the same results and conditions, and a lost one is an error", {
  skip_if_not_installed("future")
  skip_if_not(file.exists(system.file("Meta", "package.rds", package = "hecate")), "workers need an installed package")
  psa <- define_psa(p ~ beta(3, 7), q ~ beta(2, 8))
  slowly <- function(x) vapply(x, function(one) Reduce(`*`, c(one, 0.5)), 1)
  noisy <- function(x) vapply(x, function(one) one * runif(1), 1)
  called <- function(f) illness_model(define_parameters(p = f(idle), idle = 0.3, q = 0.2))
  expect_warning(models <- list(illness_model(), called(slowly), called(noisy)), "draws random numbers")
  withr::local_options(scipen = 999)
  resampled <- illness_model(define_parameters(
    curve = define_surv_dist("exp", rate = 0.0001), p = compute_surv(curve, model_time, cycle_length = 365),
    idle = 0.3, q = slowly(idle) / nchar(paste(100000 + 0 * idle))
  ))
  runs <- function() {
    set.seed(1)
    suppressMessages(list(
      run_psa(models[[1]], psa, 5001)$psa, run_grid(models[[2]], idle = ppoints(2100))$grid,
      run_psa(resampled, define_psa(curve ~ resample_surv(n = 10), idle ~ beta(3, 7)), 2100)$psa,
      run_grid(models[[3]], idle = ppoints(2100))$grid, runif(1),
      conditionMessage(expect_error(run_grid(models[[1]], p = seq(0, 1.1, length.out = 5000)), class = "hecate_error"))
    ))
  }
  here <- runs()

  withr::defer(close_cluster())
  use_cluster(2)
  expect_message(expect_true(status_cluster()), "2 workers")
  portable <- function(f) `environment<-`(f, asNamespace("hecate"))
  processes <- unlist(map_parts(as.list(1:2), portable(function(part) Sys.getpid())))
  expect_false(Sys.getpid() %in% processes)
  expect_identical(runs(), here)
  expect_equal(map_parts(as.list(1:9), portable(function(part) part^2)), as.list((1:9)^2))
  expect_warning(map_parts(list(1, 2), portable(function(part) if (part == 2) warn_hecate("Look."))), "Look.")
  expect_refusal(map_parts(list(1, 2), portable(function(part) stop_hecate(paste("Part", part)))), "Part 1")

  expect_error(map_parts(list(1, 2), portable(function(part) if (part == 2) quit("no"))), class = "hecate_error_worker")
  close_cluster()
  expect_false(status_cluster(verbose = FALSE))
  expect_identical(runs()[[1]], here[[1]])
})
