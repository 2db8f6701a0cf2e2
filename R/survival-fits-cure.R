# Fits of the package flexsurvcure. Their first parameter, `theta`, gives the share who are cured by way of a link.

cure_links <- list(
  logistic = function(x) 1 / (1 + exp(-x)), loglog = function(x) exp(-exp(x)), identity = function(x) x,
  probit = function(x) node_library("pnorm", x, 0, 1, TRUE, FALSE)
)

# NULL for any other fit of flexsurv.
cure_of_fit <- function(fit) {
  if (inherits(fit, "flexsurvcure")) {
    inverse <- fit$dlist$inv.transforms[[1]]
    link <- names(Filter(function(link) isTRUE(all.equal(link(0.3), inverse(0.3))), cure_links))
    if (!length(link)) stop_unsupported_fit(sprintf("a cure model with the link \"%s\"", toString(fit$link)))
    list(link = link, mixture = isTRUE(fit$mixture))
  }
}

settle_fitted_cure <- function(base, theta, cure) {
  fraction <- checked_number(cure_links[[cure$link]](theta), "theta", "share")
  if (cure$mixture) {
    return(settle_cure(base, fraction))
  }
  # Survival is the cured share to the power of the base curve's distribution function.
  most <- -log(fraction)
  settled(
    function(t) scaled_hazard(-expm1(-base$hazard(t)), most),
    function(h) node_ifelse(h < most, base$time(-log1p(-node_min(h / most, 1))), Inf)
  )
}
