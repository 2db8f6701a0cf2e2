#' @rdname transition_diagram
#' @export
plot.hecate_chain <- function(x, relsize = 0.75, ...) {
  p <- chain_matrix(x)
  labels <- array(NA_character_, dim(p))
  labels[p > 0] <- label_probability(p[p > 0])
  plot_moves(labels, rownames(p), relsize, values = p)
}

#' @export
plot.hecate_estimate <- function(x, ...) plot(as_chain(x), ...)
