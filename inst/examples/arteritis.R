# Giant cell arteritis: treat nobody, treat everybody, or take a biopsy and treat the positives (Detsky et al. 1997).
# The model compares expected utilities and has no costs.
#
# These assumptions are this example's, not the paper's:
# - the prior probability is 0.5 in the base case, and from 0.05 to 0.95 in the DSA;
# - everyone with the disease has its symptoms unless treated, and prednisone ends them;
# - people without the disease have neither its symptoms nor its complications;
# - the complications of the disease and of prednisone are independent;
# - the PSA takes each range as a triangular distribution with its peak at the base case.
parameters <- define_parameters(
  prior = 0.5,
  p_complication = 0.12,
  sensitivity = 0.80,
  specificity = 1.00,
  prevented = 0.89,
  p_side_effect = 0.19,
  u_symptoms = 0.85,
  u_complication = 0.60,
  u_prednisone = 0.97,
  u_side_effect = 0.75,
  u_biopsy = 0.995,
  u_test = dispatch_strategy(treat_none = 1, treat_all = 1, biopsy = u_biopsy)
)

# Values add up along a path, but utilities multiply. So each path gets its whole utility at its end, and `!!` writes
# the factors so far into that formula.
side_effects <- function(utility) {
  define_tree(
    side_effect = define_branch(p_side_effect, utility = !!utility * u_prednisone * u_side_effect),
    tolerated = define_branch(C, utility = !!utility * u_prednisone)
  )
}

treated <- function(p_disease) {
  define_tree(
    arteritis = define_branch({{ p_disease }}, then = define_tree(
      complication = define_branch(
        p_complication * (1 - prevented),
        then = side_effects(quote(u_test * u_complication))
      ),
      uncomplicated = define_branch(C, then = side_effects(quote(u_test)))
    )),
    no_arteritis = define_branch(C, then = side_effects(quote(u_test)))
  )
}

untreated <- function(p_disease) {
  define_tree(
    arteritis = define_branch({{ p_disease }}, then = define_tree(
      complication = define_branch(p_complication, utility = u_test * u_symptoms * u_complication),
      uncomplicated = define_branch(C, utility = u_test * u_symptoms)
    )),
    no_arteritis = define_branch(C, utility = u_test)
  )
}

biopsy <- define_tree(
  positive = define_branch(
    prob_positive(prior, sensitivity, specificity),
    then = treated(prob_if_positive(prior, sensitivity, specificity))
  ),
  negative = define_branch(C, then = untreated(prob_if_negative(prior, sensitivity, specificity)))
)

model <- run_model(
  treat_none = untreated(prior), treat_all = treated(prior), biopsy = biopsy,
  parameters = parameters, effect = utility
)

dsa <- define_dsa(
  prior, 0.05, 0.95,
  p_complication, 0.05, 0.40,
  sensitivity, 0.58, 0.97,
  specificity, 0.90, 1.00,
  prevented, 0.69, 1.00,
  p_side_effect, 0.05, 0.40
)

psa <- define_psa(
  p_complication ~ triangle(0.05, 0.40, 0.12),
  sensitivity ~ triangle(0.58, 0.97, 0.80),
  specificity ~ triangle(0.90, 1.00, 1.00),
  prevented ~ triangle(0.69, 1.00, 0.89),
  p_side_effect ~ triangle(0.05, 0.40, 0.19)
)

# The expected utilities as a function of the prior probability.
by_prior <- update(model, newdata = data.frame(prior = seq(0, 1, by = 0.05)))
