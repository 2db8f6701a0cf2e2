# Distributions that draw several parameters together: the multivariate normal, and the rows of a table.

new_mvnormal <- function(mean, covariance) {
  mean <- drop(check_numbers(column_values(mean), name = "mean"))
  if (is.data.frame(covariance) || inherits(covariance, "Matrix")) covariance <- as.matrix(covariance)
  size <- length(mean)
  if (!is.numeric(covariance) || NROW(covariance) != size || NCOL(covariance) != size) {
    stop_hecate(c(
      sprintf("`covariance` must be a matrix of numbers with a row and a column for each of the %d means.", size),
      i = sprintf("It is %s.", if (is.numeric(covariance) && is.matrix(covariance)) {
        paste(dim(covariance), collapse = " by ")
      } else {
        show_value(covariance)
      })
    ))
  }
  covariance <- as.matrix(check_numbers(covariance))
  columns <- colnames(covariance) %||% rownames(covariance)
  rows <- rownames(covariance) %||% columns
  names <- names(mean) %||% columns
  if (!is.null(columns) && !anyDuplicated(names) && setequal(columns, names) && setequal(rows, names)) {
    covariance <- covariance[match(names, rows), match(names, columns), drop = FALSE]
  } else if (any(columns %in% names & columns != names)) {
    stop_hecate("`mean` and `covariance` have some of the same names, in different places.")
  }
  new_object(list(mean = as.double(mean), factor = covariance_factor(unname(covariance)), names = names,
                  label = sprintf("mvnormal(mean = %s)", toString(vapply(mean, format, "", digits = 5)))),
             c("hecate_mvnormal", "hecate_joint"))
}

covariance_factor <- function(covariance) {
  scale <- sqrt(abs(outer(diag(covariance), diag(covariance))))
  if (any(abs(covariance - t(covariance)) > 1e-8 * scale)) {
    stop_hecate(c("`covariance` is not symmetric.", i = "If it is a Cholesky factor `L`, give `L %*% t(L)`."))
  }
  tryCatch(chol(covariance), error = function(error) {
    stop_hecate(c(
      "`covariance` is not positive definite.",
      i = if (any(diag(covariance) <= 0)) {
        sprintf("The variance in row %d is not above 0.", which(diag(covariance) <= 0)[1])
      } else {
        "Its correlations contradict each other, or fix one parameter exactly. Rounding can cause that."
      }
    ))
  })
}

new_sampled_rows <- function(data) {
  if (!is.data.frame(data) && !is.matrix(data)) stop_argument("data", "a data frame or a matrix", data)
  if (!nrow(data) || !ncol(data)) stop_hecate("The table of `sample_rows()` is empty.")
  columns <- if (is.matrix(data)) lapply(seq_len(ncol(data)), function(j) unclass(data)[, j]) else own_copy(data)
  new_object(list(columns = unname(as.list(columns)), names = colnames(data),
                  label = sprintf("sample_rows(%s)", count_of(nrow(data), "row"))),
             c("hecate_sampled_rows", "hecate_joint"))
}

# One element for each parameter that must stand on the left of `~`; NULL if any number may.
drawn_members <- function(distribution) {
  switch(class(distribution)[1], hecate_dirichlet = distribution$counts, hecate_mvnormal = distribution$mean,
         hecate_sampled_rows = NULL, 1)
}

# The distribution with its members in the order of the parameters `names`.
for_parameters <- function(distribution, names) {
  given <- distribution[["names"]]
  if (inherits(distribution, "hecate_sampled_rows")) {
    if (is.null(given) && length(names) != length(distribution$columns)) {
      stop_hecate(sprintf("The table has %s and no names.", count_of(length(distribution$columns), "column")))
    }
    given <- given %||% names
    check_known(names, given, "column", i = "`sample_rows()` gives each parameter the column of its name.")
    twice <- intersect(names, given[duplicated(given)])
    if (length(twice)) stop_hecate(sprintf("The table has two columns named `%s`.", twice[1]))
    distribution$columns <- unname(Map(check_draw_column, distribution$columns[match(names, given)], names))
  } else if (inherits(distribution, "hecate_mvnormal") && !is.null(given)) {
    places <- count_places(given, names, "mvnormal", "mean")
    distribution$mean <- distribution$mean[places]
    distribution$factor <- distribution$factor[, places, drop = FALSE]
  } else if (inherits(distribution, "hecate_dirichlet") && !is.null(given)) {
    distribution <- new_dirichlet(distribution$counts[count_places(given, names)])
  }
  distribution
}

#' @export
format.hecate_joint <- function(x, ...) x$label

#' @export
draw_term.hecate_mvnormal <- function(term, n, name, ...) {
  values <- matrix(rnorm(n * length(name)), n) %*% term$factor
  drawn_columns(lapply(seq_along(name), function(j) values[, j] + term$mean[j]), name)
}

#' @export
draw_term.hecate_sampled_rows <- function(term, n, name, ...) {
  rows <- sample.int(length(term$columns[[1]]), n, replace = TRUE)
  drawn_columns(lapply(term$columns, `[`, rows), name)
}
