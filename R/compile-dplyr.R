# dplyr's choices, where the user has dplyr. Unlike ifelse(), they take a missing test for one that fails.

dplyr_functions <- c("case_when", "if_else", "between")

holds_for_sure <- function(test) node_ifelse(node_is_na(test), FALSE, test)

compile_form_case_when <- function(call, scope) {
  cases <- as.list(call)[-1]
  default <- cases[[".default"]]
  cases[[".default"]] <- NULL
  is_case <- function(case) rlang::is_call(case, "~", 2)
  terms <- if (length(cases) && all(vapply(cases, is_case, NA))) {
    sides <- unlist(lapply(unname(cases), function(case) as.list(case)[-1]), recursive = FALSE)
    lapply(c(sides, list(default %||% NA)), compile_expr, guarded(scope))
  }
  first_that_holds <- function(...) {
    nodes <- list(...)
    found <- nodes[[length(nodes)]]
    for (i in rev(seq_along(cases))) {
      found <- do.call(node_ifelse,
                       c(list(holds_for_sure(nodes[[2 * i - 1]])), same_type(list(nodes[[2 * i]], found), scope)))
    }
    found
  }
  term <- if (length(terms)) map_elements(first_that_holds, terms, scope, "case_when")
  term %||% compile_in_r(replace(call, 1, list(quote(dplyr::case_when))), scope)
}

compile_rule_if_else <- function(condition, true, false, missing = NA, ..., .scope) {
  pick <- function(test, ...) {
    options <- same_type(list(...), .scope)
    node_ifelse(node_is_na(test), options[[3]], node_ifelse(test, options[[1]], options[[2]]))
  }
  if (!...length() && nargs() >= 4) map_elements(pick, list(condition, true, false, missing %||% NA), .scope, "if_else")
}

compile_rule_between <- function(x, left, right, ..., .scope) {
  if (nargs() == 4 && !...length() && !term_is_text(x)) {
    map_elements(function(x, left, right) x >= left & x <= right, list(x, left, right), .scope, "between")
  }
}
