#pragma once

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
    copy(y, states_, residual_);
    for (int j = 0; j < size(); ++j) add_row(data_.generators, j, -z[j], residual_);
  }

  Real largest_share(const GeneratorEnds<Real>& ends, const Real* z) const {
    Real largest = 0;
    for (int j = 0; j < size(); ++j)
      largest = larger(z[j] < 0 ? -z[j] / ends.behind[j] : z[j] / ends.ahead[j], largest);
    return largest;
  }

  Real bound(const GeneratorEnds<Real>& ends, const Real* y, const Real* z) {
    if (!all_finite(z, size())) return infinity<Real>();
    find_residual(y, z);
    Real sum = largest_share(ends, z);
    for (int i = 0; i < states_; ++i) sum += ends.unit_gauges[i] * magnitude(residual_[i]);
    return sum;
  }

  const ZonotopeCertificate<Real>& data_;
  int states_;
  Real* residual_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
