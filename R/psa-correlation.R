#' Define correlations between parameters of a PSA
#'
#' @param ... Groups of three: two parameters, as names or text, and their correlation. Pairs that are left out are
#'   uncorrelated. `!!` and `!!!` work.
#' @return A correlation matrix of class `hecate_correlation`, for [define_psa()].
#' @examples
#' define_correlation(
#'   intercept, age, -0.72,
#'   intercept, male, -0.32
#' )
#' @export
define_correlation <- function(...) {
  arguments <- rlang::enquos(..., .ignore_empty = "all")
  if (!length(arguments) || length(arguments) %% 3) {
    stop_hecate(c(
      sprintf("Correlations come in groups of three, and there are %d arguments.", length(arguments)),
      i = "Give two parameters and then their correlation: `a, b, 0.4`."
    ))
  }
  is_value <- seq_along(arguments) %% 3 == 0
  pairs <- matrix(vapply(arguments[!is_value], correlated_name, ""), nrow = 2)
  names <- unique(as.vector(pairs))
  result <- matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
  for (i in seq_len(ncol(pairs))) {
    pair <- pairs[, i]
    if (pair[1] == pair[2]) stop_hecate(sprintf("`%s` cannot be correlated with itself.", pair[1]))
    what <- sprintf("The correlation of %s", enumerate(pair))
    if (!is.na(result[pair[1], pair[2]])) stop_hecate(paste(what, "is given twice."))
    value <- explain_psa_error(cell_value(rlang::eval_tidy(arguments[[3 * i]])), show_formula(arguments[[3 * i]]))
    if (!is.numeric(value) || length(value) != 1 || !isTRUE(abs(value) <= 1)) {
      stop_hecate(sprintf("%s must be a number from -1 to 1, not %s.", what, show_value(value)))
    }
    result[pair[1], pair[2]] <- result[pair[2], pair[1]] <- value
  }
  result[is.na(result)] <- 0
  diag(result) <- 1
  check_positive_definite(result)
  new_object(result, c("hecate_correlation", "matrix", "array"))
}

correlated_name <- function(argument) {
  name <- rlang::quo_squash(argument)
  if (!is.symbol(name) && !(rlang::is_string(name) && nzchar(name))) {
    stop_hecate(c(
      sprintf("`%s` is not a parameter's name.", show_formula(argument)),
      i = "Give two parameters and then their correlation: `a, b, 0.4`."
    ))
  }
  as.character(name)
}

check_positive_definite <- function(correlation) {
  factorises <- function(size) {
    !is.null(tryCatch(chol(correlation[seq_len(size), seq_len(size)]), error = function(error) NULL))
  }
  if (factorises(nrow(correlation))) {
    return(invisible(correlation))
  }
  members <- rownames(correlation)[seq_len(Position(Negate(factorises), seq_len(nrow(correlation))))]
  stop_hecate(c(
    "The correlation matrix is not positive definite.",
    i = sprintf("The correlations among %s contradict each other, or fix one parameter exactly.", enumerate(members)),
    i = "Pairs left out count as 0. For a correlation of 1 or -1, draw one parameter and compute the other from it."
  ))
}

# The matrix among those parameters that are correlated with another, in the order of the terms; NULL if none is.
correlation_of_terms <- function(correlation, terms) {
  drawn <- psa_term_names(terms)
  single <- psa_term_names(Filter(function(term) inherits(term$distribution, "hecate_distribution"), terms))
  correlation <- name_correlation(correlation, drawn, single)
  check_known(rownames(correlation), drawn, "drawn parameter", i = "It is named in `correlation`.")
  check_correlation_values(correlation)
  linked <- intersect(drawn, rownames(correlation)[rowSums(correlation != 0) > 1])
  joint <- setdiff(linked, single)
  if (length(joint)) {
    stop_hecate(c(
      sprintf("`%s` cannot be correlated with another parameter.", joint[1]),
      i = "It is drawn as part of a joint distribution or a fitted model, which sets its own correlations."
    ))
  }
  if (length(linked)) check_positive_definite(correlation[linked, linked])
}

name_correlation <- function(correlation, drawn, single) {
  if (is.data.frame(correlation) || inherits(correlation, "Matrix")) correlation <- as.matrix(correlation)
  if (!is.matrix(correlation) || !is.numeric(correlation) || nrow(correlation) != ncol(correlation)) {
    stop_argument("correlation", "the result of `define_correlation()` or a square matrix of numbers", correlation)
  }
  size <- nrow(correlation)
  columns <- colnames(correlation) %||% rownames(correlation) %||%
    if (size == length(drawn)) drawn else if (size == length(single)) single
  if (is.null(columns)) {
    stop_hecate(c(
      sprintf("`correlation` has %d rows and no names, and the PSA has %d parameters.", size, length(drawn)),
      i = "Name its rows and columns, or use `define_correlation()`."
    ))
  }
  rows <- rownames(correlation) %||% columns
  if (anyDuplicated(columns) || !setequal(rows, columns)) {
    stop_hecate("The rows and columns of `correlation` must name the same parameters, each once.")
  }
  matrix(correlation, size, dimnames = list(rows, columns))[columns, , drop = FALSE]
}

check_correlation_values <- function(correlation) {
  refuse <- function(wrong, rule, advice = NULL) {
    if (any(wrong)) {
      at <- which(wrong, arr.ind = TRUE)[1, ]
      stop_hecate(c(
        sprintf("`correlation` must %s.", rule),
        i = sprintf(
          "For %s it has %s.", enumerate(rownames(correlation)[at]), show_number(correlation[at[1], at[2]])
        ),
        i = advice
      ))
    }
  }
  refuse(!is.finite(correlation), "hold no missing or infinite value")
  refuse(
    row(correlation) == col(correlation) & abs(correlation - 1) > 1e-8, "have 1 on its diagonal",
    "`cov2cor()` turns a covariance matrix into correlations."
  )
  refuse(abs(correlation) > 1 + 1e-8, "hold numbers from -1 to 1")
  refuse(abs(correlation - t(correlation)) > 1e-8, "be symmetric")
}

#' @export
print.hecate_correlation <- function(x, ...) {
  cat("Correlations\n")
  print(matrix(x, nrow(x), dimnames = dimnames(x)), digits = 4)
  invisible(x)
}
