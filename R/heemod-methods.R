# Methods for heemod's generics, which R registers only if heemod is loaded, and other habits of its scripts.

#' @rawNamespace S3method(heemod::modify, hecate_parameters, heemod_modify)
#' @rawNamespace S3method(heemod::modify, hecate_state, heemod_modify)
#' @rawNamespace S3method(heemod::modify, hecate_transition, heemod_modify)
heemod_modify <- function(.OBJECT, ...) modify(.OBJECT, ...)

#' @rawNamespace S3method(heemod::get_counts, hecate_model, heemod_counts)
#' @rawNamespace S3method(heemod::get_counts, hecate_subgroups, heemod_counts)
#' @rawNamespace S3method(heemod::get_counts, hecate_strategy_result, heemod_counts)
heemod_counts <- function(x, ...) get_counts(x, ...)

#' @rawNamespace S3method(heemod::get_values, hecate_model, heemod_values)
#' @rawNamespace S3method(heemod::get_values, hecate_subgroups, heemod_values)
#' @rawNamespace S3method(heemod::get_values, hecate_strategy_result, heemod_values)
heemod_values <- function(x, ...) {
  warn_unused_dots(...)
  get_values(x)
}

# Scripts take `sqrt(length(transition))` for the number of states. Use unclass() before a loop over its fields.
#' @export
length.hecate_transition <- function(x) length(.subset2(x, "cells"))

# These two would count the fields by length().
#' @export
as.list.hecate_transition <- function(x, ...) unclass(x)

#' @export
str.hecate_transition <- function(object, ...) str(unclass(object), ...)

compile_form_prob_to_prob <- function(call, scope) {
  if ("t" %in% names(call)) warn_once(scope, period_warning)
  args <- match_arguments(call, function(p, to, from, t) NULL, scope, "p")
  if (all(c("t", "from") %in% names(args))) stop_formula(scope, "Give `from` or `t`, not both.")
  names(args)[names(args) == "t"] <- "from"
  apply_builtin("rescale_prob", lapply(args, compile_expr, scope), scope)
}
