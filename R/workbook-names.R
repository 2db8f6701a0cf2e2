# Names of cells and of sheets, by Excel's rules. Neither kind tells capitals from small letters.

fixed_sheets <- c(
  "results", "summary", "traces", "dsa", "psa", "incremental", "about", "checks", "inputs", "tables", "derived",
  "parameters", "parameters by time in state", "dsa runs", "psa draws"
)

# A strategy may have the name of an analysis that is not there, as "PSA" does in prostate cancer.
reserved_sheets <- function(analyses) {
  fixed_sheets[!sub(" .*", "", fixed_sheets) %in% setdiff(c("dsa", "psa"), names(analyses))]
}

# Letters beyond the first plane count twice towards Excel's lengths, and _x0041_ is read as "A".
plain_characters <- function(x, allowed) {
  x <- gsub(sprintf("(*UTF)[^\\p{L}0-9%s]|[^\\x{1}-\\x{ffff}]", allowed), "_", enc2utf8(x), perl = TRUE)
  gsub("_x(?=[0-9A-Fa-f]{4}_)", "_", x, perl = TRUE)
}

# `make(ending)` with the first of "", "_2", "_3" ... that is free.
first_free_name <- function(make, is_taken) {
  name <- make("")
  count <- 1L
  while (is_taken(name)) {
    count <- count + 1L
    name <- make(paste0("_", count))
  }
  name
}

add_sheet_name <- function(name, suffix, book) {
  name <- trimws(plain_characters(gsub(" > ", "-", name, fixed = TRUE), " _.+()-"))
  if (!nzchar(name)) name <- "strategy"
  name <- first_free_name(
    function(ending) paste0(trimws(substr(name, 1, 31 - nchar(ending) - nchar(suffix))), ending, suffix),
    function(name) tolower(name) %in% tolower(c(book$sheet_names, "History"))
  )
  book$sheet_names <- c(book$sheet_names, name)
  name
}

looks_like_cell <- function(name) {
  name <- toupper(name)
  row <- suppressWarnings(as.double(sub("^[A-Z]+", "", name)))
  a1 <- grepl("^[A-Z]{1,3}[0-9]+$", name) & sub("[0-9]+$", "", name) %in% all_column_letters & row >= 1 & row <= 2^20
  a1 | grepl("^(R|C|RC)($|[0-9])", name)
}

defined_name <- function(name) {
  name <- substr(plain_characters(name, "_."), 1, 240)
  reserved <- c("TRUE", "FALSE", "PRINT_AREA", "PRINT_TITLES")
  refused <- looks_like_cell(name) || grepl("^([0-9.]|_xl)", name) || toupper(name) %in% reserved
  if (refused) paste0("_", name) else name
}

# 'the probability of moving from "well" to "dead"' is p_well_dead.
name_from_words <- function(words) {
  words <- sub("^(the p|P)robability of", "p", words)
  quoted <- gregexpr("\"[^\"]*\"|`[^`]*`", words)
  regmatches(words, quoted, invert = TRUE) <- lapply(regmatches(words, quoted, invert = TRUE), function(between) {
    gsub("\\b(the|of|moving|from|to|[Vv]alues?|state|branch|count|strategy|at|curve|node|after)\\b", "", between)
  })
  name <- gsub("^_+|_+$", "", gsub("_+", "_", plain_characters(words, "_")))
  if (nzchar(name)) name else "input"
}

# Parameters come first, so that they keep their own names, after only `psa_draw`.
name_areas <- function(book) {
  areas <- Filter(function(area) area$shape == "single" && !is.null(area$wanted_name), all_areas(book))
  wanted <- vapply(areas, function(area) defined_name(area$wanted_name), "")
  own <- vapply(areas, function(area) isTRUE(area$parameter), NA)
  unchanged <- wanted == vapply(areas, function(area) area$wanted_name, "")
  taken <- hashtab()
  is_taken <- function(name) !is.null(gethash(taken, tolower(name)))
  for (i in order(!vapply(areas, identical, NA, book$draw), !own, !unchanged)) {
    area <- areas[[i]]
    area$name <- first_free_name(function(ending) paste0(wanted[i], ending), is_taken)
    sethash(taken, tolower(area$name), TRUE)
  }
  book$wtp_name <- first_free_name(function(ending) paste0("wtp", ending), is_taken)
  areas
}
