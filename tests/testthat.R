library(testthat)
library(hecate)

test_check("hecate")
