# What a confidential input could be worked back from. It follows the names that formulas mention and never changes a
# number to see what moves, which would miss a dependence that is hidden behind a cap or a condition.

# - `sources`: the confidential inputs and what they are made from. Even their formulas are secret.
# - `names`: those, and the parameters and outside variables that are computed from them.
# - `flow`: whether they decide where people are. `amounts`: the values and outcomes that depend on them.
# - `decision`: whether the cost or the effect does. `horizon`: whether the number of cycles does.
find_secrets <- function(model, analyses, redact) {
  analyses <- Filter(Negate(is.null), analyses)
  scenarios <- plain_scenarios(analyses$scenarios)
  changes <- do.call(c, c(unname(scenarios$definitions), Map(analyses$dsa$variants, names(analyses$dsa$variants),
    f = function(variant, name) setNames(variant$formulas, rep(name, length(variant$formulas))), USE.NAMES = FALSE
  )))
  specs <- c(list(model$spec), lapply(Filter(length, scenarios$fields), function(x) with_fields(model, x)$spec))
  confidential <- unique(c(
    unlist(lapply(c(specs, analyses), confidential_inputs)),
    names(Filter(function(formula) isTRUE(attr(formula, "input")$confidential), changes))
  ))
  secret <- list(redact = redact, flow = FALSE, decision = FALSE, horizon = FALSE)
  if (!length(confidential)) {
    if (redact) {
      warn_hecate(c("Nothing is redacted, as no input is confidential.",
                    i = "Mark one with `define_input(confidential = TRUE)`."))
    }
    return(secret)
  }
  # Inputs that are drawn together share a distribution, and may sum to 1.
  drawn <- analyses$psa[["drawn_from"]]$terms %||% list(list(names = analyses$psa$resamp_par))
  terms <- c(lapply(current_inputs(model$spec), `[[`, "term"), drawn)
  together <- psa_term_names(Filter(function(term) any(term$names %in% confidential), terms))
  named <- lapply(specs, secret_names, confidential = union(confidential, together), changes = changes)
  for (field in c("sources", "names")) secret[[field]] <- unique(unlist(lapply(named, `[[`, field)))
  results <- lapply(specs, secret_results, secret$names, value_names(model))
  secret$flow <- any(vapply(results, `[[`, NA, "flow"))
  secret$horizon <- secret$flow && !is.null(model$spec[["absorbed_share"]])
  amounts <- unique(unlist(lapply(results, `[[`, "amounts")))
  secret$decision <- any(c(".cost", ".effect") %in% amounts)
  secret$amounts <- c(amounts, sub(".", ".d", intersect(amounts, c(".cost", ".effect")), fixed = TRUE),
                      if (secret$decision) ".dnmb")
  secret
}

# These reach a name that no formula spells out.
name_readers <- c("get", "get0", "mget", "eval", "eval_tidy")

secret_names <- function(confidential, spec, changes) {
  outside <- outside_variables(spec)
  formulas <- c(as.list(spec$parameters), changes)
  by_name <- function(x) lapply(split(x, names(x)), unlist, use.names = FALSE)
  of_outside <- lapply(outside, function(x) {
    if (is.function(x)) all.names(as.call(c(quote(list), formals(x), body(x)))) else mentioned_names(x)
  })
  of_formulas <- lapply(formulas, mentioned_names)
  mentions <- by_name(c(of_formulas, of_outside))
  sources <- intersect(names_behind(confidential, mentions), names(mentions))
  # `!!` leaves a number without its name.
  rare <- Filter(is_rare_number, confidential_values(spec))
  copies <- names(Filter(function(x) any(numbers_in(x) %in% rare), c(formulas, outside)))
  # One table or function often serves all inputs, and a formula that takes other numbers from it tells nothing.
  own <- names(formulas) %in% sources
  shared <- setdiff(intersect(c(unlist(lapply(formulas[own], all.names)), copies), names(outside)), names(formulas))
  taken <- c(rare, unlist(lapply(formulas[own], numbers_taken, shared)))
  of_formulas[!own] <- Map(formulas[!own], of_formulas[!own], f = function(formula, names) {
    numbers <- numbers_taken(formula, shared)
    tells <- anyNA(c(numbers, taken)) || any(numbers %in% taken)
    if (tells) names else setdiff(names, intersect(shared, all.names(formula)))
  })
  sources <- union(sources, copies)
  mentions <- by_name(c(of_formulas, of_outside, lapply(spec[["inputs"]], `[[`, "bounded_by")))
  list(sources = sources, names = union(sources, parameters_following(c(sources, name_readers), mentions)))
}

confidential_values <- function(spec) {
  abs(vapply(intersect(confidential_inputs(spec), names(spec$parameters)), base_value_finder(spec), 0))
}

# One with few digits turns up by chance.
is_rare_number <- function(x) isTRUE(signif(x, 3) != signif(x, 8))

numbers_in <- function(x) {
  if (rlang::is_quosure(x)) x <- rlang::quo_get_expr(x)
  if (is.function(x)) x <- c(formals(x), body(x))
  if (is.call(x) || is.list(x)) unlist(lapply(unclass(x), numbers_in)) else if (is.numeric(x)) abs(as.double(x))
}

# What a formula gets from the outside variables `shared`, as by `prices$drug` or `inflate(90)`. NA if that is unknown.
numbers_taken <- function(expr, shared, env = emptyenv()) {
  if (!is.language(expr) || !any(all.names(expr) %in% shared)) {
    return(NULL)
  }
  if (rlang::is_quosure(expr)) {
    return(numbers_taken(rlang::quo_get_expr(expr), shared, rlang::quo_get_env(expr)))
  }
  root <- expr
  while (is.call(root)) root <- root[[if (rlang::is_call(root, c("$", "[", "[["))) 2 else 1]]
  if (!is.symbol(root) || !as.character(root) %in% shared) {
    return(unlist(lapply(as.list(expr), numbers_taken, shared, env)))
  }
  tryCatch(numbers_in(suppressMessages(suppressWarnings(eval(expr, env)))), error = function(error) NULL) %||% NA
}

secret_results <- function(spec, names, values) {
  parts <- lapply(unname(spec$strategies), paid_and_moved)
  paid <- do.call(c, lapply(parts, `[[`, "paid"))
  names <- c(names, name_readers)
  amounts <- parameters_following(names, lapply(paid, mentioned_names))
  settings <- spec[!names(spec) %in% c("strategies", "parameters", "base_parameters", "inputs", "facts", "cost",
                                       "effect")]
  flow <- any(mentioned_names(list(lapply(parts, `[[`, "moved"), settings)) %in% c(names, amounts))
  outcomes <- Filter(Negate(is.null), list(.cost = spec[["cost"]], .effect = spec[["effect"]]))
  if (flow) amounts <- c(values, names(outcomes))
  list(flow = flow, amounts = c(amounts, parameters_following(c(names, amounts), lapply(outcomes, mentioned_names))))
}

# A strategy's formulas of values, named by value, and all the rest of it.
paid_and_moved <- function(strategy) {
  fields <- c("values", "starting_values")
  if (is_sequence(strategy)) {
    holders <- list()
    inner <- lapply(unname(each_field(strategy$lines, "strategy")), paid_and_moved)
  } else if (is_tree(strategy)) {
    shape <- tree_shape(strategy)
    holders <- c(
      lapply(shape$forks, function(fork) list(values = fork$starting_values)),
      lapply(shape$branches, function(branch) {
        replace(unclass(branch), "then", list(if (is_start(branch$then)) branch$then$delay))
      })
    )
    inner <- lapply(unname(strategy$markov), paid_and_moved)
  } else {
    holders <- c(list(unclass(strategy)[!names(strategy) %in% c("states", "transition_values")]),
                 lapply(c(strategy$states, strategy$transition_values), unclass))
    inner <- list()
  }
  paid <- do.call(c, lapply(unname(holders), function(x) unname(x[names(x) %in% fields])))
  list(paid = do.call(c, c(lapply(paid, unclass), lapply(inner, `[[`, "paid"))),
       moved = list(lapply(holders, function(x) x[!names(x) %in% fields]), lapply(inner, `[[`, "moved")))
}

# Which strategies a part shows, and in what order, may not follow the results.
hides_ranking <- function(secret) secret$decision && secret$redact

# Free text cannot be followed, so any with a number in it counts. The digit in a name such as `stage2` is none.
may_tell <- function(text, secret) length(secret$names) > 0 & grepl("(^|[^[:alnum:]_])[0-9]", text)

report_secrets_key <- function(secret) {
  what <- "Confidential inputs, and every figure from which they could be worked back, are"
  if (length(secret$names) && secret$redact) {
    text_block(what, " redacted.")
  } else if (length(secret$names)) {
    text_block(what, " underlined and highlighted.", secret = TRUE)
  }
}

# The user may have typed the number elsewhere too. `own_words` are where even a common number is suspect.
warn_of_remaining_secrets <- function(blocks, own_words, model) {
  values <- confidential_values(model$spec)
  is_in <- function(text) {
    text <- gsub("(?<=[0-9]),(?=[0-9]{3})", "", valid_text(unique(text)), perl = TRUE)
    signif(values, 8) %in% signif(as.double(unlist(regmatches(text, gregexpr("[0-9]+([.][0-9]+)?", text)))), 8)
  }
  text <- unlist(lapply(blocks, function(block) unclass(block)[c("text", "caption", "headings", "cells")]))
  left <- names(values)[is_in(own_words) | is_in(text) & vapply(values, is_rare_number, NA)]
  if (length(left)) {
    warn_hecate(c(sprintf("The redacted report still has a number that equals the confidential %s.", enumerate(left)),
                  i = "It may be typed into a title, a label, a name or another formula."))
  }
}
