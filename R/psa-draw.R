# The inputs of `n` draws:
# - columns: numeric vectors of length n, by name. A name that starts with "." is hidden from the results.
# - targets: the names that must exist in the model.
# - variants: quosures, by name, that replace a definition in every draw and may refer to the columns.
draw_inputs <- function(psa, n, spec = NULL) {
  correlated <- rownames(psa$correlation)
  if (length(correlated)) {
    scores <- rnorm(n * length(correlated))
    dim(scores) <- c(n, length(correlated))
    scores <- scores %*% chol(psa$correlation)
  }
  parts <- lapply(psa$terms, function(term) {
    column <- match(term$names[1], correlated)
    if (is.na(column)) {
      return(draw_term(term$distribution, n, name = term$names, spec = spec))
    }
    drawn_columns(list(values_at_scores(term$distribution, scores[, column], term$names)), term$names)
  })
  gather <- function(field) do.call(c, lapply(parts, `[[`, field))
  columns <- gather("columns") %||% list()
  # Only now, as two curves that are built on one fit share the first of their draws.
  curves <- gather("curves")
  coefficients <- do.call(c, unname(Map(coefficient_columns, names(curves), curves, list(columns))))
  list(
    columns = c(columns, coefficients), targets = unique(as.character(gather("targets"))),
    variants = gather("variants") %||% list()
  )
}

# Many draws are made in parts, whose sizes follow from `n` alone, so that the first can be run before the last exist.
# `part(i)` and `all()` give what draw_inputs() does, and draw nothing twice.
draws_in_parts <- function(psa, n, spec) {
  plain <- vapply(psa$terms, function(term) can_be_drawn_in_parts(term$distribution), NA)
  sizes <- block_part_sizes(n, if (all(plain)) max(1, min(n %/% 1e4, 32)) else 1)
  parts <- list()
  joined <- NULL
  part <- function(i) {
    while (length(parts) < i) parts[[length(parts) + 1]] <<- draw_inputs(psa, sizes[length(parts) + 1], spec)
    parts[[i]]
  }
  list(sizes = sizes, part = part, all = function() {
    if (is.null(joined)) {
      joined <<- replace(part(1), "columns", list(join_leaves(lapply(seq_along(sizes), function(i) part(i)$columns))))
      parts <<- NULL
    }
    joined
  })
}

# A user's function may expect all the draws at once, and a resampled curve is one object for all of them.
can_be_drawn_in_parts <- function(x) {
  inherits(x, c("hecate_dirichlet", "hecate_joint")) || inherits(x, "hecate_distribution") && x$family != "custom"
}

# As draws_in_parts(), for a table of draws.
given_draws <- function(data) {
  drawn <- check_draws(data)
  list(sizes = nrow(data), part = function(i) drawn, all = function() drawn)
}

drawn_columns <- function(columns, names) list(columns = setNames(columns, names), targets = names, variants = list())

# Draws what stands on the right of `~`. Methods are also given `name`, the names on the left, and `spec`, the
# model's, and return a list like that of draw_inputs().
draw_term <- function(term, n, ...) UseMethod("draw_term")

#' @export
draw_term.hecate_distribution <- function(term, n, name, ...) {
  random <- distribution_families[[term$family]]$random
  values <- if (is.null(random)) values_at_quantiles(term, runif(n), name) else do.call(random, c(n, term$arguments))
  drawn_columns(list(as.double(values)), name)
}

#' @export
draw_term.hecate_dirichlet <- function(term, n, name, ...) {
  if (max(term$counts) >= 1) {
    weights <- lapply(term$counts, function(count) rgamma(n, count))
  } else {
    # Gammas of small shape underflow, at times all at once, so they are drawn as logarithms.
    logs <- lapply(term$counts, function(count) log(rgamma(n, count + 1)) + log(runif(n)) / count)
    largest <- do.call(pmax, logs)
    weights <- lapply(logs, function(x) exp(x - largest))
  }
  drawn_columns(lapply(weights, `/`, Reduce(`+`, weights)), name)
}

values_at_scores <- function(distribution, scores, name) {
  score <- distribution_families[[distribution$family]]$score
  if (is.null(score)) {
    return(values_at_quantiles(distribution, pnorm(scores), name))
  }
  do.call(score, c(list(scores), distribution$arguments))
}

values_at_quantiles <- function(distribution, p, name) {
  quantile <- function(...) distribution_families[[distribution$family]]$quantile(p, ...)
  written <- paste(name, "~", format(distribution))
  values <- explain_psa_error(do.call(quantile, distribution$arguments), written)
  if (!(is.numeric(values) || is.logical(values)) || length(values) != length(p)) {
    stop_hecate(c(
      sprintf("The distribution of `%s` must return one number for each probability.", name),
      i = sprintf("For %s probabilities it returned %s.", show_number(length(p)), show_value(values))
    ))
  }
  if (!all(is.finite(values))) {
    at <- which(!is.finite(values))[1]
    stop_hecate(sprintf(
      "The distribution of `%s` returned %s for the probability %s.", name, values[at], show_number(p[at])
    ))
  }
  as.double(values)
}

# Draws made elsewhere, as draw_inputs() would return them.
check_draws <- function(data) {
  if (is.matrix(data) && !is.null(colnames(data))) data <- as.data.frame(unclass(data))
  if (!is.data.frame(data)) stop_argument("psa", "the result of `define_psa()` or a data frame of draws", data)
  columns <- as.list(own_copy(data))
  check_names(columns, "column of draws")
  # Samplers add these to number their draws.
  columns <- columns[!names(columns) %in% c(".chain", ".iteration", ".draw", ".index")]
  if (!nrow(data) || !length(columns)) {
    stop_hecate(c("The table of draws is empty.", i = "It needs a column for each parameter and a row for each draw."))
  }
  check_number(nrow(data), max = limits$draws, name = "nrow(psa)")
  drawn_columns(Map(check_draw_column, columns, names(columns)), names(columns))
}

check_draw_column <- function(values, name) {
  if (!(is.numeric(values) || is.logical(values)) || NCOL(values) != 1) {
    stop_hecate(sprintf("The draws of `%s` must be one column of numbers, not <%s>.", name, class(values)[1]))
  }
  wrong <- which(!is.finite(values))
  if (length(wrong)) {
    stop_hecate(c(
      sprintf("Draw %d of `%s` is %s.", wrong[1], name, values[wrong[1]]),
      i = sprintf("%d of its %d draws are missing or infinite.", length(wrong), length(values))
    ))
  }
  as.double(values)
}
