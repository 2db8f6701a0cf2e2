# What tables, plots, workbooks and reports call a model's inputs and its money. `x` is a spec, a model, an analysis of
# one, or a table that has been through with_labels_of().

spec_behind <- function(x) {
  if (!is.list(x) || is.data.frame(x)) {
    return(NULL)
  }
  if (inherits(.subset2(x, "parameters"), "hecate_parameters") && !is.object(x)) {
    return(x)
  }
  .subset2(x, "spec") %||% spec_behind(.subset2(x, "model"))
}

labels_behind <- function(x) attr(x, "labels", exact = TRUE) %||% spec_behind(x)

# For a result that does not hold its model.
with_labels_of <- function(result, x) {
  inputs <- lapply(labels_behind(x)[["inputs"]], function(input) input[intersect(c("label", "unit"), names(input))])
  labels <- Filter(length, list(inputs = Filter(length, inputs), currency = currency_of(x)))
  if (length(labels)) attr(result, "labels") <- labels
  result
}

# The text `field` of each of the parameters `names`, or NA.
input_field <- function(x, names, field) {
  inputs <- labels_behind(x)[["inputs"]]
  vapply(as.character(names), function(name) inputs[[name]][[field]] %||% NA_character_, "", USE.NAMES = FALSE)
}

# The label of each of `names`, or the name itself. Inputs that share a label are told apart by their names.
label_of <- function(x, names, unit = FALSE) {
  names <- as.character(names)
  labels <- input_field(x, names, "label")
  all <- input_field(x, names(labels_behind(x)[["inputs"]]), "label")
  shared <- !is.na(labels) & labels %in% all[duplicated(all)]
  labels[shared] <- sprintf("%s [%s]", labels[shared], names[shared])
  labels[is.na(labels)] <- names[is.na(labels)]
  if (unit) with_unit(labels, input_field(x, names, "unit")) else labels
}

with_unit <- function(text, unit) {
  if (length(unit)) paste0(text, ifelse(is.na(unit), "", sprintf(" (%s)", unit))) else text
}

# Sentences that explain those `names` that have a label or a unit, for where a name must stay a name.
input_key <- function(x, names) {
  names <- unique(as.character(names))
  labels <- label_of(x, names, unit = TRUE)
  sprintf("%s: %s.", names, labels)[labels != names]
}

confidential_inputs <- function(x) {
  as.character(names(Filter(function(input) isTRUE(input$confidential), spec_behind(x)[["inputs"]])))
}

# Such as "GBP", or NULL.
currency_of <- function(x) labels_behind(x)[["currency"]]

# "Cost per person" as "Cost per person (GBP)".
with_currency <- function(text, x) with_unit(text, currency_of(x))

currency_note <- function(x) sprintf("Money is in %s.", currency_of(x))
