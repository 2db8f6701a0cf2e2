# 32 hexadecimal digits that follow from the numbers, text and names in `x`. Saved models, random streams and workers
# rely on them, so they must never change; rlang::hash() does, between its versions.
fingerprint <- function(x) cli::hash_raw_md5(as_bytes(x))

as_bytes <- function(x) {
  doubles <- function(numbers) writeBin(as.double(numbers), raw(), endian = "little")
  content <- if (is.list(x)) {
    unlist(lapply(unclass(x), as_bytes), use.names = FALSE)
  } else if (is.character(x)) {
    writeBin(enc2utf8(as.vector(x)), raw(), useBytes = TRUE)
  } else if (is.atomic(x)) {
    doubles(x)
  }
  c(doubles(length(x)), content, if (!is.null(names(x))) as_bytes(names(x)))
}
