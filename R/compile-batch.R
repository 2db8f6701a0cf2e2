# The parameter sets that a model is compiled for.

# - `columns`: named vectors with an element for each lane, which replace the parameters of those names.
# - `variants`: for a parameter, list(formulas = quosures, pick = the one that each lane takes, 0 for its definition).
#   Without `pick` every lane takes the first. In such a formula the parameter's own name means its definition.
# - `describe(lane)`: a sentence that names a lane in an error.
# - `weights`: for sums over the lanes. `live`: keep columns as inputs of the graph even in a batch of one.
# - `draw`: in a PSA the number of each lane's draw, so that each draw has its own simulated patients.
# - `keep_patients`: return each patient's totals. `by_cycle`: patients' tables by cycle are wanted.
# - `mixes`: set on a batch of patients, the weights of the lanes in each kind of run whose `noise` is wanted.
# - `allows_invalid`: set on a batch whose invalid lanes are to have NaN for their totals, in place of an error.
# - `labeller`: see with_label().
# - A part of a larger batch has each lane's `origin` there, and the columns that are `alike` in all its lanes.
new_batch <- function(size, columns = list(), variants = list(), describe = NULL, weights = NULL, live = FALSE,
                      draw = NULL, keep_patients = FALSE, by_cycle = FALSE, labeller = NULL) {
  list(size = size, columns = columns, variants = variants, describe = describe, weights = weights, live = live,
       draw = draw, keep_patients = keep_patients, by_cycle = by_cycle, labeller = labeller, origin = NULL,
       alike = NULL)
}

describe_lane <- function(batch, lane) if (!is.null(batch$describe)) batch$describe(batch$origin[lane] %||% lane)
