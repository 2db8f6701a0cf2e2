# What keeps a calibration from returning draws that only look like a posterior.

# A miss of five standard errors.
far_deviance <- 25

describe_observation <- function(observations, i) {
  sprintf("`%s` at cycle %s", observations$target[i], show_number(observations$cycle[i]))
}

check_proportions <- function(predicted, observations) {
  for (i in which(!is.na(observations$size))) {
    values <- predicted[is.finite(predicted[, i]), i]
    if (isTRUE(mean(is.na(forgive_rounding(values))) > 0.5)) {
      stop_hecate(c(
        sprintf("The target %s has a `size`, so its formula must be a proportion.",
                describe_observation(observations, i)),
        i = sprintf("In the draws from the priors it is typically %s.", show_number(median(values), 4)),
        i = "Divide a count by the number of people that it is out of."
      ))
    }
  }
}

# `scores` and `predicted` are of the last draws tried.
stop_impossible_priors <- function(problem, scores, predicted, possible, tried) {
  lane <- which(rowSums(target_deviances(predicted, problem$observations)) == Inf)[1]
  batch <- batch_at_scores(problem, scores[lane, , drop = FALSE])
  fault <- tryCatch(suppressMessages(suppressWarnings(run_sets(problem$model, batch))), hecate_error = identity)
  worst <- which.max(target_deviances(predicted[lane, , drop = FALSE], problem$observations))
  stop_hecate(class = "hecate_error_calibration", c(
    sprintf("%s of %s draws from the priors %s valid and can give the targets.",
            if (possible) paste("Only", possible) else "None", show_number(tried), if (possible > 1) "are" else "is"),
    i = if (inherits(fault, "error")) {
      conditionMessage(fault)
    } else {
      sprintf("%s The target %s is %s, and the model gives %s.", describe_lane(batch, 1),
              describe_observation(problem$observations, worst), show_number(problem$observations$observed[worst]),
              show_number(predicted[lane, worst]))
    },
    i = "Keep the priors to values that the model can take."
  ))
}

# For each observation, its deviance at the nearest value that the draws from the priors span.
deviances_of_priors <- function(prior, observations) {
  target_deviances(rbind(pmin(pmax(observations$observed, prior$range[1, ]), prior$range[2, ])), observations)[1, ]
}

stop_out_of_reach <- function(i, prior, observations) {
  stop_hecate(class = "hecate_error_calibration", c(
    sprintf("No draw from the priors comes near the target %s.", describe_observation(observations, i)),
    i = sprintf("It is %s, and the draws give from %s to %s.", show_number(observations$observed[i]),
                show_number(prior$range[1, i], 4), show_number(prior$range[2, i], 4)),
    i = "Check the target's units and cycle, or widen the priors."
  ))
}

# The targets may pull the particles to where the priors have next to no weight, and their shape there means nothing.
check_within_priors <- function(scores, prior, problem) {
  furthest <- max(abs(apply(scores, 2, median)))
  if (furthest < 6 && median(rowSums(scores^2)) < qchisq(1e-12, ncol(scores), lower.tail = FALSE)) {
    return()
  }
  missed <- deviances_of_priors(prior, problem$observations)
  if (max(missed) > 1) stop_out_of_reach(which.max(missed), prior, problem$observations)
  values <- lapply(problem$scored$values(scores), function(x) signif(median(x), 4))
  stop_hecate(class = "hecate_error_calibration", c(
    "No draw from the priors comes near all the targets at once.",
    i = sprintf("They lead to values that the priors all but rule out: %s.", show_inputs(values)),
    i = "Check that the targets agree with one another, or widen the priors."
  ))
}

check_within_reach <- function(predicted, prior, observations) {
  missed <- pmin(apply(target_deviances(predicted, observations), 2, min), deviances_of_priors(prior, observations))
  if (max(missed) > far_deviance) stop_out_of_reach(which.max(missed), prior, observations)
}

check_posterior <- function(found, problem) {
  observations <- problem$observations
  check_within_reach(found$predicted, found$prior, observations)
  warn_of_rough_posterior(found)
  deviances <- target_deviances(found$predicted, observations)
  best <- which.min(rowSums(deviances))
  if (sum(deviances[best, ]) > qchisq(1e-4, nrow(observations), lower.tail = FALSE)) {
    worst <- which.max(deviances[best, ])
    warn_hecate(class = "hecate_calibration_warning", c(
      "No draw fits all the targets within their errors, so the posterior claims too much precision.",
      i = sprintf("The best gives %s for %s, which is %s: a miss of %s standard errors.",
                  show_number(found$predicted[best, worst], 4), describe_observation(observations, worst),
                  show_number(observations$observed[worst]), show_number(sqrt(deviances[best, worst]), 2)),
      i = "The targets may conflict with one another, with the priors or with the model. See `plot()` of the result."
    ))
  }
  if (!is.null(problem$model$spec$patients)) warn_of_few_patients(batch_lanes(found$batch, rep(best, 20)), problem)
}

sampler_advice <- "Raise `N`, narrow the priors, or check that no target's error is far too small."

stop_collapsed <- function(found, prior, problem) {
  check_within_reach(quiet_predictions(problem, batch_at_scores(problem, found$scores)), prior, problem$observations)
  stop_hecate(class = "hecate_error_calibration", c(
    "The sampler collapsed, and has no posterior to give.",
    i = sprintf("After %s it had not settled on the targets, and its %s draws were worth about %.0f independent ones.",
                count_of(length(found$parents), "stage"), show_number(nrow(found$scores)), found$lowest),
    i = sampler_advice
  ))
}

warn_of_rough_posterior <- function(found) {
  if (min(found$sizes) < 100) {
    warn_hecate(class = "hecate_calibration_warning", c(
      "The posterior is rough, as the sampler's effective sample size is low.",
      i = sprintf("Its %s draws of `%s` are worth about %.0f independent ones.", show_number(found$batch$size),
                  names(which.min(found$sizes)), min(found$sizes)),
      i = sampler_advice
    ))
  }
}

warn_of_strained_priors <- function(posterior) {
  for (name in names(posterior$draws)) {
    middle <- median(posterior$draws[[name]])
    ends <- range(posterior$prior[[name]])
    if (max(ends[1] - middle, middle - ends[2]) > 0.05 * diff(ends)) {
      warn_hecate(class = "hecate_calibration_warning", c(
        sprintf("The targets pull `%s` to %s, where no draw from its prior comes near.", name, show_number(middle, 4)),
        i = sprintf("%s of them lie from %s to %s.", show_number(nrow(posterior$prior)), show_number(ends[1], 4),
                    show_number(ends[2], 4)),
        i = "Check the targets' units and cycles, or widen the prior."
      ))
    }
  }
}

# The lanes of `batch` are one draw. Given other patients each, they show the error that the posterior has in common.
warn_of_few_patients <- function(batch, problem) {
  batch$draw <- seq_len(batch$size)
  noise <- apply(quiet_predictions(problem, batch), 2, sd, na.rm = TRUE)
  ratios <- noise / observed_errors(problem$observations)
  worst <- which.max(ratios)
  if (isTRUE(ratios[worst] > 0.5)) {
    warn_hecate(class = "hecate_calibration_warning", c(
      "The model has too few patients for these targets, so the posterior hangs on their luck.",
      i = sprintf("The Monte Carlo error of %s is %s times the target's own standard error.",
                  describe_observation(problem$observations, worst), show_number(ratios[worst], 2)),
      i = sprintf("Simulate about %s patients.",
                  show_number(signif(problem$model$spec$patients$count * (ratios[worst] / 0.3)^2, 1)))
    ))
  }
}

# A proportion of 0 or 1 has an error too.
observed_errors <- function(observations) {
  p <- (observations$observed * observations$size + 1) / (observations$size + 2)
  ifelse(is.na(observations$size), observations$se, sqrt(p * (1 - p) / observations$size))
}
