// A column of results that repeats its inputs for each strategy. R reads it as rep(x, times), but
// it takes that memory only if something asks for all of it at once. It is saved as a plain vector.
#include <Rcpp.h>
// After Rcpp.h, which this needs.
#include <R_ext/Altrep.h>

#include <algorithm>

namespace {

R_altrep_class_t repeated_class;

// The first datum is list(x, length); the second is NULL, or the whole vector once it is made.
SEXP repeated_part(SEXP column) { return VECTOR_ELT(R_altrep_data1(column), 0); }

R_xlen_t column_length(SEXP column) {
  return static_cast<R_xlen_t>(REAL(VECTOR_ELT(R_altrep_data1(column), 1))[0]);
}

const void* memory_if_made(SEXP column) {
  SEXP whole = R_altrep_data2(column);
  return Rf_isNull(whole) ? nullptr : REAL(whole);
}

R_xlen_t copy_region(SEXP column, R_xlen_t first, R_xlen_t wanted, double* to) {
  SEXP from = Rf_isNull(R_altrep_data2(column)) ? repeated_part(column) : R_altrep_data2(column);
  const R_xlen_t count = std::min(wanted, column_length(column) - first), period = XLENGTH(from);
  for (R_xlen_t done = 0; done < count;) {
    const R_xlen_t place = (first + done) % period, run = std::min(count - done, period - place);
    std::copy_n(REAL(from) + place, run, to + done);
    done += run;
  }
  return count;
}

double element(SEXP column, R_xlen_t place) {
  double value = 0;
  copy_region(column, place, 1, &value);
  return value;
}

SEXP plain_copy(SEXP column) {
  SEXP copy = PROTECT(Rf_allocVector(REALSXP, column_length(column)));
  copy_region(column, 0, XLENGTH(copy), REAL(copy));
  UNPROTECT(1);
  return copy;
}

// The repeated part is never written to, so copies share it.
SEXP duplicate_column(SEXP column, Rboolean /*deep*/) {
  if (memory_if_made(column) != nullptr) return plain_copy(column);
  return R_new_altrep(repeated_class, R_altrep_data1(column), R_NilValue);
}

void* memory(SEXP column, Rboolean /*writable*/) {
  if (Rf_isNull(R_altrep_data2(column))) R_set_altrep_data2(column, plain_copy(column));
  return REAL(R_altrep_data2(column));
}

}  // namespace

// [[Rcpp::init]]
void register_repeated_column(DllInfo* library) {
  repeated_class = R_make_altreal_class("repeated_column", "hecate", library);
  R_set_altrep_Length_method(repeated_class, column_length);
  R_set_altrep_Duplicate_method(repeated_class, duplicate_column);
  R_set_altvec_Dataptr_method(repeated_class, memory);
  R_set_altvec_Dataptr_or_null_method(repeated_class, memory_if_made);
  R_set_altreal_Elt_method(repeated_class, element);
  R_set_altreal_Get_region_method(repeated_class, copy_region);
}

// [[Rcpp::export(rng = false)]]
SEXP repeated_column(const Rcpp::NumericVector& x, int times) {
  const Rcpp::List parts = Rcpp::List::create(x, static_cast<double>(x.size()) * times);
  return R_new_altrep(repeated_class, parts, R_NilValue);
}
