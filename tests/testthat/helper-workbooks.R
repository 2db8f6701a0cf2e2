skip_without_spreadsheet <- function() {
  for (package in c("zip", "readxl")) skip_if_not_installed(package)
  skip_if(!nzchar(Sys.which("soffice")), "LibreOffice is not installed")
}

exported <- function(model, ...) export_workbook(model, tempfile(fileext = ".xlsx"), ...)

read_part <- function(path, part) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  paste(readLines(unzip(path, part, exdir = folder), warn = FALSE, encoding = "UTF-8"), collapse = "")
}

# Addresses such as "inputs!$B$3", named by their defined names.
defined_names <- function(path) {
  xml <- read_part(path, "xl/workbook.xml")
  found <- regmatches(xml, gregexec("<definedName name=\"([^\"]*)\">([^<]*)<", xml))[[1]]
  if (length(found)) setNames(found[3, ], found[2, ]) else character()
}

sheet_formulas <- function(path, sheet) {
  xml <- read_part(path, sprintf("xl/worksheets/sheet%d.xml", match(sheet, readxl::excel_sheets(path))))
  found <- regmatches(xml, gregexec("<c r=\"([A-Z0-9]+)\"[^>]*><f>([^<]*)</f>", xml, perl = TRUE))[[1]]
  setNames(gsub("&gt;", ">", gsub("&lt;", "<", found[3, ])), found[2, ])
}

# A copy without stored results, so that a spreadsheet must work them out. `changes` are numbers or plain text, named
# by a defined name or by an address such as "tables!B5".
edited_copy <- function(path, changes, copy) {
  parts <- tempfile()
  on.exit(unlink(parts, recursive = TRUE))
  unzip(path, exdir = parts)
  addresses <- as.character(names(changes))
  named <- !grepl("!", addresses)
  addresses[named] <- gsub("$", "", defined_names(path)[addresses[named]], fixed = TRUE)
  stopifnot(!anyNA(addresses))
  sheets <- readxl::excel_sheets(path)
  for (i in seq_along(sheets)) {
    file <- file.path(parts, sprintf("xl/worksheets/sheet%d.xml", i))
    xml <- gsub(
      "( t=\"[a-z]+\")?(><f>[^<]*</f>)<v>[^<]*</v>", "\\2", readLines(file, warn = FALSE), perl = TRUE, useBytes = TRUE
    )
    for (j in which(sub("!.*", "", addresses) == sheets[i])) {
      cell <- sprintf("(<c r=\"%s\" s=\"[0-9]+\")[^>]*><v>[^<]*</v>", sub(".*!", "", addresses[j]))
      stopifnot(any(grepl(cell, xml)))
      content <- if (is.character(changes[[j]])) "\\1 t=\"inlineStr\"><is><t>%s</t></is>" else "\\1><v>%.17g</v>"
      xml <- sub(cell, sprintf(content, changes[[j]]), xml)
    }
    writeLines(xml, file, useBytes = TRUE)
  }
  zip::zip(copy, list.files(parts, all.files = TRUE, recursive = TRUE), root = parts, include_directories = FALSE)
}

# For each file, its sheets as matrices of text after LibreOffice has worked out every formula. `changes` has an element
# for each. LibreOffice writes CSV many times as fast as xlsx.
recalculate <- function(paths, changes = list(NULL)) {
  folder <- withr::local_tempdir()
  copies <- file.path(folder, paste0(seq_along(paths), ".xlsx"))
  Map(edited_copy, paths, changes, copies)
  profile <- paste0("-env:UserInstallation=file:///", sub("^/", "", normalizePath(tempdir(), "/")), "/libreoffice")
  # Commas, quotes and UTF-8; numbers unformatted and in English; a file for each sheet.
  format <- "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,false,false,false,false,-1"
  # R's own library path keeps LibreOffice from finding its libraries.
  withr::local_envvar(LD_LIBRARY_PATH = "")
  arguments <- c(profile, "--headless", "--convert-to", format, "--outdir", folder, copies)
  system2("soffice", shQuote(arguments), stdout = FALSE, stderr = FALSE, timeout = 300)
  lapply(seq_along(paths), function(i) {
    for_each_name(readxl::excel_sheets(paths[i]), function(sheet) {
      cells <- unname(as.matrix(read.csv(
        file.path(folder, sprintf("%d-%s.csv", i, sheet)),
        header = FALSE, colClasses = "character", na.strings = "", encoding = "UTF-8", blank.lines.skip = FALSE
      )))
      percent <- grep("^[0-9.]+%$", cells)
      cells[percent] <- as.double(sub("%", "", cells[percent])) / 100
      replace(cells, grepl("^(#[A-Z]|Err:)", cells), NA)
    })
  })
}

# Cells whose first row is their heading.
cells_as_table <- function(cells) {
  type.convert(setNames(as.data.frame(cells[-1, , drop = FALSE]), cells[1, ]), as.is = TRUE)
}

stored_cells <- function(path, sheet) {
  as.matrix(readxl::read_excel(path, sheet, col_names = FALSE, col_types = "text", .name_repair = "minimal"))
}

# The cells whose stored value is not what LibreOffice finds.
differing_cells <- function(path, recalculated) {
  unlist(lapply(readxl::excel_sheets(path), function(sheet) {
    cells <- list(stored_cells(path, sheet), recalculated[[sheet]])
    numbers <- lapply(cells, function(x) pmax(pmin(suppressWarnings(as.double(x)), 1e50), -1e50))
    near <- abs(numbers[[1]] - numbers[[2]]) <= 1e-9 * pmax(1, abs(numbers[[1]]))
    same <- near %in% TRUE | (cells[[1]] == cells[[2]]) %in% TRUE | is.na(cells[[1]]) & is.na(cells[[2]])
    wrong <- head(which(!same), 5)
    places <- cell_address(row(cells[[1]])[wrong], col(cells[[1]])[wrong])
    sprintf("%s!%s: %s, not %s", sheet, places, cells[[1]][wrong], cells[[2]][wrong])
  }))
}

# The `count` rows below the first that begins with `heading`.
table_under <- function(cells, heading, count) {
  cells <- cells[match(heading, cells[, 1]) + 0:count, , drop = FALSE]
  cells_as_table(cells[, !is.na(cells[1, ]), drop = FALSE])
}

setting_of <- function(cells, heading) cells[match(heading, cells[, 1]), 2]

expect_failed_checks <- function(recalculated) expect_match(cells_as_table(recalculated$results)$checks, "FAILED")

expect_workbook_results <- function(recalculated, totals, label = NULL) {
  found <- cells_as_table(recalculated$results)
  values <- names(totals)[seq_len(match(".n_indiv", names(totals)) - 1)]
  expected <- unname(as.matrix(totals[values]) / totals$.n_indiv)
  error <- abs(unname(as.matrix(found[paste(values, "per person")])) - expected) / pmax(1, abs(expected))
  expect_lt(max(error), 1e-9, label = label)
  expect_equal(found$checks, rep("passed", nrow(totals)), label = label)
  if (!anyNA(found$cost)) expect_equal(found$cost, totals$.cost / totals$.n_indiv, tolerance = 1e-9, label = label)
  if (!anyNA(found$effect)) {
    expect_equal(found$effect, totals$.effect / totals$.n_indiv, tolerance = 1e-9, label = label)
  }
}

# `cases` are list(model, changes). Each is recalculated as it is, cell by cell, and with its parameters changed.
expect_live_workbooks <- function(cases) {
  paths <- vapply(cases, function(case) expect_no_warning(exported(case[[1]])), "")
  changes <- lapply(cases, function(case) setNames(case[[2]], vapply(names(case[[2]]), defined_name, "")))
  found <- recalculate(c(paths, paths), c(vector("list", length(cases)), changes))
  for (i in seq_along(cases)) {
    name <- names(cases)[i]
    expect_equal(differing_cells(paths[i], found[[i]]), character(), label = name)
    changed <- update(cases[[i]][[1]], newdata = list2DF(cases[[i]][[2]]))
    expect_workbook_results(found[[length(cases) + i]], changed$updated_model, name)
  }
}
