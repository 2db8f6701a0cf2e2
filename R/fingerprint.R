# 32 hexadecimal digits that follow from the numbers, text, names and calls in `x`. Saved models, random streams and
# workers rely on them, so no option, locale or version may change them, as those do deparse() and rlang::hash().
fingerprint <- function(x) cli::hash_raw_md5(as_bytes(x))

as_bytes <- function(x) {
  doubles <- function(numbers) writeBin(as.double(numbers), raw(), endian = "little")
  if (is.call(x)) x <- as.list(rlang::quo_squash(x))
  x <- if (is.symbol(x)) as.character(x) else if (is.list(x) || is.atomic(x)) unclass(x)
  content <- if (is.list(x)) {
    unlist(lapply(x, as_bytes), use.names = FALSE)
  } else if (is.character(x)) {
    writeBin(as_utf8(as.vector(x)), raw(), useBytes = TRUE)
  } else {
    doubles(x)
  }
  c(doubles(length(x)), content, if (!is.null(names(x))) as_bytes(names(x)))
}

# In the C locale, enc2utf8() would escape the bytes of unmarked text that is UTF-8 already.
as_utf8 <- function(text) {
  other <- Encoding(text) == "latin1" | !validUTF8(text)
  replace(text, other, enc2utf8(text[other]))
}
