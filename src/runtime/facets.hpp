// The fallback of a listed polytope. Its certificate shows that a safe input exists, but cannot
// place a state among its vertices. So a second search finds one.
#pragma once

#include "runtime/common/ellipsoid_method.hpp"
#include "runtime/common/input_limits.hpp"
#include "runtime/qp/single_input.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Listed facets as a step's set: the contract is in step.hpp.
template <class Real, int M>
class Facets : public SingleInput<Real, M> {
 public:
  SETCBF_INLINE Facets(const FilterData<Real>& filter, const HalfspaceData<Real>& data,
                       Arena<Real>& arena)
      : SingleInput<Real, M>(filter, data, arena),
        filter_(filter),
        search_(filter.plant.inputs, arena) {}

  static constexpr bool kListed = true;

  static constexpr bool exact() { return true; }
  static constexpr bool forget_rows() { return false; }
  static void restore() {}
  static void commit() {}

  /// With one input the safe ones are an interval. Otherwise, and where that is empty, it is the
  /// input with the most slack.
  SETCBF_APART Levels<Real> find_safe(const InputLimits<Real, M>& limits,
                                      const Levels<Real>& wanted, Real ceiling, Real* v) {
    Real* low = search_.low();
    Real* high = search_.high();
    limits.write_box(filter_.check.extent.data, low, high);
    const Real safe = ceiling - filter_.tuning.margin / 2;
    const bool robust = filter_.tuning.robust;
    const Levels<Real> inside{safe, robust ? safe : infinity<Real>()};
    const bool found =
        limits.inputs() == 1 && !limits.has_outputs() &&
        (middle_of_interval(wanted, *low, *high, v) || middle_of_interval(inside, *low, *high, v));
    if (!found) find_most_slack(limits, smaller(wanted.barrier, 1 - filter_.tuning.margin), v);
    return {this->highest(v, false, low), robust ? this->highest(v, true, low) : 0};
  }

  /// By a ratio test.
  SETCBF_APART void advance(Real* v, const Real* target, const Levels<Real>& levels) {
    const int inputs = filter_.plant.inputs;
    Real* way = search_.low();
    for (int j = 0; j < inputs; ++j) way[j] = target[j] - v[j];
    Real least = 0;
    Real most = 1;
    this->narrow_along(v, way, levels, least, most);
    for (int j = 0; j < inputs && most > 0; ++j) v[j] = most < 1 ? v[j] + most * way[j] : target[j];
  }

 private:
  bool middle_of_interval(const Levels<Real>& levels, Real low, Real high, Real* v) {
    const Real origin = 0;
    const Real unit = 1;
    if (!this->narrow_along(&origin, &unit, levels, low, high) || !(low <= high)) return false;
    *v = low / 2 + high / 2;
    return true;
  }

  /// The search starts from the resting input, or from an end of a single input's range.
  void find_most_slack(const InputLimits<Real, M>& limits, Real enough, Real* v) {
    const auto highest = [&](const Real* at, Real* normal) {
      return this->highest(at, filter_.tuning.robust, normal);
    };
    limits.rest(v);
    Real least = limits.admit(v, 0) ? highest(v, search_.normal()) : infinity<Real>();
    for (int side = 0; side < 2 && limits.inputs() == 1 && !limits.has_outputs(); ++side) {
      const Real* end = side == 0 ? search_.low() : search_.high();
      const Real level = highest(end, search_.normal());
      if (level < least) *v = *end;
      least = smaller(level, least);
    }
    search_.run([&](const Real* at, Row<Real>& row) { return limits.find(at, row); }, highest,
                enough, filter_.check.search_tolerance, filter_.check.search_bound, least, v);
  }

  const FilterData<Real>& filter_;
  EllipsoidMethod<Real> search_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
