# Installs missing packages into the project's library. With nothing missing, it needs no network.
#
#   Rscript tools/dependencies.R [--suggests] [--optional=PACKAGE]... [PACKAGE]...
#
# Imports, LinkingTo and each PACKAGE are required. Suggests and optional packages are reported when they cannot be
# had, since CRAN serves only the current version of each and that may ask for a newer R.
source("tools/project.R")

# Reads versions without loading anything: an installation may replace a package with a newer one.
lacking <- function(wanted) {
  found <- vapply(seq_along(wanted), function(i) {
    nzchar(system.file(package = names(wanted)[i])) && packageVersion(names(wanted)[i]) >= wanted[[i]]
  }, NA)
  unique(names(wanted)[!found])
}

any_version <- function(packages) setNames(rep("0.0", length(packages)), packages)

repositories <- function() {
  repos <- getOption("repos")
  if (!length(repos)) repos <- c(CRAN = "@CRAN@")
  replace(repos, repos == "@CRAN@", getCRANmirrors(local.only = TRUE)$URL[1])
}

install <- function(packages) {
  offered <- intersect(packages, rownames(available.packages(repos = repositories())))
  if (!length(offered)) {
    return(invisible())
  }
  logs <- file.path(project_library, ".logs")
  message("Installing ", toString(offered), " into ", project_library, "\nBuild logs go to ", logs)
  # A lock left by an interrupted run would block every later one.
  unlink(Sys.glob(file.path(project_library, "00LOCK*")), recursive = TRUE)
  # testthat needs fs, which would otherwise ask for libuv's headers, and so for root.
  Sys.setenv(MAKEFLAGS = paste0("-j", cores), USE_BUNDLED_LIBUV = "1")
  # Not `available =`: given that index of sources, R on Windows and macOS looks for binaries in the source folder.
  install.packages(
    offered, project_library,
    repos = repositories(), Ncpus = max(2, cores), quiet = TRUE, keep_outputs = logs
  )
}

options(warn = 1, timeout = max(600, getOption("timeout")))
arguments <- commandArgs(trailingOnly = TRUE)
named <- arguments[!startsWith(arguments, "--")]
suggests <- declared("Suggests")
required <- c(declared(c("Imports", "LinkingTo")), any_version(named), suggests[names(suggests) %in% named])
optional <- c(
  if ("--suggests" %in% arguments) suggests,
  any_version(sub("^--optional=", "", grep("^--optional=", arguments, value = TRUE)))
)

# One call, so that a package that several others need is built once, in a version that suits them all.
wanted <- lacking(c(required, optional))
if (length(wanted)) install(wanted)

# vctrs 0.7 removed a function that dplyr 1.0 calls, and neither declares it. A new ggplot2 beside a Linux
# distribution's dplyr makes that pair, and BCEA and flexsurv then load but fail.
mismatched <- !length(lacking(c(vctrs = "0.7.0", dplyr = "0.0"))) && length(lacking(c(dplyr = "1.1.0")))
if (length(optional) && mismatched) install("dplyr")

reason <- sprintf("The repository is out of reach, has no version for R %s, or the build failed.", getRversion())
if (length(lacking(required))) {
  stop("Could not install ", toString(lacking(required)), ". ", reason, call. = FALSE)
}
if (length(lacking(optional))) {
  message("Going on without ", toString(lacking(optional)), ": whatever needs them is skipped. ", reason)
}
