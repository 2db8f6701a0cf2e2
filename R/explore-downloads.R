# The files that the explorer writes.

# The words on each button, by the file's extension.
download_kinds <- function(explorer) {
  zips <- requireNamespace("zip", quietly = TRUE)
  redacted <- !is.null(explorer$secret)
  report <- if (redacted) "Base case report" else "Report"
  c(docx = if (zips) paste(report, "(Word)"), html = paste(report, "(HTML)"),
    xlsx = if (zips && !redacted && is.null(explorer$model$spec$patients)) "Workbook")
}

# `psa` has been run with these `changes`, or is NULL.
write_download <- function(explorer, changes, psa, wtp, kind, path) {
  if (!is.null(explorer$secret)) {
    return(write_redacted_download(explorer, wtp, path))
  }
  model <- psa$model %||% changed_model(explorer$model, changes)
  dsa <- if (!is.null(explorer$dsa)) {
    tryCatch(run_dsa(model, explorer$dsa), hecate_error = function(error) {
      warn_hecate(c("The file has no DSA.", i = conditionMessage(error)))
      NULL
    })
  }
  if (kind == "xlsx") {
    return(export_workbook(model, path, overwrite = TRUE, dsa = dsa, psa = psa, wtp = wtp))
  }
  title <- paste0(explorer$title, if (length(changes)) paste(", with", describe_changed_inputs(changes, model)))
  write_report(model, path, dsa, psa, wtp, title, overwrite = TRUE)
}

# Only the real model and its analyses show the report what to redact. Nothing from the page may be tried on that
# model, and what is said of it goes to R's console.
write_redacted_download <- function(explorer, wtp, path) {
  original <- explorer$secret$original
  found <- capture_outcome(write_report(
    original$model, path, wtp = wtp, title = explorer$title, overwrite = TRUE, redact = TRUE,
    dsa = if (!is.null(original$dsa)) run_dsa(original$model, original$dsa),
    psa = if (!is.null(original$psa)) run_psa(original$model, original$psa, opening_draws(original))
  ))
  writeLines(c(found$error, found$warnings), stderr())
  if (!is.null(found$error)) stop_hecate("The report could not be written. R's console says why.")
}
