// With listed facets and one or two inputs, the usual step has a closed form. A shortcut writes the
// answer and returns true, or returns false and leaves the step to the general solver: it does so
// whenever rows conflict.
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

/// Readies a set for the general solver, once the shortcut has given up.
template <class Set>
SETCBF_INLINE void complete(Set& /*set*/) {}

template <class Real>
SETCBF_INLINE void complete(Facets<Real, 1>& set) {
  set.complete();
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
  return row.constant + dot<Real>(row.normal, v, limits.inputs()) > row.rhs + allowed;
}

template <class Real, int M, class Set>
SETCBF_INLINE bool shortcut(const InputLimits<Real, M>& /*limits*/, Set& /*set*/,
                            const TuningData<Real>& /*tuning*/, const Real* /*request*/,
                            const Levels<Real>& /*levels*/, Real /*tolerance*/, int* /*active*/,
                            Real* /*v*/) {
  return false;
}

/// One input: the admissible ones are an interval.
template <class Real>
SETCBF_INLINE bool shortcut(const InputLimits<Real, 1>& limits, Facets<Real, 1>& set,
                            const TuningData<Real>& /*tuning*/, const Real* request,
                            const Levels<Real>& levels, Real tolerance, int* /*active*/, Real* v) {
  Real low = limits.low(0);
  Real high = limits.high(0);
  set.narrow(levels.plus(tolerance / 8), low, high);
  const Real nearest = larger(smaller(*request, high), low);
  // An answer that is sent in again has been rounded on its way, and should pass all the same.
  const Real rounding = 2 * Scalar<Real>::kEpsilon * (1 + magnitude(nearest));
  *v = magnitude(nearest - *request) <= rounding ? *request : nearest;
  return low <= high && is_finite(nearest);
}

/// The point of a plane that is nearest to a request, under the at most two rows that bind it.
template <class Real>
class PlanarActiveSet {
 public:
  SETCBF_INLINE PlanarActiveSet(const Real* metric, const Real* request)
      : point{request[0], request[1]}, metric_(metric), request_(request) {}

  /// The new answer lies on the broken row: at its foot, or where an old row cuts it off.
  SETCBF_INLINE bool add(const Row<Real>& row) {
    const Line line{row.normal[0], row.normal[1], row.rhs - row.constant, row.id};
    const Real square = line.a * line.a + line.b * line.b;
    if (!(square > kFlat * kFlat)) return false;
    drop_onto(line);
    const Real first = lines[0].excess(point);
    const Real second = lines[1].excess(point);
    Line kept;
    if (first > 0 || second > 0) {
      const Real across_first = line.cross(lines[0]);
      const Real across_second = line.cross(lines[1]);
      const bool by_first =
          !(second > 0) || first * magnitude(across_second) > second * magnitude(across_first);
      kept = by_first ? lines[0] : lines[1];
      const Real across = by_first ? across_first : across_second;
      if (!(magnitude(across) > kFlat * kFlat)) return false;
      meet(line, square, kept, across);
      if ((by_first ? lines[1] : lines[0]).excess(point) > kFlat) return false;
    }
    lines[0] = line;
    lines[1] = kept;
    return true;
  }

  /// a v0 + b v1 <= bound. By default it holds everywhere.
  struct Line {
    Real a = 0;
    Real b = 0;
    Real bound = 1;
    int id = kNoRow;

    SETCBF_INLINE Real excess(const Real* v) const { return a * v[0] - bound + b * v[1]; }
    SETCBF_INLINE Real cross(const Line& other) const { return a * other.b - b * other.a; }
  };

  Real point[2];
  Line lines[2];

 private:
  static constexpr Real kFlat = 16 * Scalar<Real>::kDependent;

  SETCBF_INLINE void drop_onto(const Line& line) {
    const Real move[2] = {metric_[0] * line.a + metric_[1] * line.b,
                          metric_[2] * line.a + metric_[3] * line.b};
    const Real inverse = 1 / (line.a * move[0] + line.b * move[1]);
    const Real step = line.excess(request_) * inverse;
    for (int j = 0; j < 2; ++j) point[j] = request_[j] - step * move[j];
    if (step * (magnitude(move[0]) + magnitude(move[1])) <= Scalar<Real>::kLongMove) return;
    const Real correction = line.excess(point) * inverse;
    for (int j = 0; j < 2; ++j) point[j] -= correction * move[j];
  }

  /// From the line's own point nearest 0, so that a far request costs no accuracy.
  SETCBF_INLINE void meet(const Line& line, Real square, const Line& other, Real across) {
    const Real inverse = 1 / across;
    const Real out = line.bound / square;
    const Real base[2] = {out * line.a, out * line.b};
    const Real along = other.excess(base) * inverse;
    point[0] = base[0] + along * line.b;
    point[1] = base[1] - along * line.a;
  }

  const Real* metric_;
  const Real* request_;
};

/// Two inputs: the dual active-set method, with every case written out.
template <class Real>
SETCBF_INLINE bool shortcut(const InputLimits<Real, 2>& limits, Facets<Real, 2>& set,
                            const TuningData<Real>& tuning, const Real* request,
                            const Levels<Real>& levels, Real tolerance, int* active, Real* v) {
  constexpr int kMostRows = 12;
  PlanarActiveSet<Real> qp(tuning.metric.data, request);
  Real normal[2];
  Row<Real> row{normal, 0, 0, kHard};
  for (int k = 0; k < kMostRows; ++k) {
    if (k < 2) {
      if (!recall_if_broken(limits, set, active[k], levels, qp.point, tolerance, row)) continue;
    } else if (!limits.find(qp.point, row)) {
      if (set.find(qp.point, levels.plus(tolerance), row) == Side::inside) {
        copy<Real>(qp.point, 2, v);
        for (int j = 0; j < 2; ++j) active[j] = qp.lines[j].id;
        return all_finite<Real>(v, 2);
      }
      row.rhs = levels.of(row.priority);
    }
    if (!qp.add(row)) return false;
  }
  return false;
}

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
