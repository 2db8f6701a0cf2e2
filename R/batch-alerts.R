# The warnings that a run raises from within the engine. In a PSA each says in how many draws it arose.

raise_alerts <- function(alerts, counts, batch) {
  raised <- which(vapply(counts, function(count) any(count > 0, na.rm = TRUE), NA))
  said <- lapply(alerts[raised], function(alert) c(alert$message, if (!alert$once) alert$strategy))
  for (same in split(raised, match(said, said))) {
    i <- same[1]
    same <- Filter(function(other) alerts[[other]]$strategy == alerts[[i]]$strategy, same)
    lanes <- which(Reduce(`|`, lapply(counts[same], `>`, 0)))
    raise_alert(batch, list(
      text = c(alerts[[i]]$message, i = sprintf("Strategy \"%s\".", alerts[[i]]$strategy)),
      first = describe_lane(batch, lanes[1]), draws = unique(batch$draw[lanes])
    ))
  }
}

raise_alert <- function(batch, alert) {
  total <- length(unique(batch$draw))
  count <- if (total > 1) sprintf("It happens in %s of %s draws.", show_number(length(alert$draws)), show_number(total))
  rlang::warn(c(alert$text, i = count, i = alert$first), c("hecate_formula_warning", "hecate_warning"), alert = alert)
}

# `code` may run the batch in parts, each of which knows only its own draws.
with_alerts_counted <- function(code, batch) {
  alerts <- list()
  result <- withCallingHandlers(code, hecate_formula_warning = function(w) {
    if (length(w$alert$draws)) {
      key <- paste(w$alert$text, collapse = "\n")
      alerts[[key]] <<- replace(alerts[[key]] %||% w$alert, "draws", list(union(alerts[[key]]$draws, w$alert$draws)))
      invokeRestart("muffleWarning")
    }
  })
  for (alert in alerts) raise_alert(batch, alert)
  result
}
