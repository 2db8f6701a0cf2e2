# A report's blocks before they are laid out. Drawing is slow, so a figure only says whether it would be drawn.
report_blocks <- function(model, ..., redact = FALSE, audit = FALSE) {
  analyses <- list(...)
  secret <- find_secrets(model, analyses, redact)
  blocks <- flat_blocks(describe_report(model, analyses, 30000, secret, audit))
  if (redact) blocks <- flat_blocks(lapply(blocks, redact_block))
  lapply(head(blocks, -1), function(block) replace(block, "make", !is.null(block$make)))
}

# The first table whose caption begins so, as a data frame of text.
report_table <- function(blocks, caption) {
  table <- Find(function(block) block$kind == "table" && startsWith(block$caption, caption), blocks)
  if (is.null(table)) stop("No table is called ", caption)
  setNames(as.data.frame(table$cells), table$headings)
}

shown_numbers <- function(text) as.double(gsub("[,*%]", "", text))

report_words <- function(blocks) unlist(lapply(blocks, function(block) unclass(block)[c("text", "caption", "cells")]))

# Two cycles counted at their end: 0.5 and 0.25 are alive under "usual", 0.75 and 0.5625 under "new".
reported_model <- function(..., cycles = 2) {
  pathway <- define_strategy(
    transition = define_transition(state_names = c("alive", "dead"), C, p_die * rr^treated, 0, 1),
    alive = define_state(drug = discount(yearly * treated, 1), care = discount(visit, 1), qaly = discount(utility, 1)),
    dead = define_state(drug = 0, care = 0, qaly = 0)
  )
  given <- unclass(define_parameters(...))
  defaults <- unclass(define_parameters(
    treated = dispatch_strategy(usual = 0, new = 1), p_die = 0.5, rr = 0.5, price = 400, yearly = 2 * price,
    visit = define_input(160, psa = gamma(sd = 16), label = "Visits", unit = "a year", source = "Tariff"), utility = 0.8
  ))
  defaults[names(given)] <- given
  run_model(usual = pathway, new = pathway, parameters = define_parameters(!!!defaults), cycles = cycles,
            cycle_length = 1, method = "end", cost = drug + care, effect = qaly)
}

every_analysis <- function(model) {
  set.seed(1)
  list(
    dsa = run_dsa(model), psa = run_psa(model, N = 30),
    scenarios = run_scenarios(model, half = define_parameters(price = price / 2), longer = define_scenario(cycles = 3)),
    subgroups = update(model, data.frame(visit = c(80, 240), .weights = c(3, 1), row.names = c("few", "many"))),
    budget = run_budget_impact(model, c(100, 200), list(usual = 1), list(usual = C, new = 0.5))
  )
}
