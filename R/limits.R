# Input past these is refused before anything is allocated. docs/limits.md lists them for users.
limits <- list(
  cycles = 1e5,
  states = 1000,
  chain_states = 2000,
  draws = 1e7,
  patients = 1e8,
  events = 1e5,
  # Steps of the solver for one run, besides ten for each cycle.
  solver_steps = 1e5,
  # Treatment sequences, and those that `keep` is asked about.
  sequences = 1e4,
  sequences_tried = 2e5,
  thresholds = 1e5,
  coefficients = 1000,
  # A calibration: its draws, the parameters that it draws, and its observations.
  posterior_draws = 1e6,
  priors = 100,
  observations = 5000,
  budget_years = 50,
  switches = 1000,
  incremental_analyses = 1e4,
  # Differences between two versions of a model that get a step each.
  compared_steps = 200,
  workers = 120,
  # A survival curve: its layers, and the curves, people or steps of waning in one layer.
  curve_depth = 50,
  curve_parts = 5000,
  # The amounts that sets of vials can hold, up to the largest dose.
  vial_steps = 2e4,
  vial_sizes = 20,
  dosing_days = 1000,
  severity_levels = 100,
  formula_depth = 500,
  formula_terms = 1e5,
  # A tree: nodes on one path, branches with a shared subtree counted once, and a list of its paths and their branches.
  tree_depth = 5000,
  tree_branches = 1e5,
  tree_paths = 1e6,
  tree_steps = 2e7,
  tree_drawn = 500,
  # A file of tables: on disk, a workbook unpacked, and rows times columns of one table.
  table_bytes = 2e7,
  workbook_bytes = 1e8,
  table_cells = 1e6,
  # Formulas in an exported workbook, and the treatment sequences that it writes out.
  workbook_cells = 3e6,
  workbook_sequences = 100,
  # Draws of a PSA that is run from the explorer, and its willingness to pay.
  explored_draws = 1e5,
  explored_wtp = 1e12,
  # Values that one call in an untrusted cell may make.
  untrusted_length = 2e5,
  # Numbers in any one table that hecate builds: 4 GB.
  cells = 5e8
)

check_cells <- function(cells, what, advice) {
  if (cells > limits$cells) {
    stop_hecate(c(
      sprintf("%s would hold %s numbers, above the limit of %s.", what, show_number(cells), show_number(limits$cells)),
      i = advice
    ))
  }
}
