# Small helpers for lists and factors.

# Keeps the order of definition in legends and panels.
in_order <- function(x) factor(x, unique(x))

interleave <- function(x, y) c(rbind(x, y))
