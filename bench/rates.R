# A PSA of a five-state model whose rates change in every cycle, against an R loop over expm::expm().
# Both get the same draws. The loop is slow, so it runs the first of them and is compared by time per draw.
library(hecate)

draws <- 20000
looped <- 200
cycles <- 40
states <- c("well", "mild", "moderate", "severe", "dead")
costs <- c(100, 800, 2500, 9000, 0)
utilities <- c(0.95, 0.8, 0.6, 0.35, 0)

care <- define_strategy(
  transition = define_rates(
    state_names = states,
    C,       onset,   0,       0,      mortality,
    recover, C,       worsen,  0,      mortality,
    0,       recover, C,       worsen, 2 * mortality,
    0,       0,       recover, C,      2 * mortality + excess,
    0,       0,       0,       0,      C
  ),
  !!!setNames(Map(function(cost, qaly) define_state(cost = !!cost, qaly = !!qaly), costs, utilities), states)
)
parameters <- define_parameters(
  base_onset = 0.1, worsen = 0.25, recover = 0.15, excess = 0.3, ageing = 0.08,
  onset = base_onset * model_time^0.2, mortality = 0.005 * exp(ageing * model_time)
)
model <- run_model(care = care, parameters = parameters, cycles = cycles, method = "end", cost = cost, effect = qaly)
psa <- define_psa(
  base_onset ~ gamma(0.1, 0.02), worsen ~ gamma(0.25, 0.05), recover ~ gamma(0.15, 0.03), excess ~ gamma(0.3, 0.05),
  ageing ~ normal(0.08, 0.005)
)

by_loop <- function(base_onset, worsen, recover, excess, ageing) {
  counts <- c(1000, 0, 0, 0, 0)
  years <- 0
  rates <- matrix(0, 5, 5)
  rates[cbind(2:3, 3:4)] <- worsen
  rates[cbind(2:4, 1:3)] <- recover
  for (cycle in seq_len(cycles)) {
    rates[1, 2] <- base_onset * cycle^0.2
    rates[1:4, 5] <- 0.005 * exp(ageing * cycle) * c(1, 1, 2, 2) + c(0, 0, 0, excess)
    counts <- counts %*% expm::expm(rates - diag(rowSums(rates)), method = method)
    years <- years + counts
  }
  c(sum(years * costs), sum(years * utilities))
}

set.seed(1)
ours <- Inf
for (round in 1:3) ours <- min(ours, system.time(found <- run_psa(model, psa, N = draws)$psa)[["elapsed"]] / draws)
first <- found[seq_len(looped), ]
invisible(loadNamespace("expm"))
# expm's default method, and the compiled one that is quickest on small matrices.
for (method in c("Higham08.b", "Ward77")) {
  seconds <- system.time(expected <- do.call(mapply, c(by_loop, first[names(formals(by_loop))])))[["elapsed"]]
  stopifnot(max(abs(rbind(first$.cost, first$.effect) / expected - 1)) < 1e-9)
  cat(sprintf(
    "PSA with rates: %.4f ms a draw against %.2f ms in a loop over expm (%s), ratio %.0f\n",
    1000 * ours, 1000 * seconds / looped, method, seconds / looped / ours
  ))
}
