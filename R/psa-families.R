# The distributions that users call on the right of `~`, and the ways of giving each.

z_975 <- qnorm(0.975)

# For each distribution, a function for each set of arguments that it takes. Arguments without names go to the first.
# Each returns the family that is drawn and that family's arguments.
distribution_forms <- list(
  normal = list(
    function(mean, sd) list("normal", mean = check_number(mean), sd = check_number(sd, min = 0)),
    function(lower, upper) {
      check_interval(lower, upper)
      list("normal", mean = (lower + upper) / 2, sd = (upper - lower) / (2 * z_975))
    }
  ),
  lognormal = list(
    function(mean, sd) {
      check_positive(mean)
      sdlog <- sqrt(log1p((check_number(sd, min = 0) / mean)^2))
      list("lognormal", meanlog = log(mean) - sdlog^2 / 2, sdlog = sdlog)
    },
    function(meanlog, sdlog) list("lognormal", meanlog = check_number(meanlog), sdlog = check_number(sdlog, min = 0)),
    function(mean, sdlog) {
      list("lognormal", meanlog = log(check_positive(mean)) - check_number(sdlog, min = 0)^2 / 2, sdlog = sdlog)
    },
    function(lower, upper) {
      check_interval(check_positive(lower), upper)
      list("lognormal", meanlog = (log(lower) + log(upper)) / 2, sdlog = log(upper / lower) / (2 * z_975))
    }
  ),
  gamma = list(
    function(mean, sd) {
      if (check_number(sd, min = 0) == 0) {
        return(list("normal", mean = check_number(mean, min = 0), sd = 0))
      }
      list("gamma", shape = (check_positive(mean) / sd)^2, scale = sd^2 / mean)
    },
    function(shape, rate) list("gamma", shape = check_positive(shape), scale = 1 / check_positive(rate)),
    function(shape, scale) list("gamma", shape = check_positive(shape), scale = check_positive(scale)),
    function(mean, shape) list("gamma", shape = check_positive(shape), scale = check_positive(mean) / shape)
  ),
  binomial = list(function(prob, size) {
    list("binomial", prob = check_number(prob, 0, 1), size = check_number(size, min = 1, whole = TRUE))
  }),
  logitnormal = list(function(mu, sigma) {
    list("logitnormal", mu = check_number(mu), sigma = check_number(sigma, min = 0))
  }),
  beta = list(
    function(shape1, shape2) list("beta", shape1 = check_positive(shape1), shape2 = check_positive(shape2)),
    function(mean, sd) beta_of_moments(mean, sd)
  ),
  triangle = list(
    function(lower, upper, peak) {
      check_interval(lower, upper)
      list("triangle", lower = lower, upper = upper, peak = check_number(peak, lower, upper))
    },
    function(lower, upper) {
      check_interval(lower, upper)
      list("triangle", lower = lower, upper = upper, peak = (lower + upper) / 2)
    }
  ),
  uniform = list(function(lower, upper) {
    check_interval(lower, upper)
    list("uniform", lower = lower, upper = upper)
  }),
  poisson = list(function(mean) list("poisson", lambda = check_number(mean, min = 0)))
)

check_interval <- function(lower, upper) {
  check_number(lower)
  check_number(upper, min = lower)
}

beta_of_moments <- function(mean, sd) {
  check_number(mean)
  check_number(sd, min = 0)
  largest <- if (mean >= 0 && mean <= 1) sqrt(mean * (1 - mean))
  if (is.null(largest) || sd > 0 && sd >= largest) {
    stop_hecate(c(
      sprintf("No beta distribution has a mean of %s and a standard deviation of %s.", show_number(mean),
              show_number(sd)),
      i = if (is.null(largest)) "Its mean lies from 0 to 1.",
      i = if (!is.null(largest)) sprintf("With that mean, `sd` must be below %s.", show_number(largest, 4))
    ))
  }
  size <- (largest / sd)^2 - 1
  if (sd == 0) list("normal", mean = mean, sd = 0) else list("beta", shape1 = mean * size, shape2 = (1 - mean) * size)
}

# `value` is that of an input, which stands for a mean that is left out; NULL if this is no input's distribution.
make_distribution <- function(name, arguments, value = NULL) {
  arguments <- lapply(arguments, cell_value)
  forms <- lapply(distribution_forms[[name]], function(form) names(formals(form)))
  names(arguments) <- distribution_argument_names(name, rlang::names2(arguments), forms)
  form_of <- function(given) Position(function(form) setequal(form, given), forms)
  centre <- if (name == "binomial") "prob" else "mean"
  if (is.na(form_of(names(arguments))) && !is.na(form_of(c(centre, names(arguments)))) && !is.null(value)) {
    if (is.na(value)) stop_hecate(sprintf("`%s()` needs its `%s`, as the value is not one number.", name, centre))
    arguments[[centre]] <- value
  }
  form <- form_of(names(arguments))
  if (is.na(form)) stop_distribution_arguments(name, forms, names(arguments))
  made <- do.call(distribution_forms[[name]][[form]], arguments, quote = TRUE)
  shown <- if (name == "triangle") made[-1] else arguments[forms[[form]]]
  new_distribution(made[[1]], made[-1], do.call(label_distribution, c(name, shown)))
}

# As R matches arguments: by name, by the start of a name, and then by place.
distribution_argument_names <- function(name, given, forms) {
  known <- unique(unlist(forms))
  for (i in which(nzchar(given) & !given %in% known)) {
    found <- c(forms[[1]][pmatch(given[i], forms[[1]])], known[pmatch(given[i], known)])
    if (!all(is.na(found))) given[i] <- found[!is.na(found)][1]
  }
  if (anyDuplicated(given[nzchar(given)])) {
    stop_hecate(sprintf("`%s()` is given `%s` twice.", name, given[nzchar(given) & duplicated(given)][1]))
  }
  fitting <- Find(function(form) all(given %in% c(form, "")) && length(given) <= length(form), forms)
  if (is.null(fitting)) stop_distribution_arguments(name, forms, given)
  given[!nzchar(given)] <- head(setdiff(fitting, given), sum(!nzchar(given)))
  given
}

stop_distribution_arguments <- function(name, forms, given) {
  unknown <- setdiff(given, c(unlist(forms), ""))
  lacking <- setdiff(Find(function(form) all(given %in% form), forms), given)
  stop_hecate(c(
    sprintf("`%s()` takes %s.", name, paste(vapply(forms, enumerate, ""), collapse = ", or ")),
    i = if (length(unknown)) {
      sprintf("It has no argument `%s`.", unknown[1])
    } else if (length(lacking)) {
      sprintf("`%s` is missing.", lacking[1])
    } else {
      sprintf("It was given %s.", if (all(nzchar(given))) enumerate(given) else count_of(length(given), "argument"))
    }
  ))
}

# Functions of a list of arguments and an input's value, by the names that users call.
distribution_makers <- c(
  for_each_name(names(distribution_forms), function(name) {
    function(arguments, value = NULL) make_distribution(name, arguments, value)
  }),
  multinomial = function(arguments, ...) new_dirichlet(do.call(c, lapply(lapply(arguments, column_values), drop))),
  mvnormal = function(arguments, ...) call_joint_maker("mvnormal", new_mvnormal, arguments),
  sample_rows = function(arguments, ...) call_joint_maker("sample_rows", new_sampled_rows, arguments)
)

call_joint_maker <- function(name, maker, arguments) {
  forms <- list(names(formals(maker)))
  names(arguments) <- distribution_argument_names(name, rlang::names2(arguments), forms)
  if (length(arguments) < length(forms[[1]])) stop_distribution_arguments(name, forms, names(arguments))
  do.call(maker, arguments, quote = TRUE)
}
