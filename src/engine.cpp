#include <Rcpp.h>

#include <thread>

// [[Rcpp::export(rng = false)]]
int engine_cores() { return static_cast<int>(std::thread::hardware_concurrency()); }
