chain_by_rows <- function(states, ...) matrix(c(...), length(states), byrow = TRUE, dimnames = list(states, states))

# Both from Grinstead and Snell, Introduction to Probability, chapter 11.
drunkards_walk <- chain_by_rows(
  as.character(0:4),
  1, 0, 0, 0, 0, 0.5, 0, 0.5, 0, 0, 0, 0.5, 0, 0.5, 0, 0, 0, 0.5, 0, 0.5, 0, 0, 0, 0, 1
)
oz_weather <- chain_by_rows(c("rain", "nice", "snow"), 0.5, 0.25, 0.25, 0.5, 0, 0.5, 0.25, 0.25, 0.5)

flip_chain <- chain_by_rows(c("a", "b"), 0, 1, 1, 0)

random_chain <- function(size, density = 1, absorbing = 0) {
  p <- matrix(runif(size^2) * (runif(size^2) < density), size)
  p[cbind(seq_len(size), sample.int(size, replace = TRUE))] <- 1
  ends <- sample.int(size, absorbing)
  p[ends, ] <- diag(size)[ends, ]
  dimnames(p) <- rep(list(paste0("s", seq_len(size))), 2)
  p / rowSums(p)
}

# Steps up and down a ladder, and stays otherwise.
ladder_chain <- function(size, up, down) {
  p <- matrix(0, size, size)
  p[col(p) == row(p) + 1] <- up
  p[col(p) == row(p) - 1] <- down
  p + diag(1 - rowSums(p))
}

as_markovchain <- function(p) {
  do.call("new", list(structure("markovchain", package = "markovchain"), transitionMatrix = p))
}

# Draws the plot on a page of 7 by 5 inches and returns its text.
diagram_text <- function(plot) {
  withr::local_pdf(NULL, width = 7, height = 5)
  print(plot)
  grid::grid.force()
  texts <- grid::grid.get("text", grep = TRUE, global = TRUE)
  unlist(lapply(texts, function(grob) grob[["label"]]), use.names = FALSE)
}
