// The step's program for listed facets and two inputs, with every case of a pivot written out. It
// takes at most kMostPlanarRows passes over the rows, and each pivot a fixed few operations.
#pragma once

#include "runtime/qp/recall.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// a v0 + b v1 <= bound + follows * rise. By default it holds everywhere.
template <class Real>
struct PlanarRow {
  Real a = 0;
  Real b = 0;
  Real bound = 1;
  Real follows = 0;
  int id = kNoRow;

  static constexpr Real kFlat = 16 * Scalar<Real>::kDependent;

  SETCBF_INLINE Real excess(const Real* v) const { return a * v[0] - bound + b * v[1]; }
  SETCBF_INLINE Real cross(const PlanarRow& other) const { return a * other.b - b * other.a; }
  SETCBF_INLINE Real size() const { return magnitude(a) + magnitude(b); }

  /// Where two rows meet, from this one's point nearest 0. `across` is their cross product.
  SETCBF_INLINE void meet(const PlanarRow& other, Real across, Real* point) const {
    const Real inverse = 1 / across;
    const Real out = bound / (a * a + b * b);
    const Real base[2] = {out * a, out * b};
    const Real along = other.excess(base) * inverse;
    point[0] = base[0] + along * b;
    point[1] = base[1] - along * a;
  }
};

/// The dual active-set method: the point of a plane that is nearest to a request, under the at most
/// two rows that bind it.
template <class Real>
class PlanarActiveSet {
 public:
  using Line = PlanarRow<Real>;

  SETCBF_INLINE PlanarActiveSet(const Real* metric, const Real* request)
      : point{request[0], request[1]}, metric_(metric), request_(request) {}

  /// The new answer lies on the broken row: at its foot, or where an old row cuts it off. False
  /// where there is no such point.
  SETCBF_INLINE bool add(const Line& line) {
    if (!(line.size() > kFlat)) return false;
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
      line.meet(kept, across, point);
      if ((by_first ? lines[1] : lines[0]).excess(point) > kFlat) {
        // Rows that cut from one side cannot conflict: rounding at a far foot chose the nearer.
        if (!(across_first * across_second > kFlat * kFlat * magnitude(across))) return false;
        kept = by_first ? lines[1] : lines[0];
        line.meet(kept, by_first ? across_second : across_first, point);
      }
    }
    lines[0] = line;
    lines[1] = kept;
    return true;
  }

  Real point[2];
  Line lines[2];

 private:
  static constexpr Real kFlat = Line::kFlat;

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

  const Real* metric_;
  const Real* request_;
};

/// The dual simplex method for the least rise, once rows conflict. Its basis is three rows whose
/// normals surround 0, in counterclockwise order. The weight of each in the sum that makes 0 is the
/// cross product of the other two.
template <class Real>
class PlanarSimplex {
 public:
  using Line = PlanarRow<Real>;

  SETCBF_INLINE PlanarSimplex(const Line& first, const Line& second, const Line& third)
      : lines_{first, first.cross(second) > 0 ? second : third,
               first.cross(second) > 0 ? third : second} {}

  /// Finds the point where the three rows meet. False unless they prove that no rise is lower.
  SETCBF_INLINE bool solve() {
    weights_[0] = lines_[1].cross(lines_[2]);
    weights_[1] = lines_[2].cross(lines_[0]);
    weights_[2] = lines_[0].cross(lines_[1]);
    if (!(weights_[0] >= 0 && weights_[1] >= 0 && weights_[2] >= 0)) return false;
    rise = -(weights_[0] * lines_[0].bound + weights_[1] * lines_[1].bound +
             weights_[2] * lines_[2].bound) /
           (weights_[0] * lines_[0].follows + weights_[1] * lines_[1].follows +
            weights_[2] * lines_[2].follows);
    // A high rise is rounded coarsely, so the limits place the point where they can.
    const auto rank = [&](int k) { return weights_[k] * (1 + kLimitsFirst * lines_[k].follows); };
    const int spare = rank(0) > rank(1) ? 0 : 1;
    place_without(rank(spare) > rank(2) ? spare : 2);
    return rise >= 0 && is_finite(rise + point[0] + point[1]);
  }

  /// Puts a broken row in place of the one that leaves 0 surrounded.
  SETCBF_INLINE void exchange(const Line& line) {
    const bool left_of_second = line.cross(lines_[1]) > 0;
    const bool left_of_third = line.cross(lines_[2]) > 0;
    const bool left_of_first = line.cross(lines_[0]) > 0;
    lines_[left_of_second && !left_of_third ? 0 : left_of_third && !left_of_first ? 1 : 2] = line;
  }

  /// After `solve`, where no row of the three follows: by how much they prove that the facets among
  /// them must rise. Otherwise 0.
  SETCBF_INLINE Real forced_rise() const {
    Real sum = 0;
    Real facets = 0;
    for (int k = 0; k < 3; ++k) {
      if (!(weights_[k] >= 0) || lines_[k].follows != 0) return 0;
      sum -= weights_[k] * lines_[k].bound;
      if (lines_[k].id < kNoRow) facets += weights_[k];
    }
    return facets > 0 ? sum / facets : 0;
  }

  SETCBF_INLINE Line& line(int k) { return lines_[k]; }

  /// Otherwise other points have the same rise, and the nearest of them is yet to be found.
  SETCBF_INLINE bool is_unique() const {
    const Real parts[3] = {weights_[0] * lines_[0].size(), weights_[1] * lines_[1].size(),
                           weights_[2] * lines_[2].size()};
    return smaller(smaller(parts[0], parts[1]), parts[2]) >
           Line::kFlat * (parts[0] + parts[1] + parts[2]);
  }

  Real point[2] = {};
  Real rise = 0;

 private:
  static constexpr Real kLimitsFirst = 16;

  SETCBF_INLINE void place_without(int k) {
    Line one = lines_[k == 2 ? 0 : k + 1];
    Line other = lines_[k == 0 ? 2 : k - 1];
    one.bound += one.follows * rise;
    other.bound += other.follows * rise;
    one.follows == 0 ? one.meet(other, weights_[k], point) : other.meet(one, -weights_[k], point);
  }

  Line lines_[3];
  Real weights_[3] = {};
};

/// Writes the nearest input, and returns the least barrier level that can be met, or the wanted
/// one. Robust rows that cannot be met are given up, as in ConstraintRelaxation. Infinite where it
/// leaves the step to the general solver: when rows are parallel or cannot be moved and also
/// conflict, and when the robust ones conflict by no more than `conflict_tolerance`.
template <class Real>
class TwoInputs {
 public:
  using Line = PlanarRow<Real>;

  SETCBF_INLINE TwoInputs(const InputLimits<Real, 2>& limits, Facets<Real, 2>& set,
                          const Levels<Real>& wanted, Real tolerance, Real conflict_tolerance)
      : limits_(limits),
        set_(set),
        wanted_(wanted),
        tolerance_(tolerance),
        conflict_tolerance_(conflict_tolerance) {}

  SETCBF_INLINE Real solve(const Real* metric, const Real* request, int* active, Real* v) {
    Real reached = kAgain;
    while (reached == kAgain) reached = attempt(metric, request, active, v);
    return reached;
  }

 private:
  /// The robust rows were given up, and the others may not conflict. That happens at most once.
  static constexpr Real kAgain = -1;

  SETCBF_INLINE Real attempt(const Real* metric, const Real* request, int* active, Real* v) {
    PlanarActiveSet<Real> qp(metric, request);
    Real normal[2];
    Row<Real> row{normal, 0, 0, kHard};
    for (int k = 0; passes_ < kMostPlanarRows; ++k, ++passes_) {
      if (k < 2) {
        if (!recall_if_broken(limits_, set_, active[k], wanted_, qp.point, tolerance_, row))
          continue;
      } else if (!find(qp.point, 0, row)) {
        copy<Real>(qp.point, 2, v);
        for (int j = 0; j < 2; ++j) active[j] = qp.lines[j].id;
        return all_finite<Real>(v, 2) ? wanted_.barrier : infinity<Real>();
      }
      if (qp.add(line_of(row))) continue;
      const Real reached = rise({qp.lines[0], qp.lines[1], line_of(row)}, v);
      if (reached == kAgain) {
        active[0] = smaller(qp.lines[0].id, qp.lines[1].id);
        active[1] = larger(qp.lines[0].id, qp.lines[1].id);
      }
      return reached;
    }
    return infinity<Real>();
  }

  SETCBF_INLINE bool find(const Real* v, Real rise, Row<Real>& row) {
    if (limits_.find(v, row)) return true;
    const Levels<Real> levels{wanted_.barrier + rise, wanted_.robust};
    if (set_.find(v, levels.plus(tolerance_), row) == Side::inside) return false;
    row.rhs = wanted_.of(row.priority);
    return true;
  }

  static SETCBF_INLINE Line line_of(const Row<Real>& row) {
    return {row.normal[0], row.normal[1], row.rhs - row.constant,
            static_cast<Real>(row.priority == kBarrier ? 1 : 0), row.id};
  }

  SETCBF_HOT SETCBF_APART Real rise(PlanarSimplex<Real> simplex, Real* v) {
    Real normal[2];
    Row<Real> row{normal, 0, 0, kHard};
    for (bool relaxed = false; passes_ < kMostPlanarRows; ++passes_) {
      if (!simplex.solve()) {
        if (relaxed) return kAgain;
        if (!give_up_robust_rows(simplex)) break;
        relaxed = true;
        continue;
      }
      relaxed = false;
      const Real rise = simplex.rise * (1 + 8 * Scalar<Real>::kEpsilon);
      if (!find(simplex.point, rise, row)) {
        copy<Real>(simplex.point, 2, v);
        return simplex.is_unique() ? wanted_.barrier + rise : infinity<Real>();
      }
      simplex.exchange(line_of(row));
    }
    return infinity<Real>();
  }

  /// Where the basis proves that they conflict, its facets become rows of the barrier.
  SETCBF_RARE bool give_up_robust_rows(PlanarSimplex<Real>& simplex) {
    if (!(wanted_.robust < infinity<Real>() && simplex.forced_rise() > conflict_tolerance_))
      return false;
    wanted_.robust = infinity<Real>();
    Real normal[2];
    Row<Real> row{normal, 0, 0, kHard};
    for (int k = 0; k < 3; ++k) {
      Line& line = simplex.line(k);
      if (line.id < kNoRow && recall_facet(set_, line.id, wanted_, row)) line = line_of(row);
    }
    return true;
  }

  const InputLimits<Real, 2>& limits_;
  Facets<Real, 2>& set_;
  Levels<Real> wanted_;
  Real tolerance_;
  Real conflict_tolerance_;
  int passes_ = 0;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
