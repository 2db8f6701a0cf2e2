# Decision analyses of the hip replacement model, each against its yardstick, side by side. Needs BCEA and voi.
# Usage: Rscript bench/decisions.R [grid|curves|evppi]...
library(hecate)
hip <- new.env()
sys.source(system.file("examples", "thr.R", package = "hecate"), hip)
chosen <- commandArgs(trailingOnly = TRUE)
wanted <- function(name) !length(chosen) || name %in% chosen
set.seed(1)

# Each side's last result and best time, over rounds that take the two in turn.
race <- function(ours, theirs, rounds) {
  seconds <- matrix(NA, rounds, 2)
  for (round in seq_len(rounds)) {
    seconds[round, 1] <- system.time(found <- ours())[["elapsed"]]
    seconds[round, 2] <- system.time(expected <- theirs())[["elapsed"]]
  }
  list(ours = found, theirs = expected, seconds = apply(seconds, 2, min))
}

if (wanted("grid")) {
  axes <- list(c_revision = seq(2000, 10000, length.out = 300), b_new = seq(-2.5, 0, length.out = 300))
  run <- race(function() run_grid(hip$model, !!!axes), function() run_psa(hip$model, hip$psa, N = 300^2), 5)
  stopifnot(isTRUE(all.equal(run$ours$grid$.cost, run_psa(hip$model, expand.grid(axes))$psa$.cost, tolerance = 1e-12)))
  cat(sprintf(
    "300 x 300 grid: %.3f s against %.3f s for a PSA of as many draws, %.2f of its time\n",
    run$seconds[1], run$seconds[2], run$seconds[1] / run$seconds[2]
  ))
}

if (wanted("curves")) {
  psa <- run_psa(hip$model, hip$psa, N = 1e5)
  wtp <- seq(100, 20000, by = 100)
  run <- race(
    function() list(ceac = get_ceac(psa, wtp), evpi = get_evpi(psa, wtp)), function() run_bcea(psa, k = wtp), 2
  )
  stopifnot(
    max(abs(run$ours$ceac$probability[seq_along(wtp)] - run$theirs$ceac)) < 1e-9,
    max(abs(run$ours$evpi$evpi - run$theirs$evi)) < 1e-6
  )
  cat(sprintf(
    "Curves and EVPI, 100,000 draws, 200 thresholds: %.3f s against %.3f s in BCEA, %.1f times as fast\n",
    run$seconds[1], run$seconds[2], run$seconds[2] / run$seconds[1]
  ))
}

if (wanted("evppi")) {
  psa <- run_psa(hip$model, hip$psa, N = 2e4)
  handed <- as_voi(psa, wtp = 2200)
  groups <- list(
    "b_new", "c_revision", c("b_new", "c_revision"), c("u_primary", "u_revised", "u_revision"), c("b_const", "b_age")
  )
  invisible(loadNamespace("mgcv"))
  run <- race(
    function() get_evppi(psa, groups, 2200), function() voi::evppi(handed$outputs, handed$inputs, groups), 1
  )
  print(data.frame(run$ours, voi = run$theirs$evppi), digits = 4)
  stopifnot(all(abs(run$ours$evppi - run$theirs$evppi) <= 2 * run$ours$se))
  cat(sprintf(
    "EVPPI of five groups, 20,000 draws: %.2f s against %.2f s in voi, %.1f times as fast\n",
    run$seconds[1], run$seconds[2], run$seconds[2] / run$seconds[1]
  ))
}
