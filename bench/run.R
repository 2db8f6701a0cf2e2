# Runs every benchmark, each in its own process, from the project's root. Arguments pick some by name.
chosen <- commandArgs(trailingOnly = TRUE)
if (!length(chosen)) chosen <- setdiff(sub("[.]R$", "", list.files("bench", "[.]R$")), "run")
failed <- Filter(function(name) {
  cat("\n## ", name, "\n", sep = "")
  system2(file.path(R.home("bin"), "Rscript"), file.path("bench", paste0(name, ".R"))) != 0
}, chosen)
if (length(failed)) stop("These benchmarks failed: ", toString(failed))
