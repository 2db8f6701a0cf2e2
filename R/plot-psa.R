#' Plot a probabilistic sensitivity analysis
#'
#' * `"ce"`: the draws on the cost-effectiveness plane, per person, each measured from the central strategy in the same
#'   draw. At most 5,000 draws are drawn; the means and the ellipses, which hold 95% of the draws, use all.
#' * `"ac"`: the acceptability curves of [get_ceac()].
#' * `"evpi"`: the expected value of perfect information of [get_evpi()].
#' * `"cov"`: the share of a result's variance that each input explains by itself: the adjusted R squared of a smooth
#'   curve through at most 20,000 draws. Shares are not scaled to sum to 100%. They fall short of it where inputs
#'   interact, and overlap where inputs are correlated.
#' * `"loss"`: each strategy's expected loss, which is by how much it falls short of the best in a draw, on average.
#' * `"convergence"`: the running means of cost, effect and incremental net benefit against the number of draws, with a
#'   95% Monte Carlo band.
#' * `"counts"`: the trace with its 95% band, if the PSA was run with `keep = TRUE`.
#'
#' For a model with no effect the default is `"ac"`, the chance of being the cheapest.
#'
#' @param x The result of [run_psa()].
#' @param type What to plot; see above.
#' @param max_wtp,n The highest willingness to pay, and the number of points up to it, for `"ac"`, `"evpi"` and
#'   `"loss"`.
#' @param log_scale Put willingness to pay on a logarithmic axis?
#' @param diff For `"cov"`: explain the differences between strategies, and their net monetary benefit?
#' @param threshold,wtp Two names for the willingness to pay for one unit of effect. The plane draws it as a line.
#'   `diff = TRUE` and `"convergence"` take 30,000 when it is not given.
#' @param bw Draw in black and white?
#' @param ... Not used.
#' @param strategy The strategies to show, by name or position. By default all, or of more than 12 the leading ones.
#'   Chances and losses are always those among all the strategies.
#' @param states For `"counts"`: the states to show. By default all, or of more than 12 the fullest.
#' @return A ggplot, to which you can add scales, labels and themes.
#' @example man-roxygen/two-strategies.R
#' @examples
#' set.seed(1)
#' psa <- run_psa(model, define_psa(rr ~ beta(14, 6), price ~ gamma(1000, 100)), N = 500)
#' plot(psa, wtp = 20000)
#' plot(psa, type = "ac", max_wtp = 50000, log_scale = FALSE)
#' plot(psa, type = "cov", diff = TRUE, threshold = 20000)
#' @export
plot.hecate_psa <- function(x, type = c("ce", "ac", "cov", "evpi", "loss", "convergence", "counts"), max_wtp = 1e5,
                            n = 100, log_scale = TRUE, diff = FALSE, threshold, bw = FALSE, ..., wtp = NULL,
                            strategy = NULL, states = NULL) {
  warn_unused_dots(...)
  if (missing(type) && has_costs_only(x)) type <- "ac"
  # "co" is short for "cov", as in heemod.
  if (identical(type, "co")) type <- "cov"
  type <- match_choice(type, c("ce", "ac", "cov", "evpi", "loss", "convergence", "counts"))
  check_positive(max_wtp)
  check_number(n, min = 2, max = 1e4, whole = TRUE)
  check_flag(log_scale)
  check_flag(diff)
  check_flag(bw)
  if (!is.null(wtp)) check_number(wtp, min = 0)
  if (!missing(threshold) && !is.null(threshold)) {
    if (!is.null(wtp)) stop_hecate("Give `threshold` or `wtp`, not both: they are the same thing.")
    wtp <- check_number(threshold, min = 0)
  }
  x$N <- count_draws(x)
  log_scale <- log_scale && !has_costs_only(x)
  grid <- if (has_costs_only(x)) 0 else wtp_axis(max_wtp, n, log_scale)
  switch(type,
    ce = plot_psa_plane(x, wtp, bw, strategy),
    ac = with_wtp_scale(plot(get_ceac(x, grid), bw = bw, strategy = strategy), log_scale),
    evpi = with_wtp_scale(plot(get_evpi(x, grid), bw = bw), log_scale),
    loss = with_wtp_scale(plot_expected_loss(x, grid, bw, strategy), log_scale),
    convergence = plot_psa_convergence(x, wtp %||% default_wtp, bw, strategy),
    counts = plot_psa_trace(x, bw, strategy, states, wtp),
    cov = plot_variance_shares(x, diff, wtp %||% default_wtp, bw, strategy)
  )
}

wtp_axis <- function(highest, n, log_scale) {
  if (log_scale) highest * min(1 / highest, 1e-3)^seq(1, 0, length.out = n) else seq(0, highest, length.out = n)
}

with_wtp_scale <- function(figure, log_scale) {
  if (!log_scale) {
    return(figure)
  }
  labels <- function(breaks) vapply(breaks, axis_numbers, "")
  title <- sub("[)] [(]log scale", ", log scale", paste(figure$labels$x, "(log scale)"))
  # ggplot2 announces that a scale is replaced.
  suppressMessages(figure + ggplot2::scale_x_log10(title, labels = labels, n.breaks = 6))
}

plot_variance_shares <- function(psa, diff, wtp, bw, strategy = NULL) {
  shown <- panels_to_plot(psa, diff, strategy, NULL, wtp)
  shares <- variance_shares(psa, diff, wtp, shown = shown)
  largest <- sort(tapply(shares$.prop, shares$.par_names, max), decreasing = TRUE)
  most <- rows_that_fit(length(largest), length(unique(shares$.strategy_names)), shown$note)
  key <- attr(shares, "key")
  shares <- shares[shares$.par_names %in% head(names(largest), most), ]
  shares$.par_names <- reorder(shares$.par_names, shares$.prop, sum)
  shares$.result <- in_order(shares$.result)
  shares$.strategy_names <- in_order(shares$.strategy_names)
  notes <- c(
    "Each input by itself; the shares of correlated inputs overlap.",
    if ("Net benefit" %in% shares$.result) sprintf("Net benefit is at %s per unit of effect.", show_money(wtp, psa)),
    if (length(largest) > most) sprintf("The %d of %d inputs that explain most.", most, length(largest)),
    shown$note
  )
  figure <- ggplot2::ggplot(shares, ggplot2::aes(.data$.prop, .data$.par_names)) +
    ggplot2::geom_col(fill = hecate_colours(1, bw), width = 0.7, orientation = "y") +
    ggplot2::facet_grid(ggplot2::vars(.data$.strategy_names), ggplot2::vars(.data$.result),
                        labeller = wrapping_labeller(20)) +
    scale_x_hecate(labels = function(percent) axis_percents(percent / 100), n.breaks = 4) +
    ggplot2::scale_y_discrete(labels = function(names) wrap_label(drawn_labels(psa, names), 40)) +
    ggplot2::labs(x = "Variance explained", y = NULL, caption = plot_caption(notes)) +
    theme_hecate() +
    ggplot2::theme(strip.text.y = ggplot2::element_text(angle = 0))
  add_to_caption(figure, key = key)
}

# `.prop` is in percent, as in heemod.
variance_shares <- function(psa, diff, wtp, most = 20000, shown = panels_to_plot(psa, diff, NULL, NULL, wtp)) {
  if (psa$N < 10) stop_hecate(sprintf("Explaining variance needs at least 10 draws, and the PSA has %d.", psa$N))
  if (!length(outcome_names(psa))) check_outcomes(psa, "Explaining variance")
  check_drawn_parameters(psa, "Explaining variance")
  draws <- get_totals(psa)
  kept <- evenly_spaced(psa$N, most)
  inputs <- psa_inputs(psa, rows = kept)
  draws <- take_rows(draws, unlist(lapply(strategy_rows(draws), `[`, kept), use.names = FALSE))
  table <- result_panels(draws, shown$strategies, shown$pairs, wtp)
  results <- c(.cost = "Cost", .effect = "Effect")
  if (diff) results <- c(.dcost = "Cost", .deffect = "Effect", .dnmb = "Net benefit")
  results <- results[names(results) %in% names(table)]
  # A column for each result and panel.
  outputs <- matrix(unlist(table[names(results)], use.names = FALSE), length(kept))
  panels <- tagged_panels(table[!duplicated(table$.panel), ])
  shares <- expand.grid(
    .strategy_names = panels$titles, .result = unname(results), .par_names = names(inputs),
    KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE
  )
  shares$.prop <- 100 * unlist(lapply(inputs, share_explained, outputs), use.names = FALSE)
  structure(shares, key = panels$key)
}

share_explained <- function(input, outputs) {
  n <- nrow(outputs)
  basis <- if (is.numeric(input)) {
    # A cubic in the rank bends without chasing outliers; the input itself makes a straight line exact.
    cbind(1, input - mean(input), outer(rank(input) / n - 0.5, 1:3, `^`))
  } else {
    cbind(1, outer(input, head(unique(input), min(50, n %/% 2)), `==`))
  }
  fit <- qr(basis)
  centred <- sweep(outputs, 2, colMeans(outputs))
  spread <- colSums(centred^2) / (n - 1)
  share <- 1 - colSums(qr.resid(fit, centred)^2) / (n - fit$rank) / spread
  ifelse(sqrt(spread) > apply(outputs, 2, rounding_noise), pmax(0, share), 0)
}
