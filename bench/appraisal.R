# The PSA of the appraisal model written with its own parts, beside the same model written as a transition matrix.
# Usage: Rscript appraisal.R [draws]. Each time is the best of five, taken in turns. Above 1, the parts are faster.
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
count <- as.numeric(c(commandArgs(trailingOnly = TRUE), 2000)[1])
library(hecate)
options(cli.progress_show_after = Inf, hecate.threads = 1)

read_study <- function(files) {
  study <- new.env(parent = globalenv())
  for (file in files) sys.source(file.path(here, "models", file), study)
  study
}
studies <- list(matrix = read_study("appraisal.R"), parts = read_study(c("appraisal.R", "appraisal_parts.R")))
models <- lapply(studies, function(study) study$run())
set.seed(1)
draws <- studies$matrix$draws(count)
totals <- lapply(models, function(model) as.matrix(run_psa(model, draws)$psa[c(".cost", ".effect")]))
# In a week that holds a birthday the parts share the hazard between the two ages, and the matrix takes the first.
difference <- max(abs(totals$parts / totals$matrix - 1))
stopifnot(difference < 1e-4)

seconds <- function(model) sum(system.time(run_psa(model, draws))[c("user.self", "sys.self")])
best <- apply(replicate(5, vapply(models, seconds, 1)), 1, min)
cat(sprintf(
  "appraisal, %d draws, one thread: %.3f s with parts against %.3f s as a matrix, ratio %.2f; totals differ by %.0e\n",
  count, best[["parts"]], best[["matrix"]], best[["matrix"]] / best[["parts"]], difference
))
