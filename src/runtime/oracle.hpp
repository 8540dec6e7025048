// The contract of a gauge oracle: all that the filter needs of a set whose facets are not listed.
//
//     template <class Real> struct ThingData {   // a data struct, as in data.hpp
//       static constexpr const char* kType = "ThingData";        // for generated code
//       static constexpr const char* kOracle = "ThingOracle";
//       static constexpr const char* kHeader = "runtime/thing.hpp";
//       Real robust_level;   // every y with a gauge up to this is in the robust core
//       int pivot_bound;     // on the work of one call, for the summary
//       ...
//     };
//
//     inline namespace SETCBF_ISA {
//     template <class Real> class ThingOracle {
//      public:
//       using Data = ThingData<Real>;
//       ThingOracle(const Data& data, Arena<Real>& arena);
//       void reset();
//       Real gauge(const Real* y);
//       Side separate(const Real* y, Real level, Real* facet);
//       Side separate_core(const Real* y, Real level, Real* facet);
//     };
//     }
//
// An oracle is a view: whatever lasts from call to call lives in its pieces of the arena, because
// generated code builds the view anew in each step. `reset` makes the first use of them.
//
// `gauge` is asked about the state, once a step, and is NaN when the solve fails. `separate` is
// then asked about one next state after another. It says `inside` only when the gauge is at most
// `level`, on a checked witness. It says `outside` with a facet f such that f y > level and
// f z <= 1 over the set; the largest f y makes for the fewest calls. `separate_core` does the same
// for the robust core, a set whose sum with the disturbance lies in the invariant set. It is only
// called for a robust filter. y may be 0, or as large as Scalar<Real>::kFarState.
#pragma once

#include "runtime/base.hpp"
#include "runtime/pack.hpp"

namespace setcbf::runtime {

enum class Side { inside, outside, unknown };

}  // namespace setcbf::runtime
