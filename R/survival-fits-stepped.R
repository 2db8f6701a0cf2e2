# Kaplan-Meier and Cox fits, as the fields that curve_from_fit() describes: a curve of steps for each stratum.

survfit_fields <- function(fit) {
  if (is.null(fit$surv)) stop_unsupported_fit("a multi-state fit")
  if (NCOL(fit$surv) > 1) stop_unsupported_fit("several predicted curves at once; give the `coxph()` fit itself")
  predicted <- inherits(fit, "survfitcox")
  source <- if (predicted) "predicted Cox" else "Kaplan-Meier"
  parts <- lapply(stratum_rows(fit), function(rows) {
    steps_curve(fit$time[rows], -log(fit$surv[rows]), source, at_risk = effective_at_risk(fit, rows))
  })
  fields <- list(source = source, coefficients = numeric(), parts = parts)
  if (length(fit$strata) < 2) {
    return(fields)
  }
  written <- fit$call$formula
  labels <- if (rlang::is_call(written, "~") && !"." %in% all.vars(written)) labels(terms(as.formula(written)))
  fields <- c(fields, read_strata(names(fit$strata), labels, globalenv()))
  c(fields, people_in_strata(fit, fields$strata))
}

# With robust errors, as for weights from matching, a unit of weight is not a person. The numbers at risk are scaled to
# those at which Greenwood's variance would be the fit's own.
effective_at_risk <- function(fit, rows) {
  at_risk <- fit$n.risk[rows]
  if (!isFALSE(fit$logse) || is.null(fit$std.err)) {
    return(at_risk)
  }
  events <- fit$n.event[rows]
  ratios <- cumsum(events / at_risk / (at_risk - events)) * (fit$surv[rows] / fit$std.err[rows])^2
  ratios <- ratios[events > 0 & is.finite(ratios) & ratios > 0]
  at_risk * if (length(ratios)) median(ratios) else 1
}

stratum_rows <- function(fit) {
  sizes <- fit$strata %||% length(fit$time)
  unname(split(seq_along(fit$time), rep(seq_along(sizes), sizes)))
}

# From labels such as "sex=1, group=Good". `known` are the variables, where the fit says which they are.
read_strata <- function(labels, known, env) {
  pieces <- strsplit(labels, ", (?=[^,]+=)", perl = TRUE)
  if (length(known) == 1) pieces <- as.list(labels)
  if (length(known) > 1 && all(lengths(pieces) == 1)) pieces <- strsplit(labels, ", ", fixed = TRUE)
  if (length(known) != length(pieces[[1]])) known <- sub("=.*", "", pieces[[1]])
  if (any(lengths(pieces) != length(known)) || !all(grepl("=", labels)) && identical(known, pieces[[1]])) {
    stop_unsupported_fit("a fit whose strata are not named by their variables")
  }
  strata <- lapply(setNames(seq_along(known), known), function(i) {
    text <- vapply(pieces, `[`, "", i)
    # `strata(sex)` gives "strata(sex)=sex=1".
    for (prefix in paste0(unique(c(known[i], sub("^strata[(](.*)[)]$", "\\1", known[i]))), "=")) {
      text <- ifelse(startsWith(text, prefix), substring(text, nchar(prefix) + 1), text)
    }
    trimws(text)
  })
  variables <- Map(function(name, values) {
    expr <- tryCatch(str2lang(name), error = function(e) as.symbol(name))
    new_variable(expr, env, levels = unique(values))
  }, known, strata)
  list(variables = variables, strata = strata)
}

cox_fields <- function(fit) {
  if (inherits(fit, c("coxphms", "coxph.penal")) || length(attr(fit$terms, "specials")$tt)) {
    stop_unsupported_fit("a multi-state, penalised or time-transformed Cox fit")
  }
  frame <- fit_frame(fit)
  stratified <- startsWith(names(frame), "strata(") | startsWith(names(frame), "survival::strata(")
  stratified <- stratified & seq_along(frame) %in% attr(fit$terms, "specials")$strata
  if (sum(stratified) > 1) stop_unsupported_fit("a Cox fit with several `strata()` terms; write them as one")
  variables <- model_variables(frame, environment(fit$terms), names(frame)[stratified])
  coefficients <- c(fit$coefficients, numeric())
  columns <- setNames(seq_along(coefficients), names(coefficients))
  fields <- list(
    source = "Cox", coefficients = coefficients, covariance = fit$var, centre = unname(fit$means),
    variables = variables,
    effects = column_effects("log_hr", columns, fit$terms, variables, fit$contrasts)
  )
  # The curve at the means of the covariates is only a reference here, which survfit() cannot know.
  baseline <- suppressWarnings(survival::survfit(fit, se.fit = FALSE))
  stratum <- if (any(stratified)) match(as.character(frame[[which(stratified)]]), names(baseline$strata)) else 1
  if (any(stratified)) {
    written <- as.list(str2lang(names(frame)[stratified]))[-1]
    known <- vapply(written[!nzchar(rlang::names2(written))], deparse1, "", USE.NAMES = FALSE)
    strata <- read_strata(names(baseline$strata), known, environment(fit$terms))
    fields$strata <- strata$strata
    fields$variables[names(strata$variables)] <- strata$variables
    frame[names(strata$strata)] <- lapply(strata$strata, `[`, stratum)
  }
  fields$parts <- Map(function(rows, own) {
    times <- baseline$time[rows]
    steps_curve(
      times, baseline$cumhaz[rows], "Cox",
      events = effective_events(fit, frame, stratum == own, times) %||% baseline$n.event[rows],
      drift = risk_set_means(fit, frame, stratum == own, times)
    )
  }, stratum_rows(baseline), seq_along(baseline$strata %||% 1))
  c(fields, people_in_frame(frame, fields$variables))
}

# As in coxph(), whole weights are numbers of people, and give NULL. Others give Kish's effective number at each time.
effective_events <- function(fit, frame, members, times) {
  if (all(fit$weights %% 1 == 0)) {
    return(NULL)
  }
  y <- unclass(fit$y %||% model.response(frame))
  died <- members & y[, ncol(y)] == 1
  at <- factor(findInterval(y[died, ncol(y) - 1], times), seq_along(times))
  as.vector(tapply(fit$weights[died], at, function(weights) sum(weights)^2 / sum(weights^2)))
}

# How the log of each step of the baseline falls as a coefficient rises: the covariate's mean among those at risk.
risk_set_means <- function(fit, frame, members, times) {
  if (!length(fit$coefficients)) {
    return(matrix(0, length(times), 0))
  }
  y <- unclass(fit$y %||% model.response(frame))
  risk <- (fit$weights %||% 1) * exp(fit$linear.predictors) * members
  weighted <- cbind(1, sweep(model.matrix(fit), 2, fit$means)) * risk
  from <- function(limit) {
    sums <- apply(rbind(0, weighted[order(limit, decreasing = TRUE), , drop = FALSE]), 2, cumsum)
    sums[1 + length(limit) - findInterval(times, sort(limit), left.open = TRUE), , drop = FALSE]
  }
  sums <- if (ncol(y) == 3) from(y[, 2]) - from(y[, 1]) else from(y[, 1])
  unname(sums[, -1, drop = FALSE] / sums[, 1])
}
