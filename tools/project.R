# What the set-up scripts share. They run from the project's root, with base R alone.

project_library <- file.path(getwd(), ".library-r")
dir.create(project_library, showWarnings = FALSE)
.libPaths(c(project_library, .libPaths()))

cores <- max(1, parallel::detectCores(), na.rm = TRUE)

# The least version of each package in these fields of DESCRIPTION, by name.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(stats::na.omit(read.dcf("DESCRIPTION", fields)[1, ]), ",")))
  versions <- ifelse(grepl(">=", entries), gsub(".*>=|[[:space:])]", "", entries), "0.0")
  stats::setNames(versions, sub("[[:space:](].*", "", entries))
}
