# The recurrent stroke example, with a tracker and patients' ages, against R vectorised over the patients.
library(hecate)
source(system.file("examples", "recurrent_stroke.R", package = "hecate"))
count <- 2e5
ages <- data.frame(age_start = runif(count, 60, 80))

with_hecate <- function() {
  run_microsim(
    usual = care, anticoagulant = care, parameters = parameters, cycles = 40, cost = cost, effect = qaly,
    patients = ages, trackers = define_trackers(years_since_first = years_since_first + (strokes > 0))
  )
}

# States are 1 (stable), 2 (stroke) and 3 (dead). What depends on the number of strokes alone is looked up.
in_r <- function(hr, price) {
  p_stroke <- 1 - exp(-0.02 * 1.6^pmin(0:40, 5) * hr)
  utility <- 0.85 * 0.85^(0:40)
  state <- rep(1L, count)
  strokes <- years <- cost <- qaly <- numeric(count)
  for (cycle in 1:40) {
    p_die <- 1 - exp(-exp(-10 + 0.09 * (ages$age_start + cycle - 1)))
    stable <- state == 1L
    struck <- state == 2L
    p_die[struck] <- 1 - (1 - p_die[struck]) * 0.85
    chance <- runif(count)
    dead <- state == 3L | chance < p_die
    now_struck <- stable & !dead & chance < p_die + (1 - p_die) * p_stroke[strokes + 1]
    now_stable <- !dead & !now_struck
    weight <- 0.5 / 1.035^(cycle - 1)
    cost <- cost + weight * ((stable + now_stable) * (price + 400 * pmin(years, 10)) +
                               (struck + now_struck) * (price + 14000))
    qaly <- qaly + weight * utility[strokes + 1] * (stable + now_stable + 0.6 * (struck + 0.85 * now_struck))
    years <- years + (strokes > 0)
    strokes <- strokes + now_struck
    state <- 1L + now_struck + 2L * dead
  }
  c(mean(cost), mean(qaly))
}

set.seed(1)
seconds <- replicate(3, c(
  system.time(model <<- with_hecate())[["elapsed"]],
  system.time(expected <<- rbind(in_r(1, 0), in_r(0.7, 650)))[["elapsed"]]
))
outcomes <- c(".cost", ".effect")
stopifnot(abs(get_totals(model)[outcomes] - expected) < 4.5 * sqrt(2) * model$standard_errors[outcomes])
best <- apply(seconds, 1, min)
cat(sprintf("%d patients, 40 cycles, 2 strategies: %.3f s against %.2f s in vectorised R, ratio %.1f\n",
            count, best[1], best[2], best[2] / best[1]))
