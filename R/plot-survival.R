#' Plot a survival curve
#'
#' @param x A survival curve.
#' @param times The times to show. By default they run until few are left, or to the end of a Kaplan-Meier curve or
#'   table; for `type = "prob"` they are whole cycles.
#' @param type `"surv"` for survival, or `"prob"` for the probability of the event in each cycle.
#' @param psa From [define_psa()], with [resample_surv()] for this curve or for one that it is built on. A band then
#'   shows the middle 95% of the draws.
#' @param Nrep The number of draws.
#' @param join_opts The colour, shape and size of the points at which the curves of a [join()] meet. A negative size
#'   leaves them out.
#' @param ... `cycle_length`, as in [compute_surv()].
#' @return A ggplot.
#' @examples
#' early <- define_surv_dist("lnorm", meanlog = 3.1, sdlog = 0.8)
#' late <- define_surv_dist("exp", rate = 0.02)
#' plot(join(early, late, at = 24),
#'      psa = define_psa(early ~ resample_surv(n = 150), late ~ resample_surv(n = 40)))
#' plot(early, type = "prob")
#' @export
plot.hecate_curve <- function(x, times = NULL, type = c("surv", "prob"), psa, Nrep = 100,
                              join_opts = list(join_col = "red", join_pch = 20, join_size = 3), ...) {
  type <- if (missing(type)) "survival" else match_choice(type, c("survival", "prob"))
  cycle_length <- cycle_length_in_dots(...)
  if (!is.list(join_opts)) stop_argument("join_opts", "a list", join_opts)
  curve <- settle_curve(x)
  times <- sort(unique(check_numbers(times %||% times_to_plot(x, curve, type, cycle_length), min = 0, name = "times")))
  if (type == "prob") times <- times[times > 0]
  if (length(times) < 2) stop_hecate("`times` must hold at least two times.")
  value_of <- function(curve, times) with_curve_notes(curve_probability(curve, times, cycle_length, type))
  data <- data.frame(time = times, value = value_of(curve, times))
  plot <- ggplot2::ggplot(data, ggplot2::aes(x = .data$time))
  if (!missing(psa)) {
    draws <- vapply(drawn_curves(x, psa, Nrep), function(drawn) {
      suppressWarnings(value_of(suppressMessages(settle_curve(drawn)), times))
    }, data$value)
    data[c("low", "high")] <- as.data.frame(t(apply(draws, 1, quantile, c(0.025, 0.975))))
    band <- ggplot2::aes(ymin = .data$low, ymax = .data$high)
    plot <- plot +
      ggplot2::geom_ribbon(band, data, fill = hecate_colours(1), alpha = 0.2) +
      ggplot2::labs(caption = sprintf("The band holds 95%% of %s.", count_of(Nrep, "draw")))
  }
  plot <- plot + ggplot2::geom_line(ggplot2::aes(y = .data$value), colour = hecate_colours(1), linewidth = 0.7)
  joins <- if (x$kind == "join") lazy_value(x$args$at) / cycle_length
  joins <- joins[joins >= times[1] & joins <= max(times)]
  if (length(joins) && (join_opts$join_size %||% 3) > 0) {
    plot <- plot + ggplot2::geom_point(
      ggplot2::aes(y = .data$value), data.frame(time = joins, value = suppressWarnings(value_of(curve, joins))),
      colour = join_opts$join_col %||% "red", shape = join_opts$join_pch %||% 20, size = join_opts$join_size %||% 3
    )
  }
  plot + scale_x_hecate() + scale_y_hecate(limits = c(0, if (type == "survival") 1 else NA)) + theme_hecate() +
    ggplot2::labs(
      x = if (type == "prob" || cycle_length != 1) "Cycle" else "Time",
      y = if (type == "prob") y_title("Probability of the event in the cycle") else "Survival"
    )
}

cycle_length_in_dots <- function(cycle_length = 1, ...) {
  check_no_dots(...)
  check_positive(cycle_length)
}

times_to_plot <- function(x, curve, type, cycle_length) {
  # Until 95% of those who will ever have the event have had it, as far as the curve is known.
  sources <- curve_sources(x)
  last_times <- unlist(lapply(c(sources, do.call(c, lapply(sources, .subset2, "parts"))), .subset2, "last"))
  grid <- sort(c(exp(seq(-12, 16, by = 0.02)), last_times))
  unknown <- FALSE
  failed <- withCallingHandlers(-expm1(-curve_hazard(curve, grid)), hecate_note = function(note) {
    if (length(note$holds) == length(grid)) unknown <<- unknown | note$holds
  })
  known <- which(!is.na(failed) & !unknown)
  if (!length(known)) with_curve_notes(curve_hazard(curve, grid))
  ends <- max(known) < length(grid)
  last <- if (ends) grid[max(known)] else grid[which(failed >= 0.95 * max(failed[known]))[1]]
  if (!ends && max(failed[known]) <= 0) last <- 30
  last <- last / cycle_length
  if (type == "survival") {
    return(seq(0, last, length.out = 600))
  }
  unique(floor(seq(1, max(last, if (ends) 2 else 10), length.out = 600)))
}

# The curve once for each draw of what `psa` resamples.
drawn_curves <- function(curve, psa, count) {
  check_class(psa, "hecate_psa_definition", "made by `define_psa()`")
  check_number(count, min = 2, max = 1e4, whole = TRUE, name = "Nrep")
  terms <- Filter(function(term) inherits(term$distribution, "hecate_resampling"), psa$terms)
  columns <- do.call(c, lapply(terms, function(term) draw_term(term$distribution, count, term$names)$columns))
  used <- FALSE
  at_draw <- function(curve, draw) {
    curve <- as_curve(lazy_value(curve), "dist")
    for (name in resampled_columns(curve$id, list(columns = columns))) {
      curve$args[[resampled_argument(name)]] <- columns[[name]][[draw]]
      used <<- TRUE
    }
    curve$parts <- lapply(curve$parts, at_draw, draw)
    curve
  }
  curves <- lapply(seq_len(count), at_draw, curve = curve)
  if (!used) stop_hecate(c("`psa` resamples no part of this curve.", i = "Add `curve ~ resample_surv()` to it."))
  curves
}
