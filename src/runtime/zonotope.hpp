#pragma once

#include "runtime/zonotope_data.hpp"
#include "runtime/zonotope_simplex.hpp"

namespace setcbf::runtime {
inline namespace SETCBF_ISA {

/// The gauge oracle (oracle.hpp) of a zonotope: the largest of its factors' gauges. The state and
/// the next states share a basis, since each is usually near the one before.
template <class Real>
class ZonotopeOracle {
 public:
  using Data = ZonotopeData<Real>;

  SETCBF_INLINE ZonotopeOracle(const Data& data, Arena<Real>& arena)
      : data_(data), part_(arena.reals(data.states.size)), set_arena_(arena) {
    each_factor(data.set, arena, [](ZonotopeSimplex<Real>&, const Place&) {});
    core_arena_ = arena;
    each_factor(data.core, arena, [](ZonotopeSimplex<Real>&, const Place&) {});
  }

  void reset() {
    const auto forget = [](ZonotopeSimplex<Real>& simplex, const Place&) { simplex.reset(); };
    Arena<Real> arena = set_arena_;
    each_factor(data_.set, arena, forget);
    each_factor(data_.core, arena, forget);
  }

  Real gauge(const Real* y) { return largest_gauge(data_.set, set_arena_, y, -1, nullptr); }

  Side separate(const Real* y, Real level, Real* facet) {
    return side_of(largest_gauge(data_.set, set_arena_, y, larger(level, Real{0}), facet), level);
  }

  Side separate_core(const Real* y, Real level, Real* facet) {
    return side_of(largest_gauge(data_.core, core_arena_, y, larger(level, Real{0}), facet), level);
  }

 private:
  struct Place {
    int size;
    const int* states;
    const Real* to_round;
  };

  template <class Visit>
  SETCBF_INLINE void each_factor(const SegmentEnds<Real>& ends, Arena<Real>& arena, Visit visit) {
    Place place{0, data_.states.data, data_.to_round.data};
    SegmentTable<Real> table{0, 0, 0, data_.directions.data, ends.behind.data, ends.ahead.data, 0};
    for (int f = 0; f < ends.steepness.size; ++f) {
      place.size = table.states = data_.sizes[3 * f];
      table.count = data_.sizes[3 * f + 1];
      table.pivot_bound = data_.sizes[3 * f + 2];
      table.steepness = ends.steepness[f];
      ZonotopeSimplex<Real> simplex(table, arena);
      visit(simplex, place);
      place.states += place.size;
      place.to_round += place.size * padded(place.size);
      table.directions += place.size * padded(table.count);
      table.behind += padded(table.count);
      table.ahead += padded(table.count);
    }
  }

  /// As settle_gauge. Each factor need only be compared with the largest gauge before it.
  Real largest_gauge(const SegmentEnds<Real>& ends, Arena<Real> arena, const Real* y, Real level,
                     Real* facet) {
    Real largest = 0;
    each_factor(ends, arena, [&](ZonotopeSimplex<Real>& simplex, const Place& place) {
      for (int i = 0; i < place.size; ++i) part_[i] = y[place.states[i]];
      multiply<Real>(place.to_round, place.size, part_, place.size, simplex.point());
      const Real gauge = settle_gauge(simplex, place.size, level);
      if (gauge > largest || !(gauge >= 0)) largest = gauge;
      if (facet == nullptr || !(gauge > level)) return;
      level = gauge;
      fill<Real>(facet, data_.states.size, 0);
      for (int i = 0; i < place.size; ++i) {
        facet[place.states[i]] =
            dot(place.to_round + i * padded(place.size), simplex.facet(), place.size);
      }
    });
    return largest;
  }

  const Data& data_;
  Real* part_;
  Arena<Real> set_arena_;
  Arena<Real> core_arena_;
};

}  // namespace SETCBF_ISA
}  // namespace setcbf::runtime
