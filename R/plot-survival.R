#' Plot survival curves
#'
#' Draws a curve, and with `compare` others over it: most often the fits to choose among, over their Kaplan-Meier curve.
#' [summary()][summary.hecate_curve()] gives the table to go with it.
#'
#' A Kaplan-Meier curve or table is drawn to its last time. Its hazard is shown as the mean over up to ten intervals,
#' with about as many events in each.
#'
#' @param x A survival curve.
#' @param times The times to show. By default they run until few are left, or to the end of a Kaplan-Meier curve or
#'   table; for `type = "prob"` they are whole cycles.
#' @param type `"surv"` for survival, `"hazard"`, or `"prob"` for the probability of the event in each cycle.
#' @param compare A named list of other curves or fits.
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
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' library(survival)
#' observed <- define_surv_fit(survfit(Surv(time, status) ~ 1, data = lung))
#' fits <- list(
#'   Weibull = survreg(Surv(time, status) ~ 1, data = lung),
#'   Lognormal = survreg(Surv(time, status) ~ 1, data = lung, dist = "lognormal")
#' )
#' plot(observed, compare = fits, times = 0:2000)
#' plot(observed, compare = fits, type = "hazard")
#' @export
plot.hecate_curve <- function(x, times = NULL, type = c("surv", "prob", "hazard"), psa, Nrep = 100,
                              join_opts = list(join_col = "red", join_pch = 20, join_size = 3), ..., compare = NULL) {
  type <- if (missing(type)) "survival" else match_choice(type, c("survival", "prob", "hazard"))
  cycle_length <- cycle_length_in_dots(...)
  if (!is.list(join_opts)) stop_argument("join_opts", "a list", join_opts)
  in_cycles <- type == "prob" || cycle_length != 1
  settle <- function(x) if (in_cycles) settle_curve(x, list(step = cycle_length)) else settle_finely(x)
  curve <- settle(x)
  times <- sort(unique(check_numbers(times %||% times_to_plot(x, curve, type, cycle_length), min = 0, name = "times")))
  if (type == "prob") times <- times[times > 0]
  if (length(times) < 2) stop_hecate("`times` must hold at least two times.")
  if (!is.null(compare) || type == "hazard") {
    if (!missing(psa)) stop_hecate("A band from `psa` is drawn only for the survival or probability of one curve.")
    return(plot_curves(compared_curves(x, compare, substitute(x)), settle, times, type, cycle_length))
  }
  value_of <- function(curve, times) with_curve_notes(curve_probability(curve, times, cycle_length, type))
  data <- data.frame(time = times, value = value_of(curve, times))
  plot <- ggplot2::ggplot(data, ggplot2::aes(x = .data$time))
  if (!missing(psa)) {
    draws <- vapply(drawn_curves(x, psa, Nrep), function(drawn) {
      suppressWarnings(value_of(suppressMessages(settle(drawn)), times))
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
  plot + curve_axes(type, cycle_length)
}

curve_axes <- function(type, cycle_length) {
  title <- if (type == "prob") y_title("Probability of the event in the cycle") else as_sentence(type)
  list(
    scale_x_hecate(), scale_y_hecate(limits = c(0, if (type == "survival") 1 else NA)), theme_hecate(),
    ggplot2::labs(x = if (type == "prob" || cycle_length != 1) "Cycle" else "Time", y = title)
  )
}

# The first curve is black if it is data, and lies under the others.
plot_curves <- function(curves, settle, times, type, cycle_length) {
  lines <- lapply(curves, function(curve) curve_line(curve, settle(curve), times, type, cycle_length))
  data <- do.call(rbind, unname(lines))
  data$curve <- factor(rep(names(curves), vapply(lines, nrow, 1L)), names(curves))
  observed <- is_stepped(curves[[1]]) && length(curves) > 1
  colours <- c(if (observed) "black", setdiff(hecate_colours(length(curves)), if (observed) "#000000"))
  plot <- ggplot2::ggplot(data, ggplot2::aes(.data$time, .data$value, colour = .data$curve, linetype = .data$curve)) +
    ggplot2::geom_path(linewidth = 0.7, show.legend = length(curves) > 1) +
    ggplot2::scale_colour_manual(values = colours) +
    scale_linetype_hecate() +
    curve_axes(type, cycle_length) +
    ggplot2::labs(colour = NULL, linetype = NULL)
  if (type != "hazard") {
    return(plot)
  }
  # A hazard may be infinite at time 0, which must not flatten the rest.
  later <- data$value[data$time >= min(times) + 0.02 * diff(range(times))]
  plot + ggplot2::coord_cartesian(ylim = c(0, min(max(data$value, 0), 1.5 * max(later, 0))))
}

curve_line <- function(x, curve, times, type, cycle_length) {
  steps <- step_times(x) / cycle_length
  last <- last_known_time(x, curve) / cycle_length
  times <- c(times[times <= last], if (type != "prob" && last < max(times)) last)
  if (type != "prob" && length(times)) {
    steps <- steps[steps > min(times) & steps <= max(times)]
    # Smooth lines need more times than a user cares to list.
    times <- sort(c(times, seq(min(times), max(times), length.out = 300), steps, steps * (1 - 1e-9)))
  }
  if (length(times) < 2) {
    return(data.frame(time = numeric(), value = numeric()))
  }
  if (type != "hazard") {
    return(data.frame(time = times, value = with_curve_notes(curve_probability(curve, times, cycle_length, type))))
  }
  hazard_at <- function(times) with_curve_notes(curve_hazard(curve, times * cycle_length))
  edges <- seq(min(times), max(times), length.out = 400)
  if (length(steps)) {
    # Where there are steps, an interval ends at each tenth of the events.
    failed <- cumsum(-diff(exp(-hazard_at(c(min(times), steps)))))
    ends <- steps[findInterval(1:10 / 10 * max(failed), failed, left.open = TRUE) + 1]
    edges <- unique(c(min(times), sort(ends), if (!is_stepped(x)) edges[edges > max(steps)]))
  }
  hazard <- diff(hazard_at(edges)) / diff(edges)
  line <- if (length(steps)) {
    data.frame(time = interleave(head(edges, -1), edges[-1]), value = rep(hazard, each = 2))
  } else {
    data.frame(time = edges[-1] - diff(edges) / 2, value = hazard)
  }
  line[is.finite(line$value), ]
}

cycle_length_in_dots <- function(cycle_length = 1, ...) {
  warn_unused_dots(...)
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
  if (type != "prob") {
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
