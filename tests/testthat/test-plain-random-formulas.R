# For a long run: HECATE_CASES=2000 HECATE_SEED=1 Rscript tools/test.R plain-random
test_that("random formulas mean the same to the engine, to plain R and in every analysis", {
  for (seed in formula_seeds(15)) {
    case <- random_formula_case(seed)
    fault <- first_fault(case)
    expect(is.null(fault), if (is.null(fault)) "" else describe_fault(fault, case))
  }
})
