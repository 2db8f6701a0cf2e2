source("bench/peers/example.R")

prepare <- function(name, draws) {
  code <- example_code(name)
  running <- vapply(code, function(line) identical(line[[2]], quote(model)), NA)
  eval(code[!running | draws > 0], globalenv())
  function() if (draws == 0) eval(base_case(code), globalenv()) else run_psa(model, psa, N = draws)
}

answers_of <- function(result) {
  table <- as.data.frame(if (is.null(result$psa)) result$run_model else result$psa)
  list(
    answers = cbind(table$.cost, table$.effect) / table$.n_indiv,
    draws = if (!is.null(result$psa)) table[seq_len(result$N), result$resamp_par]
  )
}
