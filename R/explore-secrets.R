# A redacted page. It leaves out what a redacted report does, and runs without the confidential numbers.

explorer_secrets <- function(model, dsa, psa) {
  secret <- find_secrets(model, redact = TRUE, list(
    dsa = list(variants = lapply(dsa, function(bounds) list(formulas = bounds))),
    psa = if (!is.null(psa)) list(drawn_from = psa_description(psa))
  ))
  if (length(secret$names)) secret
}

# No result that is shown depends on these numbers, but an error might: the value at which another input makes the model
# invalid can be a confidential one.
with_stand_ins <- function(model, secret) {
  spec <- model$spec
  sources <- intersect(secret$sources, names(spec$parameters))
  single <- !is.na(vapply(sources, base_value_finder(spec), 0))
  for (number in c(0.5, 1, 1e9)) {
    changes <- c(
      for_each_name(sources[single], function(name) number),
      for_each_name(intersect(sources[!single], confidential_inputs(model)), function(name) {
        bquote(0 * .(as.symbol(name)) + .(number))
      })
    )
    found <- capture_outcome(changed_model(model, lapply(changes, rlang::new_quosure, baseenv())))
    if (is.null(found$error)) {
      return(found$value)
    }
  }
  stop_hecate(c(
    sprintf("The page cannot hide %s, as the model does not run with other numbers in their place.",
            enumerate(confidential_inputs(model))),
    i = "Its errors would give them away. Share `write_report(redact = TRUE)` instead."
  ))
}

# An error or a warning quotes formulas and their values.
tells_secret <- function(text, secret) {
  names <- c(secret$names, secret$amounts)
  pattern <- sprintf("(?<![\\w.])\\Q%s\\E(?!\\w)", names)
  Reduce(`|`, lapply(pattern, grepl, text, perl = TRUE), logical(length(text)))
}

without_secrets <- function(found, secret) {
  if (any(tells_secret(found$error, secret))) {
    found$error <- "These inputs make the model invalid. The reason is left out, as it involves a confidential input."
  }
  found$warnings <- found$warnings[!tells_secret(found$warnings, secret)]
  found
}
