# Finds a model's tables in a folder or a workbook: list(states, transitions, parameters, options, demographics, data,
# scripts, output). `data` is a named list of functions that read a table, so that only those in use are read;
# `output()` gives the folder for saved results.

model_tables <- list(
  states = list(
    key = "state", columns = c(".model", ".state"),
    aliases = c(.strategy = ".model", model = ".model", strategy = ".model", state = ".state")
  ),
  transitions = list(
    key = "tm", columns = c(".model", "from", "to", "prob"),
    aliases = c(.strategy = ".model", model = ".model", strategy = ".model", probability = "prob")
  ),
  parameters = list(
    key = "parameters", columns = c("parameter", "value"),
    optional = c("low", "high", "psa", "label", "unit", "source", "role", "confidential")
  ),
  options = list(key = "options", columns = c("option", "value")),
  demographics = list(key = "demographics")
)

table_extensions <- "[.](csv|tsv|txt|xls|xlsx|xlsm)$"

find_model_tables <- function(location, reference, trust) {
  if (dir.exists(location)) {
    return(tables_in_folder(location, reference, trust))
  }
  if (!file.exists(location)) stop_hecate(sprintf("There is no folder or file \"%s\".", location))
  check_table_file(location)
  if (is.null(workbook_format(location))) {
    stop_table(list(file = location), "`location` must be a folder of tables or an Excel workbook.")
  }
  tables_in_workbook(location)
}

tables_in_workbook <- function(path) {
  book <- open_workbook(path)
  names <- clean_cells(book$sheets)
  found <- match(names(model_tables), tolower(names))
  for (name in setdiff(c("states", "transitions"), tolower(names))) {
    advice <- sprintf("Its sheets are %s.", enumerate(book$sheets))
    stop_table(list(file = path), sprintf("The workbook has no sheet `%s`.", name), advice = advice)
  }
  # A misspelt sheet would otherwise pass for a data table, and the model would run without it.
  for (name in names(model_tables)[is.na(found)]) {
    for (near in names[adist(name, tolower(names))[1, ] <= 1]) {
      warn_hecate(sprintf("The sheet \"%s\" is taken for a data table. Did you mean `%s`?", near, name))
    }
  }
  tables <- Map(model_tables, book$sheets[found], f = function(kind, sheet) {
    if (!is.na(sheet)) read_workbook_table(book, sheet, kind$columns, kind$aliases)
  })
  others <- setdiff(seq_along(names), found)
  tables$data <- lapply(setNames(book$sheets[others], names[others]), function(sheet) {
    function() read_workbook_table(book, sheet)
  })
  c(tables, list(output = function() paste0(tools::file_path_sans_ext(path), "_output")))
}

tables_in_folder <- function(folder, reference, trust) {
  index <- read_table_cells(find_reference(folder, reference, trust), c("data", "file"))
  colnames(index$cells) <- respell_names(colnames(index$cells), "absolute_path")
  keys <- tolower(column_text(index, "data"))
  for (name in names(model_tables)) keys[keys == name] <- model_tables[[name]]$key
  check_reference_keys(index, keys, trust)
  path_of <- function(key) {
    if (key %in% keys) referenced_path(folder, index, match(key, keys), trust, key)
  }
  tables <- lapply(model_tables, function(kind) {
    path <- path_of(kind$key)
    if (!is.null(path)) read_table_cells(path, kind$columns, kind$aliases)
  })
  scripts <- if ("source" %in% keys) list.files(path_of("source"), "[.][Rr]$", full.names = TRUE)
  output <- function() path_of("output") %||% confine_path(file.path(folder, "output"), folder, trust)
  c(tables, list(data = data_in_folder(path_of("data"), folder, trust), scripts = scripts, output = output))
}

find_reference <- function(folder, reference, trust) {
  if (reference != "REFERENCE.csv") {
    return(file.path(folder, reference))
  }
  found <- list.files(folder, paste0("^reference", table_extensions), ignore.case = TRUE)
  if (!reference %in% found && length(found) == 1) reference <- found
  confine_path(file.path(folder, reference), folder, trust)
}

check_reference_keys <- function(index, keys, trust) {
  known <- c(vapply(model_tables, `[[`, "", "key"), "data", "output", "source")
  for (i in seq_along(keys)) {
    if (keys[i] == "use_fits") {
      stop_cell(index, i, "data", "hecate does not load stored survival fits.", paste(
        "Give each curve as a parameter, with `define_surv_dist()`, and use `compute_surv()` in the transitions;",
        "or build the model in R with `define_part_surv()`."
      ))
    }
    if (!keys[i] %in% known) {
      stop_cell(index, i, "data", sprintf("There is no kind of table `%s`.", keys[i]), suggest_name(keys[i], known))
    }
    if (keys[i] %in% keys[seq_len(i - 1)]) stop_cell(index, i, "data", sprintf("`%s` is given twice.", keys[i]))
    if (keys[i] == "source" && !trust) {
      fault <- sprintf("The model asks to run the R files in \"%s\".", index$cells[i, "file"])
      stop_cell(index, i, "file", fault, trust_advice, "hecate_untrusted")
    }
  }
  for (key in setdiff(c("state", "tm"), keys)) {
    stop_table(index, sprintf("There is no row for `%s`.", key), column = "data")
  }
}

referenced_path <- function(folder, index, i, trust, key) {
  written <- cell_text(index, i, "file")
  fail <- function(message, ...) stop_cell(index, i, "file", sprintf(message, written), ...)
  outside <- function() fail("\"%s\" is outside the model's folder.", trust_advice, "hecate_untrusted")
  name <- gsub("\\", "/", written, fixed = TRUE)
  absolute <- grepl("^([/~]|[A-Za-z]+:)", name) ||
    (has_cell(index, i, "absolute_path") && toupper(index$cells[i, "absolute_path"]) %in% c("TRUE", "T", "1"))
  # Decided on the text first, since even asking whether a network path exists makes a connection.
  if (!trust && (absolute || grepl("(^|/)[.][.]+ *(/|$)", name))) outside()
  path <- if (absolute) name else match_file_case(file.path(folder, name))
  if (!trust && !is_inside(path, folder)) outside()
  if (key %in% c("data", "source") && !dir.exists(path)) fail("There is no folder \"%s\".")
  if (!key %in% c("data", "source", "output") && !file_test("-f", path)) {
    fail("There is no file \"%s\".", suggest_name(basename(path), list.files(dirname(path))))
  }
  path
}

# Tables made on Windows or macOS may spell a file's name in another letter case.
match_file_case <- function(path) {
  if (file.exists(path)) path else file.path(dirname(path), respell_names(basename(path), list.files(dirname(path))))
}

# Links are followed, in the part of the path that exists.
is_inside <- function(path, folder) {
  while (!file.exists(path) && dirname(path) != path) path <- dirname(path)
  real <- paste0(sub("/$", "", normalizePath(c(path, folder), "/", mustWork = FALSE)), "/")
  startsWith(real[1], real[2])
}

confine_path <- function(path, folder, trust) {
  if (!trust && !is_inside(path, folder)) {
    fault <- "This is a link to somewhere outside the model's folder."
    stop_table(list(file = path), fault, advice = trust_advice, class = "hecate_untrusted")
  }
  path
}

data_in_folder <- function(path, folder, trust) {
  # Names that begin with ~$ are the locks of workbooks open in Excel.
  files <- if (!is.null(path)) list.files(path, paste0("^[^~].*", table_extensions), ignore.case = TRUE)
  names <- tools::file_path_sans_ext(files)
  for (name in names[duplicated(names)]) {
    twins <- enumerate(files[names == name], "\"")
    stop_hecate(sprintf("In \"%s\", %s would both be the table `%s`.", path, twins, name))
  }
  lapply(setNames(file.path(path, files), names), function(file) {
    function() read_table_cells(confine_path(file, folder, trust))
  })
}
