# The functions that know the cycle or the strategy, restated for the plain evaluator, and the means by which the
# user's code finds them under any name.

plain_helpers <- function(run) {
  list(
    discount = function(x, r, first = FALSE, period = 1, linear = FALSE, time) {
      moment <- run$now$moment
      # With a cycle length the rate is yearly, and `period` says only how often it is applied.
      span <- if (run$spec$yearly_rates) period * run$spec$cycle_length else 1
      periods <- function(elapsed) span * (if (linear || period == 1) identity else floor)(elapsed / period)
      if (!missing(time) || is.null(moment$time)) {
        return(x * (1 + r)^-periods((if (missing(time)) 1 else time) - 1 + first))
      }
      rates <- plain_rates(r, substitute(r), parent.frame(), run)
      # The rate of cycle t discounts from cycle t to t + 1.
      factors <- cumprod(c(1, (1 + rates)^-diff(periods(0:length(rates)))))
      x * factors[moment_time(moment) + first]
    },
    dispatch_strategy = function(.strategy, ...) {
      if (missing(.strategy)) .strategy <- run$strategy
      ...elt(match(check_known(.strategy[1], ...names(), "strategy"), ...names()))
    },
    doses_given = function(days, every, limit = Inf, time = moment_time(run$now$moment),
                           cycle_length = run$spec$cycle_length) {
      doses_given(days, every, limit, time, cycle_length)
    },
    state_count = function(state) {
      moment <- run$now$moment
      moment$asked_time <- TRUE
      sum((moment$counts %||% stop_not_covered("`state_count()` outside a single cycle"))[unique(state)])
    },
    ifelse = function(test, yes, no) {
      if (length(test) != 1) {
        return(ifelse(test, yes, no))
      }
      ifelse(test, in_this_cycle(yes, run$now$moment), in_this_cycle(no, run$now$moment))
    },
    `::` = function(package, name) {
      stand_in(getExportedValue(as.character(substitute(package)), as.character(substitute(name))), run)
    }
  )
}

# The discount rate of each cycle so far. `written` is the expression that gave `rate`, in the frame `caller`.
plain_rates <- function(rate, written, caller, run) {
  now <- run$now
  time <- max(now$moment$time)
  if (length(rate) > 1) {
    if (!length(rate) %in% c(run$spec$cycles, length(now$moment$time))) {
      stop("`r` must be one rate, or one for each cycle.")
    }
    return(rate[seq_len(time)])
  }
  in_formula <- identical(caller, now$frame) && !"do.call" %in% all.names(now$formula) &&
    !any(all.vars(written) %in% c(names(caller), names(now$locals)))
  if (in_formula) {
    formula <- rlang::new_quosure(written, rlang::quo_get_env(now$formula))
    on.exit(remhash(run$prepared, formula))
    rate_at <- function(moment) plain_eval(formula, moment, outside = now$outside)
    moment_at <- function(time) new_moment(run, time, clock = now$moment$clock)
    present <- moment_at(time)
    rate_at(present)
    return(if (present$asked_time) vapply(lapply(seq_len(time), moment_at), rate_at, 1) else rep(rate, time))
  }
  # Elsewhere the rate of an earlier cycle cannot be asked for, so the rate must not change.
  first <- gethash(run$first_rates, now$formula) %||% list(time = time)
  if (first$time == time) {
    sethash(run$first_rates, now$formula, list(time = time, rates = union(first$rates, rate)))
  } else if (!rate %in% first$rates) {
    stop_not_covered("a changing discount rate that is not written in the formula's own call of `discount()`")
  }
  rep(rate, time)
}

# What a formula gets for the user's `x`: the same, but using the helpers above and the model's parameters.
stand_in <- function(x, run) {
  if (is_curve(x)) {
    return(plain_curve_term(x, run$now$moment))
  }
  if (is.list(x) && !is.object(x)) x[] <- lapply(x, stand_in, run)
  if (!is.function(x)) {
    return(x)
  }
  if (is.primitive(x) || isNamespace(environment(x))) {
    for (name in names(run$helpers)) if (identical(x, get(name, topenv()))) return(run$helpers[[name]])
    return(if (is.null(run$now$calls)) x else watched(x, run$now$calls))
  }
  environment(x) <- stand_in_env(environment(x), run)
  x
}

# A view of `env` and its parents. Where the packages begin, only the functions that have stand-ins need one.
stand_in_env <- function(env, run) {
  if (identical(env, emptyenv()) || identical(env, baseenv())) env <- topenv()
  known <- gethash(run$stand_ins, env)
  if (!is.null(known)) {
    return(known)
  }
  is_package <- isNamespace(env) || startsWith(environmentName(env), "package:")
  view <- if (is_package) list2env(run$helpers, parent = env) else new.env(parent = stand_in_env(parent.env(env), run))
  names <- if (is_package) Filter(function(name) exists(name, env), across_functions$name) else names(env)
  if ("..." %in% names) view[["..."]] <- env[["..."]]
  lapply(setdiff(names, "..."), function(name) {
    makeActiveBinding(name, env = view, function(value) {
      if (!missing(value)) stop_not_covered(sprintf("a function that changes the outside variable `%s`", name))
      stand_in(get(name, env), run)
    })
  })
  sethash(run$stand_ins, env, view)
}
