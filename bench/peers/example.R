# The examples are written in the vocabulary that hecate and heemod share.
example_code <- function(name) parse(system.file("examples", paste0(name, ".R"), package = "hecate"))

# The statement that runs the base case.
base_case <- function(code) Find(function(line) identical(line[[2]], quote(model)), code)[[3]]
