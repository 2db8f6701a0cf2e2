# hecate, heemod and hesim on the same models. Each run has a process of its own, so that its peak memory is its own.
# A time counts only if hecate gives the same answers for the same draws.
library(hecate)

# heemod is too slow for the full sizes, so it runs fewer draws and all are compared by the time for one draw.
cases <- read.table(header = TRUE, text = "
  model          size   package  draws
  thr            base   hecate   0
  thr            base   heemod   0
  thr            usual  hecate   1000
  thr            usual  hesim    1000
  thr            usual  heemod   50
  thr            x10    hecate   10000
  thr            x10    hesim    10000
  thr            x10    heemod   500
  thr            x100   hecate   100000
  thr            x1000  hecate   1000000
  oncology       base   hecate   0
  oncology       base   heemod   0
  oncology       usual  hecate   1000
  oncology       x10    hecate   10000
  oncology_2400  usual  hecate   1000
  illness_death  usual  hecate   100
  illness_death  usual  hesim    100
  illness_death  x10    hecate   1000
  illness_death  x10    hesim    1000
")

run_case <- function(model, package, draws) {
  path <- tempfile(fileext = ".rds")
  status <- system2(file.path(R.home("bin"), "Rscript"), c("bench/peers/one_run.R", package, model, draws, path))
  if (status != 0) stop(sprintf("%s failed on %s", package, model))
  readRDS(path)
}

check_answers <- function(model, result) {
  study <- new.env()
  sys.source("bench/peers/hecate.R", study)
  ours <- study$load_study(model)$model
  ours <- get_totals(if (is.null(result$draws)) ours else run_psa(ours, result$draws))
  found <- cbind(ours$.cost, ours$.effect)
  if (model != "illness_death") {
    return(stopifnot(max(abs(found / result$answers - 1)) < 1e-9))
  }
  # The two simulate different patients, so only the mean difference over the draws can be near zero.
  differences <- found - result$answers
  stopifnot(abs(colMeans(differences)) < 4.5 * apply(differences, 2, sd) / sqrt(nrow(found)))
}

cat("| Model | Size | Package | Draws | Seconds | Peak MB | Times hecate's |\n|---|---|---|--:|--:|--:|--:|\n")
for (case in split(cases, seq_len(nrow(cases)))) {
  if (!nzchar(system.file(package = case$package))) next
  result <- run_case(case$model, case$package, case$draws)
  each <- result$seconds / max(1, case$draws)
  if (case$package == "hecate") ours <- each else check_answers(case$model, result)
  cat(sprintf("| %s | %s | %s | %s | %.3f | %.0f | %.1f |\n", case$model, case$size, case$package,
              format(case$draws, big.mark = ","), result$seconds, result$megabytes, each / ours))
}
