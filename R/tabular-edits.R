# What people do to a model's tables as they edit them: read where the meaning is plain, and noted where it is not.

remarks_advice <- "If the column holds remarks, begin its heading with `.comment`."

tidy_model_tables <- function(tables) {
  for (name in c("states", "transitions", "parameters", "options")) check_row_keys(tables[[name]], model_tables[[name]])
  tables[c("states", "transitions")] <- with_strategies_respelt(tables$states, tables$transitions)
  if (!is.null(tables$parameters)) tables$parameters <- without_placeholders(tables$parameters)
  doubt_remarks(tables$states, tables$options)
  tables
}

check_row_keys <- function(table, kind) {
  for (column in if (!is.null(table)) setdiff(kind$columns, c("value", "prob"))) {
    for (i in which(!nzchar(table$cells[, column]))) {
      filled <- Filter(nzchar, table$cells[i, ])
      fault <- sprintf("The cell is empty, so the row has \"%s\" under `%s` but no `%s`.", shorten_cell(filled[[1]]),
                       names(filled)[1], column)
      stop_cell(table, i, column, fault, c(keyless_row_advice, "Delete the row if it is a heading, a total or a note."))
    }
  }
}

# Names that differ only in capitals are one strategy, unless that would give it a state or a move twice.
with_strategies_respelt <- function(states, transitions) {
  tables <- list(states, transitions)
  owners <- lapply(tables, function(table) unname(table$cells[, ".model"]))
  written <- unlist(owners)
  keys <- c(paste("state", states$cells[, ".state"]),
            paste("move", transitions$cells[, "from"], transitions$cells[, "to"], sep = "\n"))
  folded <- tolower(written)
  distinct <- folded[duplicated(paste(folded, keys)) & !duplicated(paste(written, keys))]
  for (name in unique(distinct)) {
    note_doubt(sprintf("%s differ only in capitals, but are read as different strategies, as they have the same row.",
                       enumerate(unique(written[folded == name]))))
  }
  Map(tables, owners, f = function(table, own) {
    table$cells[, ".model"] <- ifelse(tolower(own) %in% distinct, own, written[match(tolower(own), folded)])
    table
  })
}

# `strategy == "New"` would be false in the strategy "new".
check_strategy_spellings <- function(cell, strategies) {
  names <- all.names(cell$expr)
  if ("strategy" %in% names && !any(c("tolower", "toupper") %in% names)) {
    words <- as.character(Filter(is.character, formula_parts(cell)))
    for (word in words[!words %in% strategies & tolower(words) %in% tolower(strategies)]) {
      fault <- sprintf("There is no strategy \"%s\", in these capitals.", word)
      stop_in_cell(cell, fault, suggest_name(word, strategies))
    }
  }
}

placeholder_pattern <- "^(#?n[/.]?a[.]?|[-\u2010-\u2015\u2212]+|none|fixed|not (applicable|varied|available))$"

# N/A and its kin are empty cells, unless they are formulas of the table's own parameters.
without_placeholders <- function(table) {
  parameters <- table$cells[, "parameter"]
  columns <- tolower(colnames(table$cells))
  for (j in which(columns %in% c("value", "low", "high", "psa"))) {
    text <- table$cells[, j]
    is_formula <- vapply(strsplit(text, "/", fixed = TRUE), function(names) all(names %in% parameters), NA)
    empty <- grepl(placeholder_pattern, text, ignore.case = TRUE, perl = TRUE) & !is_formula
    if (columns[j] == "value") {
      several <- grepl("+", parameters, fixed = TRUE)
      for (i in which(empty & !several & tolower(text) == "n/a")) {
        stop_cell(table, i, colnames(table$cells)[j], sprintf("The parameter `%s` has no value.", parameters[i]))
      }
      empty <- empty & several
    }
    table$cells[empty, j] <- ""
  }
  table
}

# Every other column of the states is a value, so one of remarks fails as a formula does.
doubt_remarks <- function(states, options) {
  headings <- colnames(states$cells)
  named <- c(tolower(options$cells), sub("^[.]discount[.]", "", tolower(headings[startsWith(headings, ".")])))
  wordy <- colSums(!is.na(states$numbers)) < nrow(states$cells) / 2
  for (column in headings[wordy & !startsWith(headings, ".") & !tolower(headings) %in% named]) {
    note_doubt(sprintf("`%s` is read as one of the states' values. %s", column, remarks_advice), states, column)
  }
}

# The columns by which formulas find a row of a data table: `all` of them, those `binned` by look_up(), and those of
# a `life` table.
key_names <- function(cells) {
  calls <- Filter(is.call, do.call(c, lapply(unname(cells), formula_parts)))
  of <- function(name) Filter(function(call) rlang::is_call(call, name), calls)
  keys <- function(call) setdiff(names(call), c("", "data", "bin", "value"))
  binned <- lapply(of("look_up"), function(call) {
    written <- as.character(call[["bin"]])
    if (any(written %in% c("TRUE", "T"))) keys(call) else intersect(keys(call), written)
  })
  life <- if (length(c(of("get_mortality"), of("define_surv_population"), of("population_qalys")))) c("age", "year")
  list(all = c(unlist(lapply(of("look_up"), keys)), life, if (length(life)) "sex"), binned = unlist(binned),
       life = life)
}

# A band is its lower end, unless the model has it among its `words`, as the name of a group.
keyed_table_as_data <- function(table, keys, words) {
  last_bands <- NULL
  for (j in which(tolower(colnames(table$cells)) %in% tolower(c(keys$all, "age")))) {
    column <- colnames(table$cells)[j]
    text <- unname(table$cells[, j])
    is_in <- function(names) tolower(column) %in% tolower(names)
    bands <- read_bands(text, table$numbers[, j], closed = is_in(c(keys$binned, keys$life)), from_zero = is_in("age"))
    if (!is.null(bands) && !any(text[bands$is_band] %in% words)) {
      if (!is.null(bands$fault)) stop_cell(table, bands$row, column, bands$fault)
      table$numbers[, j] <- bands$starts
      last_bands[tolower(column)] <- list(bands$last)
      if (is_in(keys$binned) && isTRUE(bands$last[2] < Inf)) tell_of_last_band(table, which.max(bands$starts), j)
    }
    for (i in head(which(is_blank_cell(text)), 1)) {
      place <- table_place(table, table$rows[i])
      note_doubt(sprintf("%s has a value but no `%s`. %s", place, column, keyless_row_advice))
    }
  }
  structure(table_as_data(table), last_bands = last_bands)
}

tell_of_last_band <- function(table, i, j) {
  inform_hecate(c(sprintf("`look_up()` gives the last band, \"%s\", to anything above it too.", table$cells[i, j]),
                  i = cell_place(table, i, colnames(table$cells)[j])))
}
