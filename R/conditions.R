# The call by which the user entered the package, so that no message blames an internal function.
user_call <- function() {
  namespace <- environment(user_call)
  frames <- seq_len(sys.nframe())
  ours <- vapply(frames, function(frame) identical(environment(sys.function(frame)), namespace), NA)
  heads <- lapply(sys.calls()[frames], function(call) if (!is.function(call[[1]])) call[1])
  names <- vapply(heads, function(head) if (rlang::is_call_simple(head)) rlang::call_name(head) else "", "")
  public <- names %in% getNamespaceExports(namespace) | grepl("^(update|summary|plot)[.]hecate_", names)
  # In `get_totals(run_model(...))` the inner call runs inside the outer one, and it is the inner that is at fault.
  entered <- which(ours & public & !c(FALSE, ours)[sys.parents()[frames] + 1])
  heads[[if (length(entered)) max(entered) else which(ours)[1]]]
}

# `message` is a headline and then bullets, c("What is wrong.", i = "Where.", i = "What to do."). It is never
# interpolated or wrapped, so users' text stays as they wrote it.
stop_hecate <- function(message, class = NULL, ...) {
  rlang::abort(message, class = c(class, "hecate_error"), call = user_call(), ...)
}

warn_hecate <- function(message, class = NULL) {
  rlang::warn(message, class = c(class, "hecate_warning"))
}

inform_hecate <- function(message, class = NULL) {
  rlang::inform(message, class = c(class, "hecate_message"))
}

stop_unknown <- function(name, known, what, ...) {
  stop_hecate(c(sprintf("There is no %s `%s`.", what, name), i = suggest_name(name, known), ...))
}

suggest_name <- function(name, known) {
  if (!length(known)) {
    return(NULL)
  }
  distance <- adist(substr(name, 1, 100), substr(known, 1, 100), ignore.case = TRUE)[1, ]
  nearest <- known[which.min(distance)]
  if (isTRUE(min(distance) <= max(2, nchar(name) / 2))) {
    sprintf("Did you mean `%s`?", nearest)
  } else {
    sprintf("The known names are %s.", enumerate(known[order(distance)]))
  }
}
