# The people behind a fit to (start, stop] rows, in which one person may have several rows.

# The `sample` of a fit, and whether its people are `in_doubt`, so that rows had to be taken for people.
people_in_frame <- function(frame, variables) {
  times <- unclass(frame[[1]])
  if (!length(variables) || !identical(attr(times, "type"), "counting")) {
    return(list(sample = sample_rows(frame, variables)))
  }
  start <- times[, 1]
  covariates <- do.call(paste, c(unname(as.data.frame(as.matrix(frame[names(variables)]))), sep = "\r"))
  id <- frame[["(id)"]]
  if (!is.null(id)) {
    first <- seq_along(id) %in% order(start)[!duplicated(id[order(start)])]
    sure <- sum(!duplicated(data.frame(id, covariates))) == sum(first)
  } else {
    # Either every later row goes on from one like it, or no row goes on from any.
    first <- start == min(start)
    numbered <- function(rows, time) make.unique(paste(covariates[rows], time[rows], ""))
    sure <- all(numbered(!first, start) %in% numbered(TRUE, times[, 2]))
    if (!sure) {
      first[] <- TRUE
      sure <- !any(start %in% times[, 2])
    }
  }
  list(sample = sample_rows(frame[first, , drop = FALSE], variables), in_doubt = !sure)
}

# As people_in_frame(), for the strata of a Kaplan-Meier fit, which keeps no data. `fit$n` ignores weights.
people_in_strata <- function(fit, strata) {
  rows <- stratum_rows(fit)
  people <- vapply(rows, function(rows) sum(fit$n.event[rows], fit$n.censor[rows]), 1)
  sure <- !identical(fit$type, "counting")
  if (!sure) {
    # Rows that only go on from others never raise the number at risk, nor fill a stratum with those who left another.
    lost <- unlist(lapply(rows, function(rows) fit$n.risk[rows] - fit$n.event[rows] - c(fit$n.risk[rows[-1]], 0)))
    first <- vapply(rows, `[`, 1, 1)
    lost_before <- vapply(fit$time[first], function(time) sum(lost[fit$time < time]), 1)
    sure <- all(lost > -1e-9 * fit$n.risk) && all(lost_before < fit$n.risk[first])
    if (sure) people <- fit$n.risk[first]
  }
  list(sample = list(rows = .mapply(list, strata, NULL), weights = people), in_doubt = !sure)
}

warn_of_rows_as_people <- function(needs, scope) {
  warn_in_curve(scope, c(
    sprintf("The fit is to (start, stop] rows, and %s not set, so the curve is a mean that may be nobody's.",
            sprintf(if (length(needs) == 1) "%s is" else "%s are", enumerate(needs))),
    i = "People enter late or their covariates change, so the fit does not show who is there at time 0.",
    i = "Say whom the curve is for: `set_covariates(fit, data = )` takes a row for each person."
  ))
}
