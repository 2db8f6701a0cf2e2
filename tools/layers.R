# Checks that each area of R/, which is a file's prefix, uses only the areas before it. docs/architecture.md has them.
floors <- c(
  "base", "table", "engine", "formula", "define", "compile", "survival", "dosing", "build", "plain", "batch", "psa",
  "results", "decision", "run", "chain", "plot", "check", "tabular", "workbook", "report", "heemod", "explore"
)

area_of <- function(file) ifelse(grepl("-", basename(file)), sub("-.*", "", basename(file)), "base")

definitions_in <- function(file) {
  is_definition <- function(x) is.call(x) && identical(x[[1]], quote(`<-`)) && is.symbol(x[[2]])
  lapply(Filter(is_definition, as.list(parse(file))), function(x) {
    is_function <- is.call(x[[3]]) && identical(x[[3]][[1]], quote(`function`))
    uses <- if (is_function) codetools::findGlobals(eval(x[[3]])) else all.names(x[[3]])
    list(file = file, name = as.character(x[[2]]), uses = uses)
  })
}

files <- list.files("R", "[.]R$", full.names = TRUE)
definitions <- do.call(c, lapply(files, definitions_in))
homes <- setNames(vapply(definitions, `[[`, "", "file"), vapply(definitions, `[[`, "", "name"))
floor_of <- function(file) match(area_of(file), floors)

upward <- unlist(lapply(definitions, function(x) {
  used <- intersect(x$uses, names(homes))
  used <- used[which(floor_of(homes[used]) > floor_of(x$file))]
  sprintf("%s: `%s` uses `%s`, of %s", x$file, x$name, used, homes[used])
}))
again <- which(duplicated(names(homes)))
again <- again[homes[again] != homes[names(homes)[again]]]
faults <- c(
  sprintf("%s is in no known area", files[is.na(floor_of(files))]), upward,
  sprintf("%s: `%s` is defined in %s too", homes[again], names(homes)[again], homes[names(homes)[again]])
)
writeLines(c(faults, sprintf("%d faults in the layers of %d files", length(faults), length(files))))
quit(status = as.integer(length(faults) > 0))
