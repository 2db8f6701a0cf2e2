# The tables of a posterior.

#' @export
summary.hecate_posterior <- function(object, ...) {
  check_no_dots(...)
  spread <- function(draws) {
    ends <- vapply(draws, quantile, c(0, 0), c(0.025, 0.975), names = FALSE)
    data.frame(mean = colMeans(draws), sd = vapply(draws, sd, 1), lower = ends[1, ], upper = ends[2, ])
  }
  prior <- spread(object$prior)
  data.frame(parameter = names(object$draws), spread(object$draws), ess = object$ess_by_parameter,
             setNames(prior, paste0("prior_", names(prior))), row.names = NULL)
}

#' @export
print.hecate_posterior <- function(x, ...) {
  table <- summary(x)
  fit <- x$fit
  say_result(sprintf("A posterior of %s, with an effective sample size of %s.", count_of(nrow(x$draws), "draw"),
                     show_number(round(x$ess))))
  # A narrow interval needs the digits that tell its ends apart.
  digits <- function(x) {
    ifelse(x$upper > x$lower, pmin(pmax(3, ceiling(log10(abs(x$mean) / (x$upper - x$lower))) + 2), 12), 5)
  }
  shown <- function(values, digits) unlist(Map(function(x, n) show_number(signif(x, n), n), values, digits))
  between <- function(lower, upper, digits) paste(shown(lower, digits), "to", shown(upper, digits))
  print_result_table("Parameters", table$parameter, list(
    Mean = shown(table$mean, digits(table)), SD = shown(table$sd, 2),
    `95% interval` = between(table$lower, table$upper, digits(table)),
    `Prior 95%` = between(table$prior_lower, table$prior_upper, 3), ESS = show_number(round(table$ess))
  ))
  rows <- head(seq_len(nrow(fit)), 30)
  print_result_table("Targets", grouped_rows(fit$target[rows], NULL), lapply(FUN = `[`, rows, X = list(
    Strategy = if (length(unique(fit$strategy)) > 1) fit$strategy else NA, Cycle = show_number(fit$cycle),
    Observed = show_number(fit$observed, 5), Model = shown(fit$mean, digits(fit)),
    `95% interval` = between(fit$lower, fit$upper, digits(fit))
  )))
  cat("\n")
  if (nrow(fit) > length(rows)) say_result(sprintf("`$fit` has all %s observations.", show_number(nrow(fit))))
  if (length(x$idle)) say_result(sprintf("No target depends on %s.", enumerate(x$idle, last = "or")))
  if (x$invalid > 0) {
    say_result(sprintf("The model or a target is invalid in %s%% of the draws from the priors.",
                       show_number(100 * x$invalid, 2)))
  }
  say_result(sprintf("It took %s and %s runs of the model.", count_of(x$stages, "stage"), show_number(x$runs)))
  say_key(x, table$parameter, currency = FALSE)
  invisible(x)
}
