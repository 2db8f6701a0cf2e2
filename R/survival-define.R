#' Parametric survival curves
#'
#' Defines a curve from a distribution or a Royston-Parmar spline. Names and parameters are those of flexsurv, which is
#' not needed to use them.
#'
#' | `distribution` | Parameters |
#' |---|---|
#' | `"exp"` | `rate` |
#' | `"weibull"`, `"weibullPH"`, `"llogis"` | `shape`, `scale` |
#' | `"lnorm"` | `meanlog`, `sdlog` |
#' | `"gamma"` | `shape`, and `rate` or `scale` |
#' | `"gompertz"` | `shape`, `rate` |
#' | `"gengamma"` | `mu`, `sigma`, `Q` |
#' | `"gengamma.orig"` | `shape`, `scale`, `k` |
#' | `"genf"` | `mu`, `sigma`, `Q`, `P` |
#' | `"genf.orig"` | `mu`, `sigma`, `s1`, `s2` |
#'
#' Every parameter should be given. One that has a default in R or flexsurv, such as a `scale` of 1, takes it with a
#' warning.
#'
#' # Curves and a model's parameters
#'
#' Any number in a curve may be a formula of a model's parameters, and then follows them in every sensitivity analysis.
#' The curve may be written inside a formula or beforehand, also by a function of your own. A name in a curve that is
#' written beforehand is read so:
#'
#' | The name | It means |
#' |---|---|
#' | No variable has it | The parameter |
#' | A function's argument that was passed a formula of parameters | That formula |
#' | A variable with the parameter's base value | The parameter |
#' | A variable with another value | That value; with a warning, unless it is the function's own variable |
#'
#' `!!name` always means the variable's value. A curve that is built on another takes that one as it is, if it exists;
#' if not, the name is looked for among the parameters.
#'
#' In a formula, curves can be held in parameters, chosen with [dispatch_strategy()], `if`, `switch()` or `[[`, and
#' passed to your own functions. A function sees a model's parameters only through its arguments.
#'
#' @param distribution The name of a distribution.
#' @param scale What the spline describes: the log cumulative `"hazard"`, the log `"odds"` of the event, or its
#'   `"normal"` score.
#' @param ... The parameters. For a spline: `gamma`, the coefficients; `knots`, on the scale of log time, with the two
#'   boundary knots; and `timescale = "identity"` if it is a spline in time itself.
#' @return A `hecate_curve`, for [compute_surv()], [define_partition()], [apply_hr()], [join()] and `plot()`.
#' @examples
#' define_surv_dist("weibull", shape = 1.3, scale = 9)
#' define_surv_spline("odds", gamma = c(-11.6, 1.8, 0.2), knots = c(4.1, 5.9, 6.5))
#'
#' # `log_rate` will be a parameter of the model.
#' define_surv_dist("exp", rate = exp(log_rate))
#' @export
define_surv_dist <- function(distribution = c(
                               "exp", "weibull", "weibullPH", "lnorm", "llogis", "gamma", "gompertz",
                               "gengamma", "gengamma.orig", "genf", "genf.orig"
                             ), ...) {
  family <- match_choice(distribution, names(survival_families))
  args <- capture_formulas(...)
  wanted <- names(survival_families[[family]]$rules)
  if (family == "gamma" && "scale" %in% names(args)) {
    if ("rate" %in% names(args)) stop_hecate("Give the gamma distribution a `rate` or a `scale`, not both.")
    wanted <- c("shape", "scale")
  }
  what <- sprintf("The distribution \"%s\"", family)
  args <- match_curve_parameters(args, wanted, what)
  defaults <- family_defaults(family)
  for (name in setdiff(wanted, c(names(args), names(defaults)))) {
    stop_hecate(c(sprintf("%s needs `%s`.", what, name), i = sprintf("Its parameters are %s.", enumerate(wanted))))
  }
  for (name in setdiff(wanted, names(args))) {
    warn_hecate(sprintf("%s is given no `%s`, so %s is used.", what, name, defaults[[name]]))
    args[[name]] <- rlang::quo(!!defaults[[name]])
  }
  with_curve_id(new_curve("distribution", args = args[wanted], family = family))
}

family_defaults <- function(family) {
  switch(family,
    exp = ,
    gamma = ,
    gompertz = c(rate = 1),
    lnorm = c(meanlog = 0, sdlog = 1),
    llogis = c(shape = 1, scale = 1),
    c(scale = 1, mu = 0, sigma = 1)
  )
}

with_curve_id <- function(curve) {
  curve$id <- new_curve_id(curve)
  if (called_by_model()) curve$made_by_r <- TRUE
  curve
}

# As in a call: those without a name fill the places that are left.
match_curve_parameters <- function(args, wanted, what) {
  given <- rlang::names2(args)
  for (name in setdiff(given, c(wanted, ""))) {
    stop_hecate(c(sprintf("%s has no `%s`.", what, name), i = sprintf("Its parameters are %s.", enumerate(wanted))))
  }
  if (length(args) > length(wanted) && !all(nzchar(given))) {
    stop_hecate(sprintf("%s takes only %s.", what, enumerate(wanted)))
  }
  given[!nzchar(given)] <- head(setdiff(wanted, given), sum(!nzchar(given)))
  check_names(setNames(args, given), "parameter")
}

#' @rdname define_surv_dist
#' @export
define_surv_spline <- function(scale = c("hazard", "odds", "normal"), ...) {
  scale <- match_choice(scale, c("hazard", "odds", "normal"))
  args <- match_curve_parameters(capture_formulas(...), c("gamma", "knots", "timescale"), "A spline")
  if (is.null(args$gamma)) stop_hecate("A spline needs `gamma`, its coefficients.")
  # With no inner knot the boundary knots play no part.
  knots <- if (is.null(args$knots)) c(-10, 10) else evaluate_argument(args$knots, "knots")
  check_numbers(knots)
  if (length(knots) < 2 || length(knots) > limits$coefficients || is.unsorted(knots, strictly = TRUE)) {
    stop_hecate(sprintf("`knots` must be from 2 to %s rising numbers.", show_number(limits$coefficients)))
  }
  timescale <- if (is.null(args$timescale)) "log" else evaluate_argument(args$timescale, "timescale")
  with_curve_id(new_curve(
    "spline",
    args = args["gamma"], scale = scale, knots = as.double(knots),
    timescale = match_choice(timescale, c("log", "identity"))
  ))
}
