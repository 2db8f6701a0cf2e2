#include "engine-functions.h"

#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <unordered_map>

namespace hecate {
namespace {

struct LibraryFunction {
  double (*function)(const double*);
  // It may raise an R warning, which only R's own thread may do.
  bool may_warn;
};

constexpr bool kSilent = false, kMayWarn = true;

template <double (*Function)(double)>
double of_one(const double* x) {
  return Function(x[0]);
}

template <double (*Function)(double, double)>
double of_two(const double* x) {
  return Function(x[0], x[1]);
}

// Distributions, by their number of parameters; the flags lower.tail and log.p, or log, follow.
template <double (*Function)(double, double, int, int)>
double tail_of_one(const double* x) {
  return Function(x[0], x[1], x[2] != 0, x[3] != 0);
}

template <double (*Function)(double, double, double, int, int)>
double tail_of_two(const double* x) {
  return Function(x[0], x[1], x[2], x[3] != 0, x[4] != 0);
}

template <double (*Function)(double, double, double, int)>
double density_of_two(const double* x) {
  return Function(x[0], x[1], x[2], x[3] != 0);
}

const std::map<std::string, LibraryFunction>& library() {
  static const std::map<std::string, LibraryFunction> functions = {
      {"round", {of_two<R::fround>, kSilent}},
      {"signif", {of_two<R::fprec>, kSilent}},
      {"gamma", {of_one<R::gammafn>, kMayWarn}},
      {"lgamma", {of_one<R::lgammafn>, kMayWarn}},
      {"dnorm", {density_of_two<R::dnorm>, kSilent}},
      {"pnorm", {tail_of_two<R::pnorm>, kSilent}},
      {"qnorm", {tail_of_two<R::qnorm>, kSilent}},
      {"plnorm", {tail_of_two<R::plnorm>, kSilent}},
      {"qlnorm", {tail_of_two<R::qlnorm>, kSilent}},
      {"plogis", {tail_of_two<R::plogis>, kSilent}},
      {"qlogis", {tail_of_two<R::qlogis>, kSilent}},
      {"pweibull", {tail_of_two<R::pweibull>, kSilent}},
      {"qweibull", {tail_of_two<R::qweibull>, kSilent}},
      {"punif", {tail_of_two<R::punif>, kSilent}},
      {"qunif", {tail_of_two<R::qunif>, kSilent}},
      {"pexp", {tail_of_one<R::pexp>, kSilent}},
      {"qexp", {tail_of_one<R::qexp>, kSilent}},
      {"pgamma", {tail_of_two<R::pgamma>, kMayWarn}},
      {"qgamma", {tail_of_two<R::qgamma>, kMayWarn}},
      {"pbeta", {tail_of_two<R::pbeta>, kMayWarn}},
      {"qbeta", {tail_of_two<R::qbeta>, kMayWarn}},
      {"pbinom", {tail_of_two<R::pbinom>, kMayWarn}},
      {"qbinom", {tail_of_two<R::qbinom>, kMayWarn}},
      {"pf", {tail_of_two<R::pf>, kMayWarn}},
      {"qf", {tail_of_two<R::qf>, kMayWarn}},
      {"ppois", {tail_of_one<R::ppois>, kMayWarn}},
      {"qpois", {tail_of_one<R::qpois>, kMayWarn}},
      {"pchisq", {tail_of_one<R::pchisq>, kMayWarn}},
      {"qchisq", {tail_of_one<R::qchisq>, kMayWarn}},
      {"pt", {tail_of_one<R::pt>, kMayWarn}},
      {"qt", {tail_of_one<R::qt>, kMayWarn}},
  };
  return functions;
}

// Patients repeat the same few arguments, so answers are remembered.
HostFunction remembering(const Rcpp::Function& function, std::size_t arity) {
  constexpr std::size_t kMostAnswers = 1 << 17;
  const auto answers = std::make_shared<std::unordered_map<std::string, double>>();
  return [function, arity, answers](const double* x) {
    const std::string key(reinterpret_cast<const char*>(x), arity * sizeof(double));
    const auto known = answers->find(key);
    if (known != answers->end()) return known->second;
    if (answers->size() == kMostAnswers) answers->clear();
    const auto answer = Rcpp::as<double>(function(Rcpp::NumericVector(x, x + arity)));
    answers->emplace(key, answer);
    return answer;
  };
}

}  // namespace

HostFunction host_function(SEXP source, std::size_t arity, bool& calling_thread_only) {
  if (Rf_isFunction(source)) {
    calling_thread_only = true;
    return remembering(Rcpp::Function(source), arity);
  }
  const LibraryFunction& found = library().at(Rcpp::as<std::string>(source));
  calling_thread_only = calling_thread_only || found.may_warn;
  return found.function;
}

}  // namespace hecate
