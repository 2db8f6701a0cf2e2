# The time of a whole PSA, drawing and result table included, as a multiple of the same model written by hand in C++
# for this processor and one thread. Both sides run in turn in one process; each keeps its best time.
library(hecate)
source("bench/floor/by_hand.R", chdir = TRUE)

for (name in c("thr", "oncology")) {
  count <- c(thr = 1e5, oncology = 1e4)[[name]]
  draw <- get(paste0(name, "_draws"))
  by_hand <- get(paste0(name, "_by_hand"))
  study <- new.env()
  sys.source(system.file("examples", paste0(name, ".R"), package = "hecate"), study)
  seconds <- replicate(7, c(
    system.time(draws <<- run_psa(study$model, study$psa, N = count)$psa)[["elapsed"]],
    system.time(by_hand(draw(count), count))[["elapsed"]]
  ))
  by_strategy <- split(draws, factor(draws$.strategy_names, unique(draws$.strategy_names)))
  found <- do.call(cbind, lapply(by_strategy, function(rows) cbind(rows$.cost, rows$.effect) / rows$.n_indiv))
  stopifnot(max(abs(found / by_hand(as.list(by_strategy[[1]]), count) - 1)) < 1e-9)
  best <- apply(seconds, 1, min)
  cat(sprintf("%s, %d draws: %.3f s against %.3f s by hand, ratio %.2f\n", name, count, best[1], best[2],
              best[1] / best[2]))
}
