// Reading R's objects, by the entry points that each version of R offers.
#ifndef HECATE_R_OBJECTS_H_
#define HECATE_R_OBJECTS_H_

#include <Rcpp.h>
#include <Rversion.h>

#include <cstring>

namespace hecate {

#if R_VERSION >= R_Version(4, 5, 0)
inline SEXP parent_of(SEXP env) { return R_ParentEnv(env); }
inline SEXP formals_of(SEXP function) { return R_ClosureFormals(function); }
inline SEXP environment_of(SEXP function) { return R_ClosureEnv(function); }
inline bool has_attributes(SEXP x) { return ANY_ATTRIB(x) != 0; }

// The value in `env` itself, or null.
inline SEXP variable_in(SEXP env, SEXP name) { return R_getVarEx(name, env, FALSE, nullptr); }
#else
inline SEXP parent_of(SEXP env) { return ENCLOS(env); }
inline SEXP formals_of(SEXP function) { return FORMALS(function); }
inline SEXP environment_of(SEXP function) { return CLOENV(function); }
inline bool has_attributes(SEXP x) { return ATTRIB(x) != R_NilValue; }

// The value in `env` itself, or null.
inline SEXP variable_in(SEXP env, SEXP name) {
  SEXP value = Rf_findVarInFrame(env, name);
  if (value == R_UnboundValue) return nullptr;
  return TYPEOF(value) == PROMSXP ? Rf_eval(value, env) : value;
}
#endif

// The first of `env` and its parents that has `name`, or null. Nothing is evaluated.
inline SEXP home_of(SEXP name, SEXP env) {
  for (; env != R_EmptyEnv; env = parent_of(env)) {
    if (R_existsVarInFrame(env, name)) return env;
  }
  return nullptr;
}

// list[[name]]
inline SEXP field(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

inline bool is_set(SEXP flag) { return Rf_isLogical(flag) && Rf_asLogical(flag) == TRUE; }
inline SEXP symbol_at(SEXP names, R_xlen_t i) { return Rf_installTrChar(STRING_ELT(names, i)); }

inline bool is_quosure(SEXP x) {
  return TYPEOF(x) == LANGSXP && Rf_isObject(x) && Rf_inherits(x, "quosure");
}

inline SEXP environment_attribute() {
  static SEXP name = Rf_install(".Environment");
  return name;
}

inline SEXP quosure_env(SEXP quosure) { return Rf_getAttrib(quosure, environment_attribute()); }

}  // namespace hecate

#endif  // HECATE_R_OBJECTS_H_
