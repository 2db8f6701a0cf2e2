# Installs hecate into the project's library.
source("tools/project.R")

# R's build rules do not know which headers an object was compiled from.
headers <- c(
  list.files("src", "\\.h$|^Makevars", recursive = TRUE, full.names = TRUE),
  file.path(find.package(names(declared("LinkingTo"))), "Meta", "package.rds")
)
objects <- list.files("src", "\\.o$", recursive = TRUE, full.names = TRUE)
unlink(objects[file.mtime(objects) < max(file.mtime(headers))])

Sys.setenv(MAKEFLAGS = paste0("-j", cores))
message("Building hecate")
log <- file.path(project_library, ".hecate.log")
arguments <- c("CMD", "INSTALL", "--no-lock", "-l", shQuote(project_library), ".")
if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
  writeLines(readLines(log))
  stop("hecate did not install.", call. = FALSE)
}
