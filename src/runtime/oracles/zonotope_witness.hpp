#pragma once

#include "runtime/common/pack.hpp"
#include "runtime/oracles/zonotope_data.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The witness (oracle.hpp) of a zonotope: a coefficient for each generator. The largest share of
/// its end that one takes bounds the gauge of the point that they make.
template <class Real>
class ZonotopeWitness {
 public:
  static constexpr bool kHasResidual = true;
  static constexpr bool kHoldsState = false;

  SETCBF_INLINE ZonotopeWitness(const ZonotopeData<Real>& data, const CheckData<Real>& /*check*/,
                                Arena<Real>& arena)
      : data_(data.certificate), states_(data.states.size), residual_(arena.reals(states_)) {}

  int size() const { return data_.places.size; }

  Real gauge(const Real* y, const Real* z) { return bound(data_.set, y, z); }
  Real core_gauge(const Real* y, const Real* z) { return bound(data_.core, y, z); }

  void fit(const Real* y, Real* z) {
    find_residual(y, z);
    for (int i = 0; i < states_; ++i) add_row(data_.inverse, i, residual_[i], z);
  }

  void add_disturbance(const Real* y, Real* z) {
    if (data_.box.edges == 0) return;
    find_residual(y, z);
    for (int k = 0; k < data_.box.edges; ++k)
      add_row(data_.edges, k, edge_share(data_.box, k, residual_, states_), z);
    add_row(data_.edges, data_.box.edges, Real{1}, z);
  }

  void shift(const Real* /*y*/, const Real* z, Real* input, Real* next) const {
    fill<Real>(input, data_.inputs, 0);
    fill<Real>(next, size(), 0);
    for (int j = 0; j <= size() && data_.to_next.starts.size > 0; ++j) {
      const Real factor = j < size() ? z[j] : largest_share(data_.set, z);
      add_row(data_.to_input, j, factor, input);
      add_row(data_.to_next, j, factor, next);
    }
  }

 private:
  void find_residual(const Real* y, const Real* z) {
    const SparseRows<Real>& rows = data_.generators;
    for (int i = 0, k = 0; i < states_; ++i) {
      Real even = y[i];
      Real odd = 0;
      const int end = rows.starts[i + 1];
      for (; k + 1 < end; k += 2) {
        even -= rows.values[k] * z[rows.columns[k]];
        odd -= rows.values[k + 1] * z[rows.columns[k + 1]];
      }
      if (k < end) even -= rows.values[k] * z[rows.columns[k]];
      k = end;
      residual_[i] = even + odd;
    }
  }

  /// Infinite unless all of z is finite.
  Real largest_share(const GeneratorEnds<Real>& ends, const Real* z) const {
    using S = Simd<Real>;
    auto tops = S::all(0);
    auto zeros = S::all(0);
    int j = 0;
    for (; j + S::kLanes <= size(); j += S::kLanes) {
      const auto values = S::load(z + j);
      S::raise(tops, S::max(values * S::load(ends.inverse_ahead.data + j),
                            -values * S::load(ends.inverse_behind.data + j)));
      zeros += values * 0;
    }
    Real top = S::largest(tops);
    Real zero = S::sum(zeros);
    for (; j < size(); ++j) {
      top = larger(larger(z[j] * ends.inverse_ahead[j], -z[j] * ends.inverse_behind[j]), top);
      zero += z[j] * 0;
    }
    return zero == 0 ? top : infinity<Real>();
  }

  Real bound(const GeneratorEnds<Real>& ends, const Real* y, const Real* z) {
    Real sum = largest_share(ends, z);
    if (!is_finite(sum)) return sum;
    find_residual(y, z);
    for (int i = 0; i < states_; ++i) sum += ends.unit_gauges[i] * magnitude(residual_[i]);
    return sum;
  }

  const ZonotopeCertificate<Real>& data_;
  int states_;
  Real* residual_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
