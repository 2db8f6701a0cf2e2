# predict() of a linear or generalised linear model, for one person whose data are terms.

compile_form_predict <- function(call, scope) {
  in_r <- function() compile_function_call(call, list(name = "predict", fun = predict), scope)
  args <- tryCatch(as.list(match.call(function(object, newdata, type) NULL, call))[-1], error = function(e) NULL)
  if (is.null(args$object) || is.null(args$newdata)) {
    return(in_r())
  }
  fit <- compile_expr(args$object, scope)
  person <- if (identical(class(fit), "lm") || identical(class(fit), c("glm", "lm"))) person_terms(args$newdata, scope)
  type <- as_single(compile_expr(args$type %||% if (inherits(fit, "glm")) "link" else "response", scope))
  link <- if (inherits(fit, "glm") && identical(type, "response")) fit$family$link else "identity"
  usable <- length(person) && !all_known(person) && can_predict(fit, type, link)
  predictor <- if (usable) linear_predictor(fit, person, scope)
  if (is.null(predictor)) in_r() else inverse_links[[link]](predictor)
}

can_predict <- function(fit, type, link) {
  is.null(fit$call$offset) && !anyNA(coef(fit)) && rlang::is_string(type, c("link", "response")) &&
    link %in% names(inverse_links)
}

# R keeps a probability or a mean this far from its bounds.
inverse_links <- list(
  identity = identity, inverse = function(x) 1 / x, sqrt = function(x) x^2,
  log = function(x) node_max(exp(x), .Machine$double.eps),
  logit = function(x) {
    odds <- node_ifelse(x < -30, .Machine$double.eps, node_ifelse(x > 30, 1 / .Machine$double.eps, exp(x)))
    odds / (1 + odds)
  },
  probit = function(x) {
    bound <- -qnorm(.Machine$double.eps)
    node_library("pnorm", node_min(node_max(x, -bound), bound), 0, 1, TRUE, FALSE)
  },
  cloglog = function(x) node_max(node_min(-expm1(-exp(x)), 1 - .Machine$double.eps), .Machine$double.eps)
)

# The single terms of `data.frame(age = age, ...)`, by name, or NULL.
person_terms <- function(expr, scope) {
  if (!rlang::is_call(expr, c("data.frame", "list"))) {
    term <- compile_expr(expr, scope)
    made <- is_list_term(term) || is_pending(term) && term$name == "data.frame"
    columns <- if (made) (if (is_pending(term)) term$args else unclass(term))
  } else {
    columns <- compile_arguments(expr, scope)
    bare <- !nzchar(rlang::names2(columns)) & vapply(as.list(expr)[-1], is.symbol, NA)
    names(columns) <- replace(rlang::names2(columns), bare, as.character(as.list(expr)[-1][bare]))
  }
  columns <- lapply(columns, as_single)
  if (all(vapply(columns, is_single, NA)) && all(nzchar(rlang::names2(columns)))) lapply(columns, as_parameter, scope)
}

# NULL if some variable is one that only R can work out.
linear_predictor <- function(fit, person, scope) {
  terms <- delete.response(terms(fit))
  variables <- as.list(attr(terms, "predvars"))[-1]
  names(variables) <- vapply(as.list(attr(terms, "variables"))[-1], deparse1, "")
  if (!all(unlist(lapply(variables, all.vars)) %in% names(person))) {
    return(NULL)
  }
  scope[c("locals", "env", "in_function", "one_cycle")] <- list(person, environment(terms), TRUE, TRUE)
  values <- Map(predictor_variable, variables, names(variables), list(fit), list(scope))
  if (!all(lengths(values))) {
    return(NULL)
  }
  effects <- lapply(seq_along(attr(terms, "term.labels")), function(i) {
    term_effect(fit, terms, i, values[attr(terms, "factors")[, i] > 0], values)
  })
  offsets <- lapply(values[attr(terms, "offset")], function(value) value$columns[[1]])
  node_sum(scope$graph, c(list(if (attr(terms, "intercept")) coef(fit)[[1]] else 0), effects, unname(offsets)))
}

# A variable's `columns`, or for a factor the `place` of its level among its `levels`.
predictor_variable <- function(expr, name, fit, scope) {
  levels <- fit$xlevels[[name]] %||% if (identical(attr(terms(fit), "dataClasses")[[name]], "logical")) c(FALSE, TRUE)
  while (rlang::is_call(expr, c("I", "offset", if (!is.null(levels)) c("factor", "as.factor")), 1)) expr <- expr[[2]]
  term <- if (rlang::is_call(expr, "poly")) polynomial_terms(expr, scope) else as_single(compile_expr(expr, scope))
  if (!is.null(levels)) {
    return(if (is_single(term)) list(levels = levels, place = node_match(as_node(term, scope), levels)))
  }
  plain <- is_single(term) && !term_is_text(term) || rlang::is_bare_list(term)
  if (plain) list(columns = if (is_single(term)) list(as_node(term, scope)) else term)
}

# Orthogonal polynomials follow from their three-term recurrence.
polynomial_terms <- function(expr, scope) {
  args <- as.list(match.call(poly, expr))[-1]
  x <- as_single(compile_expr(args$x, scope))
  coefs <- eval(args$coefs, baseenv())
  if (!is_node(x) || is.null(coefs$alpha)) {
    return(NULL)
  }
  found <- list(0, 1)
  for (k in seq_along(coefs$alpha)) {
    found[[k + 2]] <- (x - coefs$alpha[k]) * found[[k + 1]] - coefs$norm2[k + 1] / coefs$norm2[k] * found[[k]]
  }
  Map(`/`, found[-(1:2)], sqrt(coefs$norm2[-(1:2)]))
}

# R's own design matrix gives a term's coefficient for each level of its factors and each column of its numbers.
term_effect <- function(fit, terms, i, own, values) {
  size <- function(value) length(value$levels %||% value$columns)
  cells <- expand.grid(lapply(own, function(value) seq_len(size(value))))
  frame <- Map(values, names(values), f = function(value, name) {
    place <- cells[[name]] %||% rep(1L, nrow(cells))
    if (is.null(value$levels)) {
      return(diag(size(value))[place, , drop = size(value) == 1])
    }
    if (is.logical(value$levels)) value$levels[place] else factor(value$levels[place], value$levels)
  })
  frame <- structure(frame, class = "data.frame", row.names = seq_len(nrow(cells)), terms = terms)
  design <- model.matrix(terms, frame, contrasts.arg = fit$contrasts)
  mine <- attr(design, "assign") == i
  slopes <- drop(design[, mine, drop = FALSE] %*% coef(fit)[mine])
  Reduce(`+`, lapply(seq_len(nrow(cells)), function(row) {
    Reduce(`*`, Map(function(value, k) if (is.null(value$levels)) value$columns[[k]] else value$place == k, own,
                    cells[row, ]),
           unname(slopes[row]))
  }))
}
