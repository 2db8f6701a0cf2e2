# What the columns of saved results mean. They keep heemod's names, under which `.cost` differs from file to file.

# Adds columns that are the same in every file. `amounts` has the same rows, per person and measured from 0.
with_amounts_per_person <- function(table, amounts = table) {
  outcomes <- intersect(c(".cost", ".effect"), names(amounts))
  table[sprintf("%s_per_person", outcomes)] <- amounts[outcomes]
  table
}

saved_column_meanings <- c(
  .strategy_names = "The strategy",
  model_time = "The cycle",
  state_names = "The state",
  count = "The number of people counted in the state in this cycle, in the whole cohort",
  value_names = "The name of the value",
  value = "The amount in this cycle, for the whole cohort",
  .n_indiv = "The number of people in the cohort",
  .index = "The number of the draw or subgroup",
  .weights = "The subgroup's share of the population",
  .par_names = "The parameter that is varied",
  .bound = "Whether it is at its low or its high value",
  .par_value = "That value, as it was written",
  .par_value_eval = "That value, where it is one number",
  .cost_per_person = "The cost per person",
  .effect_per_person = "The effect per person",
  .dref = "The strategy that this one is compared with",
  .dcost = "The cost per person, less that of the strategy in .dref",
  .deffect = "The effect per person, less that of the strategy in .dref",
  .icer = "The ratio of .dcost to .deffect"
)

# `columns` has the names of each file's columns.
describe_saved_columns <- function(columns, result) {
  model <- result$model_runs
  benefit <- sprintf("The net monetary benefit at %s for a unit of effect,", show_number(default_wtp))
  stack_tables(Map(names(columns), columns, f = function(file, names) {
    basis <- switch(file,
      psa_values.csv = "for the whole cohort",
      dsa.csv = sprintf("per person, less that of \"%s\" in the same run", central_strategy_of(result$dsa)),
      "per person"
    )
    values <- sprintf("The total of this value, %s", if (file == "totals.csv") "per person" else "for the whole cohort")
    by_cycle <- "model_time" %in% names
    meanings <- c(
      if (!by_cycle) setNames(rep(values, length(value_names(model))), value_names(model)),
      saved_column_meanings[by_cycle | startsWith(names(saved_column_meanings), ".")],
      .cost = paste("The cost,", basis), .effect = paste("The effect,", basis), .nmb = paste(benefit, basis),
      .dnmb = paste(benefit, "per person, less that of the strategy in .dref")
    )
    known <- unname(meanings[names])
    data.frame(file = file, column = names, meaning = replace(known, is.na(known), "The parameter's value in this run"))
  }))
}
