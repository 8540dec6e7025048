#pragma once

#include "runtime/oracles/basis.hpp"
#include "runtime/oracles/hull_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The witness (oracle.hpp) of a hull: a weight for each vertex, none negative. Their sum bounds
/// the gauge of the point that they make, and `lipschitz` bounds that of the distance from there.
template <class Real>
class HullWitness {
 public:
  static constexpr bool kHasResidual = true;
  static constexpr bool kHoldsState = false;

  SETCBF_INLINE HullWitness(const HullData<Real>& data, const CheckData<Real>& /*check*/,
                            Arena<Real>& arena)
      : data_(data), residual_(arena.reals(padded(data.states))), run_(arena.reals(data.states)) {}

  int size() const { return data_.vertices.rows; }

  Real gauge(const Real* y, const Real* z) {
    Real bound = find_residual(y, z);
    for (int i = 0; i < data_.states; ++i) bound += data_.lipschitz * magnitude(residual_[i]);
    return bound;
  }

  Real core_gauge(const Real* y, const Real* z) { return gauge(y, z) / data_.robust_level; }

  void fit(const Real* y, Real* z) {
    find_residual(y, z);
    for (int i = 0; i < data_.states; ++i) {
      add_row(data_.axes, residual_[i] < 0 ? data_.states + i : i, magnitude(residual_[i]), z);
    }
  }

  void add_disturbance(const Real* y, Real* z) {
    if (data_.box.edges == 0) return;
    find_residual(y, z);
    for (int first = 0; first < data_.box.edges; first += kGroup) {
      add_group(first, smaller(data_.box.edges - first, kGroup), z);
    }
  }

  void shift(const Real* /*y*/, const Real* z, Real* input, Real* next) const {
    fill<Real>(input, data_.inputs, 0);
    fill<Real>(next, size(), 0);
    for (int k = 0; k < size() && data_.vertex_inputs.size > 0; ++k) {
      if (!(z[k] > 0)) continue;
      for (int j = 0; j < data_.inputs; ++j)
        input[j] += z[k] * data_.vertex_inputs[k * data_.inputs + j];
      add_row(data_.next, k, z[k], next);
    }
  }

 private:
  static constexpr int kGroup = HullData<Real>::kGroupedEdges;

  /// Returns the sum of the weights. The terms are added in runs, so that the bound on their
  /// rounding grows only with the root of their number.
  Real find_residual(const Real* y, const Real* z) {
    const Table<Real>& vertices = data_.vertices;
    const int n = data_.states;
    multiply(data_.preconditioner.data, n, y, n, residual_);
    Real total = 0;
    for (int k = 0; k < size();) {
      Real sum = 0;
      fill<Real>(run_, n, 0);
      for (int terms = 0; k < size() && terms * terms < size(); ++k) {
        if (z[k] <= 0) continue;
        for (int i = 0; i < n; ++i) run_[i] += z[k] * vertices.columns[i * vertices.stride + k];
        sum += z[k];
        ++terms;
      }
      for (int i = 0; i < n; ++i) residual_[i] -= run_[i];
      total += sum;
    }
    return total;
  }

  /// A point of a box is a mix of the corners on the path that takes its edges in the order of
  /// their shares (Kuhn's triangulation).
  void add_group(int first, int count, Real* z) const {
    Real shares[kGroup];
    for (int k = 0; k < count; ++k)
      shares[k] = edge_share(data_.box, first + k, residual_, data_.states);
    int corner = first / kGroup << kGroup;
    Real above = 1;
    for (int taken = 0; taken < count; ++taken) {
      int edge = 0;
      for (int k = 1; k < count; ++k) edge = shares[k] > shares[edge] ? k : edge;
      add_row(data_.corners, corner, above - shares[edge], z);
      above = shares[edge];
      shares[edge] = -1;
      corner += 1 << edge;
    }
    add_row(data_.corners, corner, above, z);
  }

  const HullData<Real>& data_;
  Real* residual_;  ///< In preconditioned coordinates.
  Real* run_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
