# What is odd about a table, though it may be harmless. If an error follows, it is told what was odd.

# With a `column`, the doubt bears only on errors in that column of that file.
note_doubt <- function(message, origin = NULL, column = NULL) {
  doubt <- list(message = message, place = c(origin$file, origin$sheet, column))
  signalCondition(structure(doubt, class = c("hecate_table_doubt", "condition")))
}

with_table_doubts <- function(code) {
  doubts <- list()
  withCallingHandlers(
    code,
    hecate_table_doubt = function(doubt) doubts <<- c(doubts, list(doubt)),
    hecate_error = function(error) {
      place <- c(error[["file"]], error[["sheet"]], error[["column"]])
      said <- unique(unlist(lapply(doubts, function(x) if (is.null(x$place) || identical(x$place, place)) x$message)))
      if (length(said)) {
        causes <- setNames(paste("A possible cause:", head(said, 3)), rep("i", min(length(said), 3)))
        stop_hecate(
          c(conditionMessage(error), causes), grep("^hecate_(?!error$)", class(error), value = TRUE, perl = TRUE),
          file = error[["file"]], sheet = error[["sheet"]], row = error[["row"]], column = error[["column"]]
        )
      }
    }
  )
}

unit_pattern <- paste0(
  "^[[(].*[])]$|^(%|\\p{Sc}|per |in |/)|\\b(units?|years?|yrs?|months?|weeks?|days?|cycles?|annual|yearly|percent|",
  "probability|proportion|rate|ratio|utility|qalys?|eur|euros?|usd|dollars?|gbp|pounds?)$"
)

is_unit <- function(text) grepl(unit_pattern, text, ignore.case = TRUE, perl = TRUE) & !grepl("[*+]|\\w[(]", text)

# It is not dropped, as its `%` or `per 1,000` may say that the numbers below are not to be taken as they stand.
doubt_row_of_units <- function(table) {
  if (nrow(table$cells) < 2 || !all(is.na(table$numbers[1, ]))) {
    return()
  }
  numeric <- colSums(!is.na(table$numbers) | table$ambiguous) > 0
  text <- table$cells[1, numeric]
  if (any(is_unit(text))) note_doubt(units_doubt(table, table$rows[1]))
}

units_doubt <- function(origin, row) {
  paste(table_place(origin, row), "looks like a row of units. Delete it, and see that the numbers need no scaling.")
}
