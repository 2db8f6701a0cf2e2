expect_near <- function(object, expected, within = 1e-9) {
  object <- unname(as.vector(unlist(object)))
  expect(
    length(object) == length(expected) && isTRUE(all(abs(object - as.vector(expected)) <= within)),
    sprintf("%s\nis not within %s of\n%s", toString(signif(object, 12), 500), toString(within), toString(expected, 500))
  )
}

# A hecate_error whose message holds each of the given pieces of text.
expect_refusal <- function(code, ...) {
  said <- conditionMessage(expect_error(code, class = "hecate_error"))
  for (piece in c(...)) expect_match(said, piece, fixed = TRUE)
}
