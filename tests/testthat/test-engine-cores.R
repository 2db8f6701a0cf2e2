cores_with <- function(membership, ...) {
  root <- withr::local_tempdir()
  files <- c(membership = membership, ...)
  for (name in names(files)) {
    dir.create(dirname(file.path(root, name)), FALSE, recursive = TRUE)
    writeLines(files[[name]], file.path(root, name))
  }
  container_cores(file.path(root, "membership"), root)
}

test_that("a container's quota is the tightest on the way to the root, rounded up", {
  expect_equal(cores_with("0::/", cpu.max = "250000 100000"), 3)
  expect_equal(cores_with("0::/", cpu.max = "10000 100000"), 1)
  expect_equal(cores_with("0::/a/b", `a/cpu.max` = "400000 100000", `a/b/cpu.max` = "max 100000"), 4)
  expect_equal(cores_with("0::/a/b", `a/cpu.max` = "400000 100000", `a/b/cpu.max` = "100000 50000"), 2)
  old <- "5:cpuset:/x\n4:cpu,cpuacct:/docker/a"
  expect_equal(cores_with(old, `cpu/cpu.cfs_quota_us` = "600000", `cpu/cpu.cfs_period_us` = "100000"), 6)
})

test_that("a quota that is absent or unreadable sets no limit", {
  expect_equal(cores_with("4:cpu:/", `cpu/cpu.cfs_quota_us` = "-1", `cpu/cpu.cfs_period_us` = "100000"), Inf)
  expect_equal(cores_with("0::/", cpu.max = "max 100000"), Inf)
  expect_equal(cores_with("0::/", cpu.max = ""), Inf)
  expect_equal(cores_with("0::/a"), Inf)
  expect_equal(expect_silent(container_cores(tempfile())), Inf)
})

test_that("threads follow a scheduler's grant, unless they are chosen", {
  withr::local_options(hecate.threads = NULL)
  all <- engine_threads()
  withr::with_envvar(c(SLURM_CPUS_PER_TASK = "1"), {
    expect_equal(engine_threads(), 1)
    withr::with_options(list(hecate.threads = 3), expect_equal(engine_threads(), 3))
  })
  for (odd in c("0", "many", "-2", "100000")) {
    withr::with_envvar(c(PBS_NUM_PPN = odd), expect_gte(engine_threads(), all))
  }
})

test_that("threads follow the process's affinity", {
  skip_on_os(c("windows", "mac", "solaris"))
  withr::local_options(hecate.threads = NULL)
  allowed <- parallel::mcaffinity()
  skip_if(is.null(allowed))
  withr::defer(parallel::mcaffinity(allowed))
  parallel::mcaffinity(allowed[1])
  expect_equal(engine_threads(), 1)
})
