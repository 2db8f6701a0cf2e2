#include "engine-functions.h"

#include <cmath>
#include <map>
#include <memory>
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

// R's own warns close to the poles, so it is asked only about numbers well above zero.
double silent_gamma(double x) {
  if (x <= 0 && x == std::floor(x)) return R_NaN;
  if (std::abs(x) < 1e-300) return 1 / x;
  if (!(x < 0)) return R::gammafn(x);
  const double whole = std::round(x), sine = std::sin(M_PI * (x - whole));
  return (std::fmod(whole, 2) == 0 ? M_PI : -M_PI) / sine / R::gammafn(1 - x);
}

// The functions that have no row in core/kernels/table.h.
const std::map<std::string, LibraryFunction>& library() {
  static const std::map<std::string, LibraryFunction> functions = {
      {"round", {of_two<R::fround>, kSilent}},
      {"signif", {of_two<R::fprec>, kSilent}},
      {"gamma", {of_one<silent_gamma>, kSilent}},
      {"dnorm", {density_of_two<R::dnorm>, kSilent}},
      {"qnorm", {tail_of_two<R::qnorm>, kSilent}},
      {"qlnorm", {tail_of_two<R::qlnorm>, kSilent}},
      {"qlogis", {tail_of_two<R::qlogis>, kSilent}},
      {"qweibull", {tail_of_two<R::qweibull>, kSilent}},
      {"punif", {tail_of_two<R::punif>, kSilent}},
      {"qunif", {tail_of_two<R::qunif>, kSilent}},
      {"qexp", {tail_of_one<R::qexp>, kSilent}},
      {"pbinom", {tail_of_two<R::pbinom>, kMayWarn}},
      {"qbinom", {tail_of_two<R::qbinom>, kMayWarn}},
      {"qf", {tail_of_two<R::qf>, kMayWarn}},
      {"ppois", {tail_of_one<R::ppois>, kMayWarn}},
      {"qpois", {tail_of_one<R::qpois>, kMayWarn}},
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

void bind_host(Node& node, SEXP source, bool& calling_thread_only) {
  if (Rf_isFunction(source)) {
    calling_thread_only = true;
    node.host = remembering(Rcpp::Function(source), node.args.size());
    return;
  }
  const auto name = Rcpp::as<std::string>(source);
  const auto found = library().find(name);
  if (found == library().end()) {
    node.operation = name;
    return;
  }
  calling_thread_only = calling_thread_only || found->second.may_warn;
  node.host = found->second.function;
}

}  // namespace hecate

// [[Rcpp::export(rng = false)]]
bool engine_needs_calling_thread(SEXP source) {
  hecate::Node node;
  bool needed = false;
  hecate::bind_host(node, source, needed);
  return needed;
}
