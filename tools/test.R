# Tests the installed package, and ends with a line that counts the expectations.
source("tools/project.R")

filter <- commandArgs(trailingOnly = TRUE)
results <- testthat::test_dir(
  "tests/testthat",
  filter = if (length(filter)) filter[1], package = "hecate", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
)

outcomes <- unlist(lapply(results, function(test) lapply(test$results, function(result) class(result)[1])))
count <- function(...) sum(outcomes %in% paste0("expectation_", c(...)))
failed <- count("failure", "error")
cat(sprintf("%d passed, %d failed, %d skipped\n", count("success"), failed, count("skip")))
quit(status = as.integer(failed > 0 || count("success") == 0))
