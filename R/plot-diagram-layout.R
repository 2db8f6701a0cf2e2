# Where the boxes, arrows and labels of a transition diagram go. A point is a complex number, in inches. A box has a
# `centre`, and `half` is the step from there to its top right corner.

diagram_font <- function(points) grid::gpar(fontsize = points, lineheight = 0.95, col = "grey10")

# The largest text at which nothing overlaps, or else the size at which least does.
fit_diagram <- function(moves, page, points) {
  best <- NULL
  for (size in points * c(1, 0.88, 0.77, 0.67, 0.58)) {
    layout <- lay_out_diagram(moves, page, size)
    if (is.null(best) || layout$clashes < best$clashes) best <- layout
    if (best$clashes == 0) break
  }
  best
}

text_boxes <- function(text, characters, points, padding) {
  text <- wrap_label(shorten_label(text, 80), characters)
  widths <- vapply(text, function(one) {
    grid::convertWidth(grid::grobWidth(grid::textGrob(one, gp = diagram_font(points))), "in", TRUE)
  }, 0, USE.NAMES = FALSE)
  heights <- lengths(strsplit(text, "\n", fixed = TRUE)) * 1.1 * points / 72
  half <- complex(real = widths / 2, imaginary = heights / 2) + padding * points / 72
  data.frame(text = text, half = half, centre = 0 * half, points = rep(points, length(text)))
}

# A logical matrix: whether each of `points`, taken as a box of size `half`, touches each of `boxes`.
touches <- function(points, boxes, half = 0) {
  gaps <- outer(points, boxes$centre, `-`)
  reach <- rep(boxes$half + half, each = length(points))
  abs(Re(gaps)) < Re(reach) & abs(Im(gaps)) < Im(reach)
}

# How far a box reaches from its centre in a direction.
box_radius <- function(half, direction) pmin(Re(half) / abs(Re(direction)), Im(half) / abs(Im(direction)))

lay_out_diagram <- function(moves, page, points) {
  em <- points / 72
  from <- as.integer(moves$from)
  to <- as.integer(moves$to)
  boxes <- text_boxes(levels(moves$from), 14, points, 0.7 + 0.5i)
  boxes$half <- complex(real = pmax(Re(boxes$half), 1.6 * em), imaginary = Im(boxes$half))
  labels <- text_boxes(moves$label, 20, 0.85 * points, 0.3 + 0.12i)

  # States stand clockwise round an ellipse. Loops go on the outside, which leaves the inside to the other arrows.
  count <- nrow(boxes)
  places <- exp(1i * (pi - (count > 2) * pi / count - 2 * pi * (seq_len(count) - 1) / count))
  if (count == 3) places <- c(-1 + 1i, 1 + 1i, -1i)
  outward <- ifelse(abs(Im(places)) > 0.45 | count <= 2, ifelse(Im(places) > -0.1, 1i, -1i), sign(Re(places)))
  loops <- which(from == to)
  looped <- from[loops]
  paths <- vector("list", nrow(moves))
  paths[loops] <- Map(loop_path, boxes$half[looped], outward[looped], em)
  apexes <- vapply(paths[loops], function(path) path[ceiling(length(path) / 2)], 0i)
  labels$centre[loops] <- apexes + outward[looped] * (box_radius(labels$half[loops], outward[looped]) - 0.2 * em)
  extents <- rbind(boxes, labels[loops, ])
  owners <- c(seq_len(count), looped)
  spread <- function(part) spread_places(part(places), owners, part(extents$centre), part(extents$half), part(page), em)
  boxes$centre <- complex(real = spread(Re), imaginary = spread(Im))
  labels$centre[loops] <- labels$centre[loops] + boxes$centre[looped]
  paths[loops] <- Map(`+`, paths[loops], boxes$centre[looped])

  fixed <- rbind(boxes, labels[loops, ])
  clashes <- sum(vapply(seq_len(nrow(fixed)), function(i) {
    sum(touches(fixed$centre[i], fixed[-i, ], fixed$half[i] + 0.4 * em * (1 + 1i)))
  }, 0))
  arrows <- which(from != to)
  for (i in arrows) {
    paths[[i]] <- arrow_path(fixed, from[i], to[i], any(from == to[i] & to == from[i]), page, em)
  }
  placed <- place_labels(labels, paths, arrows, boxes, page, em)
  list(boxes = boxes, labels = placed$labels, paths = paths, points = points, clashes = clashes + placed$clashes)
}

# Stretches one coordinate of the places until what is attached to them fills the page.
spread_places <- function(places, owners, offsets, halves, extent, em) {
  places <- round(places, 9)
  high <- offsets + halves + em / 2
  low <- offsets - halves - em / 2
  apart <- outer(places[owners], places[owners], `-`)
  room <- (extent - outer(high, low, `-`)) / apart
  stretch <- max(em, min(room[apart > 0], 5.5 * em * length(places)))
  stretch * places + (extent - max(stretch * places[owners] + high) - min(stretch * places[owners] + low)) / 2
}

bezier_path <- function(controls) {
  t <- seq(0, 1, length.out = 121)
  degree <- length(controls) - 1
  drop(outer(t, 0:degree, function(t, k) dbinom(k, degree, t)) %*% controls)
}

loop_path <- function(half, outward, em) {
  outward * (box_radius(half, outward) + em * bezier_path(c(0.6i, 2.6 + 2i, 2.6 - 2i, 0.1 - 0.6i)))
}

# The gentlest curve that misses the other boxes. Arrows that go both ways bend to their own left, and so stay apart.
arrow_path <- function(boxes, from, to, both_ways, page, em) {
  start <- boxes$centre[from]
  step <- boxes$centre[to] - start
  least <- min(0.45, max(0.12, 3 * em / Mod(step)))
  bends <- if (both_ways) least + c(0, 0.08, 0.16, 0.3) else c(0.06, -0.06, 0.15, -0.15, 0.25, -0.25, 0.4, -0.4)
  options <- lapply(bends, function(bend) bezier_path(start + step * c(0, 0.5 + bend * 1i, 1)))
  blocked <- vapply(options, function(path) {
    sum(touches(path, boxes[-c(from, to), ], 0.5 * em * (1 + 1i))) + sum(off_page(path, 0, page))
  }, 0)
  path <- options[[which.min(blocked)]]
  visible <- !touches(path, boxes[from, ]) & !touches(path, boxes[to, ], 0.1 * em * (1 + 1i))
  if (sum(visible) > 1) path[visible] else path
}

off_page <- function(centre, half, page) {
  Re(centre - half) < 0 | Im(centre - half) < 0 | Re(centre + half) > Re(page) | Im(centre + half) > Im(page)
}

# Each label slides along its arrow to where it hides least. Short arrows have the least choice, so they go first.
place_labels <- function(labels, paths, arrows, boxes, page, em) {
  shares <- seq(0.15, 0.85, by = 0.035)
  heads <- vapply(paths, function(path) path[length(path)], 0i)
  obstacles <- rbind(boxes[c("centre", "half")], data.frame(centre = heads, half = 0 * heads + 0.45 * em * (1 + 1i)))
  labels$centre[arrows] <- -page
  clashes <- numeric(nrow(labels))
  spans <- vapply(paths[arrows], function(path) sum(Mod(diff(path))), 0)
  for (i in rep(arrows[order(spans)], 2)) {
    path <- paths[[i]]
    at <- pmax(1, floor(shares * length(path)))
    side <- 1i * exp(1i * Arg(path[at + 1] - path[at]))
    aside <- side * (abs(Re(side)) * Re(labels$half[i]) + abs(Im(side)) * Im(labels$half[i]))
    options <- c(path[at], path[at] + aside, path[at] - aside)
    others <- rbind(obstacles, labels[-i, c("centre", "half")])
    hidden <- rowSums(touches(options, others, labels$half[i] + 0.1 * em * (1 + 1i)))
    hidden <- hidden + off_page(options, labels$half[i], page)
    candidates <- list(centre = options, half = rep(labels$half[i], length(options)))
    crossed <- Reduce(`+`, lapply(paths[-i], function(other) colSums(touches(other, candidates)) > 0), 0)
    best <- which.min(20 * hidden + crossed + abs(shares - 0.45) + rep(c(0, 0.8, 0.9), each = length(shares)))
    labels$centre[i] <- options[best]
    clashes[i] <- hidden[best]
  }
  list(labels = labels, clashes = sum(clashes))
}
