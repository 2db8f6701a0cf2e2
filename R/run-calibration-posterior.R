#' Calibrate a model to targets, with uncertainty
#'
#' Draws parameters from their posterior distribution: the priors, weighted by how well the model then fits the targets.
#' A draw at which the model is invalid, in any strategy, has likelihood 0. [set.seed()] fixes the result.
#'
#' The sampler is sequential Monte Carlo. It starts with draws from the priors and brings in the likelihood by stages,
#' at each of which it resamples the draws and moves them, all in one batch. The moves follow narrow ridges and separate
#' modes, though a mode that no draw from the priors comes near can be missed. It works with at least 400 draws, and 40
#' for each parameter. A simulation has the same patients in every draw.
#'
#' The effective sample size is the number of independent draws that would be as precise. It is estimated from how alike
#' the draws with a common ancestor are, to within about a third.
#'
#' It is an error if the priors come nowhere near a target, if hardly any of their draws is valid, or if the sampler
#' collapses to fewer than 50 effective draws. A warning says when there are fewer than 100, when no draw fits all the
#' targets, when they pull a parameter far beyond its prior, and when a simulation has too few patients for their
#' precision.
#'
#' @param model From [run_model()], [run_microsim()] or [update()][update.hecate_model()].
#' @param priors From [define_psa()]. All [distributions] but `sample_rows()` will do, and so will correlations.
#' @param targets A list of results of [define_target()], or one. Names label them.
#' @param N The number of draws.
#' @return A `hecate_posterior`, for `summary()` and [plot()][plot.hecate_posterior], with
#'   - `$draws`: a data frame of `N` equally weighted draws, for [run_psa()] or [`sample_rows()`][distributions];
#'   - `$ess`: the effective sample size, that of the parameter for which it is least;
#'   - `$fit`: for each observation, the model's mean and 95% interval.
#'
#'   `summary()` is a data frame of each parameter's prior and posterior.
#' @example man-roxygen/two-strategies.R
#' @examples
#' survey <- define_target(state_count("dead") / 1000, cycle = 5, observed = 0.21, size = 300,
#'                         strategy = "usual")
#' set.seed(1)
#' posterior <- run_calibration(model, define_psa(p_die ~ beta(1, 9)), list(deaths = survey), N = 1000)
#' posterior
#' summary(run_psa(model, posterior$draws))
#' @export
run_calibration <- function(model, priors, targets, N = 1000) {
  check_given(model)
  check_class(priors, "hecate_psa_definition", "made by `define_psa()`")
  scored <- scored_distributions(priors)
  names <- psa_term_names(priors$terms)
  check_number(length(names), max = limits$priors, name = "the number of priors")
  model <- analysis_subject(model, names, "the calibration")
  targets <- check_targets(targets)
  observations <- target_observations(targets, model$spec)
  check_number(N, 1, limits$posterior_draws, whole = TRUE)
  count <- max(N, 400, 40 * scored$count)
  check_sets_size(model, count, length(names) + nrow(observations), "The calibration")
  warn_of_lost_time(intersect(names, facts_of(model$spec)$in_time))
  formulas <- capture_outside(lapply(targets, .subset2, "formula"), c(names(model$spec$parameters), reserved_names))
  predict <- target_predictor(model, formulas, observations)
  problem <- list(model = model, scored = scored, observations = observations, predict = predict)

  found <- draw_posterior(problem, count)
  # The strategies without targets have not been run. Should they rule draws out, they must be run throughout.
  if (!all(suppressWarnings(valid_lanes(model, found$batch)))) {
    problem$predict <- function(batch) predict(batch) + ifelse(valid_lanes(model, batch), 0, NaN)
    found <- draw_posterior(problem, count)
  }
  check_posterior(found, problem)
  posterior <- new_posterior(found, problem, sample.int(count, N))
  warn_of_strained_priors(posterior)
  posterior
}

check_targets <- function(targets) {
  check_given(targets)
  if (inherits(targets, "hecate_target")) targets <- list(targets)
  if (!is.list(targets) || is.object(targets) || !length(targets)) {
    stop_argument("targets", "a list of results of `define_target()`", targets)
  }
  for (i in seq_along(targets)) {
    check_class(targets[[i]], "hecate_target", "made by `define_target()`", sprintf("targets[[%d]]", i))
  }
  named <- nzchar(rlang::names2(targets))
  check_names(targets[named], "target")
  written <- vapply(targets, function(target) show_formula(target$formula, 60), "")
  setNames(targets, make.unique(ifelse(named, rlang::names2(targets), written), " "))
}

# A row for each, with its `target`, `strategy`, `cycle`, `observed`, and `se` or `size`.
target_observations <- function(targets, spec) {
  strategies <- names(spec$strategies)
  table <- do.call(rbind, unname(Map(targets, names(targets), f = function(target, name) {
    own <- target$observations
    check_known(own$strategy, strategies, "strategy", i = sprintf("It is named in the target `%s`.", name))
    if (max(own$cycle) > spec$cycles) {
      stop_hecate(sprintf("The target `%s` is at cycle %s, but the model has %s.", name, show_number(max(own$cycle)),
                          count_of(spec$cycles, "cycle")))
    }
    data.frame(target = name, strategy = own$strategy %||% NA_character_, cycle = own$cycle, observed = own$observed,
               se = own$se %||% NA_real_, size = own$size %||% NA_real_)
  })))
  check_number(nrow(table), max = limits$observations, name = "the number of observations")
  unsaid <- is.na(table$strategy)
  if (any(unsaid) && length(strategies) > 1) {
    inform_hecate(sprintf("%s no `strategy`, so the first is used, \"%s\".",
                          with_verb(unique(table$target[unsaid]), "has", "have"), strategies[1]))
  }
  table$strategy[unsaid] <- strategies[1]
  table
}

# Each observation's deviance, for a matrix of draws by observations: -2 times its log likelihood over that of a perfect
# fit, and so about the square of the standard errors by which it is missed. Inf where a draw is impossible.
target_deviances <- function(predicted, observations) {
  matrix(nrow = nrow(predicted), vapply(seq_len(nrow(observations)), function(i) {
    observed <- observations$observed[i]
    deviance <- if (is.na(observations$size[i])) {
      ((predicted[, i] - observed) / observations$se[i])^2
    } else {
      p <- forgive_rounding(predicted[, i])
      side <- function(seen, expected) if (seen > 0) seen * log(seen / expected) else 0 * expected
      2 * observations$size[i] * pmax(side(observed, p) + side(1 - observed, 1 - p), 0)
    }
    replace(deviance, is.na(deviance), Inf)
  }, numeric(nrow(predicted))))
}

batch_at_scores <- function(problem, scores) value_batch(problem$scored$values(scores), "the calibration")

quiet_predictions <- function(problem, batch) {
  suppressWarnings(problem$predict(batch), classes = "hecate_formula_warning")
}

# As sample_posterior(), with the draws as a `batch`, their effective `sizes`, what they have `predicted`, the `prior`
# and the count of `runs`.
draw_posterior <- function(problem, count) {
  runs <- 0
  stage <- 1
  bar <- cli::cli_progress_bar(format = "{cli::pb_spin} Calibrating: stage {stage}, {show_number(runs)} runs",
                               current = FALSE)
  predict <- function(scores) {
    predicted <- quiet_predictions(problem, batch_at_scores(problem, scores))
    runs <<- runs + nrow(scores)
    cli::cli_progress_update(id = bar)
    predicted
  }
  log_likelihood <- function(scores) -rowSums(target_deviances(predict(scores), problem$observations)) / 2
  prior <- draw_valid_priors(problem, count, predict)
  found <- sample_posterior(prior$scores, prior$fit, log_likelihood, function(scores) {
    stage <<- stage + 1
    check_within_priors(scores, prior, problem)
  })
  if (found$collapsed) stop_collapsed(found, prior, problem)
  batch <- batch_at_scores(problem, found$scores)
  # Moves make up for some of what a stage has lost, but cannot be trusted with much.
  sizes <- pmin(effective_sizes(batch$columns, found$parents), 2 * found$lowest)
  c(found, list(batch = batch, sizes = sizes, predicted = problem$predict(batch), prior = prior, runs = runs))
}

# The `scores` of `count` possible draws and their `fit`; the share `valid`, and their `range` for each observation.
draw_valid_priors <- function(problem, count, predict) {
  scores <- fit <- ends <- NULL
  tried <- valid <- 0
  while (length(fit) < count) {
    drawn <- matrix(rnorm(count * problem$scored$count), count)
    predicted <- predict(drawn)
    if (!tried) check_proportions(predicted, problem$observations)
    own <- -rowSums(target_deviances(predicted, problem$observations)) / 2
    runnable <- is.finite(rowSums(predicted))
    if (any(runnable)) ends <- apply(rbind(ends, predicted[runnable, , drop = FALSE]), 2, range)
    scores <- rbind(scores, drawn[own > -Inf, , drop = FALSE])
    fit <- c(fit, own[own > -Inf])
    tried <- tried + count
    valid <- valid + sum(runnable)
    if (tried >= 2000 && length(fit) < tried / 200) {
      stop_impossible_priors(problem, drawn, predicted, length(fit), tried)
    }
  }
  if (all(ends[1, ] == ends[2, ])) {
    stop_hecate(c("No target changes with the parameters in `priors`, so there is nothing to calibrate them to.",
                  i = "Check the targets' formulas, cycles and strategies."))
  }
  list(scores = scores[seq_len(count), , drop = FALSE], fit = fit[seq_len(count)], range = ends, valid = valid / tried)
}

# `kept` are the particles that are the result.
new_posterior <- function(found, problem, kept) {
  columns <- found$batch$columns
  count <- found$batch$size
  sizes <- 1 / (1 / found$sizes + 1 / length(kept) - 1 / count)
  spread <- apply(found$predicted, 2, quantile, c(0.025, 0.975), names = FALSE)
  posterior <- new_object(list(
    draws = list2DF(lapply(columns, `[`, kept)), ess = min(sizes), ess_by_parameter = sizes,
    fit = cbind(problem$observations, mean = colMeans(found$predicted), lower = spread[1, ], upper = spread[2, ]),
    prior = list2DF(problem$scored$values(matrix(rnorm(1e4 * problem$scored$count), 1e4))),
    idle = idle_parameters(found, problem), invalid = 1 - found$prior$valid, stages = length(found$parents),
    runs = found$runs
  ), "hecate_posterior")
  with_labels_of(posterior, problem$model)
}

# Those that can be put back to draws from their priors with no effect on any target.
idle_parameters <- function(found, problem) {
  few <- batch_lanes(found$batch, round(seq(1, found$batch$size, length.out = 20)))
  before <- quiet_predictions(problem, few)
  others <- problem$scored$values(head(found$prior$scores, few$size))
  Filter(x = names(few$columns), function(name) {
    few$columns[[name]] <- others[[name]]
    identical(quiet_predictions(problem, few), before) && any(others[[name]] != others[[name]][1])
  })
}
