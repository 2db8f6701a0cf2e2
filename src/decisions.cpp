#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <vector>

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
  // A block of draws stays in the cache while every threshold visits it.
  constexpr std::size_t block = 512;
  std::vector<double> benefit(block * strategies);
  double cost_size[block], effect_size[block], best[block], bar[block], winners[block];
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
        winners[i] = 0;
      }
      loss[k] += sum / draws;
      squared_loss[k] += squares / draws;
      for (std::size_t s = 0; s < strategies; ++s) {
        for (std::size_t i = 0; i < size; ++i) winners[i] += benefit[s * block + i] >= bar[i];
      }
      for (std::size_t s = 0; s < strategies; ++s) {
        double wins = 0;
        for (std::size_t i = 0; i < size; ++i)
          wins += (benefit[s * block + i] >= bar[i]) / winners[i];
        share(k, s) += wins;
      }
    }
    Rcpp::checkUserInterrupt();
  }
  for (double &wins : share) wins /= draws;
  return Rcpp::List::create(Rcpp::Named("share") = share, Rcpp::Named("loss") = loss,
                            Rcpp::Named("squared_loss") = squared_loss);
}
