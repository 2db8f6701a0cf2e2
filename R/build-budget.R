# A budget as further totals of a strategy: what those who start it cost in each year, in each of two markets.
# `spec$budget` has the formulas `patients`, `current` and `projected`, the `kinds` of cost, and once known the `years`.

markets <- c("current", "projected")

# For the whole cohort, as every total is. `scope` is the one in which `cost` is compiled.
budget_totals <- function(strategy, scope) {
  starters <- budget_starters(scope)
  years <- seq_along(starters$current)
  check_budget_horizon(scope$spec, length(years))
  so_far <- lapply(years, function(year) {
    scope$locals <- totals_to_year(strategy, year, scope)
    costs_by_kind(scope)
  })
  cells <- expand.grid(year = years, kind = names(so_far[[1]]), market = markets, stringsAsFactors = FALSE)
  totals <- Map(cells$year, cells$kind, cells$market, f = function(year, kind, market) {
    # Those who start in year s are in their own year `year - s + 1`.
    node_sum(scope$graph, lapply(seq_len(year), function(own) {
      starters[[market]][[year - own + 1]] * (so_far[[own]][[kind]] - if (own > 1) so_far[[own - 1]][[kind]] else 0)
    }))
  })
  setNames(totals, paste(".budget", cells$market, cells$year, cells$kind, sep = "\r"))
}

check_budget_horizon <- function(spec, years) {
  if (!spec$yearly_rates) {
    stop_hecate(c("A budget goes by years, and the model has no `cycle_length`.",
                  i = "Give it in years, as in `run_model(cycle_length = 1)`."))
  }
  if (spec$cycle_length > 1 + 1e-9) {
    stop_hecate(sprintf("A budget goes by years, and the model's `cycle_length` is %s years.",
                        show_number(spec$cycle_length)))
  }
  if (spec$cycles * spec$cycle_length < years - 1e-9) {
    stop_hecate(c(
      sprintf("The budget of %s is longer than the model, whose horizon is %s years.", count_of(years, "year"),
              show_number(spec$cycles * spec$cycle_length, 4)),
      i = sprintf("Run the model for at least %s.", count_of(ceiling(years / spec$cycle_length - 1e-9), "cycle"))
    ))
  }
  if (!is.null(spec$inflow)) {
    stop_hecate(c("The model has `inflow`, but a budget needs the costs of people who all start at time 0.",
                  i = "Run the model without it, and give each year's newcomers as `patients`."))
  }
}

# Each value summed to the end of `year`. A cycle in which the year ends counts in proportion.
totals_to_year <- function(strategy, year, scope) {
  cycle <- strategy$bin %||% cycle_node(scope$graph)
  share <- function(cycle) node_min(node_max(year / scope$spec$cycle_length - (cycle - 1), 0), 1)
  # Under a counting rule, part of a step's values belongs to the cycle before.
  earlier <- if (has_closing_step(scope)) strategy$earlier("values")
  for_each_name(names(strategy$values), function(name) {
    amount <- strategy$values[[name]] * share(cycle)
    if (!is.null(earlier[[name]])) amount <- amount + earlier[[name]] * (share(cycle - 1) - share(cycle))
    running_total(amount)
  })
}

# The kinds add up to the model's cost. By default they are the terms of its formula.
costs_by_kind <- function(scope) {
  formula <- scope$spec$cost
  kinds <- scope$spec$budget$kinds
  cost_of <- function(expr) {
    scope$formula <- rlang::quo_set_expr(formula, expr)
    add_check(scope, "value", compile_number(scope$formula, scope, "`cost`"), "The cost of the budget's first years")
  }
  if (!is.null(kinds)) {
    named <- scope$locals[kinds]
    return(c(named, setNames(list(cost_of(rlang::quo_get_expr(formula)) - node_sum(scope$graph, named)), other_kind)))
  }
  terms <- added_terms(rlang::quo_get_expr(formula))
  sum_by_name(list(setNames(lapply(terms, cost_of), vapply(terms, show_formula, ""))), scope$graph)
}

other_kind <- "(other)"

# drug + care - rebate is list(drug, care, -rebate).
added_terms <- function(expr) {
  terms <- list()
  while (!rlang::is_quosure(expr) && rlang::is_call(expr, c("+", "-"), n = 2)) {
    terms <- c(if (rlang::is_call(expr, "-")) call("-", expr[[3]]) else expr[[3]], terms)
    expr <- expr[[2]]
  }
  c(expr, terms)
}

# For each market, a node for each year: those who start this strategy.
budget_starters <- function(scope) {
  budget <- scope$spec$budget
  refusal <- "A budget's `patients` and shares go by year. Give a number for each year, as in `c(100, 200, 300)`."
  scope <- with_leaves(scope, model_time = refusal, state_time = refusal)
  scope$locals <- NULL
  scope_of <- function(name) replace(scope, c("formula", "where"), list(budget[[name]], sprintf("`%s`", name)))
  patients <- yearly_nodes(compile_expr(budget$patients, scope_of("patients")), scope_of("patients"))
  shares <- for_each_name(markets, function(market) written_shares(scope_of(market)))
  given <- c(list(patients = patients), unlist(shares, recursive = FALSE))
  years <- count_budget_years(patients, shares, budget$years)
  ids <- lapply(given, node_ids)
  if (!identical(ids, remembered(scope$graph, list("budget"), ids))) {
    stop_hecate(c("The budget's `patients` or shares use a formula that differs by strategy.",
                  i = "They describe the whole market, so they must be the same in all."))
  }
  patients <- Map(rep_len(patients, years), seq_len(years), f = function(count, year) {
    budget_number(count, count >= 0 & count < Inf, scope_of("patients"), "The number of `patients` in year", year,
                  "is %s, but must be at least 0.")
  })
  for_each_name(markets, function(market) {
    lapply(seq_len(years), function(year) {
      now <- lapply(shares[[market]], function(share) if (length(share)) share[[min(year, length(share))]])
      patients[[year]] * own_share(now, year, market, scope_of(market))
    })
  })
}

yearly_nodes <- function(term, scope) {
  nodes <- listed_nodes(term, scope)
  if (!length(nodes)) stop_formula(scope, "A number is needed, or one for each year.")
  unname(lapply(nodes, as_number_node, scope))
}

# By strategy, a list of nodes by year. It is empty for the one that takes the rest, written `C`.
written_shares <- function(scope) {
  formula <- scope$formula
  expr <- rlang::quo_get_expr(formula)
  is_rest <- function(part) identical(part, quote(C))
  if (rlang::is_call(expr, c("list", "c")) && any(vapply(as.list(expr), is_rest, NA))) {
    terms <- lapply(as.list(expr)[-1], function(part) {
      if (!is_rest(part)) compile_expr(rlang::quo_set_expr(formula, part), scope)
    })
    rest <- vapply(as.list(expr)[-1], is_rest, NA)
  } else {
    terms <- compile_expr(formula, scope)
    if (is_listable(terms)) terms <- vector_elements(terms)
    terms <- if (is_known(terms) || is_list_term(terms)) unclass(terms)
    rest <- FALSE
  }
  if (!is.list(terms) || !length(terms) || !all(nzchar(rlang::names2(terms))) || sum(rest) > 1) {
    stop_hecate(c(sprintf("%s must be a list of market shares, named by strategy, with at most one `C`.", scope$where),
                  i = "For example: `list(new = c(0.1, 0.2, 0.4), usual = C)`."))
  }
  check_names(terms, sprintf("share in %s of", scope$where))
  check_known(names(terms), names(scope$spec$strategies), "strategy", i = sprintf("It is named in %s.", scope$where))
  Map(function(term, rest) if (rest) list() else yearly_nodes(term, scope), terms, rest)
}

count_budget_years <- function(patients, shares, years) {
  sizes <- c(length(patients), unlist(lapply(shares, lengths), use.names = FALSE))
  what <- c("`patients`", unlist(Map(sprintf, "the share of \"%s\" in `%s`", lapply(shares, names), names(shares))))
  years <- years %||% max(sizes)
  wrong <- which(sizes > 1 & sizes != years)[1]
  if (!is.na(wrong)) {
    stop_hecate(c(sprintf("The budget has %s, but %s has %d values.", count_of(years, "year"),
                          what[wrong], sizes[wrong]),
                  i = "Give `patients` and each share one value, or one for each year."))
  }
  if (years > limits$budget_years) stop_hecate(sprintf("A budget has at most %d years.", limits$budget_years))
  years
}

# This strategy's share, from one year's `shares`, in which NULL takes the rest.
own_share <- function(shares, year, market, scope) {
  given <- Filter(Negate(is.null), shares)
  given <- Map(given, names(given), f = function(share, name) {
    budget_number(share, !node_is_na(node_probability(share)), scope,
                  sprintf("The share of \"%s\" in `%s` in year", name, market), year, "is %s, but must be from 0 to 1.")
  })
  total <- Reduce(`+`, given, constant_node(scope$graph, 0))
  has_rest <- length(given) < length(shares)
  adds_up <- total <= 1 + probability_tolerance & (has_rest | total >= 1 - probability_tolerance)
  total <- budget_number(total, adds_up, scope, sprintf("The shares in `%s` for year", market), year,
                         "sum to %s, not 1.")
  name <- scope_strategy(scope)
  if (name %in% setdiff(names(shares), names(given))) node_max(1 - total, 0) else (given[[name]] %||% 0) + 0 * total
}

# `x`, or where `holds` fails an error: at once if that is known, and else when the lane is run.
budget_number <- function(x, holds, scope, subject, year, fault) {
  say <- function(at) paste(subject, year, sprintf(fault, show_number(at[[1]], 12)))
  if (is_constant(holds) && !isTRUE(holds$data == 1) && !isTRUE(scope$graph$explains)) stop_hecate(say(list(x$data)))
  add_check(scope, "value", require_that(x, holds, list(x), say), message = "The budget cannot be worked out.")
}
