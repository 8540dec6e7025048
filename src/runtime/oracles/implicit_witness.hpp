#pragma once

#include "runtime/common/data.hpp"
#include "runtime/oracles/implicit_pricing.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The witness (oracle.hpp) of an implicit set: a whole point, which is judged by one pass over all
/// rows. Its states are those that it was made for, and so show the disturbance a step later.
template <class Real>
class ImplicitWitness {
 public:
  static constexpr bool kHasResidual = false;
  static constexpr bool kHoldsState = true;

  ImplicitWitness(const ImplicitData<Real>& data, const CheckData<Real>& /*check*/,
                  Arena<Real>& arena)
      : data_(data), point_(arena.reals(data.width)), judged_(arena.reals(data.width)) {}

  int size() const { return data_.width; }

  Real gauge(const Real* y, const Real* z) {
    judge(y, z);
    return gauge_;
  }

  Real core_gauge(const Real* y, const Real* z) {
    judge(y, z);
    return core_gauge_;
  }

  void fit(const Real* y, Real* z) const {
    for (int i = 0; i < data_.sources.size; ++i) z[i] = entry(y, z, i);
  }

  void add_disturbance(const Real* y, Real* z) {
    const int states = data_.sources.size;
    for (int i = 0; i < states; ++i) point_[i] = entry(y, z, i) - z[i];
    for (int j = states; j < data_.width && data_.follow.size > 0; ++j)
      z[j] += dot<Real>(data_.follow.data + (j - states) * states, point_, states);
    fit(y, z);
  }

  void shift(const Real* /*y*/, const Real* z, Real* input, Real* next) const {
    const Real* row = data_.step.data;
    for (int j = 0; j < data_.inputs; ++j, row += size()) input[j] = dot(row, z, size());
    for (int j = 0; j < size(); ++j, row += size()) next[j] = dot(row, z, size());
  }

 private:
  Real entry(const Real* y, const Real* z, int i) const {
    const Real state = data_.gains[i] * y[data_.sources[i]];
    return i < data_.closed ? state : smaller(z[i], state);
  }

  /// One pass serves both gauges, and a second question about the same point.
  void judge(const Real* y, const Real* z) {
    copy(z, size(), point_);
    fit(y, point_);
    bool same = known_;
    bool usable = true;
    for (int j = 0; j < size(); ++j) {
      same = same && point_[j] == judged_[j];
      usable = usable && magnitude(point_[j]) <= kLargest;
      judged_[j] = point_[j];
    }
    known_ = true;
    if (same) return;
    using S = Simd<Real>;
    auto top = S::all(usable ? 0 : infinity<Real>());
    auto core_top = top;
    const bool robust = data_.core_weights.size > 0;
    for (int block = 0; block < data_.blocks() && usable; ++block) {
      BlockValues<Real> values;
      values.add(data_, block, point_, 0, size());
      values.raise(top, data_.weights.data, block);
      if (robust) values.raise(core_top, data_.core_weights.data, block);
    }
    gauge_ = S::largest(top);
    core_gauge_ = S::largest(core_top);
    if (!robust) core_gauge_ = gauge_;
  }

  /// Up to here no sum overflows, which could hide a height behind a NaN.
  static constexpr Real kLargest = Scalar<Real>::kFarState * Scalar<Real>::kFarState;

  const ImplicitData<Real>& data_;
  Real* point_;
  Real* judged_;
  bool known_ = false;
  Real gauge_ = 0;
  Real core_gauge_ = 0;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
