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
// state, never one minus the chance of staying, so nothing is subtracted and a probability of 1e-15
// keeps all its digits. Eliminates the first `count` states; an extra column of `a` holds exits.
// It leaves the multipliers below the diagonal, the pivots on it and the reduced moves above it.
void eliminate(Matrix& a, Index count) {
  const Index rows = a.rows();
  const Index columns = a.cols();
  Eigen::VectorXd beyond(kBlock);
  for (Index first = 0; first < count; first += kBlock) {
    const Index end = std::min(first + kBlock, count);
    const Index size = end - first;
    auto right = a.block(first, end, size, columns - end);
    // The pivots need only the sum of each row beyond the block.
    beyond.head(size) = right.rowwise().sum();
    for (Index k = first; k < end; ++k) {
      a(k, k) = beyond(k - first) + a.row(k).segment(k + 1, end - k - 1).sum();
      auto multipliers = a.col(k).tail(rows - k - 1);
      multipliers /= a(k, k);
      for (Index j = k + 1; j < end; ++j) {
        if (a(k, j) != 0) a.col(j).tail(rows - k - 1) += a(k, j) * multipliers;
        beyond(j - first) += a(j, k) * beyond(k - first);
      }
    }
    for (Index j = end; j < columns; ++j) {
      for (Index k = first; k < end; ++k) {
        const Index below = end - k - 1;
        if (a(k, j) != 0)
          a.col(j).segment(k + 1, below) += a(k, j) * a.col(k).segment(k + 1, below);
      }
    }
    const auto left = a.block(end, first, rows - end, size);
    if (left.isZero(0)) continue;
    a.bottomRightCorner(rows - end, columns - end).noalias() += left * right;
  }
}

}  // namespace

void solve(const double* moves, const double* exits, int states, double* values, int columns) {
  Matrix a(states, states + 1);
  a.leftCols(states) = ConstView(moves, states, states);
  a.rightCols(1) = ConstView(exits, states, 1);
  eliminate(a, states);
  // As factors of I - moves, the entries off the diagonal are negative.
  a = -a;
  a.diagonal() = -a.diagonal();
  View solution(values, states, columns);
  a.leftCols(states).triangularView<Eigen::UnitLower>().solveInPlace(solution);
  a.leftCols(states).triangularView<Eigen::Upper>().solveInPlace(solution);
}

void stationary(const double* probabilities, int states, double* shares) {
  Matrix a = ConstView(probabilities, states, states);
  eliminate(a, states - 1);
  Eigen::Map<Eigen::VectorXd> weights(shares, states);
  weights(states - 1) = 1;
  for (Index k = states - 2; k >= 0; --k) {
    const Index later = states - k - 1;
    weights(k) = a.col(k).tail(later).dot(weights.tail(later));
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
