# These are written in the vocabulary that hecate and heemod share.
example_code <- function(name) parse(c(thr = "bench/peers/thr.R", oncology = "inst/examples/oncology.R")[[name]])

# The statement that runs the base case.
base_case <- function(code) Find(function(line) identical(line[[2]], quote(model)), code)[[3]]
