#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace {

// A block of draws stays in the cache while every threshold visits it.
constexpr std::size_t block = 512;

// Adds each strategy's wins to `wins`, `stride` apart. The strategies that reach a draw's `bar`
// share it.
void count_wins(const double *benefit, const double *bar, std::size_t size, std::size_t strategies,
                double *wins, std::size_t stride) {
  std::size_t total = 0;
  for (std::size_t s = 0; s < strategies; ++s) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < size; ++i) count += benefit[s * block + i] >= bar[i];
    wins[s * stride] += count;
    total += count;
  }
  if (total == size) return;
  // Ties are rare, so they are counted in full above and put right here.
  for (std::size_t i = 0; i < size; ++i) {
    double winners = 0;
    for (std::size_t s = 0; s < strategies; ++s) winners += benefit[s * block + i] >= bar[i];
    for (std::size_t s = 0; s < strategies; ++s) {
      if (benefit[s * block + i] >= bar[i]) wins[s * stride] -= 1 - 1 / winners;
    }
  }
}

}  // namespace

// For each willingness to pay: the share of draws that each strategy wins, and the mean and mean
// square of the net benefit lost by always taking `chosen` (from 1). `cost` and `effect` are draws
// by strategies. Net benefits within `tie` of the best, relative to the size of the draw's numbers,
// share the win.
// [[Rcpp::export(rng = false)]]
Rcpp::List tally_net_benefit(Rcpp::NumericMatrix cost, Rcpp::NumericMatrix effect,
                             Rcpp::NumericVector wtp, Rcpp::IntegerVector chosen, double tie) {
  const std::size_t draws = cost.nrow(), strategies = cost.ncol(), thresholds = wtp.size();
  Rcpp::NumericMatrix share(thresholds, strategies);
  Rcpp::NumericVector loss(thresholds), squared_loss(thresholds);
  std::vector<double> benefit(block * strategies);
  double cost_size[block], effect_size[block], best[block], bar[block];
  for (std::size_t first = 0; first < draws; first += block) {
    const std::size_t size = std::min(block, draws - first);
    const double *c = cost.begin() + first, *e = effect.begin() + first;
    std::fill_n(cost_size, size, 0.0);
    std::fill_n(effect_size, size, 0.0);
    for (std::size_t s = 0; s < strategies; ++s) {
      for (std::size_t i = 0; i < size; ++i) {
        cost_size[i] = std::max(cost_size[i], std::abs(c[s * draws + i]));
        effect_size[i] = std::max(effect_size[i], std::abs(e[s * draws + i]));
      }
    }
    for (std::size_t k = 0; k < thresholds; ++k) {
      const double price = wtp[k];
      std::fill_n(best, size, -HUGE_VAL);
      for (std::size_t s = 0; s < strategies; ++s) {
        for (std::size_t i = 0; i < size; ++i) {
          const double value = price * e[s * draws + i] - c[s * draws + i];
          benefit[s * block + i] = value;
          best[i] = std::max(best[i], value);
        }
      }
      const double *taken = &benefit[(chosen[k] - 1) * block];
      double sum = 0, squares = 0;
      for (std::size_t i = 0; i < size; ++i) {
        const double lost = best[i] - taken[i];
        sum += lost;
        squares += lost * lost;
        bar[i] = best[i] - tie * (cost_size[i] + price * effect_size[i]);
      }
      loss[k] += sum / draws;
      squared_loss[k] += squares / draws;
      count_wins(benefit.data(), bar, size, strategies, &share(k, 0), thresholds);
    }
    Rcpp::checkUserInterrupt();
  }
  for (double &wins : share) wins /= draws;
  return Rcpp::List::create(Rcpp::Named("share") = share, Rcpp::Named("loss") = loss,
                            Rcpp::Named("squared_loss") = squared_loss);
}
