# Labels for what discount() and rescale_discount_rate() are given. See R/workbook-compile.R.

# The value that is being compiled, if any, and else the parameter.
discounted_name <- function(scope) c(rev(scope$siblings$active), scope$defining)[1]

# A rate that is written as a number is one input for all that is discounted into the same value.
label_discount_rate <- function(term, scope, record) {
  name <- discounted_name(scope)
  if (is.null(name) || !is_node(term)) {
    return(term)
  }
  yearly <- scope$spec$yearly_rates
  label <- list(kind = "formula", title = sprintf("the discount rate of `%s`", name))
  given <- given_rate(term, record)
  if (is_plain_number(term)) {
    term <- labelled_input(term, label, rate_owner(scope), scope, record)
  } else if (!is.null(given) && is.null(term$label)) {
    term <- labelled_copy(term, label)
  }
  rate <- if (!yearly && isTRUE(given$yearly)) given else list(node = term, yearly = yearly)
  key <- as.character(rate$node$id)
  rate$values <- union(record$rates[[key]]$values, name)
  rate$strategies <- union(record$rates[[key]]$strategies, formula_user(scope))
  record$rates[[key]] <- rate
  term
}

# The 0.035 of `rescale_discount_rate(0.035, 12, 1)` is the input, and a cycle's rate a formula of it.
label_rescaled_rate <- function(term, scope, record, args) {
  name <- discounted_name(scope)
  if (is.null(name) || !is_single(term) || !all_known(args[c("from", "to")])) {
    return(term)
  }
  yearly <- is_year(known_value(args$from), known_value(args$to))
  node <- as_node(term, scope)
  if (is_plain_number(node)) {
    title <- sprintf("the %s discount rate of `%s`", if (yearly) "yearly" else "unscaled", name)
    node <- labelled_input(node, list(kind = "formula", title = title), rate_owner(scope), scope, record)
  }
  rate <- apply_builtin("rescale_discount_rate", replace(args, "x", list(node)), scope)
  if (is_node(rate)) record$rescaled[[as.character(rate$id)]] <- list(node = node, yearly = yearly)
  node
}

# Whether the span `from` is a year in years, months, weeks or days.
is_year <- function(from, to) length(c(from, to)) == 2 && isTRUE(to < from) && round(from) %in% c(1, 12, 52, 365)

# What `rate` was rescaled from, if it was.
given_rate <- function(rate, record) {
  while (rate$op == "copy") rate <- rate$graph$nodes[[rate$args]]
  record$rescaled[[as.character(rate$id)]]
}

rate_owner <- function(scope) if (rate_mentions_strategy(scope$formula)) formula_user(scope)

rate_mentions_strategy <- function(expr) {
  if (!is.call(expr) || !mentions_strategy(expr)) {
    return(FALSE)
  }
  rate <- if (rlang::is_call(expr, "discount")) match.call(discount, expr, envir = emptyenv())[["r"]]
  mentions_strategy(rate) || any(vapply(as.list(unclass(expr)), rate_mentions_strategy, NA))
}

# The 500 of `cost = discount(500, r)`.
label_discounted <- function(term, scope, record) {
  number <- as_parameter(term, scope)
  if (is.null(scope$siblings) || is_zero(number)) {
    return(term)
  }
  owner <- paste("discounted", formula_number(scope, record))
  if (!is_plain_number(number)) {
    note_computed(scope$where, owner, record, scope)
    return(term)
  }
  label <- list(kind = "formula", title = scope$where, formula = scope$formula)
  labelled_input(number, label, owner, scope, record)
}

label_discount <- function(term, scope, record, rate) {
  if (is_constant(term)) {
    return(term)
  }
  title <- if (is.symbol(rate) || is.null(discounted_name(scope))) {
    paste("discount factor at", show_formula(rate, 40))
  } else {
    paste("discount factor for", discounted_name(scope))
  }
  labelled_copy(term, list(kind = "discount", title = title), key = NULL)
}

# The rates that the summary shows, each with a `title`: those that never change, if they are few.
distinct_rates <- function(rates) {
  rates <- Filter(function(rate) !depends_on(rate$node, by_time) && !is_zero(rate$node), unname(rates))
  values <- vapply(rates, function(rate) toString(rate$values), "")
  own <- values %in% values[duplicated(values)]
  rates <- Map(rates, values, own, f = function(rate, values, own) {
    whose <- paste0(values, if (own) paste(" in", toString(rate$strategies)))
    c(rate, title = paste(if (rate$yearly) "Yearly discount rate for" else "Discount rate for", whose))
  })
  if (length(rates) <= 6) rates
}
