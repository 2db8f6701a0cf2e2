// Graph and linear algebra of finite Markov chains. Matrices are dense and stored by column.
#ifndef HECATE_CORE_CHAIN_H
#define HECATE_CORE_CHAIN_H

#include <vector>

namespace hecate::chain {

struct Classes {
  std::vector<int> of_state;  // numbered from 0, in no useful order
  std::vector<int> period;    // by class; 0 when there is no way back to a state
  std::vector<bool> closed;   // by class
};

Classes communicating_classes(const double* probabilities, int states);

// Returns the most negative entry, or 0.
double row_sums(const double* probabilities, int states, double* sums);

// Overwrites `values` with the solution of (I - Q) x = values, where Q holds the moves among the
// states `inside`, and `exits` their probabilities of leaving. Q's diagonal is implied by these.
void solve(const double* probabilities, int states, const std::vector<int>& inside,
           const double* exits, double* values, int columns);

// The chain must be irreducible. The shares are NaN if its probabilities underflow.
void stationary(const double* probabilities, int states, double* shares);

void multiply(const double* left, const double* right, int rows, int inner, int columns,
              double* product);

}  // namespace hecate::chain

#endif
