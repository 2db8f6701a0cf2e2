#' Look up values in a table
#'
#' @param data A data frame. A row that has a value but lacks a key cannot be found, and gives a warning.
#' @param ... What to look for, named by the columns of `data`.
#' @param bin Which of those columns hold the lower ends of bands: `TRUE` for every numeric one, or their names. A value
#'   takes the highest band at or below it, among the rows that match the other columns.
#' @param value The column to return.
#' @return A vector. Where no row matches it is `NA`, with a warning; in a model that is an error if the value is used.
#' @examples
#' risks <- data.frame(age = c(40, 60, 40, 60), sex = c("f", "f", "m", "m"), value = 1:4 / 100)
#' look_up(risks, age = c(45, 72), sex = "m", bin = "age")
#' @export
look_up <- function(data, ..., bin = FALSE, value = "value") {
  keys <- list(...)
  binned <- check_look_up(data, lapply(keys, type_of), bin, check_string(unique(value), "value"))
  blank_wanted <- any(vapply(keys, function(key) is.character(key) && "" %in% key, NA))
  lapply(keyless_row_warnings(data, names(keys), value[1], length(binned) && !blank_wanted), warn_hecate)
  size <- max(lengths(keys))
  if (!all(lengths(keys) %in% c(1, size))) {
    stop_hecate("The values to look up must have the same length, or length one.")
  }
  keys <- lapply(keys, rep_len, size)
  rows <- look_up_rows(data, keys, binned)
  if (anyNA(rows)) {
    warn_hecate(sprintf("`look_up()` finds no row for %s.", show_inputs(lapply(keys, `[[`, which(is.na(rows))[1]))))
  }
  data[[value[1]]][rows]
}

# Returns the names of the binned columns.
check_look_up <- function(data, key_types, bin, value) {
  if (!is.data.frame(data) || !nrow(data)) stop_argument("data", "a data frame with at least one row", data)
  if (!length(key_types)) stop_hecate("`look_up()` needs something to look for, such as `age = 60`.")
  keys <- names(check_names(key_types, "key of `look_up()`"))
  check_known(c(keys, value), names(data), "column")
  numeric <- keys[vapply(data[keys], is.numeric, NA)]
  binned <- if (is.character(bin)) check_known(bin, keys, "key") else if (check_flag(as.logical(bin), "bin")) numeric
  for (name in setdiff(keys, numeric)) check_no_written_bands(data[[name]], name, key_types[[name]])
  for (name in binned) {
    if (!name %in% numeric || key_types[[name]] == "text") {
      stop_hecate(sprintf("`%s` must be numeric to have bands.", name))
    }
  }
  repeated <- anyDuplicated(row_keys(data[keys], data[keys]))
  if (repeated) {
    row <- as.list(data[repeated, keys, drop = FALSE])
    stop_hecate(c(sprintf("The table has more than one row for %s.", show_inputs(row)),
                  i = if (any(vapply(row, lacks_key, NA, TRUE))) keyless_row_advice,
                  i = "Name enough columns to pick out one row."))
  }
  binned
}

# A number never matches text such as "60-64", though it may match "0" and "1" beside a "2+".
check_no_written_bands <- function(column, name, key_type) {
  text <- if (key_type == "number" && is.atomic(column)) unique(as.character(column))
  if (length(text) && all(is.na(suppressWarnings(as.double(text)))) && !is.null(read_bands(text, NA))) {
    stop_hecate(c(sprintf("`%s` is a number, but its column holds bands as text, such as \"%s\".", name, text[1]),
                  i = "Give the column each band's lower end as a number, and write `bin = TRUE`."))
  }
}

keyless_row_advice <- "Fill in the key of every row. A spreadsheet's merged cells leave all but the first empty."

lacks_key <- function(column, blank) is.na(column) | blank & !is.numeric(column) & !nzchar(trimws(column))

# One message, or none. Empty text can be a key, so it counts as missing only if `blank`: with bands, where the row
# above would silently take the place of its row.
keyless_row_warnings <- function(data, keys, values, blank) {
  filled <- Reduce(`|`, lapply(data[values], function(column) if (NCOL(column) == 1) !is.na(column) else TRUE))
  rows <- Filter(length, lapply(data[keys], function(column) which(lacks_key(column, blank) & filled)))
  lapply(head(names(rows), 1), function(key) {
    c(sprintf("`look_up()` never uses row%s %s of its table, where `%s` is missing.",
              if (length(rows[[key]]) > 1) "s" else "", enumerate(rows[[key]], ""), key), i = keyless_row_advice)
  })
}

# A piece of text for each row of `keys`, equal where the rows are: the places of its values in `data`.
row_keys <- function(keys, data) {
  do.call(paste, c(list(character(length(keys[[1]]))), unname(Map(match, keys, data[names(keys)]))))
}

# Binned keys are replaced, one after another, by their band among the rows that match so far.
look_up_rows <- function(data, keys, binned) {
  keys <- as.list(keys)
  settled <- setdiff(names(keys), binned)
  for (name in binned) {
    group_of <- function(x) if (length(settled)) row_keys(as.list(x)[settled], data) else rep("all", length(x[[name]]))
    bands <- split(data[[name]], group_of(data))
    wanted <- split(seq_along(keys[[name]]), group_of(keys))
    for (group in names(wanted)) {
      breaks <- sort(unique(bands[[group]]))
      keys[[name]][wanted[[group]]] <- c(NA, breaks)[findInterval(keys[[name]][wanted[[group]]], breaks) + 1]
    }
    settled <- c(settled, name)
  }
  rows <- match(row_keys(keys, data), row_keys(as.list(data)[names(keys)], data))
  replace(rows, Reduce(`|`, lapply(keys, is.na)), NA)
}
