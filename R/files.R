# Every file that hecate writes goes through here.

# Call it before a long computation too, so that the work is not done for nothing.
check_writable <- function(path, overwrite) {
  check_string(path)
  check_flag(overwrite)
  if (dir.exists(path)) stop_hecate(sprintf("\"%s\" is a folder. Give the name of a file.", path))
  if (file.exists(path) && !overwrite) {
    stop_hecate(c(sprintf("The file \"%s\" already exists.", path), i = "To replace it, use `overwrite = TRUE`."))
  }
  folder <- dirname(path)
  if (!dir.exists(folder)) stop_hecate(sprintf("The folder \"%s\" does not exist.", folder))
  if (!can_write_in(folder)) stop_hecate(sprintf("The folder \"%s\" cannot be written to.", folder))
  invisible(path)
}

# These two try it, because file.access() says no on some network drives that allow it.
can_write_in <- function(folder) {
  trial <- tempfile(".hecate-", path.expand(folder))
  on.exit(unlink(trial, expand = FALSE))
  file.create(trial, showWarnings = FALSE)
}

can_read <- function(path) {
  connection <- file(normalizePath(path, mustWork = FALSE), raw = TRUE)
  on.exit(close(connection))
  !inherits(try(suppressWarnings(open(connection, "rb")), silent = TRUE), "try-error")
}

# `write(file)` fills a neighbour of `path` with the same extension, which takes its place only once it is whole.
write_file_safely <- function(path, write, overwrite = FALSE) {
  check_writable(path, overwrite)
  draft <- tempfile(".hecate-", path.expand(dirname(path)), paste0(".", tools::file_ext(path)))
  draft <- sub("[.]$", "", draft)
  on.exit(unlink(draft, expand = FALSE))
  fail <- function(reason) stop_hecate(c(sprintf("The file \"%s\" could not be written.", path), i = reason))
  withCallingHandlers(write(draft), error = function(error) {
    if (!inherits(error, "hecate_error")) fail(conditionMessage(error))
  })
  if (!file.exists(draft)) fail("Nothing was written.")
  # Something else may have made the file while this one was being written.
  check_writable(path, overwrite)
  if (!suppressWarnings(file.rename(draft, path))) fail("Close any program that has it open, and try again.")
  invisible(path)
}

write_text_file <- function(lines, path, overwrite = FALSE) {
  bytes <- charToRaw(paste0(enc2utf8(lines), "\n", collapse = ""))
  write_file_safely(path, overwrite = overwrite, function(file) {
    # On a full disk R only warns.
    suppressWarnings(writeBin(bytes, file))
    if (!isTRUE(file.size(file) == length(bytes))) stop("The disk may be full.")
  })
}

write_csv_file <- function(data, path, overwrite = FALSE) {
  rows <- do.call(paste, c(unname(lapply(data, csv_cells)), sep = ","))
  lines <- c(paste(csv_cells(names(data)), collapse = ","), rows)
  # Excel takes a file for UTF-8 only after a byte-order mark, which other readers are better without.
  if (anyNA(iconv(lines, "UTF-8", "ASCII"))) lines[1] <- paste0("\ufeff", lines[1])
  write_text_file(lines, path, overwrite)
}

csv_cells <- function(x) {
  if (is.numeric(x)) {
    cells <- sprintf("%.15g", as.double(x))
    rounded <- which(is.finite(x))
    rounded <- rounded[as.double(cells[rounded]) != x[rounded]]
    cells[rounded] <- sprintf("%.17g", x[rounded])
  } else if (is.logical(x)) {
    cells <- as.character(x)
  } else {
    cells <- sprintf("\"%s\"", gsub("\"", "\"\"", as_spreadsheet_text(x), fixed = TRUE))
  }
  replace(cells, is.na(x), "")
}

# A spreadsheet runs text that begins as a formula does, quoted or not, unless an apostrophe comes first.
as_spreadsheet_text <- function(x) {
  x <- enc2utf8(as.character(x))
  active <- grepl("^\\s*[-=+@]|^[\t\r]", x) & !grepl("^-[0-9]*[.]?[0-9]+([eE][-+]?[0-9]+)?$", x)
  replace(x, active, paste0("'", x[active]))
}

# A PDF or a PNG, by the extension. Sizes are in inches.
save_plot_file <- function(plot, file, height = 5) {
  previous <- grDevices::dev.cur()
  device <- open_first_device(plot_devices(file, width = 8, height))
  on.exit({
    grDevices::dev.off(device)
    if (previous > 1) grDevices::dev.set(previous)
  })
  print(plot)
}

# Functions that open a device on `file`, the best first. pdf() is the last resort, as it draws few alphabets.
plot_devices <- function(file, width, height) {
  # The devices take a % in the name for a page number.
  name <- gsub("%", "%%", file, fixed = TRUE)
  png <- function(...) function() grDevices::png(name, width, height, units = "in", res = 150, ...)
  if (!endsWith(file, ".pdf")) {
    return(c(png(), if (capabilities("aqua")) png(type = "quartz"), if (capabilities("cairo")) png(type = "cairo")))
  }
  c(
    if (capabilities("cairo")) function() grDevices::cairo_pdf(name, width, height),
    if (capabilities("aqua")) function() grDevices::quartz(width = width, height = height, type = "pdf", file = name),
    function() grDevices::pdf(name, width, height)
  )
}

# The number of the first device that opens. A Mac without XQuartz claims to have cairo, and then only warns.
open_first_device <- function(devices) {
  before <- grDevices::dev.list()
  reasons <- character()
  note <- function(condition) {
    reasons <<- c(reasons, conditionMessage(condition))
    if (inherits(condition, "warning")) tryInvokeRestart("muffleWarning")
  }
  for (open_device in devices) {
    tryCatch(withCallingHandlers(open_device(), warning = note), error = note)
    opened <- setdiff(grDevices::dev.list(), before)
    if (length(opened)) {
      return(opened)
    }
  }
  stop("R could not open a graphics device: ", paste(unique(reasons), collapse = "; "), call. = FALSE)
}
