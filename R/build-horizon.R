# A horizon from until_absorbed() is that of the base case, and another run may need a longer one.
alert_if_not_absorbed <- function(strategy) {
  scope <- strategy$scope
  spec <- scope$spec
  share <- spec[["absorbed_share"]]
  if (is.null(share) || !is.null(spec$patients) || !length(strategy$states)) {
    return()
  }
  short <- node_sum(scope$graph, strategy$absorbed) < (share - 0.01) * strategy$present
  add_alert(scope, short & model_time(scope) == spec$cycles, once = TRUE, c(
    sprintf("A run is cut off at the base case's %s, with under %s%% absorbed in place of %s%%.",
            count_of(spec$cycles, "cycle"), show_number(100 * share - 1), show_number(100 * share)),
    i = "To follow every run to its end, give `run_model()` a larger number of `cycles`."
  ))
}
