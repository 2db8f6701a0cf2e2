# Lints every R file and vignette, by the rules in .lintr.
source("tools/project.R")

folders <- c("R", "tests", "bench", "tools", "inst", "vignettes")
files <- setdiff(list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE), "R/RcppExports.R")
report <- function(file) {
  vapply(lintr::lint(file), function(x) {
    sprintf("%s:%d:%d: [%s] %s", file, x$line_number, x$column_number, x$linter, x$message)
  }, "")
}

invisible(loadNamespace("lintr"))
reports <- parallel::mclapply(files, report, mc.cores = if (.Platform$OS.type == "unix") cores else 1)
# A worker that dies returns NULL, which must not pass for a clean file.
stopifnot(vapply(reports, is.character, NA))
found <- unlist(reports)
writeLines(c(found, sprintf("%d lints in %d files", length(found), length(files))))
quit(status = as.integer(length(found) > 0))
