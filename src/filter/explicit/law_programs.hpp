// The parametric programs behind a filter on half-spaces. A point is [v, level, y, 1], as in
// runtime/explicit/law_data.h.
#pragma once

#include <vector>

#include "base/types.hpp"
#include "filter/layout/facet_rows.hpp"
#include "runtime/common/data.hpp"

namespace setcbf::internal {

constexpr int kMostLawStates = 12;
constexpr int kMostLawInputs = 4;

/// Below this, all facets of the set would meet in one point, with a region for each subset.
constexpr double kLeastFloor = 1e-5;

struct LawProgram {
  /// The parts of `law_data`. Those from `kGauge` on only list facets, and solve no program.
  enum Slot {
    kFloor,
    kRobustFloor,
    kSoft,
    kRobustSoft,
    kMixed,
    kRobustMixed,
    kDisturbedFloor,
    kWithin,
    kGauge,
    kInputDependent,
    kRobustInputDependent,
    kInputIndependent,
    kRobustInputIndependent,
    kSlots
  };

  Slot slot = kFloor;
  Matrix rows;  ///< rows * point <= 0.
  Index soft_rows = 0;

  /// Whether it minimises the level, rather than the distance from a request.
  bool is_floor() const {
    return slot == kFloor || slot == kRobustFloor || slot == kDisturbedFloor;
  }
  bool is_mixed() const { return slot == kMixed || slot == kRobustMixed; }
};

struct LawPrograms {
  /// For the slots from `kGauge` on: rows on [y, 1].
  std::vector<Matrix> facets;

  Matrix limits;   ///< On v, then under a rate limit on the last v, then the bound.
  Matrix checks;   ///< Likewise: those that are no bounds, as a returned input must meet them.
  Matrix weights;  ///< Of the distance between inputs.
  std::vector<LawProgram> programs;

  Index states() const { return facets.front().cols() - 1; }
  Index inputs() const { return weights.rows(); }
};

/// Precondition: the filter's variables are its inputs.
LawPrograms law_programs(const runtime::FilterData<double>& filter, const FacetRows& set);

}  // namespace setcbf::internal
