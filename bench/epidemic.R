# A PSA of an epidemic in 16 compartments, SEIR in four age groups, against deSolve with an R function.
library(hecate)

draws <- 1000
weeks <- 52
people <- c(2e5, 3e5, 3e5, 2e5)
contacts <- rbind(c(9, 3, 2, 1), c(2, 7, 3, 1), c(1.33, 3, 5, 1.5), c(1, 1.5, 2.25, 3))
cost_of_case <- c(50, 80, 200, 1500)
start <- c(people - 10, rep(0, 4), rep(10, 4), rep(0, 4))
states <- paste0(rep(c("S", "E", "I", "R"), each = 4), 1:4)
set.seed(1)
# Rates are yearly, and `spread` is the chance that a daily contact infects.
inputs <- data.frame(spread = rlnorm(draws, log(0.03), 0.1), onset = rlnorm(draws, log(365 / 3), 0.1),
                     recovery = rlnorm(draws, log(365 / 5), 0.1), waning = rlnorm(draws, log(0.5), 0.2))

# Both give the cost of the cases, and the weeks of illness by the counts at the end of each week.
with_hecate <- function() {
  cells <- matrix(list(0), 16, 16)
  for (group in 1:4) {
    met <- Map(function(weight, state) bquote(.(weight) * state_count(.(state))), 365 * contacts[group, ] / people,
               states[9:12])
    force <- bquote(spread * .(Reduce(function(a, b) call("+", a, b), met)))
    cells[cbind(group + c(0, 4, 8, 12), group + c(4, 8, 12, 0))] <- c(force, expression(onset, recovery, waning))
  }
  cells[cbind(1:16, 1:16)] <- list(quote(C))
  care <- define_strategy(
    transition = define_rates(!!!t(cells), state_names = states, continuous = TRUE),
    !!!lapply(setNames(nm = states), function(state) define_state(cost = 0, ill = !!(1 * startsWith(state, "I")))),
    transition_values = lapply(1:4, function(i) {
      define_transition_values(states[4 + i], states[8 + i], cost = !!cost_of_case[i])
    })
  )
  model <- run_model(care = care, parameters = define_parameters(!!!inputs[1, ]), init = start, cycles = weeks,
                     cycle_length = 1 / weeks, method = "end", cost = cost, effect = ill)
  as.matrix(run_psa(model, inputs)$psa[c("cost", "ill")])
}

mixing <- 365 * contacts / rep(people, each = 4)
change <- function(time, y, p) {
  infected <- p[1] * c(mixing %*% y[9:12]) * y[1:4]
  ill <- p[2] * y[5:8]
  recovered <- p[3] * y[9:12]
  waned <- p[4] * y[13:16]
  list(c(waned - infected, infected - ill, ill - recovered, recovered - waned, sum(ill * cost_of_case)))
}
with_desolve <- function(rows, method, tolerance) {
  t(apply(unname(as.matrix(inputs[rows, ])), 1, function(p) {
    y <- deSolve::ode(c(start, 0), 0:weeks / weeks, change, p, method, rtol = tolerance, atol = tolerance)[-1, -1]
    c(y[weeks, 17], sum(y[, 9:12]))
  }))
}

if (!requireNamespace("deSolve", quietly = TRUE)) {
  cat("deSolve is not installed\n")
  quit()
}
ours <- c(Inf, Inf)
for (round in 1:3) {
  seconds <- system.time(found <- with_hecate())
  ours <- pmin(ours, c(seconds[["elapsed"]], sum(seconds[1:2])))
}
# deSolve's default method, at the loosest power of ten at which it agrees to 1e-6.
for (tolerance in 10^-(6:11)) {
  seconds <- system.time(expected <- with_desolve(seq_len(draws), "lsoda", tolerance))
  error <- max(abs(found / expected - 1))
  if (error < 1e-6) break
}
stopifnot(error < 1e-6)
cat(sprintf("%d draws: %.3f s against %.2f s in deSolve at a tolerance of %g, ratio %.1f (%.1f in processor time)\n",
            draws, ours[1], seconds[["elapsed"]], tolerance, seconds[["elapsed"]] / ours[1],
            sum(seconds[1:2]) / ours[2]))
cat(sprintf("The largest relative difference is %.1e\n", error))
