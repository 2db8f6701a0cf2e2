# What a cell from someone else's model may call. No function here takes a path or a function's name, and only
# population_qalys() takes a function, which can be no other than one of these.

allowed_base_functions <- c(
  "(", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", "<=", ">", ">=", "!", "&", "|", "&&", "||", "xor",
  "if", "ifelse", "switch", "isTRUE", "isFALSE", "any", "all", "is.na", "is.nan", "is.finite", "is.infinite",
  "abs", "sign", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10", "floor", "ceiling", "trunc", "round",
  "signif", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
  "gamma", "lgamma", "digamma", "trigamma", "beta", "lbeta", "choose", "lchoose", "factorial", "lfactorial",
  "sum", "prod", "min", "max", "pmin", "pmax", "mean", "cumsum", "cumprod", "cummin", "cummax", "rev", "length",
  "nrow", "seq_along", "which", "which.min", "which.max", "%in%", "match", "findInterval", "c", "$", "[", "[[",
  "as.numeric", "as.double", "as.integer", "as.logical", "as.character",
  "nchar", "nzchar", "toupper", "tolower", "startsWith", "endsWith"
)

allowed_stats_functions <- c(
  "median", "sd", "var", "weighted.mean",
  outer(
    c("d", "p", "q"), c("norm", "lnorm", "logis", "exp", "weibull", "gamma", "beta", "unif", "binom", "pois"), paste0
  )
)

allowed_hecate_functions <- c(
  "discount", "look_up", "dispatch_strategy", "combine_probs", "state_count", "until_absorbed",
  "rate_to_prob", "prob_to_rate", "prob_to_prob", "median_to_prob", "or_to_prob", "rr_to_prob", "rescale_prob",
  "rescale_discount_rate", "prob_positive", "prob_if_positive", "prob_if_negative",
  "doses_given", "vial_cost", "utility_norm", "population_qalys", "qaly_shortfall",
  "define_surv_dist", "define_surv_spline", "compute_surv", "join", "mix", "add_hazards", "apply_hr", "apply_af",
  "apply_or", "apply_shift", "apply_cure", "apply_waning", "apply_floor", "define_surv_population",
  "get_mortality", "get_life_table", "get_who_mr"
)

# Allowed only as the whole of a cell in the column `psa`.
allowed_distributions <- function() c(names(distribution_makers), "use_distribution", "resample_surv")

rate_table_names <- c("survexp.us", "survexp.usr", "survexp.mn")

# Where untrusted formulas find their names. Its parent is empty, so that they can find nothing else.
untrusted_scope <- function() {
  list2env(parent = emptyenv(), c(
    mget(c(allowed_base_functions, "pi", "T", "F"), baseenv()), mget(allowed_stats_functions, asNamespace("stats")),
    mget(allowed_hecate_functions, topenv()), guarded_functions
  ))
}

# Trusted formulas see hecate's functions even when it is not attached, and then what the caller sees.
trusted_scope <- function(caller) {
  list2env(mget(getNamespaceExports(topenv()), topenv(), inherits = TRUE), parent = caller)
}

# A call may not make more than the limit, or than it was given if that is more.
check_growth <- function(name, count, given = list(), bytes = 0) {
  most <- max(limits$untrusted_length, lengths(given))
  if (!isTRUE(count <= most && count * bytes <= 100 * most && bytes <= 1e4)) {
    stop_hecate(class = "hecate_untrusted", c(
      sprintf("`%s` would pass a cell's limit of %s values or 10,000 characters.", name, show_number(most)),
      i = trust_advice
    ))
  }
}

trust_advice <- "If you know where the tables come from and have read them, use `trust = TRUE`."

longest_text <- function(x) if (is.numeric(x) || is.logical(x)) 20 else max(0, nchar(x, "bytes", keepNA = FALSE))

check_text_growth <- function(name, parts, extra = 0, joined = FALSE) {
  count <- max(0, lengths(parts))
  bytes <- sum(vapply(parts, longest_text, 0)) + extra
  if (joined) check_growth(name, 1, bytes = count * bytes) else check_growth(name, count, parts, bytes)
}

# Counted repeats and back-references let a short pattern take any amount of memory or time.
check_pattern <- function(name, pattern, fixed) {
  if (!isTRUE(fixed) && any(nchar(pattern) > 200 | grepl("[{]|\\\\[0-9]", pattern))) {
    stop_hecate(class = "hecate_untrusted", c(
      sprintf("In a cell, the pattern of `%s` has at most 200 characters, no `{` and no back-reference.", name),
      i = trust_advice
    ))
  }
}

# Functions whose result can be far larger than their arguments, each behind a check of its size. The engine
# compiles c() and `[` only if they are R's own, so those two are checked beforehand, by largest_size().
guarded_functions <- list(
  `:` = function(from, to) {
    check_growth(":", abs(as.double(to[1]) - as.double(from[1])) + 1)
    from:to
  },
  rep = function(x, times = 1, length.out = NA, each = 1) {
    repeated <- if (length(times) == 1) length(x) * as.double(times) else sum(as.double(times))
    count <- if (is.na(length.out[1])) repeated * as.double(each[1]) else as.double(length.out[1])
    check_growth("rep", count, list(x), longest_text(x))
    rep(x, times = times, length.out = length.out, each = each)
  },
  rep_len = function(x, length.out) {
    check_growth("rep_len", as.double(length.out[1]), list(x), longest_text(x))
    rep_len(x, length.out)
  },
  seq = function(from, to, by, length.out) {
    given <- mget(c("from", "to", "by", "length.out")[!c(missing(from), missing(to), missing(by), missing(length.out))])
    number <- function(name) as.double((given[[name]] %||% 1)[1])
    steps <- if (number("to") == number("from")) 0 else abs((number("to") - number("from")) / number("by"))
    check_growth("seq", if (missing(length.out)) steps + 1 else number("length.out"))
    do.call(seq, given, quote = TRUE)
  },
  seq_len = function(length.out) {
    check_growth("seq_len", as.double(length.out[1]))
    seq_len(length.out)
  },
  strrep = function(x, times) {
    check_text_growth("strrep", list(x, times), longest_text(x) * max(0, as.double(times)))
    strrep(x, times)
  },
  paste = function(..., sep = " ", collapse = NULL) {
    check_text_growth("paste", list(...), ...length() * longest_text(c(sep, collapse, "")), !is.null(collapse))
    paste(..., sep = sep, collapse = collapse)
  },
  paste0 = function(..., collapse = NULL) {
    check_text_growth("paste0", list(...), longest_text(collapse), !is.null(collapse))
    paste0(..., collapse = collapse)
  },
  sprintf = function(fmt, ...) {
    wide <- any(grepl("%[^a-zA-Z%]*([0-9]{3}|[*])", fmt))
    fields <- max(0, nchar(gsub("[^%]", "", fmt)))
    widest <- if (wide) Inf else max(99, vapply(list(...), longest_text, 0))
    check_text_growth("sprintf", list(fmt, ...), fields * widest)
    sprintf(fmt, ...)
  },
  substr = function(x, start, stop) {
    check_text_growth("substr", list(x))
    substr(x, start, stop)
  },
  substring = function(text, first, last = 1000000L) {
    check_text_growth("substring", list(text, first, last))
    substring(text, first, last)
  },
  trimws = function(x, which = "both") trimws(x, which),
  grepl = function(pattern, x, ignore.case = FALSE, fixed = FALSE) {
    check_pattern("grepl", pattern, fixed)
    grepl(pattern, x, ignore.case, fixed = fixed)
  },
  sub = function(pattern, replacement, x, ignore.case = FALSE, fixed = FALSE) {
    check_pattern("sub", pattern, fixed)
    check_text_growth("sub", list(x), (longest_text(x) + 1) * longest_text(replacement))
    sub(pattern, replacement, x, ignore.case, fixed = fixed)
  },
  gsub = function(pattern, replacement, x, ignore.case = FALSE, fixed = FALSE) {
    check_pattern("gsub", pattern, fixed)
    check_text_growth("gsub", list(x), (longest_text(x) + 1) * longest_text(replacement))
    gsub(pattern, replacement, x, ignore.case, fixed = fixed)
  },
  define_surv_table = function(x) {
    if (!is.data.frame(x)) {
      stop_hecate(class = "hecate_untrusted", c(
        "In a cell, `define_surv_table()` takes the name of a data table, not a path.", i = trust_advice
      ))
    }
    define_surv_table(x)
  }
)
