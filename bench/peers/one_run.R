# One package on one model, for bench/peers.R. Arguments: package, model, draws (0 for the base case), result file.
arguments <- as.list(setNames(commandArgs(trailingOnly = TRUE), c("package", "model", "draws", "path")))
suppressPackageStartupMessages(library(arguments$package, character.only = TRUE))
source(file.path("bench", "peers", paste0(arguments$package, ".R")))

set.seed(1)
run <- suppressMessages(prepare(arguments$model, as.numeric(arguments$draws)))
seconds <- system.time(result <- suppressMessages(run()), gcFirst = FALSE)[["elapsed"]]
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM:"
megabytes <- as.numeric(gsub("\\D", "", grep("^VmHWM", status, value = TRUE))) / 1024
# A short run is repeated, and keeps its best time.
for (round in seq_len(if (seconds < 2) 5 else 0)) {
  seconds <- min(seconds, system.time(suppressMessages(run()))[["elapsed"]])
}
saveRDS(c(list(seconds = seconds, megabytes = megabytes), if (exists("answers_of")) answers_of(result)), arguments$path)
