# A PSA of 20 scenarios of the appraisal model against 20 separate PSAs, and the memory of a PSA that keeps its trace.
# Usage: Rscript scenarios.R [draws for the scenarios] [draws that are kept]
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
sizes <- as.numeric(commandArgs(trailingOnly = TRUE))
sizes <- replace(c(1000, 1e5), seq_along(sizes), sizes)
library(hecate)
options(cli.progress_show_after = Inf)

study <- new.env()
sys.source(file.path(here, "models", "appraisal.R"), study)
set.seed(1)
draws <- study$draws(sizes[1])
scaled <- c("hr_os_a", "hr_os_b", "hr_pfs_c", "u_free", "u_progressed", "c_free", "c_progressed", "c_end")
# Each scenario scales one drawn input, or changes settings.
changes <- c(
  list(base = list()),
  unlist(lapply(c(0.8, 1.1), function(by) lapply(scaled, function(name) list(scale = setNames(by, name)))), FALSE),
  list(list(cycles = 522), list(cycles = 1044), list(method = "simpson"))
)
names(changes)[-1] <- paste("scenario", seq_along(changes)[-1])
settings <- function(change) change[names(change) != "scale"]
scenarios <- lapply(changes, function(change) {
  formulas <- Map(function(by, name) bquote(.(by) * .(as.name(name))), change$scale, names(change$scale))
  do.call(define_scenario, c(list(define_parameters(!!!formulas)), settings(change)))
})

# Each scenario as a model of its own, with its own table of draws.
separately <- function(change) {
  given <- modifyList(list(cycles = 2087, method = "life-table"), settings(change))
  model <- run_model(!!!sapply(study$drugs, function(name) study$care, simplify = FALSE), cost = cost, effect = qaly,
                     parameters = study$parameters, cycles = given$cycles, method = given$method,
                     cycle_length = study$week)
  for (name in names(change$scale)) draws[[name]] <- change$scale[[name]] * draws[[name]]
  function() run_psa(model, draws)
}

deterministic <- run_scenarios(study$run(), !!!scenarios)
runs <- lapply(changes, separately)
together <- system.time(found <- run_psa(deterministic, draws))
apart <- system.time(expected <- lapply(runs, function(run) run()))
for (name in names(changes)) stopifnot(abs(found$psas[[name]]$psa$.cost / expected[[name]]$psa$.cost - 1) < 1e-9)
used <- function(time) time[["user.self"]] + time[["sys.self"]]
cat(sprintf("20 scenarios, %d draws: %.1f s together and %.1f s apart; processor time %.1f s and %.1f s (ratio %.2f)\n",
            sizes[1], together[["elapsed"]], apart[["elapsed"]], used(together), used(apart),
            used(together) / used(apart)))

# In a process of its own, whose peak is that of this PSA. Only Linux reports it.
kept <- callr::r(args = list(sizes[2]), function(size) {
  library(hecate)
  example <- new.env()
  sys.source(system.file("examples", "thr.R", package = "hecate"), example)
  time <- system.time(result <- run_psa(example$model, example$psa, N = size, keep = TRUE))[["elapsed"]]
  stopifnot(result$trace$draws == size)
  peak <- if (file.exists("/proc/self/status")) grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  c(time, as.numeric(gsub("\\D", "", peak))[1] / 1024)
})
cat(sprintf("keep = TRUE, %d hip draws: %.1f s, peak memory %.0f MB\n", sizes[2], kept[1], kept[2]))
