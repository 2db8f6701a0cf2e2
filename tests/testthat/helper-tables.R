table_bytes <- function(lines, encoding = "UTF-8", end = "\n") {
  iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
}

# `content` is lines of text, or bytes.
table_file <- function(content, path = tempfile(fileext = ".csv")) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  writeBin(if (is.raw(content)) content else table_bytes(content), path)
  path
}

model_lines <- list(
  REFERENCE = c(
    "data,file", "state,states.csv", "tm,transitions.csv", "parameters,parameters.csv", "options,options.csv"
  ),
  states = c(
    ".model,.state,cost,qaly,.discount.cost", "usual,well,100.5,0.9,0.035", "usual,s\u00e9v\u00e8re,c_ill,0.4,",
    "usual,dead,0,0,", "new,well,100.5 + c_drug,0.9,0.035"
  ),
  transitions = c(
    ".model,from,to,prob", "usual,well,well,C", "usual,well,s\u00e9v\u00e8re,p_ill", "usual,well,dead,0.015",
    "usual,s\u00e9v\u00e8re,s\u00e9v\u00e8re,C", "usual,s\u00e9v\u00e8re,dead,0.25", "usual,dead,dead,1",
    "new,well,s\u00e9v\u00e8re,p_ill * rr"
  ),
  parameters = c(
    "parameter,value,low,high,psa", "p_ill,0.12,0.08,0.16,\"beta(12, 88)\"", "rr,0.65,0.5,0.85,", "c_drug,840.25,,,",
    "c_ill,12500,,,"
  ),
  options = c("option,value", "cost,cost", "effect,qaly", "method,end", "cycles,12", "n,20")
)

# The costs per person of that model, as matrix products.
costs_by_hand <- function(p_ill = 0.12, rr = 0.65, c_drug = 840.25) {
  mapply(c(p_ill, p_ill * rr), c(0, c_drug), FUN = function(p, drug) {
    step <- rbind(c(1 - p - 0.015, p, 0.015), c(0, 0.75, 0.25), c(0, 0, 1))
    shares <- Reduce(function(share, t) share %*% step, 1:12, c(1, 0, 0), accumulate = TRUE)[-1]
    sum(vapply(shares, function(share) sum(share * c(100.5 + drug, 12500, 0)), 1) / 1.035^(0:11))
  })
}

# A folder with that model, after each name in `edits` is replaced by its value. `...` are lines to add, by file.
model_folder <- function(edits = character(), ..., save = table_bytes) {
  folder <- tempfile()
  extra <- list(...)
  for (name in union(names(model_lines), names(extra))) {
    lines <- c(model_lines[[name]], extra[[name]])
    for (from in names(edits)) lines <- sub(from, edits[[from]], lines, fixed = TRUE)
    table_file(save(lines), file.path(folder, paste0(name, ".csv")))
  }
  folder
}

folder_costs <- function(location, ...) {
  get_totals(run_model_tabular(location, run_dsa = FALSE, run_psa = FALSE, ...)$model_runs)$.cost
}

# The model with `formula` as the price of the drug, in row 4 of the parameters.
with_price <- function(formula, ...) model_folder(c("840.25" = csv_quote(formula)), ...)

csv_quote <- function(text) sprintf("\"%s\"", gsub("\"", "\"\"", text, fixed = TRUE))

# The cell `text`, in a table whose other number is `beside`.
formula_in <- function(text, beside = "0.5", column = "value") {
  path <- table_file(c(paste0("name;", column), paste0("a;", beside), paste0("b;", csv_quote(text))))
  read_formula_cell(read_table_cells(path, "name"), 2, column)$expr
}
