// The matrix exponential of transition rates, with a different matrix in each lane.
//
// Uniformisation: with m the greatest rate of leaving, exp(Q) = exp(-m) exp(Q + m I), and Q + m I
// has no negative entry. Nothing cancels, so equal rates and rates far apart are both safe.
#ifndef HECATE_CORE_KERNELS_RATES_H_
#define HECATE_CORE_KERNELS_RATES_H_

#include "core/kernels/vector.h"

namespace hecate::HECATE_KERNELS {

// Square, by rows, with a vector of lanes in each cell.
struct LaneMatrix {
  double* cells;
  std::ptrdiff_t size;

  HECATE_INLINE double* at(std::ptrdiff_t i, std::ptrdiff_t j) const {
    return cells + (i * size + j) * kLanes;
  }
};

// Rows that sum to one keep rounding from growing with each squaring; this also supplies exp(-m).
HECATE_INLINE void normalise_rows(const LaneMatrix& from, const LaneMatrix& to, Mask lanes) {
  for (std::ptrdiff_t i = 0; i < from.size; ++i) {
    Vec sum = splat(0);
    for (std::ptrdiff_t j = 0; j < from.size; ++j) sum += load(from.at(i, j));
    const Vec scale = 1 / sum;
    for (std::ptrdiff_t j = 0; j < from.size; ++j) {
      store(to.at(i, j), select(lanes, load(from.at(i, j)) * scale, load(to.at(i, j))));
    }
  }
}

HECATE_INLINE void square(const LaneMatrix& x, const LaneMatrix& out) {
  for (std::ptrdiff_t i = 0; i < x.size; ++i) {
    for (std::ptrdiff_t j = 0; j < x.size; ++j) {
      Vec sum = splat(0);
      for (std::ptrdiff_t k = 0; k < x.size; ++k) sum += load(x.at(i, k)) * load(x.at(k, j));
      store(out.at(i, j), sum);
    }
  }
}

// The arguments are the rates that are not structurally zero. The node's data are the number of
// states and then the row and column of each rate, counted from zero.
class RateMatrix {
 public:
  explicit RateMatrix(Call& call)
      : call_(call), size_(static_cast<std::ptrdiff_t>(call.node->data[0])) {
    const std::ptrdiff_t cells = size_ * size_ * kLanes;
    call.memory.resize(2 * cells + size_ * kLanes);
    result_ = {call.memory.data(), size_};
    spare_ = {result_.cells + cells, size_};
    diagonal_ = spare_.cells + cells;
  }

  void exponentiate(std::ptrdiff_t lane) {
    Vec fastest = sum_rates(lane), scale = splat(1), halvings = splat(0);
    const Mask valid = between(fastest, 0, 1e300);
    fastest = select(valid, fastest, splat(0));
    for (Mask small = fastest <= kStep; !all(small); small = fastest * scale <= kStep) {
      scale = select(small, scale, scale / 2);
      halvings = select(small, halvings, halvings + 1);
    }
    for (std::ptrdiff_t i = 0; i < size_; ++i) {
      store(diagonal_ + i * kLanes, fastest - load(diagonal_ + i * kLanes));
    }
    sum_series(lane, scale);
    normalise_rows(result_, result_, ~Mask{});
    for (; !all(halvings <= 0); halvings -= 1) {
      square(result_, spare_);
      normalise_rows(spare_, result_, halvings > 0);
    }
    for (std::ptrdiff_t cell = 0; cell < size_ * size_; ++cell) {
      store(call_.out + cell * call_.width + lane,
            select(valid, load(result_.cells + cell * kLanes), splat(kNaN)));
    }
  }

 private:
  // 0.5^16 / 16! is below 1e-18.
  static constexpr double kStep = 0.5;
  static constexpr int kTerms = 15;

  std::ptrdiff_t end_of(std::size_t rate, int side) const {
    return static_cast<std::ptrdiff_t>(call_.node->data[1 + 2 * rate + side]);
  }

  // Fills the diagonal with each state's rate of leaving and gives the greatest, or NaN.
  HECATE_INLINE Vec sum_rates(std::ptrdiff_t lane) {
    std::fill_n(diagonal_, size_ * kLanes, 0.0);
    Vec fastest = splat(0);
    for (std::size_t r = 0; r < call_.args.size(); ++r) {
      const Vec rate = load(call_.args[r], lane);
      double* leaving = diagonal_ + end_of(r, 0) * kLanes;
      store(leaving, load(leaving) + select(rate >= 0, rate, splat(kNaN)));
      fastest = maximum(fastest, load(leaving));
    }
    return fastest;
  }

  // Horner's rule, X <- I + A X / k, visiting only the rates that there are.
  HECATE_INLINE void sum_series(std::ptrdiff_t lane, Vec scale) {
    std::fill_n(result_.cells, size_ * size_ * kLanes, 0.0);
    for (std::ptrdiff_t i = 0; i < size_; ++i) store(result_.at(i, i), splat(1));
    for (int k = kTerms; k >= 1; --k) {
      const Vec step = scale * (1.0 / k);
      const LaneMatrix from = result_, to = spare_;
      for (std::ptrdiff_t i = 0; i < from.size; ++i) {
        const Vec weight = load(diagonal_ + i * kLanes) * step;
        for (std::ptrdiff_t j = 0; j < from.size; ++j) {
          store(to.at(i, j), weight * load(from.at(i, j)));
        }
        store(to.at(i, i), load(to.at(i, i)) + 1);
      }
      for (std::size_t r = 0; r < call_.args.size(); ++r) {
        const Vec weight = load(call_.args[r], lane) * step;
        double* target = to.at(end_of(r, 0), 0);
        const double* source = from.at(end_of(r, 1), 0);
        for (std::ptrdiff_t j = 0; j < from.size * kLanes; j += kLanes) {
          store(target + j, load(target + j) + weight * load(source + j));
        }
      }
      std::swap(result_, spare_);
    }
  }

  Call& call_;
  std::ptrdiff_t size_;
  LaneMatrix result_{}, spare_{};
  double* diagonal_ = nullptr;
};

inline void matrix_exponential(Call& call) {
  RateMatrix rates(call);
  for (std::ptrdiff_t i = 0; i < call.width; i += kLanes) rates.exponentiate(i);
}

// One cell of a matrix node; the data hold its place by rows, counted from zero.
inline void matrix_cell(Call& call) {
  const auto place = static_cast<std::ptrdiff_t>(call.node->data[0]);
  std::copy_n(call.args[0].data + place * call.width, call.width, call.out);
}

}  // namespace hecate::HECATE_KERNELS

#endif  // HECATE_CORE_KERNELS_RATES_H_
