#' A country's life table
#'
#' Death rates by age and sex from the United Nations' World Population Prospects 2019, in the package wpp2019.
#'
#' The ages are 0, 1 to 4, bands of five years, and 100 or more. The rates are for periods of five years: 2015 to 2019
#' are the period 2015-2020. That is the last estimate; later ones are projections, made before COVID-19.
#'
#' `get_who_mr()` stands in for heemod's function of that name. It answers from these tables and **not** from the World
#' Health Organization's, so its numbers differ from heemod's, and it warns of that: once for each model, and outside a
#' model once in a session. Without `sex` it weighs the two sexes' rates by their numbers at each age.
#'
#' @param country The United Nations' name of a country or region, such as `"Brazil"`, `"Europe"` or `"World"`, in any
#'   case; the whole first words of one name, such as `"Iran"`; or its numeric code.
#' @param year One or more years from 1950 to 2099. For `get_who_mr()` one year, or `"latest"`, which is 2019.
#' @param age,sex As in [get_mortality()].
#' @param region As `country`, by default the world. Of the WHO's codes, `"GLOBAL"` is known; its regions are not the
#'   United Nations'.
#' @return `get_life_table()`: a data frame for [get_mortality()], with `age`, `sex` and the yearly rate `mx`. For
#'   years in several periods it has `year` too, the first of each period. `get_who_mr()`: yearly probabilities.
#' @source United Nations, Department of Economic and Social Affairs, Population Division (2019). World Population
#'   Prospects 2019.
#' @examplesIf requireNamespace("wpp2019", quietly = TRUE)
#' brazil <- get_life_table("Brazil", year = 2018)
#' get_mortality(c(60, 80), "female", brazil)
#' @export
get_life_table <- function(country, year = 2019) {
  check_given(country)
  periods <- un_periods(year)
  code <- un_location(country, "country")
  rows <- expand.grid(sex = c("female", "male"), year = periods, stringsAsFactors = FALSE)
  table <- do.call(rbind, unname(Map(rows$sex, rows$year, f = function(sex, start) {
    rates <- un_rates(code, sex, start)
    data.frame(age = rates$age, sex = sex, year = start, mx = rates$mx)
  })))
  if (length(periods) == 1) table$year <- NULL
  with_open_end(table)
}

#' @rdname get_life_table
#' @export
get_who_mr <- function(age, sex = NULL, region = NULL, year = "latest") {
  table <- who_table(region, year, is.null(sex))
  risks <- get_mortality(age, sex, table)
  if (called_by_model() || is.null(un_data$warned)) warn_hecate(who_warning)
  un_data$warned <- TRUE
  risks
}

who_warning <- c(
  "`get_who_mr()` answers from the United Nations' life tables, not the WHO's, so its numbers differ from heemod's.",
  i = "To choose the table yourself, write `get_mortality(age, sex, get_life_table(country, year))`."
)

compile_form_get_who_mr <- function(call, scope) {
  args <- match_arguments(call, get_who_mr, scope, "age")
  given <- lapply(args[intersect(c("region", "year"), names(args))], compile_expr, scope)
  warn_once(scope, who_warning)
  if (!all_known(given)) {
    quiet <- function(...) suppressWarnings(get_who_mr(...))
    return(call_r("get_who_mr", quiet, lapply(args, compile_expr, scope), scope))
  }
  given <- lapply(given, known_value)
  pooled <- is.null(args[["sex"]]) || is.null(compile_expr(args[["sex"]], scope))
  table <- in_formula(scope, who_table(given[["region"]], given[["year"]] %||% "latest", pooled))
  people <- args[intersect(c("age", "sex"), names(args))]
  compile_form_get_mortality(as.call(c(quote(get_mortality), people, list(table = table))), scope)
}

who_table <- function(region, year, pooled) {
  # heemod's scripts pass these with an element for each cycle.
  year <- unique(year)
  region <- unique(region)
  if (identical(year, "latest")) year <- 2019
  if (is.character(year) && all(grepl("^[0-9]{4}$", year))) year <- as.double(year)
  start <- un_periods(check_number(year))
  if (isTRUE(toupper(region) %in% c("AFR", "AMR", "EMR", "EUR", "SEAR", "WPR"))) {
    stop_hecate(c(sprintf("\"%s\" is a region of the WHO, for which the United Nations have no table.", region),
                  i = "Name a country, or a region of theirs such as \"Europe\" or \"South-Eastern Asia\"."))
  }
  code <- un_location(if (is.null(region) || identical(toupper(region), "GLOBAL")) "World" else region, "region")
  if (!pooled) {
    return(get_life_table(code, year))
  }
  sexes <- lapply(c(women = "female", men = "male"), un_rates, code = code, start = start)
  women <- un_share_of_women(code, start, sexes$women$age)
  with_open_end(data.frame(age = sexes$women$age, mx = women * sexes$women$mx + (1 - women) * sexes$men$mx))
}

with_open_end <- function(table) structure(table, last_bands = list(age = c(max(table$age), Inf)))

un_data <- new.env(parent = emptyenv())

un_table <- function(name) {
  if (is.null(un_data[[name]])) {
    check_suggested("wpp2019", "for the United Nations' life tables")
    # The package's data are R scripts, which need base R and utils.
    loaded <- new.env(parent = asNamespace("utils"))
    data(list = name, package = "wpp2019", envir = loaded)
    un_data[[name]] <- loaded[[name]]
  }
  un_data[[name]]
}

# The first year of each period from that of the earliest year to that of the latest.
un_periods <- function(year) {
  starts <- 5 * (check_numbers(year) %/% 5)
  for (outside in year[starts < 1950 | starts > 2095]) {
    stop_hecate(sprintf("The United Nations' tables are for the years 1950 to 2099, and `year` is %s.", outside))
  }
  seq(min(starts), max(starts), by = 5)
}

un_location <- function(country, name) {
  places <- un_table("mxF")
  places <- places[!duplicated(places$country_code), c("country_code", "name")]
  if (is.numeric(country) && length(country) == 1 && country %in% places$country_code) {
    return(country)
  }
  if (is.factor(country)) country <- as.character(country)
  if (!rlang::is_string(country) || !nzchar(country)) stop_argument(name, "a country's name or numeric code", country)
  wanted <- tolower(trimws(country))
  if (wanted %in% names(common_country_names)) wanted <- common_country_names[[wanted]]
  known <- tolower(places$name)
  found <- match(wanted, known)
  if (is.na(found)) found <- which(startsWith(known, paste0(wanted, " ")))
  if (length(found) != 1) {
    holding <- places$name[grepl(wanted, known, fixed = TRUE)]
    stop_hecate(c(
      sprintf("The United Nations have no life table for \"%s\".", country),
      i = if (length(holding)) sprintf("Did you mean %s?", enumerate(holding, "\"", last = "or")),
      i = if (!length(holding)) suggest_name(country, places$name)
    ))
  }
  places$country_code[found]
}

common_country_names <- c(
  uk = "united kingdom", us = "united states of america", usa = "united states of america",
  `united states` = "united states of america", russia = "russian federation", `south korea` = "republic of korea",
  vietnam = "viet nam", tanzania = "united republic of tanzania", `czech republic` = "czechia"
)

un_rates <- function(code, sex, start) {
  table <- un_table(if (sex == "female") "mxF" else "mxM")
  own <- table[table$country_code == code, ]
  # A few regions have their last row twice.
  own <- own[!duplicated(own$age), ]
  list(age = as.double(own$age), mx = own[[sprintf("%d-%d", start, start + 5)]])
}

# In the middle of the period. Where a small country has no one so old, the sexes count equally.
un_share_of_women <- function(code, start, ages) {
  people <- lapply(c("popF", "popM"), function(name) {
    Reduce(`+`, lapply(c(start, start + 5), function(year) {
      table <- un_table(if (year > 2020) paste0(name, "projMed") else name)
      own <- table[table$country_code == code, ]
      own[[as.character(year)]][match(5 * (ages %/% 5), as.double(sub("[-+].*", "", own$age)))]
    }))
  })
  share <- people[[1]] / (people[[1]] + people[[2]])
  replace(share, is.na(share), 0.5)
}
