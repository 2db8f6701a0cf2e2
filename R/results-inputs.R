#' List a model's inputs
#'
#' @param x A model, or an analysis of one.
#' @return A data frame with a row for each parameter that is described by [define_input()] or written as a plain
#'   number: `name`, `label`, `value`, `low`, `high`, `distribution`, `unit`, `source`, `role` and `confidential`. What
#'   is not known is `NA`, as is a value that changes with time or strategy. The label is by default the name.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' get_inputs(model)[c("label", "value", "low", "high")]
#' @export
get_inputs <- function(x) {
  check_given(x)
  spec <- spec_behind(x) %||% stop_argument("x", "a model, or an analysis of one", x)
  inputs <- current_inputs(spec)
  is_number <- vapply(spec$parameters, function(formula) is_written_number(rlang::quo_get_expr(formula)), NA)
  names <- as.character(names(spec$parameters))[is_number | names(spec$parameters) %in% names(inputs)]
  column <- function(none, read) vapply(names, function(name) read(inputs[[name]]) %||% none, none, USE.NAMES = FALSE)
  field <- function(field, none) column(none, function(input) input[[field]])
  data.frame(
    name = names, label = label_of(spec, names), value = vapply(names, base_value_finder(spec), 0, USE.NAMES = FALSE),
    low = field("low", NA_real_), high = field("high", NA_real_),
    distribution = column(NA_character_, function(input) input$term$label), unit = field("unit", NA_character_),
    source = field("source", NA_character_), role = field("role", NA_character_),
    confidential = field("confidential", FALSE)
  )
}

is_written_number <- function(expr) {
  is.numeric(expr) && length(expr) == 1 || rlang::is_call(expr, "-", n = 1) && is_written_number(expr[[2]])
}

# What follows is how tables, plots, workbooks and reports learn what to call things. `x` is a spec, a model or an
# analysis of one.

spec_behind <- function(x) {
  if (!is.list(x) || is.data.frame(x)) {
    return(NULL)
  }
  if (inherits(.subset2(x, "parameters"), "hecate_parameters") && !is.object(x)) {
    return(x)
  }
  .subset2(x, "spec") %||% spec_behind(.subset2(x, "model"))
}

# The text `field` of each of the parameters `names`, or NA.
input_field <- function(x, names, field) {
  inputs <- spec_behind(x)[["inputs"]]
  vapply(as.character(names), function(name) inputs[[name]][[field]] %||% NA_character_, "", USE.NAMES = FALSE)
}

# The label of each of `names`, or the name itself. Inputs that share a label are told apart by their names.
label_of <- function(x, names, unit = FALSE) {
  names <- as.character(names)
  labels <- input_field(x, names, "label")
  all <- input_field(x, names(spec_behind(x)[["inputs"]]), "label")
  shared <- !is.na(labels) & labels %in% c(all[duplicated(all)], names(spec_behind(x)$parameters)) & labels != names
  labels[shared] <- sprintf("%s [%s]", labels[shared], names[shared])
  labels[is.na(labels)] <- names[is.na(labels)]
  if (unit) with_unit(labels, input_field(x, names, "unit")) else labels
}

with_unit <- function(text, unit) {
  if (length(unit)) paste0(text, ifelse(is.na(unit), "", sprintf(" (%s)", unit))) else text
}

confidential_inputs <- function(x) {
  as.character(names(Filter(function(input) isTRUE(input$confidential), spec_behind(x)[["inputs"]])))
}

# Such as "GBP", or NULL.
currency_of <- function(x) spec_behind(x)[["currency"]]
