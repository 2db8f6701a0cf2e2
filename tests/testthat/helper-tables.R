table_bytes <- function(lines, encoding = "UTF-8", end = "\n") {
  iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

# `content` is lines of text, or bytes.
table_file <- function(content, path = tempfile(fileext = ".csv")) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeBin(if (is.raw(content)) content else table_bytes(content), path)
  path
}
