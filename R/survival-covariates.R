# A fit's covariates. Its model matrix is rebuilt as products of single values, which may be nodes.

#' @rdname define_surv_fit
#' @export
set_covariates <- function(dist, ..., data = NULL) {
  args <- capture_formulas(...)
  if (length(args) == 1 && !nzchar(rlang::names2(args)) && is.null(data)) {
    table <- value_outside_model(args[[1]], "data")
    if (is.data.frame(table)) {
      data <- table
      args <- list()
    }
  }
  check_names(args, "covariate")
  if (!is.null(data) && (!is.data.frame(data) || !nrow(data))) stop_argument("data", "a data frame with rows", data)
  if (!length(args) && is.null(data)) stop_hecate("`set_covariates()` needs covariates, such as `age = 60`, or `data`.")
  if (!is.null(data)) data <- as.list(own_copy(data))
  curve <- new_curve("covariates", list(dist = rlang::enquo(dist)), args, data = data)
  # Setting them again replaces them.
  if (identical(curve$parts[[1]]$kind, "covariates")) curve$parts <- curve$parts[[1]]$parts
  if (is_complete_curve(curve)) {
    if (ignores_covariates(curve, NULL, warn_hecate)) {
      return(as_curve(lazy_value(curve$parts[[1]]), "dist"))
    }
    curve$data <- curve$data[intersect(names(curve$data), covariates_of(curve$parts[[1]], "uses"))]
    settle_curve(curve)
  }
  curve
}

# heemod lets a script set covariates on each of several fits, even on one that has none.
ignores_covariates <- function(curve, scope, warn = function(message) warn_in_curve(scope, message)) {
  fit <- as_curve(lazy_value(curve$parts[[1]]), "dist")
  ignores <- fit$kind == "fit" && !length(fit$variables)
  if (ignores) warn("The fit has no covariates, so `set_covariates()` changes nothing.")
  ignores
}

is_complete_curve <- function(curve) {
  if (is_lazy(curve)) curve <- curve$value
  ready <- function(arg) if (is_lazy(arg)) !is.null(arg$value) else is_known(arg)
  is_curve(curve) && all(vapply(curve$args, ready, NA)) && all(vapply(curve$parts, is_complete_curve, NA))
}

# The covariates that are still to be set. With `field = "uses"`, also those that may be left to outside variables.
covariates_of <- function(curve, field = "needs") {
  curve <- as_curve(lazy_value(curve), "dist")
  if (curve$kind == "covariates") {
    return(character())
  }
  found <- c(lapply(curve$variables, .subset2, field), lapply(curve$parts, covariates_of, field))
  unique(as.character(unlist(found, use.names = FALSE)))
}

# A column of the model frame: the `formula` that makes it of the covariates it `needs`, and its `levels` if it is a
# factor or the `suffixes` of its columns if it is a matrix. It `uses` constants too, as in `cut(age, breaks)`.
new_variable <- function(expr, env, levels = NULL, suffixes = "") {
  while (rlang::is_call(expr, c("I", "factor", "as.factor", "ordered", "relevel", "strata"))) {
    options <- rlang::names2(expr)[-(1:2)]
    if (!all(options %in% c("levels", "ref")) && !rlang::is_call(expr, "relevel")) break
    expr <- expr[[2]]
  }
  names <- all.vars(expr)
  constant <- vapply(names, function(name) has_outside_value(name, env) && length(get(name, env)) <= 10, NA)
  needs <- if (all(constant)) names else names[!constant]
  list(
    formula = capture_outside(rlang::new_quosure(expr, env), needs), needs = needs, uses = names,
    levels = levels, suffixes = suffixes
  )
}

model_variables <- function(frame, env, skipped = character()) {
  terms <- attr(frame, "terms")
  if (length(attr(terms, "offset"))) stop_unsupported_fit("a fit with an offset")
  exprs <- as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-1]
  names(exprs) <- names(frame)[seq_along(exprs)]
  exprs <- exprs[setdiff(names(exprs)[-1], skipped)]
  Map(function(expr, column) {
    if (is.logical(column)) column <- factor(column, c(FALSE, TRUE))
    new_variable(
      expr, env %||% globalenv(), if (!is.numeric(unclass(column)) || is.factor(column)) levels(as.factor(column)),
      if (NCOL(column) > 1) colnames(column) %||% seq_len(ncol(column)) else ""
    )
  }, exprs, frame[names(exprs)])
}

# For each of `columns`, the places of coefficients named as in the model matrix: the `parameter` that it acts on and
# the `factors` whose product it is. A factor names a `variable`, and has a `coding` of its levels or a `column`.
column_effects <- function(parameter, columns, terms, variables, contrasts) {
  usage <- attr(terms, "factors")
  candidates <- list()
  for (term in colnames(usage)) {
    written <- rownames(usage)[usage[, term] > 0]
    used <- ifelse(written %in% names(variables), written, gsub("`", "", written))
    if (!all(used %in% names(variables))) next
    # Without an intercept a factor has a column for every level.
    for (dummies in list(usage[written, term] == 2, TRUE)) {
      codings <- lapply(used, function(name) contrasts[[name]])
      choices <- Map(variable_columns, used, written, variables[used], codings, dummies)
      grid <- as.matrix(expand.grid(lapply(choices, seq_along)))
      for (row in seq_len(nrow(grid))) {
        name <- paste(Map(function(own, i) names(own)[i], choices, grid[row, ]), collapse = ":")
        candidates[[name]] <- candidates[[name]] %||% unname(Map(`[[`, choices, grid[row, ]))
      }
    }
  }
  for (name in setdiff(names(columns), names(candidates))) {
    stop_unsupported_fit(sprintf("a fit with the term `%s`", name))
  }
  unname(Map(function(place, factors) {
    list(parameter = parameter, coefficient = place, factors = factors)
  }, columns, candidates[names(columns)]))
}

variable_columns <- function(name, written, variable, contrast, dummies) {
  if (is.null(variable$levels)) {
    columns <- lapply(seq_along(variable$suffixes), function(column) list(variable = name, column = column))
    return(setNames(columns, paste0(written, variable$suffixes)))
  }
  coding <- if (dummies) contr.treatment(variable$levels, contrasts = FALSE) else contrast %||% "contr.treatment"
  if (!is.matrix(coding)) coding <- match.fun(coding)(variable$levels)
  columns <- lapply(seq_len(ncol(coding)), function(column) list(variable = name, coding = unname(coding[, column])))
  setNames(columns, paste0(written, colnames(coding) %||% seq_len(ncol(coding))))
}

# In a `row`, a factor is a level and anything else is a list of its columns.
effect_column <- function(effect, row, variables) {
  Reduce(`*`, lapply(effect$factors, function(factor) {
    value <- row[[factor$variable]]
    if (is.null(factor$coding)) {
      return(value[[factor$column]])
    }
    node_index(factor$coding, level_place(factor$variable, value, variables))
  }))
}

level_place <- function(name, value, variables) {
  levels <- variables[[name]]$levels
  place <- node_match(value, levels)
  require_that(place, !node_is_na(place), list(value), function(at) {
    sprintf("The fit has no `%s` of %s. It has %s.", name, show_value(at[[1]]), enumerate(levels, "\""))
  })
}

stratum_of <- function(fit, row) {
  if (is.null(fit$strata)) {
    return(1)
  }
  wanted <- known <- 0
  for (name in names(fit$strata)) {
    levels <- fit$variables[[name]]$levels
    wanted <- wanted * length(levels) + level_place(name, row[[name]], fit$variables)
    known <- known * length(levels) + match(fit$strata[[name]], levels)
  }
  place <- node_match(wanted, known)
  require_that(place, !node_is_na(place), row[names(fit$strata)], function(at) {
    sprintf("The fit has no stratum with %s.", show_inputs(at))
  })
}

distinct_rows <- function(rows, weights = rep(1, length(rows))) {
  keys <- vapply(rows, function(row) {
    paste(lapply(row, function(x) if (is_node(x)) paste("node", x$id) else toString(unlist(x))), collapse = "\r")
  }, "")
  list(rows = rows[!duplicated(keys)], weights = as.vector(rowsum(weights, match(keys, keys))))
}

# Past the limit the rows are not kept, and covariates must be set.
sample_rows <- function(frame, variables) {
  if (!length(variables) || nrow(unique(frame[names(variables)])) > limits$curve_parts) {
    return(NULL)
  }
  columns <- Map(function(column, variable) {
    if (!is.null(variable$levels)) as.character(column) else asplit(matrix(as.double(column), NROW(column)), 1)
  }, frame[names(variables)], variables)
  rows <- .mapply(function(...) lapply(list(...), as.vector), columns, NULL)
  distinct_rows(rows, frame[["(weights)"]] %||% rep(1, nrow(frame)))
}

# The people that set_covariates() describes: their distinct `rows` of covariates, and `weights`.
covariate_rows <- function(curve, args) {
  needed <- covariates_of(curve$parts[[1]], "uses")
  if (!length(needed)) stop_hecate("The curve has no covariates that are still to be set.")
  check_known(names(args), needed, "covariate")
  for (name in names(args)) {
    x <- args[[name]]
    if (is_known(x) && (!is_plain_vector(x) || !length(x))) stop_argument(name, "numbers or text", x)
  }
  given <- lapply(args, vector_elements)
  data <- lapply(curve$data[intersect(names(curve$data), needed)], vector_elements)
  as_rows <- function(columns) {
    size <- max(lengths(columns), 0)
    if (!all(lengths(columns) %in% c(1, size))) stop_hecate("Each covariate needs one value, or as many as the others.")
    if (size) .mapply(list, lapply(columns, rep_len, size), NULL) else list(list())
  }
  more_rows <- length(data) && setequal(names(given), names(data))
  rows <- if (more_rows) c(as_rows(given), as_rows(data)) else as_rows(replace(data, names(given), given))
  people <- distinct_rows(rows)
  if (length(people$rows) > limits$curve_parts) {
    stop_hecate(c(
      sprintf("A curve can be the mean of at most %s different people.", show_number(limits$curve_parts)),
      i = "Round their covariates, or take a sample."
    ))
  }
  people
}

# The people whom a fit stands for, as rows of its variables.
people_of_fit <- function(fit, context) {
  if (!length(fit$variables)) {
    return(list(rows = list(list()), weights = 1))
  }
  people <- context$covariates
  needs <- covariates_of(fit)
  if (is.null(people)) {
    if (is.null(fit$sample)) stop_hecate(sprintf("Set %s with `set_covariates()`.", enumerate(needs)))
    (if (isTRUE(fit$in_doubt)) warn_of_rows_as_people else say_covariates_unset)(needs, context$scope)
    return(fit$sample)
  }
  for (name in setdiff(needs, names(people$rows[[1]]))) {
    stop_hecate(c(sprintf("The covariate `%s` is missing.", name), i = sprintf("The fit needs %s.", enumerate(needs))))
  }
  for (name in names(Filter(depends_on_others, fit$variables))) {
    stop_hecate(c(
      sprintf("The fit's term `%s` depends on the other people in its data, so it cannot be set.", name),
      i = "Write the number in its formula, or make the term a column of the data, and fit it again."
    ))
  }
  people$rows <- lapply(people$rows, function(row) {
    Map(variable_value, names(fit$variables), fit$variables, MoreArgs = list(row = row, scope = context$scope))
  })
  people
}

# `age - mean(age)` would be 0 for everyone who is asked about alone. Trial values show whether company matters.
depends_on_others <- function(variable) {
  if (rlang::quo_is_symbol(variable$formula)) {
    return(FALSE)
  }
  at <- function(values) {
    columns <- for_each_name(variable$needs, function(name) values)
    as.matrix(suppressWarnings(rlang::eval_tidy(variable$formula, columns)))
  }
  values <- c(1, 2, 30, 70)
  differs <- function() !isTRUE(all.equal(as.vector(at(values)), as.vector(do.call(rbind, lapply(values, at)))))
  tryCatch(differs(), error = function(e) FALSE)
}

say_covariates_unset <- function(needs, scope) {
  subject <- sprintf(if (length(needs) == 1) "The covariate %s is" else "The covariates %s are", enumerate(needs))
  message <- paste(subject, "not set, so the curve is the mean over the people in the fit.")
  if (is.null(scope)) {
    if (!called_by_model()) inform_hecate(message)
  } else if (!message %in% scope$graph$warned) {
    scope$graph$warned <- c(scope$graph$warned, message)
    inform_hecate(message)
  }
}

variable_value <- function(name, variable, row, scope) {
  row <- row[names(row) %in% variable$uses]
  for (covariate in names(Filter(function(x) !is_node(x) && is.na(x), row))) {
    stop_hecate(sprintf("The covariate `%s` is NA.", covariate))
  }
  is_text <- function(x) if (is_node(x)) x$type == "text" else is.character(x) || is.factor(x)
  if (grepl("^as[.](numeric|integer|double)[(][^(]*$", name) && any(vapply(row, is_text, NA))) {
    stop_hecate(sprintf("The fit's term `%s` needs a number: for a factor, the place of the level.", name))
  }
  evaluate <- function(...) {
    evaluate_argument(rlang::new_quosure(
      rlang::quo_get_expr(variable$formula), list2env(list(...), parent = rlang::quo_get_env(variable$formula))
    ), name)
  }
  columns <- if (!any(vapply(row, is_node, NA))) {
    value <- do.call(evaluate, row)
    as.list(if (is.factor(value)) as.character(value) else as.vector(value))
  } else if (length(variable$suffixes) == 1) {
    scope[c("locals", "in_function", "frame")] <- list(row, TRUE, NULL)
    list(as_node(compile_expr(variable$formula, scope), scope))
  } else {
    lapply(seq_along(variable$suffixes), function(column) {
      site <- list(variable$formula, column)
      as_node(call_r(name, function(...) evaluate(...)[, column], row, scope, site = site), scope)
    })
  }
  if (is.null(variable$levels)) lapply(columns, checked_number, name, "finite") else columns[[1]]
}
