// The one file that includes Eigen, which is slow to compile.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Core>
#include <algorithm>

#include "chain.h"

namespace hecate::chain {
namespace {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using View = Eigen::Map<Matrix>;
using ConstView = Eigen::Map<const Matrix>;

constexpr Index kBlock = 48;

// Gaussian elimination after Grassmann, Taksar and Heyman. A pivot is the sum of the ways out of a
// state, never one minus the chance of staying, so nothing cancels and a probability of 1e-15 keeps
// all its digits. `a` holds minus the moves, with the exits in an extra column. Its first `count`
// states are replaced by their LU factors.
void eliminate(Matrix& a, Index count) {
  const Index columns = a.cols();
  Eigen::VectorXd beyond(kBlock);
  for (Index first = 0; first < count; first += kBlock) {
    const Index end = std::min(first + kBlock, count);
    const Index size = end - first;
    // In most models a state is entered from nearby ones only, and later rows do not change.
    Index rows = a.rows();
    while (rows > end && a.block(rows - 1, first, 1, size).isZero(0)) --rows;
    const auto right = a.block(first, end, size, columns - end);
    // The pivots need only the sum of each row beyond the block.
    beyond.head(size) = right.rowwise().sum();
    for (Index k = first; k < end; ++k) {
      a(k, k) = -beyond(k - first) - a.row(k).segment(k + 1, end - k - 1).sum();
      auto multipliers = a.col(k).segment(k + 1, rows - k - 1);
      multipliers /= a(k, k);
      for (Index j = k + 1; j < end; ++j) {
        if (a(k, j) != 0) a.col(j).segment(k + 1, rows - k - 1) -= a(k, j) * multipliers;
        beyond(j - first) -= a(j, k) * beyond(k - first);
      }
    }
    for (Index j = end; j < columns; ++j) {
      for (Index k = first; k < end; ++k) {
        const Index rest = end - k - 1;
        if (a(k, j) != 0) a.col(j).segment(k + 1, rest) -= a(k, j) * a.col(k).segment(k + 1, rest);
      }
    }
    a.block(end, end, rows - end, columns - end).noalias() -=
        a.block(end, first, rows - end, size) * right;
  }
}

}  // namespace

double row_sums(const double* probabilities, int states, double* sums) {
  const ConstView all(probabilities, states, states);
  Eigen::Map<Eigen::VectorXd> totals(sums, states);
  totals.setZero();
  double least = 0;
  for (Index j = 0; j < states; ++j) {
    totals += all.col(j);
    least = std::min(least, all.col(j).minCoeff());
  }
  return least;
}

void solve(const double* probabilities, int states, const std::vector<int>& inside,
           const double* exits, double* values, int columns) {
  const ConstView all(probabilities, states, states);
  const auto size = static_cast<Index>(inside.size());
  Matrix a(size, size + 1);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) a(i, j) = -all(inside[i], inside[j]);
  }
  a.rightCols(1) = -ConstView(exits, size, 1);
  eliminate(a, size);
  View solution(values, size, columns);
  a.leftCols(size).triangularView<Eigen::UnitLower>().solveInPlace(solution);
  a.leftCols(size).triangularView<Eigen::Upper>().solveInPlace(solution);
}

void stationary(const double* probabilities, int states, double* shares) {
  Matrix a = -ConstView(probabilities, states, states);
  eliminate(a, states - 1);
  Eigen::Map<Eigen::VectorXd> weights(shares, states);
  weights(states - 1) = 1;
  for (Index k = states - 2; k >= 0; --k) {
    const Index later = states - k - 1;
    weights(k) = -a.col(k).tail(later).dot(weights.tail(later));
    // Shares may span more orders of magnitude than a double does.
    if (const double weight = weights(k); weight > 1) weights.tail(later + 1) /= weight;
  }
  weights /= weights.sum();
}

void multiply(const double* left, const double* right, int rows, int inner, int columns,
              double* product) {
  View(product, rows, columns).noalias() =
      ConstView(left, rows, inner) * ConstView(right, inner, columns);
}

}  // namespace hecate::chain
