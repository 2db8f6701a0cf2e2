#' Population norms and the severity of a disease
#'
#' The quality of life and the QALYs of people without the disease, and how far patients fall short of them. In a
#' [formula][formulas] all three are compiled, and their numbers may follow parameters.
#'
#' `utility_norm()` is the mean EQ-5D utility in England by Ara and Brazier (2010): 0.9508566 + 0.0212126 `male` -
#' 0.0002587 `age` - 0.0000332 `age`^2. To age a state's utility, multiply it by
#' `utility_norm(age, male) / utility_norm(age_at_start, male)`.
#'
#' `population_qalys()` follows each sex through the life table, a year at a time. Deaths are at mid-year, a year has
#' the utility of the age at its start, and discounting begins in the second year. Between whole ages the result is
#' interpolated. Nothing is counted past the table's end, and a warning says if more than 5% live that long.
#'
#' `qaly_shortfall()` gives the highest weight whose absolute or proportional cut-off is reached, and else 1. The
#' defaults are NICE's. Pass the weight to [get_icers()] as `severity`.
#'
#' @param age Age in years.
#' @param male The share who are men: 1 for a man and 0 for a woman.
#' @param table A life table or a rate table, as for [get_mortality()]. Of several years, the last is used.
#' @param r The yearly discount rate.
#' @param utility A function of one `age` and of `male`, which is 0 or 1; or a number, such as 1 for life years.
#' @param qalys The discounted QALYs of a patient with current care.
#' @param population Those of the general population of the same age and sex.
#' @param absolute,proportional The shortfalls from which each of `weights` holds.
#' @param weights The weights of the QALYs gained.
#' @return A numeric vector. `qaly_shortfall()` returns a data frame with `absolute`, `proportional` and `weight`.
#' @examples
#' utility_norm(c(60, 80), male = 0.5)
#'
#' life_table <- data.frame(age = 0:110, mx = exp(-10.3 + 0.095 * 0:110))
#' healthy <- population_qalys(life_table, age = 62, male = 0.5, r = 0.035)
#' qaly_shortfall(qalys = 1.4, population = healthy)
#' @export
utility_norm <- function(age, male) {
  check_given(age)
  check_given(male)
  check_recycled(list(age = age, male = male))
  norm_at(age, male)
}

norm_at <- function(age, male) {
  age <- checked_number(age, "age", "amount")
  0.9508566 + 0.0212126 * checked_number(male, "male", "share") - 0.0002587 * age - 0.0000332 * age^2
}

compile_form_utility_norm <- function(call, scope) {
  args <- lapply(match_arguments(call, utility_norm, scope, c("age", "male")), compile_expr, scope)
  map_elements(function(...) in_formula(scope, norm_at(...)), args, scope, "utility_norm") %||%
    call_r("utility_norm", utility_norm, args, scope, pure = TRUE)
}

#' @rdname utility_norm
#' @export
population_qalys <- function(table, age, male, r, utility = utility_norm) {
  check_given(table)
  check_numbers(age)
  check_numbers(male)
  check_numbers(r)
  if (!is.function(utility)) {
    check_number(utility)
  } else if (length(formals(utility)) < 2 && !"..." %in% names(formals(utility))) {
    stop_hecate("`utility` must be a number, or a function of two arguments: the age, and 1 for men or 0 for women.")
  }
  check_recycled(list(age = age, male = male, r = r))
  utility_at <- function(age, male) {
    value <- if (is.function(utility)) utility(age, male) else utility
    check_number(value, name = sprintf("utility(%s, %s)", age, male))
  }
  with_curve_notes(qalys_to_come(read_life_table(table), age, male, r, utility_at))
}

# Of plain numbers or nodes.
qalys_to_come <- function(table, age, male, r, utility_at) {
  first <- ceiling(table$ages[1])
  end <- ceiling(table$end)
  if (end > 200) stop_hecate(sprintf("The life table goes to age %s. Its ages must be in years.", show_number(end)))
  age <- checked_number(age, "age", "finite")
  age <- require_that(age, age >= first & age < end, list(age), function(at) {
    sprintf("The age %s is outside the life table, which runs from %s to %s.", show_value(at[[1]]), first, end)
  })
  male <- checked_number(male, "male", "share")
  r <- checked_number(r, "r", "finite")
  growth <- 1 + require_that(r, r > -1 & r < 1, list(r), function(at) {
    sprintf("`r` must be a yearly rate between -1 and 1, such as 0.035, not %s.", show_value(at[[1]]))
  })
  if (is_known(age) && !anyNA(known_value(age))) first <- floor(min(known_value(age)))
  ages <- first:(end - 1)
  place <- floor(age) - first + 1
  of_sex <- function(sex, share) {
    if (is_known(share) && isTRUE(all(known_value(share) == 0))) {
      return(list(qalys = 0 * share, left = 0))
    }
    risks <- table$risks[findInterval(ages, table$ages), sex_place(sex, table$sexes), dim(table$risks)[3]]
    if (anyNA(risks)) stop_hecate(sprintf("The life table has no row for a %s of %s.", sex, ages[is.na(risks)][1]))
    lived <- Map(function(age, risk) (1 - risk / 2) * utility_at(age, as.double(sex == "male")), ages, risks)
    from <- c(lived, 0)
    for (i in rev(seq_along(ages))) from[[i]] <- lived[[i]] + (1 - risks[i]) * from[[i + 1]] / growth
    list(qalys = share * between_ages(from, place, age - floor(age)),
         left = share * node_index(rev(cumprod(rev(1 - risks))), place))
  }
  both <- Map(`+`, of_sex("female", 1 - male), of_sex("male", male))
  note_when(both$left > 0.05, sprintf(
    "More than 5%% of the population outlive the life table, and their QALYs after age %s are not counted.", end
  ))
  both$qalys
}

# `part` of the way from the element of the list `values` at `place` to the next.
between_ages <- function(values, place, part) {
  at <- function(place) {
    if (is_node(place)) {
      return(node_choose(place, values))
    }
    size <- max(lengths(values), length(place))
    do.call(cbind, lapply(values, rep_len, size))[cbind(seq_len(size), place)]
  }
  (1 - part) * at(place) + part * at(place + 1)
}

compile_form_population_qalys <- function(call, scope) {
  args <- match_arguments(call, population_qalys, scope, c("table", "age", "male", "r"))
  given <- compile_known(args[["table"]], scope, "The life table")
  table <- withCallingHandlers(in_formula(scope, read_life_table(given)), hecate_note = function(note) {
    warn_once(scope, note$message)
  })
  utility <- compile_expr(args[["utility"]] %||% utility_norm, replace(scope, "allow_function", TRUE))
  utility_at <- function(age, male) {
    if (identical(utility, utility_norm)) {
      return(norm_at(age, male))
    }
    is_function <- is.function(utility) || is_closure(utility)
    as_number_node(if (is_function) compile_application(utility, list(age, male), scope) else utility, scope)
  }
  terms <- lapply(args[c("age", "male", "r")], compile_expr, scope)
  expected <- function(...) {
    with_curve_notes(in_formula(scope, qalys_to_come(table, ..., utility_at = utility_at)), scope)
  }
  map_elements(expected, terms, scope, "population_qalys") %||%
    call_r("population_qalys", population_qalys, c(terms, list(table = given, utility = utility)), scope)
}

#' @rdname utility_norm
#' @export
qaly_shortfall <- function(qalys, population, absolute = c(12, 18), proportional = c(0.85, 0.95),
                           weights = c(1.2, 1.7)) {
  check_numbers(qalys)
  check_numbers(population)
  check_recycled(list(qalys = qalys, population = population))
  levels <- list(absolute = absolute, proportional = proportional, weights = weights)
  shortfall <- as.data.frame(shortfall_of(qalys, population, lapply(levels, as.list)))
  if (any(shortfall$proportional < -1)) {
    warn_hecate(c("`qalys` is more than twice `population`, so patients would be far healthier than other people.",
                  i = "Give the QALYs of one patient, as `get_totals()` does, and before those of the population."))
  }
  shortfall
}

# Of plain numbers or nodes. `levels` has a list for each kind of cut-off, and one of weights.
shortfall_of <- function(qalys, population, levels) {
  if (length(unique(lengths(levels))) > 1 || !length(levels$weights)) {
    stop_hecate("`absolute`, `proportional` and `weights` need one number each for every level of severity.")
  }
  check_short(levels$weights, limits$severity_levels, "weights")
  population <- checked_number(population, "population", "positive")
  lost <- population - checked_number(qalys, "qalys", "finite")
  # Rounding must not keep 16.4 - 4.4 below 12.
  reached <- Map(levels$absolute, levels$proportional, levels$weights, f = function(absolute, proportional, weight) {
    severe <- (lost + 1e-9 >= checked_number(absolute, "absolute", "bound")) +
      (lost / population + 1e-9 >= checked_number(proportional, "proportional", "share"))
    weight <- checked_number(weight, "weights", "finite")
    weight <- require_that(weight, weight >= 1, list(weight), function(at) {
      sprintf("`weights` must be at least 1, not %s.", show_value(at[[1]]))
    })
    node_ifelse(severe > 0, weight, 1)
  })
  list(absolute = lost, proportional = lost / population, weight = Reduce(node_max, reached))
}

compile_form_qaly_shortfall <- function(call, scope) {
  args <- lapply(match_arguments(call, qaly_shortfall, scope, c("qalys", "population")), compile_expr, scope)
  levels <- for_each_name(c("absolute", "proportional", "weights"), function(name) {
    listed_nodes(args[[name]] %||% eval(formals(qaly_shortfall)[[name]]), scope)
  })
  columns <- for_each_name(c("absolute", "proportional", "weight"), function(column) {
    one <- function(...) in_formula(scope, shortfall_of(..., levels = levels))[[column]]
    if (all(lengths(levels))) map_elements(one, args[c("qalys", "population")], scope, "qaly_shortfall")
  })
  if (is.null(columns$weight)) {
    return(call_r("qaly_shortfall", qaly_shortfall, args, scope, pure = TRUE))
  }
  list_term(columns)
}
