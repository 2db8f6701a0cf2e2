#' Draw the states of a model and the moves between them
#'
#' Each state is a box and each possible move an arrow, in the colour of the state that it leaves. An arrow is labelled
#' with its formula, or in a chain with its probability. A move written as 0 is left out, and so is the diagonal of a
#' matrix of rates. States that nobody leaves are shaded.
#'
#' The diagram is laid out when it is drawn, to fit the page; with many states, give it a larger one. More than 16
#' states or 48 arrows are shown as a grid instead.
#'
#' @param x A transition, a strategy or a chain.
#' @param relsize The size of the text; the default is about 12 points. Text shrinks when it would not fit.
#' @param shadow.size,latex,... Accepted so that heemod scripts run, and ignored.
#' @return A ggplot. Its `$data` has a row for each move: `from`, `to` and `label`.
#' @examples
#' plot(define_transition(
#'   state_names = c("well", "ill", "dead"),
#'   C,   p_ill, p_die,
#'   0.3, C,     rr * p_die,
#'   0,   0,     1
#' ))
#' @name transition_diagram
#' @export
plot.hecate_transition <- function(x, relsize = 0.75, shadow.size = 0, latex = TRUE, ...) {
  formulas <- lapply(transition_cells(x), rlang::quo_squash)
  size <- length(x$states)
  if (!size) stop_hecate("The transition has no states to draw.")
  drawn <- !vapply(formulas, function(formula) is.numeric(formula) && identical(as.double(formula), 0), NA)
  rates <- inherits(x, "hecate_rates")
  if (rates) drawn[seq(1, size^2, by = size + 1)] <- FALSE
  labels <- rep(NA_character_, size^2)
  labels[drawn] <- vapply(formulas[drawn], label_formula, "")
  shows_rest <- "C" %in% labels && size <= most_labelled_states
  notes <- c(if (rates) "Yearly rates.", if (shows_rest) "C is one minus the other ways out of a state.")
  plot_moves(matrix(labels, size, byrow = TRUE), x$states, relsize, notes)
}

#' @rdname transition_diagram
#' @export
plot.hecate_event_times <- function(x, relsize = 0.75, ...) {
  labels <- matrix(NA_character_, length(x$states), length(x$states), dimnames = list(x$states, x$states))
  for (from in x$states) labels[from, names(x$events[[from]])] <- vapply(x$events[[from]], show_formula, "", 60)
  plot_moves(unname(labels), x$states, relsize, "Curves of the time to each move. The earliest happens.")
}

#' @export
plot.hecate_partitioned <- function(x, ...) {
  stop_hecate(c(
    "A partitioned survival model has no transition matrix to draw.",
    i = "`plot()` its curves, or run it and `plot()` the model to see how people move."
  ))
}

#' @rdname transition_diagram
#' @export
plot.hecate_strategy <- function(x, ...) plot(x$transition, ...)

label_formula <- function(formula) {
  if (is.numeric(formula) && length(formula) == 1) label_probability(formula) else show_formula(formula, width = 60)
}

# Three digits, or more where that would round to a certainty.
label_probability <- function(x) {
  digits <- ifelse(x > 0.999 & x < 1, pmin(15, 1 - floor(log10(abs(1 - x)))), 3)
  sprintf("%.*g", as.integer(replace(digits, is.na(digits), 3)), as.double(x))
}

most_labelled_states <- 16

# `labels` is a matrix, from by to, with NA where there is no move. `values` shade the grid.
plot_moves <- function(labels, states, relsize, notes = NULL, values = NULL) {
  check_number(relsize, min = 0.05, max = 10)
  at <- which(!is.na(t(labels)), arr.ind = TRUE)[, 2:1, drop = FALSE]
  moves <- data.frame(from = factor(states[at[, 1]], states), to = factor(states[at[, 2]], states), label = labels[at])
  caption <- ggplot2::labs(caption = plot_caption(notes))
  if (length(states) > most_labelled_states || nrow(moves) > 48) {
    moves$value <- values[at]
    return(plot_move_grid(moves, relsize, notes))
  }
  # The diagram is laid out only when its size on the page is known, so it is one grob drawn from all the cells.
  diagram <- ggplot2::ggproto(NULL, ggplot2::Geom, optional_aes = names(moves), draw_panel = function(data, ...) {
    grid::gTree(moves = data[!is.na(data$label), names(moves)], points = 16 * relsize, cl = "hecate_diagram")
  })
  cells <- data.frame(expand.grid(to = states, from = states), label = as.character(t(labels)))
  ggplot2::ggplot(moves) +
    ggplot2::stat_identity(ggplot2::aes(from = .data$from, to = .data$to, label = .data$label), cells, diagram) +
    caption +
    theme_hecate() +
    ggplot2::theme(panel.border = ggplot2::element_blank())
}

plot_move_grid <- function(moves, relsize, notes) {
  states <- levels(moves$from)
  named <- states[seq(1, length(states), by = if (length(states) > 30) ceiling(length(states) / 18) else 1)]
  if (length(states) > 30) notes <- c(notes, sprintf("%d of the %d states are named.", length(named), length(states)))
  tiles <- if (is.null(moves$value)) {
    ggplot2::geom_tile(fill = "#9ECAE1", colour = if (length(states) <= 60) "white" else NA)
  } else {
    list(
      ggplot2::geom_tile(ggplot2::aes(fill = .data$value)),
      ggplot2::scale_fill_gradient("Probability", low = "#DEEBF7", high = "#4292C6", limits = c(0, 1))
    )
  }
  room <- max(9, 110 %/% length(states))
  text <- ggplot2::aes(label = shorten_label(.data$label, room))
  ggplot2::ggplot(moves, ggplot2::aes(.data$to, .data$from)) +
    tiles +
    (if (length(states) <= most_labelled_states) ggplot2::geom_text(text, size = 3.2 * relsize)) +
    ggplot2::scale_x_discrete("To", limits = states, breaks = named) +
    ggplot2::scale_y_discrete("From", limits = rev(states), breaks = named) +
    ggplot2::labs(caption = plot_caption(notes)) +
    theme_hecate() +
    ggplot2::theme(
      axis.text.x = ggplot2::element_text(angle = 45, hjust = 1), panel.grid.major = ggplot2::element_blank()
    )
}

# Only now is the size of the page known, and with it the room that the text takes.
#' @exportS3Method grid::makeContent
makeContent.hecate_diagram <- function(x) {
  page <- complex(
    real = grid::convertWidth(grid::unit(1, "npc"), "in", TRUE),
    imaginary = grid::convertHeight(grid::unit(1, "npc"), "in", TRUE)
  )
  layout <- fit_diagram(x$moves, page, x$points)
  boxes <- layout$boxes
  labels <- layout$labels
  from <- as.integer(x$moves$from)
  colours <- rep_len(hecate_colours(7), nrow(boxes))
  left <- seq_len(nrow(boxes)) %in% from[x$moves$from != x$moves$to]
  head <- grid::arrow(angle = 20, length = grid::unit(0.75 * layout$points, "pt"), type = "closed")
  arrows <- Map(function(path, colour) {
    style <- grid::gpar(col = colour, fill = colour, lwd = layout$points / 9)
    grid::linesGrob(Re(path), Im(path), default.units = "in", arrow = head, gp = style)
  }, layout$paths, colours[from])
  grid::setChildren(x, do.call(grid::gList, c(
    arrows,
    text_box_grobs(boxes, colours, ifelse(left, "white", "grey90"), layout$points / 6),
    text_box_grobs(labels, colours[from], "white", 0.6)
  )))
}

text_box_grobs <- function(boxes, colours, fills, line) {
  fills <- rep_len(fills, nrow(boxes))
  lapply(seq_len(nrow(boxes)), function(i) {
    box <- boxes[i, ]
    grid::grobTree(
      grid::roundrectGrob(
        Re(box$centre), Im(box$centre), 2 * Re(box$half), 2 * Im(box$half),
        default.units = "in", r = grid::unit(box$points / 3, "pt"),
        gp = grid::gpar(col = colours[i], fill = fills[i], lwd = line)
      ),
      grid::textGrob(box$text, Re(box$centre), Im(box$centre), default.units = "in", gp = diagram_font(box$points))
    )
  })
}
