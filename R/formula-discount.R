#' Discount a value
#'
#' In a [formula][formulas], `discount()` follows `model_time` wherever it is written. Called by itself, it takes the
#' elements of `x` as successive cycles.
#'
#' A rate that changes over time compounds: the rate of cycle t discounts from cycle t to t + 1. With
#' `run_model(cycle_length = )` rates are yearly, and `period` only says how often they are applied.
#'
#' @param x The value. For `rescale_discount_rate()`, a discount rate.
#' @param r The discount rate for one period: 0.035 for 3.5%. In a model, one above 1 gets a warning.
#' @param first Whether the first cycle is discounted too.
#' @param period The number of cycles in one period.
#' @param linear Whether to discount a little in every cycle, and not once in each period.
#' @param time The cycle, counted from 1, if it is not the current one.
#' @param from,to The lengths of time for which the rate is given and wanted.
#' @return A numeric vector.
#' @examples
#' discount(rep(100, 4), 0.035)
#' discount(100, 0.035, time = 11)
#' rescale_discount_rate(0.035, from = 12, to = 1)
#' @export
discount <- function(x, r, first = FALSE, period = 1, linear = FALSE, time) {
  check_numbers(x, allow_na = TRUE)
  check_numbers(r, min = -1 + 1e-9)
  first <- check_flag(as.logical(unique(first)), "first")
  linear <- check_flag(as.logical(unique(linear)), "linear")
  check_spans(period)
  now <- context_now()
  if (isTRUE(now$undiscounted)) r <- 0 * r
  if (!is.null(now) && any(r > 1)) warn_hecate(percent_rate_warning(max(r)))
  per_period <- if (is.null(now$years)) 1 else period * now$years
  periods <- function(elapsed) per_period * whole_periods(elapsed, period, linear)
  if (!missing(time)) {
    return(x * (1 + r)^-periods(check_numbers(time) - 1 + first))
  }
  size <- max(length(x), length(r))
  if (!all(c(length(x), length(r)) %in% c(1, size))) stop_hecate("`r` must be one rate, or one for each of `x`.")
  time <- if (!is.null(now) && size %in% c(1, length(now$time))) now$time else seq_len(size)
  if (all(r == r[1])) {
    return(x * (1 + r[1])^-periods(time - 1 + first))
  }
  factors <- cumprod((1 + r)^-(periods(time) - periods(time - 1)))
  x * (if (first) factors else c(1, head(factors, -1)))
}

#' @rdname discount
#' @export
rescale_discount_rate <- function(x, from, to) {
  helper_arithmetic$rescale_discount_rate(check_numbers(x, min = -1, allow_na = TRUE), check_spans(from),
                                          check_amounts(to))
}

percent_rate_warning <- function(rate = NULL) {
  if (is.null(rate)) {
    return("A discount rate is above 1, which is 100%. For 3.5%, write 0.035.")
  }
  c(sprintf("The discount rate is %s, which is %s%%.", show_number(rate), show_number(100 * rate)),
    i = sprintf("For %s%%, write %s.", show_number(rate), show_number(rate / 100)))
}

whole_periods <- function(elapsed, period, linear) {
  node_ifelse(linear | period == 1, elapsed / period, floor(elapsed / period))
}
