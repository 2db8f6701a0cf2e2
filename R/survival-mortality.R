#' Background mortality
#'
#' The probability of dying within a year, from a rate table of the survival package or from your own life table. In a
#' formula it is compiled, so `age`, `sex` and `year` may follow parameters, time and patients. For another length of
#' cycle use [rescale_prob()]; a transition that does not gets a warning.
#'
#' A life table is a data frame with the columns
#'
#' * `age`: in years, where each age band begins; or bands that meet, such as `"<1"`, `"1-4"` and `"85+"`;
#' * `sex` and `year`, if it has more than one;
#' * the yearly probability of death, named `qx`, `prob` or `probability`; or else the yearly rate, named `mx`, `rate`
#'   or `hazard`.
#'
#' In a published abridged table `qx` is for the whole band, often five years, so give its `mx`. A table with both, and
#' with bands wider than a year, is read by its rates. One with only `qx`, in bands of five years, is read as yearly
#' with a warning; name the column `prob` if that is right.
#'
#' An age or year takes the row of the band that it falls in, with no interpolation. An age or year before the table's
#' first is an error. Years after its last take the last. The last age band, unless it says, is as wide as the one
#' before it. Older people take its value too, with a warning unless that is a probability of 1 or the band is open, as
#' `"100+"` is.
#'
#' @param age Age in years.
#' @param sex As in the table. `"female"`, `"F"` and `"FMLE"` are the same, as are `"male"`, `"M"` and `"MLE"`, in any
#'   case. Numbers serve only if the table has them, since 1 means either sex in common codings.
#' @param table A rate table such as `survival::survexp.us`, or a life table, as from [get_life_table()].
#' @param year The calendar year. By default the table's last.
#' @return Probabilities.
#' @examples
#' life_table <- data.frame(age = c(60, 70, 80, 90), qx = c(0.01, 0.03, 0.08, 0.22))
#' get_mortality(c(65, 82.5), table = life_table)
#'
#' define_parameters(age = 60 + model_time - 1, p_die = get_mortality(age, table = life_table))
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' get_mortality(70:72, "female", table = survival::survexp.us, year = 2010)
#' @export
get_mortality <- function(age, sex = NULL, table, year = NULL) {
  check_numbers(age)
  check_given(table)
  if (!is.null(year)) check_numbers(year)
  if (!is.null(sex) && (!is_plain_vector(sex) || !length(sex))) stop_argument("sex", "text or numbers", sex)
  sizes <- lengths(list(age, sex, year))
  if (!all(sizes %in% c(0, 1, max(sizes)))) {
    stop_hecate("`age`, `sex` and `year` need one value, or as many as the others.")
  }
  with_curve_notes(mortality_at(read_life_table(table), as.vector(age), as.vector(sex), as.vector(year)))
}

# `ages`, `sexes` and `years`, and `risks`, an array by all three.
read_life_table <- function(table) {
  if (inherits(table, "ratetable")) {
    return(read_rate_table(table))
  }
  if (!is.data.frame(table)) stop_argument("table", "a rate table or a data frame", table)
  table <- with_age_bands(table)
  probability <- intersect(c("qx", "prob", "probability"), names(table))[1]
  rate <- intersect(c("mx", "rate", "hazard"), names(table))[1]
  if (is.null(table[["age"]]) || is.na(probability) && is.na(rate)) {
    stop_hecate(c(
      "A life table needs the column `age`, and a probability `qx` or a rate `mx`.",
      i = sprintf("This one has %s.", enumerate(names(table)))
    ))
  }
  column <- function(name, ...) check_numbers(table[[name]], ..., name = paste0("table$", name))
  ages <- column("age", min = 0)
  by_rate <- is.na(probability) || !is.na(rate) && any(diff(sort(ages)) > 1)
  risk <- if (by_rate) -expm1(-column(rate, min = 0)) else column(probability, min = 0, max = 1)
  if (!by_rate && probability == "qx") note_abridged_table(ages, risk)
  years <- if (!is.null(table[["year"]])) column("year")
  keys <- list(ages = ages, sexes = as.vector(table[["sex"]]), years = years)
  if (anyNA(keys$sexes)) stop_argument("table$sex", "given in every row", NA)
  levels <- lapply(keys, function(key) sort(unique(key)))
  sizes <- pmax(lengths(levels), 1)
  if (prod(sizes) > limits$table_cells) stop_hecate("The life table has too many different ages, sexes and years.")
  places <- do.call(cbind, Map(function(key, level) if (is.null(key)) 1 else match(key, level), keys, levels))
  for (row in which(duplicated(places))) {
    stop_hecate(c(
      sprintf("The life table has two rows for age %s.", show_number(keys$ages[row])),
      i = "Rows may differ only by `age`, `sex` and `year`."
    ))
  }
  risks <- array(NA_real_, sizes)
  risks[places] <- risk
  c(levels, list(risks = risks), table_end(levels$ages, attr(table, "last_band")))
}

# The columns, in lower case and with bands of age as their lower ends. `last_band` is where that starts and ends.
with_age_bands <- function(table) {
  last <- attr(table, "last_bands")[["age"]]
  table <- setNames(as.list(table), tolower(names(table)))
  text <- if (!is.numeric(table[["age"]])) as.character(table[["age"]])
  bands <- if (length(text)) read_bands(text, suppressWarnings(as.double(text)), from_zero = TRUE)
  if (!is.null(bands)) {
    if (anyNA(bands$starts)) stop_argument("table$age", "numbers or bands", text[is.na(bands$starts)][1])
    if (!is.null(bands$fault)) stop_hecate(c(bands$fault, i = "In the ages of the life table."))
    table[["age"]] <- bands$starts
    last <- bands$last
  }
  structure(table, last_band = last)
}

# The age at the table's `end`, and whether its last band is `open`. Rows may have been cut since `last` was noted.
table_end <- function(ages, last = NULL) {
  written <- if (isTRUE(last[1] == max(ages))) last[2] else NA
  width <- if (length(ages) > 1) diff(tail(ages, 2)) else 1
  list(end = if (is.finite(written)) written else max(ages) + width, open = identical(written, Inf))
}

note_abridged_table <- function(ages, risks) {
  starts <- sort(unique(ages))
  bands <- starts[which(diff(starts) == 5)]
  if (length(bands) >= max(3, length(starts) / 2)) {
    age <- bands[ceiling(length(bands) / 2)]
    risk <- risks[match(age, ages)]
    note_when(TRUE, c(
      "The life table has bands of five years, and its `qx` is read as the probability of dying in one year.",
      i = sprintf("At age %s that is %s. In a published table `qx` is for the whole band, which gives %s a year.",
                  show_number(age), show_number(risk, 3), show_number(1 - (1 - risk)^(1 / 5), 3)),
      i = "For a published table, give its column `mx` too. If the probabilities are yearly, name their column `prob`."
    ))
  }
}

read_rate_table <- function(table) {
  names <- tolower(names(dimnames(table)) %||% attr(table, "dimid"))
  places <- match(c("age", "sex", "year"), names)
  if (is.na(places[1]) || !all(names %in% c("age", "sex", "year"))) {
    stop_hecate(c(
      sprintf("A rate table must be by age, sex and year, and this one is by %s.", enumerate(names)),
      i = "Take the part that you need, as in `survexp.usr[, , \"white\", ]`."
    ))
  }
  cuts <- attr(table, "cutpoints")
  # Ages are held in days, of a year whose length differs a little between tables.
  ages <- cuts[[places[1]]] / 365.25
  ages <- ifelse(abs(ages - round(ages)) < 0.01 & ages > 0.5, round(ages), ages)
  years <- if (!is.na(places[3])) as.double(dimnames(table)[[places[3]]])
  sexes <- if (!is.na(places[2])) dimnames(table)[[places[2]]]
  daily <- aperm(array(as.double(unclass(table)), dim(table)), places[!is.na(places)])
  risks <- array(-expm1(-365.25 * daily), pmax(lengths(list(ages, sexes, years)), 1))
  c(list(ages = ages, sexes = sexes, years = years, risks = risks), table_end(ages))
}

# So that 60 + 12 * (1 / 12) has reached 61.
age_rounding <- 1e-9

# Of plain values or nodes.
mortality_at <- function(table, age, sex, year) {
  band <- function(x, starts, what) {
    x <- checked_number(x, what, "finite")
    place <- node_interval(x + age_rounding, starts)
    require_that(place, place > 0, list(x), function(at) {
      sprintf("The %s %s is before the life table's first, %s.", what, at[[1]], starts[1])
    })
  }
  size <- dim(table$risks)
  period <- if (is.null(year) || is.null(table$years)) size[3] else band(year, table$years, "year")
  place <- band(age, table$ages, "age") + size[1] * (sex_place(sex, table$sexes) - 1 + size[2] * (period - 1))
  risk <- node_index(table$risks, place)
  note_when(!table$open & age + age_rounding >= table$end & risk < 1, sprintf(
    "The life table ends at age %s, so older people are given the mortality of age %s.", table$end, table$ages[size[1]]
  ))
  undefined_because(risk, Filter(length, list(age = age, sex = sex, year = year, place = place)), function(at) {
    sprintf("The life table has no row for %s.", show_inputs(at[names(at) != "place"]))
  })
}

sex_place <- function(sex, sexes) {
  if (is.null(sexes) || is.null(sex) && length(sexes) == 1) {
    return(1)
  }
  if (is.null(sex)) stop_hecate(sprintf("`sex` is needed, as the life table has %s.", enumerate(sexes, "\"")))
  spellings <- lapply(sexes, function(name) {
    same <- Find(function(words) tolower(name) %in% words, list(
      c("female", "f", "fmle", "females", "women", "woman"), c("male", "m", "mle", "males", "men", "man")
    ))
    unique(c(name, same, toupper(same), as_sentence(same)))
  })
  place <- node_index(rep(seq_along(sexes), lengths(spellings)), node_match(sex, unlist(spellings)))
  require_that(place, !node_is_na(place), list(sex), function(at) {
    sprintf("The life table has no `sex` of %s. It has %s.", show_value(at[[1]]), enumerate(sexes, "\""))
  })
}

compile_form_get_mortality <- function(call, scope) {
  args <- match_arguments(call, get_mortality, scope, c("age", "table"))
  table <- compile_known(args[["table"]], scope, "The life table")
  table <- withCallingHandlers(in_formula(scope, read_life_table(table)), hecate_note = function(note) {
    warn_once(scope, note$message)
  })
  warn_of_yearly_mortality(scope)
  terms <- Filter(Negate(is.null), lapply(args[names(args) != "table"], compile_expr, scope))
  at <- function(age, sex = NULL, year = NULL) {
    with_curve_notes(in_formula(scope, mortality_at(table, age, sex, year)), scope)
  }
  map_elements(at, terms, scope, "get_mortality") %||%
    call_r("get_mortality", get_mortality, c(terms, list(table = compile_expr(args[["table"]], scope))), scope)
}
