#' @keywords internal
#' @import stats
#' @import utils
#' @importFrom rlang %||% .data
#' @importFrom Rcpp sourceCpp
#' @useDynLib hecate, .registration = TRUE
"_PACKAGE"

#' @importFrom magrittr %>%
#' @export
magrittr::`%>%`

# Raised, with a tested migration, whenever the layout of a saved object changes.
format_version <- 1L

# Every object that a user can save is made here: a plain list, with no external pointer.
new_object <- function(fields, class) {
  structure(fields, class = class, format_version = format_version)
}
