// The contract of a gauge oracle: all that the filter needs of a set whose facets are not listed.
//
//     template <class Real> struct ThingData {   // a data struct, as in data.hpp
//       static constexpr const char* kType = "ThingData";        // for generated code
//       static constexpr const char* kOracle = "ThingOracle";
//       static constexpr const char* kHeader = "runtime/oracles/thing.hpp";
//       Real robust_level;   // every y with a gauge up to this is in the robust core
//       int pivot_bound;     // on the work of one call, for the summary
//       ...
//     };
//
//     inline namespace SETCBF_ISA {
//     template <class Real> class ThingOracle {
//      public:
//       using Data = ThingData<Real>;
//       using Witness = ThingWitness<Real>;
//       ThingOracle(const Data& data, Arena<Real>& arena, int* budget = nullptr);
//       void reset();
//       Real gauge(const Real* y, Real* z = nullptr);
//       Side separate(const Real* y, Real level, Real* facet, Real* z = nullptr);
//       Side separate_core(const Real* y, Real level, Real* facet, Real* z = nullptr);
//     };
//
//     template <class Real> class ThingWitness {
//      public:
//       static constexpr bool kHasResidual;   // false where `fit` has nothing to do
//       static constexpr bool kHoldsState;    // true where z must be fitted before it is carried
//       ThingWitness(const ThingData<Real>& data, const CheckData<Real>& check, Arena<Real>&);
//       int size() const;
//       Real gauge(const Real* y, const Real* z);
//       Real core_gauge(const Real* y, const Real* z);
//       void fit(const Real* y, Real* z);
//       void add_disturbance(const Real* y, Real* z);
//       void shift(const Real* y, const Real* z, Real* input, Real* next);
//     };
//     }
//
// An oracle is a view: whatever lasts from call to call lives in its pieces of the arena, because
// generated code builds the view anew in each step. `reset` makes the first use of them.
//
// `gauge` is asked about the state, once a step, and is NaN when the solve fails. `separate` is
// then asked about one next state after another. It says `inside` when the gauge is at most
// `level`. It says `outside` with a facet f such that f y > level and f z <= 1 over the set; the
// largest f y makes for the fewest calls. `separate_core` does the same for the robust core, a set
// whose sum with the disturbance lies in the invariant set. It is only called for a robust filter.
// y may be 0, or as large as Scalar<Real>::kFarState. Each pivot is taken from `budget`, and a
// solve that is cut off goes on from there in the next call.
//
// Nothing that an oracle says is trusted. Each call also writes its last iterate z, the hidden
// variables that make y: a plan, or coefficients. The witness class judges those by plain
// arithmetic, and knows the certificate:
//
// - `gauge` and `core_gauge` are upper bounds for any y and z, and convex in both together.
// - `fit` changes z so that it makes y exactly, for no more than `gauge` charged for the
//   difference.
// - `add_disturbance` comes before that where y is the state that z made plus a disturbance. A z
//   in the core then stays in the set.
// - `shift` takes a fitted z in the set. It writes the certificate's input, and a z in the core
//   for the state that follows.
#pragma once

#include "runtime/common/row.hpp"
