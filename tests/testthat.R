library(testthat)
library(hecate)

# hecate tries users' code on all cycles at once, and catches its errors. Under --as-cran, R 4.2 would abort where `&&`
# is given several values; this makes it the error that it is in later versions.
Sys.setenv(`_R_CHECK_LENGTH_1_LOGIC2_` = "true")

test_check("hecate")
