#' Define a probabilistic sensitivity analysis
#'
#' Says which distribution each uncertain parameter follows. [run_psa()] draws from them.
#'
#' Parameters are independent unless `correlation` says otherwise. Correlated parameters are joined by a Gaussian
#' copula: each keeps its own distribution, and the correlation is that of the underlying normal scores. For normal
#' parameters it is their own correlation, and for lognormal ones that of their logarithms. Members of a
#' `multinomial()` cannot be correlated with anything.
#'
#' The arguments of a distribution are evaluated at once, where the formula was written. They may use your variables,
#' but not the model's parameters.
#'
#' @param ... Formulas, `parameter ~ distribution`, or `a + b + c ~ multinomial(...)` for probabilities that sum to
#'   one. See [distributions]. A result of `estimate_transitions()` may stand in place of a formula. So may a model,
#'   for the distributions of those of its [inputs][define_input] that no formula names. `!!` and `!!!` work.
#' @param correlation The result of [define_correlation()], or a correlation matrix. A matrix with row or column names
#'   needs to cover only the correlated parameters. One without names must cover all parameters, in their order.
#' @return A `hecate_psa_definition`.
#' @examples
#' define_psa(
#'   cost_drug ~ gamma(mean = 2000, sd = 300),
#'   intercept ~ normal(-5.5, 0.2),
#'   slope ~ normal(-0.04, 0.005),
#'   p_stay + p_worsen + p_die ~ multinomial(731, 512, 15),
#'   correlation = define_correlation(intercept, slope, -0.7)
#' )
#' @export
define_psa <- function(..., correlation) {
  arguments <- rlang::enquos(..., .ignore_empty = "all")
  if (!length(arguments)) {
    stop_hecate(c("A PSA needs at least one parameter.", i = "Write one as `p_die ~ beta(2, 98)`."))
  }
  terms <- do.call(c, unname(Map(read_psa_argument, arguments, rlang::names2(arguments))))
  own <- psa_term_names(Filter(function(term) is.null(term$is_default), terms))
  terms <- Filter(function(term) is.null(term$is_default) || !any(term$names %in% own), terms)
  drawn <- psa_term_names(terms)
  if (anyDuplicated(drawn)) {
    stop_hecate(sprintf("The parameter `%s` is given two distributions.", drawn[anyDuplicated(drawn)]))
  }
  correlation <- if (!missing(correlation) && !is.null(correlation)) correlation_of_terms(correlation, terms)
  new_object(list(terms = terms, correlation = correlation), "hecate_psa_definition")
}

# `names` follow `distribution`, which is any object with a draw_term() method. `label` is what is printed.
psa_term <- function(names, distribution, label = format(distribution)) {
  list(names = names, distribution = distribution, label = label)
}

psa_term_names <- function(terms) unlist(lapply(terms, `[[`, "names"), use.names = FALSE)

read_psa_argument <- function(argument, name) {
  if (nzchar(name) && !rlang::is_call(rlang::quo_get_expr(argument), "~")) {
    written <- rlang::quo_get_expr(argument)
    if (rlang::is_call(written, c(names(distribution_makers), "define_correlation"))) {
      stop_hecate(c(
        sprintf("`%s = %s` is not a formula.", name, show_formula(argument)),
        i = "Write `parameter ~ distribution`, and give correlations as `correlation = `."
      ))
    }
  }
  as_psa_terms(explain_psa_error(rlang::eval_tidy(argument), show_formula(argument)))
}

explain_psa_error <- function(code, written) {
  tryCatch(code, error = function(error) {
    stop_hecate(c(conditionMessage(error), i = sprintf("In `%s`.", written)))
  })
}

# Turns one argument of define_psa() into a list of psa_term().
as_psa_terms <- function(x) UseMethod("as_psa_terms")

#' @export
as_psa_terms.default <- function(x) {
  stop_hecate(c(
    sprintf("Each part of a PSA must be a formula such as `p_die ~ beta(2, 98)`, not %s.", show_value(x)),
    i = if (is.list(x) && !is.object(x)) "Put `!!!` before a list of formulas.",
    i = if (is.matrix(x)) "Give correlations as `correlation = `."
  ))
}

#' @export
as_psa_terms.formula <- function(x) {
  written <- show_formula(as.call(as.list(x)))
  if (length(x) != 3) stop_hecate(sprintf("`%s` needs a parameter on the left of `~`.", written))
  names <- psa_left_names(x[[2]], written)
  distribution <- explain_psa_error(evaluate_distribution(x[[3]], environment(x) %||% baseenv()), written)
  size <- length(drawn_members(distribution) %||% names)
  if (length(names) != size) {
    stop_hecate(c(
      sprintf("`%s` names %d on the left and draws %d on the right.", written, length(names), size),
      i = "`multinomial()` takes one count for each parameter, and `mvnormal()` one mean.",
      i = "Apart from `sample_rows()`, every other distribution draws one parameter."
    ))
  }
  list(explain_psa_error(distribution_term(names, distribution, x[[3]]), written))
}

distribution_term <- function(names, distribution, written) {
  if (!inherits(distribution, c("hecate_distribution", "hecate_dirichlet", "hecate_joint"))) {
    return(psa_term(names, distribution, show_formula(written)))
  }
  psa_term(names, for_parameters(distribution, names))
}

psa_left_names <- function(left, written) {
  left <- rlang::quo_squash(left)
  names <- character()
  while (rlang::is_call(left, "+", n = 2)) {
    names <- c(psa_left_names(left[[3]], written), names)
    left <- left[[2]]
  }
  if (!is.symbol(left) && !(rlang::is_string(left) && nzchar(left))) {
    stop_hecate(sprintf("The left of `%s` must be a parameter's name, or names joined by `+`.", written))
  }
  c(as.character(left), names)
}

# `input_value` stands for a mean that is left out.
evaluate_distribution <- function(right, env, input_value = NULL) {
  called <- if (is.call(right) && is.symbol(right[[1]])) as.character(right[[1]]) else ""
  known <- c(names(distribution_makers), "define_distribution", "use_distribution")
  if (called %in% names(distribution_makers)) {
    # Only the outer call is ours: among the arguments, `beta` and `gamma()` keep the user's meaning.
    arguments <- lapply(as.list(right)[-1], rlang::eval_tidy, env = env)
    return(distribution_makers[[called]](arguments, input_value))
  }
  if (nzchar(called) && !called %in% known && !exists(called, env, mode = "function")) {
    stop_unknown(called, known, "distribution")
  }
  makers <- lapply(distribution_makers, function(maker) function(...) maker(list(...), input_value))
  makers <- c(makers, define_distribution = define_distribution, use_distribution = use_distribution)
  value <- rlang::eval_tidy(right, makers[setdiff(known, all.vars(right))], env)
  methods <- lapply(class(value), getS3method, f = "draw_term", optional = TRUE, envir = topenv())
  if (!any(lengths(methods))) {
    stop_hecate(c(
      sprintf("%s must be a distribution, not %s.", if (is.null(input_value)) "The right of `~`" else "`psa`",
              show_value(value)),
      i = if (!is.null(input_value) && is.numeric(value)) "Give bounds by name, as `low = ` and `high = `.",
      i = sprintf("The distributions are %s.", enumerate(paste0(known, "()"), most = 20))
    ))
  }
  value
}

#' @export
print.hecate_psa_definition <- function(x, ...) {
  count <- length(psa_term_names(x$terms))
  cat(sprintf("A PSA of %d parameter%s\n\n", count, if (count == 1) "" else "s"))
  left <- vapply(x$terms, function(term) term$title %||% paste(term$names, collapse = " + "), "")
  width <- min(max(nchar(left)), 30)
  cat(sprintf("  %s ~ %s\n", formatC(left, width = -width), vapply(x$terms, `[[`, "", "label")), sep = "")
  if (!is.null(x$correlation)) {
    cat("\n")
    print.hecate_correlation(x$correlation)
  }
  invisible(x)
}
