#' @rdname run_dsa
#' @export
define_dsa <- function(...) {
  formulas <- unname(capture_formulas(...))
  if (!length(formulas) || length(formulas) %% 3 != 0) {
    stop_hecate(sprintf("A DSA is given in threes, as parameter, low, high; this has %s.",
                        count_of(length(formulas), "argument")))
  }
  firsts <- seq(1, length(formulas), by = 3)
  names <- vapply(formulas[firsts], function(formula) {
    name <- rlang::quo_get_expr(formula)
    if (!is.symbol(name) && !rlang::is_string(name)) {
      stop_hecate(sprintf("`%s` stands where the DSA needs the name of a parameter.", show_formula(formula)))
    }
    as.character(name)
  }, "")
  bounds <- lapply(firsts, function(first) list(low = formulas[[first + 1]], high = formulas[[first + 2]]))
  new_object(check_names(setNames(bounds, names), "parameter"), "hecate_dsa_definition")
}

#' @export
print.hecate_dsa_definition <- function(x, ...) {
  cat("A DSA of ", count_of(length(x), "parameter"), "\n\n", sep = "")
  print(do.call(rbind, lapply(x, vapply, show_formula, "")), quote = FALSE, right = TRUE)
  invisible(x)
}
