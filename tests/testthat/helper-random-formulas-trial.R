# Holds a case of random_formula_case() to the plain evaluator, and its analyses to run_model().

formula_seeds <- function(default) {
  as.integer(Sys.getenv("HECATE_SEED", "1")) - 1 + seq_len(as.integer(Sys.getenv("HECATE_CASES", default)))
}

code_lines <- function(code) unlist(lapply(code, deparse, width.cutoff = 110))

# The script is read back from its text, so that what a failure prints is what was run.
case_workspace <- function(case) {
  workspace <- new.env(parent = globalenv())
  eval(parse(text = code_lines(case$script), keep.source = FALSE), workspace)
  workspace
}

# Takes the place of run_model(). The definitions stay as the user wrote them, so the model's copy is tested too.
model_as_written <- function(..., parameters, cycles, effect, method, state_time_limit = NULL) {
  list(
    strategies = list(...), parameters = parameters, cycles = cycles, effect = rlang::enquo(effect), method = method,
    state_time_limit = lapply(list(...), function(x) state_time_limit), cycle_length = 1, yearly_rates = FALSE
  )
}

plain_case_totals <- function(case, workspace, across = FALSE) {
  plain_spec(eval(case$run, list(run_model = model_as_written), workspace), across = across)$totals$v
}

# The `value` of `code` or its `error`, and its `warnings`. Inputs are varied at random, so an analysis may rightly say
# that one is not used or is drawn far from its base value.
attempt_code <- function(code) {
  warnings <- character()
  found <- tryCatch(
    list(value = withCallingHandlers(suppressMessages(code), warning = function(w) {
      if (!inherits(w, "hecate_analysis_warning")) warnings <<- c(warnings, conditionMessage(w))
      invokeRestart("muffleWarning")
    })),
    error = function(e) list(error = conditionMessage(e))
  )
  c(found, list(warnings = warnings))
}

totals_differ <- function(found, right) {
  if (length(found) != length(right) || !isTRUE(all(abs(found - right) <= 1e-8 * abs(right)))) {
    sprintf("%s, not %s", toString(signif(found, 10)), toString(signif(right, 10)))
  }
}

# For each run of an analysis, the `inputs` that it changed and its total of `v` in each strategy.
analysis_runs <- function(result, call, workspace) {
  table <- result[[intersect(c("dsa", "grid", "updated_model", "psa"), names(result))[1]]]
  if (inherits(result, "hecate_dsa")) {
    bounds <- matrix(as.list(call[[3]])[-1], 3)
    return(lapply(split(table, paste(table$.par_names, table$.bound)), function(rows) {
      name <- rows$.par_names[1]
      value <- bounds[[2 + (rows$.bound[1] == "high"), match(name, as.character(bounds[1, ]))]]
      list(inputs = setNames(list(value), name), v = rows$v)
    }))
  }
  given <- if (rlang::is_call(call, "run_grid")) {
    expand.grid(lapply(as.list(call)[-(1:2)], function(x) unique(eval(x))), stringsAsFactors = FALSE)
  } else {
    eval(call[[3]], workspace)
  }
  if (!is.data.frame(given)) given <- table[table$.strategy_names == "usual", "hr", drop = FALSE]
  lapply(seq_len(nrow(given)), function(i) list(inputs = lapply(given, `[`, i), v = table$v[table$.index == i]))
}

# The first thing that is wrong, as its `kind`, a `detail` and the `calls` that show it; NULL if all is right.
first_fault <- function(case) {
  workspace <- case_workspace(case)
  calls <- list(call("<-", quote(model), case$run))
  fault <- function(kind, detail) list(kind = kind, detail = detail[1], calls = calls)
  right <- attempt_code(plain_case_totals(case, workspace))
  if (length(c(right$error, right$warnings))) {
    return(fault("the case is not sound R", c(right$error, right$warnings)))
  }
  read <- attempt_code(plain_case_totals(case, workspace, across = TRUE))
  if (!identical(read$value, right$value)) {
    return(fault("the plain evaluator takes the formula to look across cycles", read$error %||% toString(read$value)))
  }
  base <- attempt_code(eval(calls[[1]], workspace))
  if (length(base$error)) {
    return(fault("run_model() fails", base$error))
  }
  wrong <- totals_differ(base$value$run_model$v, right$value)
  if (length(wrong)) {
    return(fault("run_model() differs from the plain evaluator", wrong))
  }
  known <- hashtab()
  run_at <- function(inputs) {
    changed <- list(parameters = modify(workspace$parameters, !!!inputs))
    gethash(known, inputs) %||% sethash(known, inputs, attempt_code(eval(case$run, changed, workspace)$run_model$v))
  }
  warned <- base$warnings
  withr::local_seed(case$seed)
  for (analysis in case$analyses) {
    calls <- c(calls, analysis)
    name <- rlang::call_name(analysis)
    found <- attempt_code(eval(analysis, workspace))
    if (length(found$error)) {
      return(fault(sprintf("%s() fails", name), found$error))
    }
    warned <- c(warned, found$warnings)
    for (run in analysis_runs(found$value, analysis, workspace)) {
      alone <- run_at(run$inputs)
      wrong <- alone$error %||% totals_differ(run$v, alone$value)
      if (length(wrong)) {
        at <- toString(paste(names(run$inputs), "=", vapply(run$inputs, as.character, "")))
        return(fault(sprintf("%s() differs from run_model()", name), sprintf("At %s: %s", at, wrong)))
      }
    }
  }
  allowed <- "two_readings" %in% case$kinds & grepl("cycle", warned)
  if (!all(allowed)) fault("a sound model gives a warning", warned[!allowed])
}

describe_fault <- function(fault, case) {
  paste(c(
    sprintf("HECATE_SEED=%d HECATE_CASES=1: %s.", case$seed, fault$kind), fault$detail, "",
    code_lines(c(case$script, call("set.seed", case$seed), fault$calls))
  ), collapse = "\n")
}
