# An example in the vocabulary that hecate and heemod share.
example_code <- function(name) {
  code <- parse(system.file("examples", paste0(name, ".R"), package = "hecate"))
  if (name == "thr") {
    assigned <- function(code) vapply(code, function(line) deparse(line[[2]]), "")
    shared <- parse("bench/peers/thr.R")
    code[match(assigned(shared), assigned(code))] <- shared
  }
  code
}

# The statement that runs the base case.
base_case <- function(code) Find(function(line) identical(line[[2]], quote(model)), code)[[3]]
