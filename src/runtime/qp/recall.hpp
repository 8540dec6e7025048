// The warm start: rows that bound the last step's answer, by their ids.
#pragma once

#include "runtime/facets.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// Only listed facets have ids. A set with an oracle keeps its own cuts.
template <class Set, class Real>
SETCBF_INLINE bool recall_facet(const Set& /*set*/, int /*id*/, const Levels<Real>& /*levels*/,
                                Row<Real>& /*row*/) {
  return false;
}

template <class Real, int M>
SETCBF_INLINE bool recall_facet(const Facets<Real, M>& set, int id, const Levels<Real>& levels,
                                Row<Real>& row) {
  set.recall(id, levels, row);
  row.rhs = levels.of(row.priority);
  return true;
}

/// Writes the row that had this id in an earlier step. True when v breaks it now.
template <class Real, int M, class Set>
SETCBF_INLINE bool recall_if_broken(const InputLimits<Real, M>& limits, const Set& set, int id,
                                    const Levels<Real>& levels, const Real* v, Real tolerance,
                                    Row<Real>& row) {
  if (id == kNoRow) return false;
  if (id >= 0) {
    limits.recall(id, row);
  } else if (!recall_facet(set, id, levels, row)) {
    return false;
  }
  const Real allowed = id >= 0 ? limits.leeway() : tolerance;
  Real value = row.constant;
  repeat<M>(limits.inputs(), [&](int j) SETCBF_LAMBDA { value += row.normal[j] * v[j]; });
  return value > row.rhs + allowed;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
