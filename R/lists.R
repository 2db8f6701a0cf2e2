# Small helpers for lists and factors.

# Keeps the order of definition in legends and panels.
in_order <- function(x) factor(x, unique(x))

interleave <- function(x, y) c(rbind(x, y))

# factor(places, seq_len(count)), without the cost of matching text.
as_groups <- function(places, count) {
  structure(as.integer(places), levels = as.character(seq_len(count)), class = "factor")
}
