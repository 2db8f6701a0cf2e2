# How many cores this process may use. In a container or a scheduler's job that is fewer than the machine has.

usable_cores <- function() {
  cores_state$quota <- cores_state$quota %||% container_cores()
  given <- Sys.getenv(c("_R_CHECK_LIMIT_CORES_", scheduler_variables), names = FALSE)
  checking <- !tolower(given[1]) %in% c("", "false")
  granted <- strtoi(given[-1], 10L)
  min(engine_cores(), cores_state$quota, granted[which(granted > 0)], if (checking) 2)
}

cores_state <- new.env(parent = emptyenv())

# Those of Slurm, PBS (two), Grid Engine and LSF.
scheduler_variables <- c("SLURM_CPUS_PER_TASK", "NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC")

# The tightest processor quota of Linux's control groups, of either version, from the process's own up to the root.
container_cores <- function(membership = "/proc/self/cgroup", root = "/sys/fs/cgroup") {
  groups <- grep("^[0-9]+:(|([^:]*,)?cpu(,[^:]*)?):", system_file_lines(membership), value = TRUE)
  steps <- strsplit(sub("^[^:]*:[^:]*:", "", groups), "/", fixed = TRUE)
  folders <- unique(unlist(lapply(steps, function(step) Reduce(file.path, step, accumulate = TRUE))))
  shares <- vapply(folders, function(folder) {
    files <- c(
      paste0(root, folder, "/cpu.max"), paste0(root, "/cpu", folder, c("/cpu.cfs_quota_us", "/cpu.cfs_period_us"))
    )
    # A quota and its period. No quota is "max" or -1.
    words <- unlist(strsplit(as.character(unlist(lapply(files, system_file_lines))), " ", fixed = TRUE))
    numbers <- suppressWarnings(as.double(words))
    numbers[1] / numbers[2]
  }, 1)
  ceiling(min(Inf, shares[which(shares > 0)]))
}

system_file_lines <- function(path) {
  if (file.exists(path) && can_read(path)) readLines(path, warn = FALSE) else character()
}
