# Within treatment sequences, a treatment stands for the strategy, so that its price is one input for all of them.

# The `treatment` and the `name` of the line that is being compiled, if any.
line_in_scope <- function(scope) {
  if (!is.null(scope$line)) {
    list(treatment = scope$treatment, name = scope$line)
  } else if (rlang::is_quosure(scope$formula) && rlang::quo_is_call(scope$formula, "in_line")) {
    rlang::quo_get_expr(scope$formula)[[3]]
  }
}

# What `strategy` is to the formula.
formula_user <- function(scope) line_in_scope(scope)$treatment %||% scope$strategy

note_line <- function(node, title, scope, record) {
  line <- line_in_scope(scope)
  if (!is.null(line)) {
    use <- c(id = node$id, treatment = line$treatment, line = line$name)
    record$in_lines[[title]] <- union(record$in_lines[[title]], list(use))
  }
  node
}

# The treatments and lines that tell `node` from others with its `title`.
line_words <- function(node, title, book) {
  uses <- do.call(rbind, as.list(book$plan$in_lines[[title]]))
  own <- uses[, "id"] == node$id
  if (!any(own)) {
    return(NULL)
  }
  treatments <- unique(uses[own, "treatment"])
  c(
    if (!all(uses[, "treatment"] %in% treatments)) treatments,
    if (any(uses[!own, "treatment"] %in% treatments)) paste("line", unique(uses[own, "line"]))
  )
}
