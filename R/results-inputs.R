#' List a model's inputs
#'
#' @param x A model, or an analysis of one.
#' @return A data frame with a row for each parameter that is described by [define_input()] or written as a plain
#'   number: `name`, `label`, `value`, `low`, `high`, `distribution`, `unit`, `source`, `role`, `confidential`, and the
#'   `note` from a model table's `.comment`. What is not known is `NA`, as is a value that changes with time or
#'   strategy. The label is by default the name.
#' @examples
#' source(system.file("examples", "thr.R", package = "hecate"), local = TRUE)
#' get_inputs(model)[c("label", "value", "low", "high")]
#' @export
get_inputs <- function(x) {
  check_given(x)
  spec <- spec_behind(x) %||% stop_argument("x", "a model, or an analysis of one", x)
  inputs <- current_inputs(spec)
  is_number <- vapply(as.list(spec$parameters), function(formula) is_written_number(rlang::quo_get_expr(formula)), NA)
  names <- as.character(names(spec$parameters))[is_number | names(spec$parameters) %in% names(inputs)]
  column <- function(none, read) vapply(names, function(name) read(inputs[[name]]) %||% none, none, USE.NAMES = FALSE)
  field <- function(field, none) column(none, function(input) input[[field]])
  data.frame(
    name = names, label = label_of(spec, names), value = vapply(names, base_value_finder(spec), 0, USE.NAMES = FALSE),
    low = field("low", NA_real_), high = field("high", NA_real_),
    distribution = column(NA_character_, function(input) input$term$label), unit = field("unit", NA_character_),
    source = field("source", NA_character_), role = field("role", NA_character_),
    confidential = field("confidential", FALSE), note = field("note", NA_character_)
  )
}

is_written_number <- function(expr) {
  is.numeric(expr) && length(expr) == 1 || rlang::is_call(expr, "-", n = 1) && is_written_number(expr[[2]])
}

# What is said of the parameters `names`, as columns of text for a report or a workbook. Empty columns are left out.
input_columns <- function(spec, names) {
  inputs <- current_inputs(spec)
  readers <- list(
    Label = function(input) input$label, Unit = function(input) input$unit,
    Range = function(input) {
      if (length(input$low) && !anyNA(c(input$low, input$high))) {
        paste(show_number(c(input$low, input$high), 4), collapse = " to ")
      }
    },
    Distribution = function(input) input$term$label, Source = function(input) input$source,
    Confidential = function(input) if (isTRUE(input$confidential)) "yes", Note = function(input) input$note
  )
  columns <- lapply(readers, function(read) {
    vapply(as.character(names), function(name) read(inputs[[name]]) %||% "", "", USE.NAMES = FALSE)
  })
  Filter(function(column) any(nzchar(column)), columns)
}
