# A settled curve is two functions, of plain numbers or of nodes alike: `hazard(t)`, the cumulative hazard at a time of
# at least 0, and `time(h)`, the least time at which it reaches `h`. Cumulative hazards keep far tails exact.

curve_hazard <- function(curve, time) like_node(suppressWarnings(curve$hazard(time)), time)

# Inf if `hazard` is never reached. Past the end of a Kaplan-Meier curve that is not known, so the time is NaN, with a
# cause, unless the curve is known up to the model's horizon in years.
curve_time <- function(curve, hazard) {
  time <- like_node(suppressWarnings(curve$time(hazard)), hazard)
  if (is.null(curve$at_horizon)) {
    return(time)
  }
  last <- curve$at_horizon()
  either_of(node_is_na(last), node_ifelse(time == Inf, time + last, time), time)
}

like_node <- function(x, other) if (is_node(other)) in_graph(x, other$graph) else x

settled <- function(hazard, time = function(h) without_curve_notes(bisect_time(hazard, h))) {
  list(hazard = hazard, time = time)
}

# `context` has the `scope`, in a model, the `covariates` that a curve further out has set, `in_sum` if one adds other
# hazards, and the length of a cycle: its `step` in this curve's time and, if that is known, in `years`.
settle_curve <- function(curve, context = list()) {
  curve <- as_curve(lazy_value(curve), "dist")
  context$depth <- (context$depth %||% 0) + 1
  check_curve_depth(context$depth)
  args <- lapply(curve$args, lazy_value)
  if (curve$kind == "covariates") {
    if (!ignores_covariates(curve, context$scope)) context$covariates <- covariate_rows(curve, args)
    return(settle_curve(curve$parts[[1]], context))
  }
  if (!is.null(context$scope)) args <- single_arguments(curve, args, context$scope)
  args <- checked_arguments(curve, with_label(args, context$scope, "curve", curve))
  if (isTRUE(curve$log)) args[[1]] <- exp(args[[1]])
  if (curve$kind == "sum" && length(curve$parts) > 1) context$in_sum <- TRUE
  context$step <- (context$step %||% 1) / (if (curve$kind == "af") args$af else 1)
  parts <- lapply(curve$parts, settle_curve, context)
  settle_by_cycle(curve$kind, parts, args, context$step) %||% settle_kind(curve, parts, args, context)
}

settle_kind <- function(curve, parts, args, context) {
  switch(curve$kind,
    population = settle_population(curve, args, context),
    distribution = ,
    spline = settle_parametric(curve, deviated_parameters(curve, args)),
    steps = settle_steps(curve, args$hazards %||% curve$hazards, context$scope),
    fit = settle_fit(curve, args, parts, context),
    hr = settle_hr(parts[[1]], args$hr),
    af = settle_af(parts[[1]], args$af),
    or = settle_or(parts[[1]], args$or),
    shift = settle_shift(parts[[1]], args$shift),
    cure = settle_cure(parts[[1]], args$fraction),
    waning = settle_waning(parts, args$hr, args$start, args$end %||% args$start, curve$steps),
    join = settle_join(parts, args$at),
    mix = settle_mix(parts, rep_len(args$weights, length(parts))),
    sum = if (length(parts) == 1) parts[[1]] else settled(function(t) Reduce(`+`, hazards_at(parts, t))),
    hazard = settle_hazard(args$rate),
    fixed = settle_fixed(args$time),
    clock = parts[[1]],
    choice = settle_choice(parts, args$place)
  )
}

hazards_at <- function(parts, t) lapply(parts, function(part) part$hazard(t))

settle_parametric <- function(curve, p) {
  force(p)
  if (is.null(curve$family)) {
    return(settled(function(t) spline_hazard(t, p$gamma, curve)))
  }
  family <- survival_families[[curve$family]]
  settled(function(t) family$hazard(t, p), function(h) family$time(h, p))
}

settle_hr <- function(base, hr) {
  force(base)
  force(hr)
  time <- function(h) either_of(hr == 0, Inf, base$time(h / hr))
  curve <- settled(function(t) scaled_hazard(hr, base$hazard(t)), time)
  # Arms that differ only in their ratio then share the rest of the work.
  c(curve, list(between = function(from, to) scaled_hazard(hr, hazard_within(base, from, to))))
}

settle_af <- function(base, af) settled(function(t) base$hazard(t / af), function(h) base$time(h) * af)

settle_or <- function(base, or) {
  times_odds <- function(hazard, log_ratio) log1p_exp(log_expm1(hazard) + log_ratio)
  settled(function(t) times_odds(base$hazard(t), log(or)), function(h) base$time(times_odds(h, -log(or))))
}

settle_shift <- function(base, shift) {
  settled(function(t) base$hazard(node_max(t - shift, 0)), function(h) node_max(base$time(h) + shift, 0))
}

settle_cure <- function(base, fraction) {
  settled(
    function(t) {
      hazard <- base$hazard(t)
      either_of(fraction == 0, hazard, -log(fraction + (1 - fraction) * exp(-hazard)))
    },
    function(h) {
      failed <- -expm1(-h) / (1 - fraction)
      either_of(fraction == 0, base$time(h), node_ifelse(failed < 1, base$time(-log1p(-node_min(failed, 1))), Inf))
    }
  )
}

# The hazard between two moments. Where no one is left it stays infinite.
hazard_between <- function(before, after) either_of(before == Inf, Inf, after - before)

# The element of the list `values` at `place`, or NA.
value_at <- function(place, values) {
  graph <- graph_of(c(list(place), values))
  if (!is.null(graph)) {
    return(node_choose(in_graph(place, graph), values))
  }
  size <- max(length(place), lengths(values))
  do.call(cbind, lapply(values, rep_len, size))[cbind(seq_len(size), match(place, seq_along(values)))]
}

# With a second part, the first fades out as that fades in.
settle_waning <- function(parts, hr, start, end, steps) {
  if (length(parts) == 1) {
    return(settle_ramp(parts[[1]], hr, 1, start, end, steps))
  }
  if (steps == 0) {
    return(settle_join(parts, list(start)))
  }
  own <- settle_ramp(parts[[1]], 1, 0, start, end, steps)
  other <- settle_ramp(parts[[2]], 0, 1, start, end, steps)
  settled(function(t) own$hazard(node_min(t, end)) + other$hazard(t))
}

# A hazard ratio that moves from `first` to `last`. The new hazard is piecewise linear in the old one, so the old one is
# needed only once at each time.
settle_ramp <- function(base, first, last, start, end, steps) {
  ratios <- c(list(first), lapply((seq_len(steps) - 0.5) / steps, function(share) first + (last - first) * share), last)
  cuts <- c(list(start), lapply(seq_len(steps) / steps, function(share) start + (end - start) * share))
  old <- c(list(0), lapply(cuts, base$hazard))
  new <- list(0)
  for (i in seq_along(cuts)) {
    new[[i + 1]] <- new[[i]] + scaled_hazard(ratios[[i]], hazard_between(old[[i]], old[[i + 1]]))
  }
  settled(
    function(t) {
      step <- ceiling((t - start) / (end - start) * steps)
      place <- node_ifelse(t <= start, 1, node_ifelse(t >= end, steps + 2, 1 + step))
      since <- hazard_between(value_at(place, old), base$hazard(t))
      value_at(place, new) + scaled_hazard(value_at(place, ratios), since)
    },
    function(h) {
      place <- Reduce(`+`, lapply(new[-1], function(reached) either_of(node_is_na(reached), 0, h > reached)), 1)
      base$time(value_at(place, old) + (h - value_at(place, new)) / value_at(place, ratios))
    }
  )
}

# A curve is never asked about a time after its turn, where it may be unknown.
settle_join <- function(parts, at) {
  last <- length(parts)
  until <- function(t, k) if (k == last) t else node_min(t, at[[k]])
  entry <- c(list(0), Map(function(part, cut) part$hazard(cut), parts[-1], at))
  settled(
    function(t) {
      total <- parts[[1]]$hazard(until(t, 1))
      for (k in 2:last) {
        total <- total + either_of(t > at[[k - 1]], hazard_between(entry[[k]], parts[[k]]$hazard(until(t, k))), 0)
      }
      total
    },
    function(h) {
      time <- until(parts[[1]]$time(h), 1)
      reached <- 0
      for (k in 2:last) {
        reached <- reached + hazard_between(entry[[k - 1]], parts[[k - 1]]$hazard(at[[k - 1]]))
        own <- either_of(entry[[k]] == Inf, 0, parts[[k]]$time(node_max(h - reached, 0) + entry[[k]]))
        time <- node_ifelse(h > reached, until(node_max(own, at[[k - 1]]), k), time)
      }
      time
    }
  )
}

settle_mix <- function(parts, weights) {
  if (length(parts) == 1) {
    return(parts[[1]])
  }
  total <- Reduce(`+`, weights)
  settled(function(t) {
    hazards <- Map(function(part, weight) either_of(weight == 0, Inf, part$hazard(t)), parts, weights)
    least <- Reduce(node_min, hazards)
    left <- Reduce(`+`, Map(function(hazard, weight) weight * exp(least - hazard), hazards, weights))
    node_ifelse(least == Inf, Inf, least - log(left / total))
  })
}

settle_choice <- function(parts, place) {
  force(parts)
  if (is_known(place) && length(known_value(place)) == 1 && known_value(place) %in% seq_along(parts)) {
    return(parts[[known_value(place)]])
  }
  settled(
    function(t) value_at(place, hazards_at(parts, t)),
    function(h) value_at(place, lapply(parts, function(part) part$time(h)))
  )
}

# Halves a range of log time, from e^-28 to e^28, down to a relative error of 1e-11.
bisect_time <- function(hazard, h) {
  reach <- 28
  step <- 2 * reach
  high <- reach
  for (i in 1:42) {
    step <- step / 2
    short <- hazard(exp(high - step)) < h
    high <- high - node_ifelse(node_is_na(short) | !short, step, 0)
  }
  found <- hazard(exp(high))
  # Not a number from the very start is a bad argument, and later on the end of a Kaplan-Meier curve.
  time <- node_ifelse(node_is_na(found) | found < h, Inf, exp(high))
  node_ifelse(hazard(exp(-reach)) >= h, 0, time)
}
