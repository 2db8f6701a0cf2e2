# What the text of formulas shows, as a model copies them, of mistakes that R would not mind.

note_slip <- function(copies, kind, slip) {
  sethash(copies, as.symbol(kind), c(gethash(copies, as.symbol(kind)), list(slip)))
}

# Notes that `holder` keeps the `values` of R's variables, for those that have a parameter's name.
note_copied_values <- function(values, holder, copies) {
  for (name in intersect(names(values), names(gethash(copies, quote(.parameters))))) {
    value <- values[[name]]
    if (is.numeric(value) && length(value) == 1) {
      note_slip(copies, ".copied", list(parameter = name, value = as.double(value), holder = holder))
    }
  }
}

# A function sees R's variables and not the parameters. So does one that another function made from its argument.
note_function_copies <- function(code, env, copies) {
  parameters <- names(gethash(copies, quote(.parameters)))
  for (name in if (length(parameters)) free_names(code)) {
    frame <- env
    while (is_local(frame) && !exists(name, frame, inherits = FALSE)) frame <- parent.env(frame)
    written <- if (is_local(frame) && !is_running(frame) && !startsWith(name, "..")) {
      all.vars(do.call(substitute, list(as.symbol(name), frame)))
    }
    for (source in intersect(c(name, written), parameters)) {
      value <- tryCatch(suppressWarnings(get0(source, env)), error = function(e) NULL)
      note_copied_values(setNames(list(value), source), sprintf("`%s` in a function", name), copies)
    }
  }
}

naming_variables <- c("strategy", "previous_state", "current_state")

# Notes the text that `strategy` or a state's name is compared with.
note_compared_names <- function(expr, copies) {
  if (!is.call(expr) || rlang::is_quosure(expr) || !any(naming_variables %in% all.names(expr))) {
    return()
  }
  parts <- as.list(expr)[-1]
  subject <- Position(function(part) is.symbol(part) && as.character(part) %in% naming_variables, parts)
  if (!is.na(subject) && rlang::is_call(expr, c("==", "!=", "%in%", "identical", "switch"))) {
    texts <- if (rlang::is_call(expr, "switch")) names(parts)[-1] else lapply(parts[-subject], written_texts)
    note_slip(copies, ".compared", list(variable = as.character(parts[[subject]]), texts = unlist(texts), code = expr))
  }
  for (part in Filter(is.call, parts)) note_compared_names(part, copies)
}

written_texts <- function(x) if (rlang::is_call(x, "c")) Filter(is.character, as.list(x)) else if (is.character(x)) x

# Formulas may name a strategy or a state that this run lacks, so only what looks like one of its own is a slip.
# Returns the slips.
warn_of_misspelt_names <- function(spec, copies) {
  compared <- gethash(copies, quote(.compared))
  if (!length(compared)) {
    return()
  }
  treatments <- lapply(Filter(is_sequence, spec$strategies), function(x) lapply(x$lines, .subset2, "treatment"))
  strategies <- unique(c(names(spec$strategies), unlist(treatments, use.names = FALSE)))
  named <- unlist(lapply(compared, .subset2, "texts"))
  slips <- NULL
  for (comparison in unique(compared)) {
    what <- if (comparison$variable == "strategy") "strategy" else "state"
    known <- if (what == "strategy") strategies else all_states(spec$strategies)
    for (text in setdiff(comparison$texts, c(known, ""))) {
      meant <- Find(function(name) is_misspelling(text, name, name %in% named), known)
      if (is.null(meant)) next
      slips <- c(slips, text)
      warn_hecate(class = "hecate_formula_warning", c(
        sprintf("`%s` names \"%s\", which is no %s of this model.", show_formula(comparison$code, 60), text, what),
        i = sprintf("Did you mean \"%s\"?", meant)
      ))
    }
  }
  slips
}

# "drug_a" and "drug_b", or "dose 10" and "dose 20", are two names.
is_misspelling <- function(text, name, is_named_too) {
  plain <- gsub("[ _.-]", "", tolower(c(text, name)))
  words <- gsub("[0-9]+|(?<![[:lower:]])[[:alpha:]]$|[[:upper:]]$", "", c(text, name), perl = TRUE)
  plain[1] == plain[2] ||
    !is_named_too && nchar(name) >= 5 && words[1] != words[2] && adist(plain[1], plain[2]) <= 1 + is_anagram(plain)
}

is_anagram <- function(pair) identical(sort(utf8ToInt(pair[1])), sort(utf8ToInt(pair[2])))
